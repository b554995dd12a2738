// Integer parameters.
import { InputError } from '../../base/errors';
import { getFixedValue, type Settings } from '../parameters';
import type { SliderRange } from '../result';

/** The count that the user set, or undefined for "auto". */
export function getFixedCount<S extends Settings>(settings: S, name: keyof S & string): number | undefined {
  const count = getFixedValue(settings[name]);
  if (count === undefined || Number.isInteger(count)) return count;
  throw new InputError(`The parameter ${name} cannot be ${count}. Give a whole number.`);
}

export function createCountSlider(min: number, max: number): SliderRange {
  return { min, max, unit: '', integer: true };
}
