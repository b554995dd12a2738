import type { ReactElement } from 'react';
import { formatNumber } from '../../base/format';
import type { SliderRange } from '../../models/result';
import { showAlert } from '../state/store';
import { NumberControl } from './NumberControl';

interface Props {
  label: string;
  help?: string;
  /** The help line as a tooltip, where there is no room for it below. */
  title?: string;
  value: number;
  range: SliderRange;
  isLog?: boolean;
  /** The minimum and maximum of a typed value. The default is the slider's range. */
  limits?: [number, number];
  onChange(value: number, isDragging: boolean): void;
}

/** A number input with a slider, for settings that are not model parameters. */
export function NumberField({
  label,
  help = '',
  title,
  value,
  range,
  isLog = false,
  limits,
  onChange,
}: Props): ReactElement {
  const [minValue, maxValue] = limits ?? [range.min, range.max];

  function commitValue(input: unknown, isDragging: boolean): void {
    const number = Number(input);
    const isAllowed = Number.isFinite(number) && number >= minValue && number <= maxValue;
    if (isAllowed && (!range.integer || Number.isInteger(number))) return onChange(number, isDragging);
    const minText = Number.isFinite(minValue) ? ` from ${formatNumber(minValue)}` : '';
    const maxText = Number.isFinite(maxValue) ? ` to ${formatNumber(maxValue)}` : '';
    showAlert(
      `${label} cannot be ${String(input)}. Give a ${range.integer ? 'whole ' : ''}number${minText}${maxText}.`,
    );
  }

  const parameter = {
    name: label,
    label,
    help,
    type: 'number',
    default: value,
    auto: false,
    unit: '',
    log: isLog,
    min: minValue,
  } as const;
  return (
    <NumberControl parameter={parameter} title={title} setting={value} range={range} onChange={commitValue} />
  );
}
