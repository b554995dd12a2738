// Estimators of the noise variance, which run before the kernel is fitted, and the significance test of a cycle.
import { findFastLength } from '../../numeric/fft-workspace';
import { fft2, computePowerSpectrum } from '../../numeric/fft';
import { dot, fromRows, zeros } from '../../numeric/matrix';
import { GOLDEN_SECTION_FRACTION, minimiseScalar } from '../../numeric/minimise-scalar';
import { argmin, mean, quantile } from '../../numeric/statistics';
import { solveLeastSquares } from '../shared/least-squares';
import { getSpan, computeStride, type Series } from './series';

/** log₁₀ of the smoothing parameters at which the mean leverage is 0.99 and 10⁻⁶, and the tolerance of the search. */
const LOG_SMOOTHING = { low: -2.769646, high: 22.19382, tolerance: 0.2 / 3 };
const OVERSAMPLING = 8;
const MAX_LINES = 12;
const NEIGHBOURS_PER_SIDE = 8;
const SIGNIFICANCE_LEVEL = 0.05;

/** The squares of the orthonormal DCT-II. */
function computeSquaredDct(values: Float64Array): Float64Array {
  const n = values.length;
  const mirrored = fromRows([Float64Array.from([...values, ...values.toReversed()])]);
  return computePowerSpectrum(fft2(mirrored))
    .data.slice(0, n)
    .map((power, j) => power / ((j === 0 ? 4 : 2) * n));
}

/**
 * The mean squared residual of Garcia's (2010) smoother, with gaps closed up. The smoothing is the minimum of GCV that
 * Brent's search finds, which is often a local one: on a seasonal series the global one all but interpolates.
 */
export async function estimateGarciaNoise(values: Float64Array): Promise<number> {
  const squares = computeSquaredDct(values);
  const roughness = squares.map((_, j) => (2 - 2 * Math.cos((Math.PI * j) / values.length)) ** 2);
  const computeAttenuation = (log: number): Float64Array =>
    roughness.map((penalty) => 1 - 1 / (1 + 10 ** log * penalty));
  const computeResidualVariance = (log: number): number =>
    mean(computeAttenuation(log).map((fraction, j) => squares[j] * fraction ** 2));
  const computeGcv = (log: number): number =>
    computeResidualVariance(log) / mean(computeAttenuation(log)) ** 2;
  const { low, high } = LOG_SMOOTHING;
  const start = low + GOLDEN_SECTION_FRACTION * (high - low);
  return computeResidualVariance((await minimiseScalar(computeGcv, { ...LOG_SMOOTHING, start })).at);
}

/** At the frequencies j / length, scaled so that white noise gives its variance. */
function computePeriodogram({ steps, values }: Series, length: number): Float64Array {
  const padded = zeros(1, length);
  steps.forEach((step, i) => (padded.data[step - steps[0]] = values[i]));
  return computePowerSpectrum(fft2(padded)).data.map((power) => power / values.length);
}

function removeLines({ steps, values }: Series, frequencies: number[]): Float64Array | undefined {
  const times = Float64Array.from(steps, (step) => step - steps[0]);
  const sinusoids = frequencies.flatMap((frequency) =>
    [Math.cos, Math.sin].map((sinusoid) => times.map((time) => sinusoid(2 * Math.PI * frequency * time))),
  );
  const terms = [times.map(() => 1), times, ...sinusoids].filter((term) => dot(term, term) > 1e-9);
  return solveLeastSquares(fromRows(terms), values)?.residuals;
}

/**
 * The floor of the spectrum: the periodogram's median over ln 2, which for white noise is its variance. Significant
 * spectral lines are first removed one by one, since gaps and the record's ends leak their power into the floor.
 */
export function estimateFloorNoise(series: Series): number {
  const n = series.values.length;
  const length = findFastLength(OVERSAMPLING * getSpan(series));
  const binCount = Math.floor(length / (2 * computeStride(series))) + 1;
  const lines: number[] = [];
  let values = removeLines(series, lines)!;
  for (;;) {
    const powers = computePeriodogram({ ...series, values }, length).subarray(0, binCount);
    const floor = quantile(powers.toSorted(), 0.5) / Math.LN2;
    const peak = argmin(powers.map((power) => -power));
    const isLine =
      powers[peak] > floor * Math.log(n / SIGNIFICANCE_LEVEL) &&
      lines.length < Math.min(MAX_LINES, n / 8 - 1);
    const residuals = isLine && removeLines(series, [...lines, peak / length]);
    if (!residuals) return (floor * n) / (n - 2 - 2 * lines.length);
    lines.push(peak / length);
    values = residuals;
  }
}

/**
 * Whether the periodogram at `frequency` exceeds its neighbours by more than the maximum of a smooth spectrum would.
 * Against the mean of K neighbours, a ratio above r has probability (1 + r/K)^−K at each of about n frequencies.
 */
export function isSignificantPeak(series: Series, frequency: number): boolean {
  const { steps, values } = series;
  const computePower = (at: number): number => {
    const project = (sinusoid: (angle: number) => number): number =>
      values.reduce(
        (total, value, i) => total + value * sinusoid(2 * Math.PI * at * (steps[i] - steps[0])),
        0,
      );
    return project(Math.cos) ** 2 + project(Math.sin) ** 2;
  };
  const spacing = 1 / getSpan(series);
  const neighbours = Array.from({ length: NEIGHBOURS_PER_SIDE }, (_, i) => (i + 1) * spacing)
    .flatMap((offset) => [frequency - offset, frequency + offset])
    .filter((at) => at >= spacing / 2 && at <= 0.5 / computeStride(series));
  const neighbourPower = neighbours.reduce((total, at) => total + computePower(at), 0);
  return (
    values.length * (1 + computePower(frequency) / neighbourPower) ** -neighbours.length < SIGNIFICANCE_LEVEL
  );
}
