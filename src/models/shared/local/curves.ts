// Summaries of a criterion as a function of the bandwidth.
import { findIndicesWhere } from '../../../numeric/matrix';
import { geometricSequence, argmin } from '../../../numeric/statistics';

/** The criterion at each bandwidth tried, in ascending order; Infinity where the fit fails. */
export interface Curve {
  bandwidths: number[];
  values: number[];
  /** Infinity as its value if no bandwidth works. */
  best: { bandwidth: number; value: number };
}

/**
 * The criterion is steep at small bandwidths, so a chart clips it at this multiple of its excess at the largest one.
 */
const CLIP_FACTOR = 1.5;
const MAX_PLOTTED_POINTS = 400;
const INTERVAL_STEPS = 1500;

/** The points of a curve to plot, which include all those up to `ceiling`. */
export function selectPlottedPoints(
  { bandwidths, values, best }: Curve,
  ceiling: number,
): { x: number[]; y: number[] } {
  const highest = Math.max(ceiling, best.value + CLIP_FACTOR * (values.at(-1)! - best.value));
  const visible = findIndicesWhere(
    values.length,
    (i) => Number.isFinite(values[i]) && values[i] <= highest + 1e-9 * Math.abs(highest),
  );
  const stride = Math.ceil(visible.length / MAX_PLOTTED_POINTS);
  const shown = visible.filter((i, index) => index % stride === 0 || values[i] === best.value);
  return { x: shown.map((i) => bandwidths[i]), y: shown.map((i) => values[i]) };
}

/**
 * The span of the likeliest bandwidths whose Akaike weights, exp(−ΔAICc / 2), add up to 95% (Li et al., 2020).
 * The curve is interpolated onto an even grid, so that it does not matter where the search happened to look.
 */
export function computeBandwidthInterval(
  { bandwidths, values, best }: Curve,
  adaptive: boolean,
): [number, number] {
  const tried = findIndicesWhere(values.length, (i) => Number.isFinite(values[i]));
  if (tried.length < 2) return [best.bandwidth, best.bandwidth];
  let segment = 0;
  const grid = geometricSequence(bandwidths[tried[0]], bandwidths[tried.at(-1)!], INTERVAL_STEPS).map(
    (bandwidth) => {
      while (segment < tried.length - 2 && bandwidths[tried[segment + 1]] < bandwidth) segment++;
      const [left, right] = [tried[segment], tried[segment + 1]];
      const fraction = (bandwidth - bandwidths[left]) / (bandwidths[right] - bandwidths[left]);
      const value = values[left] + fraction * (values[right] - values[left]);
      // A geometric grid's steps are as wide as the bandwidth is large.
      return { bandwidth, value, weight: bandwidth * Math.exp((best.value - value) / 2) };
    },
  );
  let remainingWeight = 0.95 * grid.reduce((sum, { weight }) => sum + weight, 0);
  let [low, high] = [best.bandwidth, best.bandwidth];
  for (const { bandwidth, weight } of grid.sort((a, b) => a.value - b.value)) {
    [low, high] = [Math.min(low, bandwidth), Math.max(high, bandwidth)];
    if ((remainingWeight -= weight) <= 0) break;
  }
  return adaptive ? [Math.round(low), Math.round(high)] : [low, high];
}

/** A fine grid around `bandwidth`, to resolve the curve near its minimum. */
export function createGridAround(
  bandwidth: number,
  { low, high }: { low: number; high: number },
  adaptive: boolean,
): number[] {
  const near = [0.8, 0.9, 0.96, 1, 1.04, 1.1, 1.25].map((ratio) =>
    adaptive ? Math.round(ratio * bandwidth) : ratio * bandwidth,
  );
  return [...new Set(near)].filter((gridPoint) => gridPoint >= low && gridPoint <= Math.max(high, bandwidth));
}

export function createCurve(trials: Map<number, number>): Curve {
  const bandwidths = [...trials.keys()].sort((a, b) => a - b);
  const values = bandwidths.map((bandwidth) => trials.get(bandwidth)!);
  const best = argmin(values);
  return { bandwidths, values, best: { bandwidth: bandwidths[best], value: values[best] } };
}
