import { useMemo, useRef, useState, type KeyboardEvent, type PointerEvent, type ReactElement } from 'react';
import { formatNumber } from '../../base/format';
import type { ColourScale } from '../../map/scale-types';
import { toCssColour, sampleSorted } from '../../map/colour-scale';
import { findRoundestNumber } from '../../map/round-numbers';
import { clamp, histogram, quantile } from '../../numeric/statistics';
import { endGesture } from '../state/store';

interface Props {
  values: Float64Array;
  scale: ColourScale;
  /** In ascending order of value. */
  handles: { label: string; value: number }[];
  onMove(handle: number, value: number): void;
}

/** The values at the left and right ends of the chart. */
type Axis = { low: number; high: number; isLog: boolean };

const BIN_COUNT = 48;
/** This fraction of the values at each end is omitted, so that an outlier does not compress the axis. */
const TAIL_FRACTION = 0.005;
const MARGIN = 0.06;
/** These are fractions of the chart's width. */
const SNAP = 0.004;
const MIN_GAP = 0.012;
const KEY_STEPS: Record<string, number> = {
  ArrowLeft: -0.01,
  ArrowDown: -0.01,
  ArrowRight: 0.01,
  ArrowUp: 0.01,
  PageDown: -0.1,
  PageUp: 0.1,
  Home: -1,
  End: 1,
};

function toFraction({ low, high, isLog }: Axis, value: number): number {
  return isLog ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

function fromFraction({ low, high, isLog }: Axis, fraction: number): number {
  return isLog ? low * (high / low) ** fraction : low + fraction * (high - low);
}

function computeAxis(sorted: Float64Array, { handles, scale }: Pick<Props, 'handles' | 'scale'>): Axis {
  const isLog = scale.isLog ?? false;
  const requiredValues = [
    quantile(sorted, TAIL_FRACTION),
    quantile(sorted, 1 - TAIL_FRACTION),
    ...handles.map(({ value }) => value),
  ];
  const usable = requiredValues.filter((value) => value > (isLog ? 0 : -Infinity));
  const [low, high] = [Math.min(...usable), Math.max(...usable)];
  const unpadded = low < high ? { low, high, isLog } : { low: scale.low, high: scale.high, isLog };
  return { low: fromFraction(unpadded, -MARGIN), high: fromFraction(unpadded, 1 + MARGIN), isLog };
}

function Bars({
  sorted,
  axis,
  scale,
}: {
  sorted: Float64Array;
  axis: Axis;
  scale: ColourScale;
}): ReactElement {
  const fractions = sorted
    .map((value) => toFraction(axis, value))
    .filter((fraction) => fraction >= 0 && fraction <= 1);
  const { counts } = histogram(fractions, BIN_COUNT, [0, 1]);
  const maxCount = Math.max(1, ...counts);
  return (
    <div className="bars" aria-hidden>
      {counts.map((count, bin) => (
        <i
          key={bin}
          style={{
            height: count > 0 ? `max(2px, ${(100 * count) / maxCount}%)` : 0,
            background: toCssColour(scale, scale.getPosition(fromFraction(axis, (bin + 0.5) / BIN_COUNT))),
          }}
        />
      ))}
    </div>
  );
}

/** A histogram of the layer's values in their map colours, with handles that snap to round numbers. */
export function Histogram({ values, scale, handles, onMove }: Props): ReactElement {
  const chart = useRef<HTMLDivElement>(null);
  const sorted = useMemo(() => sampleSorted(values), [values]);
  // The axis depends on the handles, so it is frozen during a drag.
  const [frozenAxis, setFrozenAxis] = useState<Axis | null>(null);
  const axis = frozenAxis ?? computeAxis(sorted, { handles, scale });
  const fractions = handles.map(({ value }) => toFraction(axis, value));

  function moveTo(handle: number, requestedFraction: number): void {
    const [minFraction, maxFraction] = [
      (fractions[handle - 1] ?? -MIN_GAP) + MIN_GAP,
      (fractions[handle + 1] ?? 1 + MIN_GAP) - MIN_GAP,
    ];
    if (minFraction > maxFraction) return;
    const fraction = clamp(requestedFraction, minFraction, maxFraction);
    const value = findRoundestNumber(
      fromFraction(axis, fraction - SNAP),
      fromFraction(axis, fraction + SNAP),
    );
    if (value !== handles[handle].value) onMove(handle, value);
  }

  function onPointerDown({ currentTarget, pointerId }: PointerEvent): void {
    currentTarget.setPointerCapture(pointerId);
    setFrozenAxis(axis);
  }

  function onPointerMove(handle: number, { currentTarget, pointerId, clientX }: PointerEvent): void {
    const { left, width } = chart.current!.getBoundingClientRect();
    if (currentTarget.hasPointerCapture(pointerId)) moveTo(handle, (clientX - left) / width);
  }

  function onKeyDown(handle: number, event: KeyboardEvent): void {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    moveTo(handle, fractions[handle] + KEY_STEPS[event.key]);
  }

  function endDrag(): void {
    setFrozenAxis(null);
    endGesture();
  }

  return (
    <div className="histogram" ref={chart} role="group" aria-label="Histogram">
      <Bars sorted={sorted} axis={axis} scale={scale} />
      {handles.map(({ label, value }, handle) => (
        <div
          key={label}
          role="slider"
          title="Drag this along the histogram, or use the arrow keys, to change the colours’ range"
          tabIndex={0}
          aria-label={label}
          aria-valuenow={value}
          aria-valuemin={handles[handle - 1]?.value ?? axis.low}
          aria-valuemax={handles[handle + 1]?.value ?? axis.high}
          style={{ left: `${100 * fractions[handle]}%` }}
          onPointerDown={onPointerDown}
          onPointerMove={(event) => onPointerMove(handle, event)}
          onLostPointerCapture={endDrag}
          onKeyDown={(event) => onKeyDown(handle, event)}
          onBlur={endGesture}
        >
          <span>{formatNumber(value)}</span>
        </div>
      ))}
    </div>
  );
}
