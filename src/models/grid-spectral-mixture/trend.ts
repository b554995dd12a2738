// The trend that is removed from a series before its kernel is fitted.
import { dot } from '../../numeric/matrix';
import { mean, variance } from '../../numeric/statistics';
import { getSpan, type Series } from './series';

export type Detrending = 'none' | 'mean' | 'line';

/** level + slope · (step − middle) */
export interface Trend {
  level: number;
  slope: number;
  middle: number;
  /** The prior variances of the level and the slope about these estimates, so that forecasts allow for their error. */
  levelVariance: number;
  slopeVariance: number;
}

export function fitTrend(series: Series, kind: Detrending): Trend {
  const { steps, values } = series;
  const middle = mean(Float64Array.from(steps));
  if (kind === 'none') return { level: 0, slope: 0, middle, levelVariance: 0, slopeVariance: 0 };
  const [level, times] = [mean(values), Float64Array.from(steps, (step) => step - middle)];
  const centred = values.map((value) => value - level);
  const slope = kind === 'line' ? dot(times, centred) / dot(times, times) : 0;
  const levelVariance = variance(centred.map((value, i) => value - slope * times[i]));
  return {
    level,
    slope,
    middle,
    levelVariance,
    slopeVariance: kind === 'line' ? levelVariance / (getSpan(series) / 2) ** 2 : 0,
  };
}

export function evaluateTrend({ level, slope, middle }: Trend, step: number): number {
  return level + slope * (step - middle);
}

export function removeTrend(trend: Trend, { steps, values }: Series): Float64Array {
  return values.map((value, i) => value - evaluateTrend(trend, steps[i]));
}
