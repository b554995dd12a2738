// What kind of values a response holds, for choosing the settings that are worth trying on it.
import { skewness } from '../../numeric/statistics';

/** Beyond this a logarithm often helps. */
const SKEWNESS_THRESHOLD = 0.5;

export function isBinary(values: Float64Array): boolean {
  return values.every((value) => value === 0 || value === 1);
}

export function isCount(values: Float64Array): boolean {
  return values.every((value) => value >= 0 && Number.isInteger(value));
}

export function isSkewedAndPositive(values: Float64Array): boolean {
  return values.every((value) => value > 0) && skewness(values) > SKEWNESS_THRESHOLD;
}
