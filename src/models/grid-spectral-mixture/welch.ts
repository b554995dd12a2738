// Welch's periodogram, and the weights that follow it (Yin et al., 2019, Eqs. 12 and 13).
import { addScaled, dot } from '../../numeric/matrix';
import { normalDensity } from '../../numeric/special';
import type { Grid } from './grid';
import { getSpan, type Series } from './series';

/** Three segments, each half of the record and overlapping the next by half. */
const SEGMENT_COUNT = 3;
const MAX_FREQUENCIES = 2000;
const THINNED_FREQUENCY_COUNT = 500;
const SUPPORT_WIDTHS = 6;
const MAX_SWEEPS = 200;

/** Two-sided, so that it integrates to the mean square from −½ to ½. Gaps are left out of the Bartlett window. */
export function computeWelchPeriodogram(series: Series, frequencies: Float64Array): Float64Array {
  const { steps, values } = series;
  const length = Math.ceil((2 * getSpan(series)) / (SEGMENT_COUNT + 1));
  const products = new Float64Array(length);
  let windowSquares = 0;
  for (let segment = 0; segment < SEGMENT_COUNT; segment++) {
    const start = steps[0] + Math.round((segment * (getSpan(series) - length)) / (SEGMENT_COUNT - 1));
    const windowed = new Float64Array(length);
    steps.forEach((step, i) => {
      if (step < start || step >= start + length) return;
      const height = 1 - Math.abs((2 * (step - start + 1)) / (length + 1) - 1);
      windowed[step - start] = height * values[i];
      windowSquares += height ** 2;
    });
    for (let lag = 0; lag < length; lag++)
      products[lag] += (lag === 0 ? 1 : 2) * dot(windowed.subarray(lag), windowed);
  }
  const evaluateTransform = (frequency: number): number =>
    products.reduce((total, product, lag) => total + product * Math.cos(2 * Math.PI * frequency * lag), 0);
  return frequencies.map((frequency) => Math.max(0, evaluateTransform(frequency) / windowSquares));
}

/** The two-sided spectral density of a sub-kernel at the frequency `at`, with its aliases about 0 and ½. */
export function computeSpectralDensity(at: number, frequency: number, width: number): number {
  const evaluateGaussian = (centre: number): number => normalDensity((at - centre) / width) / width;
  return (evaluateGaussian(frequency) + evaluateGaussian(-frequency) + evaluateGaussian(1 - frequency)) / 2;
}

/** A column of Ψ, from the first to the last frequency where it is not negligible. */
function computeColumn(
  at: Float64Array,
  frequency: number,
  width: number,
): { first: number; values: Float64Array } {
  const isNear = (candidate: number): boolean => Math.abs(candidate - frequency) <= SUPPORT_WIDTHS * width;
  const first = Math.max(0, at.findIndex(isNear));
  return {
    first,
    values: at
      .slice(first, at.findLastIndex(isNear) + 1)
      .map((candidate) => computeSpectralDensity(candidate, frequency, width)),
  };
}

/**
 * The α ≥ 0 that minimises ‖s − Ψα‖² + λ‖α‖₁, by coordinate descent. λ is `sparsity` times the smallest λ that gives α
 * = 0.
 */
export function computeWelchWeights(
  series: Series,
  { frequencies, widths }: Grid,
  sparsity: number,
): Float64Array {
  const stride =
    frequencies.length > MAX_FREQUENCIES ? Math.ceil(frequencies.length / THINNED_FREQUENCY_COUNT) : 1;
  const at = frequencies.filter((_, i) => i % stride === 0);
  const residual = computeWelchPeriodogram(series, at);
  const columns = Array.from(frequencies, (frequency, i) => {
    const { first, values } = computeColumn(at, frequency, widths[i]);
    return { values, square: dot(values, values), residual: residual.subarray(first, first + values.length) };
  });
  const threshold =
    sparsity * columns.reduce((max, column) => Math.max(max, dot(column.values, column.residual)), 0);
  const weights = new Float64Array(columns.length);
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    columns.forEach((column, i) => {
      if (column.square === 0) return;
      const change = Math.max(-weights[i], (dot(column.values, column.residual) - threshold) / column.square);
      weights[i] += change;
      if (change !== 0) addScaled(column.residual, -change, column.values);
    });
  }
  return weights;
}
