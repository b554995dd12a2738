import { useId, useState, type ReactElement } from 'react';
import { parseTypedNumber } from '../../data/typed-number';
import { AUTO, GLOBAL, type NumberParameter, type Value } from '../../models/parameters';
import type { SliderRange } from '../../models/result';
import { clamp } from '../../numeric/statistics';
import { endGesture } from '../state/store';

interface Props {
  parameter: NumberParameter;
  /** The help line as a tooltip, where there is no room for it below. */
  title?: string;
  setting: Value;
  /** The value that the last fit used, and the slider range that it suggested. Undefined before the first fit. */
  fitted?: number;
  range?: SliderRange;
  /** Defined for a per-term parameter, which can also be set to global. */
  isGlobal?: boolean;
  /** Consecutive changes with `isDragging` form one undo step. */
  onChange(value: Value, isDragging: boolean): void;
}

const SLIDER_STEP_COUNT = 400;

function toSliderPosition(value: number, { min, max }: SliderRange, isLog: boolean): number {
  const fraction = isLog ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
  return Math.round(SLIDER_STEP_COUNT * clamp(fraction || 0, 0, 1));
}

function fromSliderPosition(position: number, { min, max, integer }: SliderRange, isLog: boolean): number {
  const value = isLog
    ? min * (max / min) ** (position / SLIDER_STEP_COUNT)
    : min + ((max - min) * position) / SLIDER_STEP_COUNT;
  return integer ? Math.round(value) : clamp(Number(value.toPrecision(3)), min, max);
}

function formatShortNumber(value: number): string {
  // Leading zeros would push the digits out of the box.
  if (value !== 0 && Math.abs(value) < 1e-3) return Number(value.toPrecision(4)).toExponential();
  return String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
}

/** Plots the selection criterion along the slider, with its minimum at the bottom. */
function CriterionCurve({ range, isLog }: { range: SliderRange; isLog: boolean }): ReactElement {
  const { x, y } = range.curve!;
  const [minCriterion, maxCriterion] = [Math.min(...y), Math.max(...y)];
  const points = x.map(
    (value, i) =>
      `${toSliderPosition(value, range, isLog)},${(maxCriterion - y[i]) / (maxCriterion - minCriterion || 1)}`,
  );
  return (
    <svg viewBox={`0 -0.05 ${SLIDER_STEP_COUNT} 1.1`} preserveAspectRatio="none" aria-hidden>
      <polyline points={points.join(' ')} />
    </svg>
  );
}

export function NumberControl({
  parameter,
  title,
  setting,
  fitted,
  range,
  isGlobal,
  onChange,
}: Props): ReactElement {
  const id = useId();
  const [draft, setDraft] = useState<string | null>(null);
  // Several positions can round to one value; the thumb must still follow the pointer and the arrow keys.
  const [lastMove, setLastMove] = useState<{ position: number; value: number } | null>(null);
  const { label, help, log } = parameter;
  const isAuto = setting === AUTO;
  const value = isGlobal ? undefined : isAuto ? fitted : (setting as number);
  const position =
    lastMove && lastMove.value === value
      ? lastMove.position
      : range && value !== undefined
        ? toSliderPosition(value, range, log)
        : isGlobal
          ? SLIDER_STEP_COUNT
          : 0;

  function commitText(typedText: string | null): void {
    const text = typedText?.trim();
    if (text) {
      const number = parseTypedNumber(text);
      // Other text may be a keyword such as "auto"; `onChange` validates it.
      onChange(Number.isNaN(number) ? text : number, false);
    }
    setDraft(null);
  }

  function slideTo(next: number): void {
    const newValue = fromSliderPosition(next, range!, log);
    setLastMove({ position: next, value: newValue });
    if (newValue !== setting) onChange(newValue, true);
  }

  return (
    <div className="control" role="group" aria-label={label} title={title}>
      <div className="control-row">
        <label htmlFor={id}>{label}</label>
        <span className="quantity" data-auto={isAuto}>
          <input
            id={id}
            type="text"
            inputMode="decimal"
            value={draft ?? (isGlobal ? GLOBAL : value === undefined ? '' : formatShortNumber(value))}
            onChange={(event) => setDraft(event.target.value)}
            onBlur={() => commitText(draft)}
            onKeyDown={(event) =>
              event.key === 'Enter' && commitText(isAuto ? event.currentTarget.value : draft)
            }
          />
          {range?.unit && <span>{range.unit}</span>}
        </span>
      </div>
      <div className="slider-row">
        <div className="track">
          {range?.curve && <CriterionCurve range={range} isLog={log} />}
          <input
            type="range"
            aria-label={`${label} slider`}
            aria-valuetext={value === undefined ? AUTO : `${formatShortNumber(value)} ${range?.unit ?? ''}`}
            data-auto={isAuto}
            max={SLIDER_STEP_COUNT}
            value={position}
            disabled={!range}
            onChange={(event) => slideTo(event.target.valueAsNumber)}
            onPointerUp={endGesture}
            onBlur={endGesture}
          />
        </div>
        {isGlobal !== undefined && (
          <button
            title="Hold this effect the same over the whole map"
            className="small"
            aria-pressed={isGlobal}
            disabled={isGlobal && isAuto}
            onClick={() => onChange(isGlobal ? AUTO : GLOBAL, false)}
          >
            Global
          </button>
        )}
        {parameter.auto && (
          <label className="auto" title="Let the model choose this value from the data">
            <input
              type="checkbox"
              role="switch"
              checked={isAuto}
              disabled={isAuto && value === undefined}
              onChange={() => onChange(isAuto ? fitted! : AUTO, false)}
            />
            Auto
          </label>
        )}
      </div>
      {help && <p className="help">{help}</p>}
    </div>
  );
}
