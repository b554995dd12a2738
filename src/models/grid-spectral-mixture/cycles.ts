// Extracts periods from a fitted spectrum.
import { CLOCK_UNITS, getSeasonalPeriod, type Timeline } from '../../data/time/timeline';
import { normalCdf } from '../../numeric/special';
import { sum } from '../../numeric/statistics';
import type { KernelFit } from './fit-kernel';
import { getSpan, type Series } from './series';

export interface Cycle {
  /** In steps. */
  period: number;
  variance: number;
  /** The fraction of the total variance, noise included. */
  fraction: number;
}

/** A component with fewer repetitions than this in the record is a level or a trend, not a cycle. */
const MIN_REPETITIONS = 2;

/** The unit that periods are reported in, and the length of one step in that unit. */
export function getPeriodUnit({ scale, length, column }: Timeline): { name: string; perStep: number } {
  if (scale === 'months')
    return length % 12 === 0 ? { name: 'years', perStep: length / 12 } : { name: 'months', perStep: length };
  if (scale !== 'milliseconds') return { name: `units of ${column}`, perStep: length };
  const [name, size] = Object.entries(CLOCK_UNITS).find(([, unitLength]) => length % unitLength === 0)!;
  return { name: `${name}s`, perStep: length / size };
}

/** The total variance, without the sub-kernels that represent the mean when `level` is "none". */
function computeTotalVariance(series: Series, { weights, frequencies, widths, noise }: KernelFit): number {
  const isLevel = (i: number): boolean => Math.max(frequencies[i], widths[i]) * getSpan(series) < 0.25;
  return noise + sum(weights.filter((_, i) => !isLevel(i)));
}

/** In descending order of variance. A cycle between grid points is split among them, so near neighbours are merged. */
export function findCycles(series: Series, kernelFit: KernelFit): Cycle[] {
  const { frequencies, widths, weights } = kernelFit;
  const [span, totalVariance] = [getSpan(series), computeTotalVariance(series, kernelFit)];
  const cycles: Cycle[] = [];
  let remaining = Array.from(weights.keys()).sort((a, b) => weights[b] - weights[a]);
  while (remaining.length > 0) {
    const [centre, radius] = [frequencies[remaining[0]], Math.max(0.5 / span, 1.5 * widths[remaining[0]])];
    const members = remaining.filter((i) => Math.abs(frequencies[i] - centre) <= radius);
    const variance = members.reduce((total, i) => total + weights[i], 0);
    const frequency = members.reduce((total, i) => total + weights[i] * frequencies[i], 0) / variance;
    if (frequency * span >= MIN_REPETITIONS)
      cycles.push({ period: 1 / frequency, variance, fraction: variance / totalVariance });
    remaining = remaining.filter((i) => !members.includes(i));
  }
  return cycles.sort((a, b) => b.variance - a.variance);
}

/** The fraction of the variance between two periods, which are in steps, with the aliases about 0 and ½. */
export function computeBandFraction(
  series: Series,
  kernelFit: KernelFit,
  [shortest, longest]: [number, number],
): number {
  const { frequencies, widths, weights } = kernelFit;
  const [low, high] = [Math.min(0.5, 1 / longest), Math.min(0.5, 1 / shortest)];
  const bandVariances = weights.map((weight, i) => {
    const computeMass = (centre: number): number =>
      normalCdf((high - centre) / widths[i]) - normalCdf((low - centre) / widths[i]);
    return (
      weight * (computeMass(frequencies[i]) + computeMass(-frequencies[i]) + computeMass(1 - frequencies[i]))
    );
  });
  return Math.min(1, sum(bandVariances) / computeTotalVariance(series, kernelFit));
}

/** The baseline's season length in steps: the calendar's if the series spans one, or else the strongest period. */
export function chooseSeasonLength(timeline: Timeline, series: Series, cycles: Cycle[]): number {
  const season = getSeasonalPeriod(timeline);
  return season !== undefined && season <= getSpan(series) ? season : Math.round(cycles[0]?.period ?? 1);
}

/** The seasonal baseline: at each step, the latest observation a whole number of seasons before; NaN if there is none. */
export function createSeasonalBaseline({ steps, values }: Series, season: number): (step: number) => number {
  const end = steps.at(-1)! + 1;
  const baseline = new Float64Array(end + season).fill(NaN);
  for (let step = 0, next = 0; step < end; step++)
    baseline[step + season] = steps[next] === step ? values[next++] : baseline[step];
  return (step) => baseline[step < end ? step : end + ((step - end) % season)];
}
