// The covariance parameters left on "auto", as a vector of unit-free numbers for the optimiser.
import type { Correlation, CorrelationFamily } from '../../../numeric/correlation';
import { clamp, geometricSequence, variance } from '../../../numeric/statistics';
import { getFixedValue, type InferSettings } from '../../parameters';
import { approximateRangeFactor, type Geometry } from '../covariance';
import type { ANGLE, COVARIANCE, NUGGET, RANGE, RATIO, SILL, SMOOTHNESS } from './controls';
import type { Problem } from './problem';

/** The parameters that the user fixed. An undefined one is estimated. */
export interface FixedCovariance {
  family: CorrelationFamily;
  range?: number;
  sill?: number;
  nugget?: number;
  smoothness?: number;
  ratio?: number;
  angle?: number;
}

/** A covariance up to a scale factor. */
export interface Shape extends Correlation, Geometry {
  /** The nugget divided by the partial sill. */
  noise: number;
}

export interface Coordinate {
  name: 'practicalRange' | 'noise' | 'smoothness' | 'ratio' | 'angle';
  lower: number;
  upper: number;
  /** Candidate starting values for the optimiser. */
  starts: number[];
}

/** The bounds of the practical range, in diagonals of the data's bounding box. */
export const MAX_RELATIVE_RANGE = 5;
const MIN_RELATIVE_RANGE = 1e-5;
const MIN_NOISE_RATIO = 1e-7;
const MAX_NOISE_RATIO = 1e3;

function createLogCoordinate(
  name: Coordinate['name'],
  lower: number,
  upper: number,
  starts: number[],
): Coordinate {
  const logStarts = starts.map((start) => Math.log(clamp(start, lower, upper)));
  return { name, lower: Math.log(lower), upper: Math.log(upper), starts: logStarts };
}

export function listFreeCoordinates(fixed: FixedCovariance, problem: Problem): Coordinate[] {
  const free: Coordinate[] = [];
  if (fixed.range === undefined) {
    // The spherical likelihood has many local maxima in the range.
    const starts = geometricSequence(0.004, 1, fixed.family === 'spherical' ? 24 : 5);
    free.push(createLogCoordinate('practicalRange', MIN_RELATIVE_RANGE, MAX_RELATIVE_RANGE, starts));
  }
  if (fixed.nugget === undefined)
    free.push(createLogCoordinate('noise', MIN_NOISE_RATIO, MAX_NOISE_RATIO, [0.03, 0.5]));
  else if (fixed.nugget > 0 && fixed.sill === undefined) {
    // The noise ratio then determines the sill, so its bounds follow from the variance of the residuals.
    const typical = fixed.nugget / variance(problem.residuals);
    free.push(createLogCoordinate('noise', typical * 1e-7, typical * 1e4, [typical / 5, typical]));
  }
  if (fixed.smoothness === undefined) free.push(createLogCoordinate('smoothness', 0.25, 4, [1]));
  if (fixed.ratio === undefined) free.push(createLogCoordinate('ratio', 0.02, 1, [0.6]));
  if (fixed.angle === undefined && fixed.ratio !== 1) {
    const starts = [0, 1, 2, 3].map((quarter) => (quarter * Math.PI) / 4);
    free.push({ name: 'angle', lower: -Infinity, upper: Infinity, starts });
  }
  return free;
}

/** The search is over the practical range, which, unlike the range, barely changes with the smoothness. */
export function decodeShape(
  point: Float64Array,
  free: Coordinate[],
  fixed: FixedCovariance,
  extent: number,
): Shape {
  const decoded: Partial<Record<Coordinate['name'], number>> = {};
  free.forEach(
    ({ name }, i) => (decoded[name] = name === 'angle' ? (point[i] * 180) / Math.PI : Math.exp(point[i])),
  );
  const correlation = { family: fixed.family, smoothness: fixed.smoothness ?? decoded.smoothness! };
  return {
    ...correlation,
    range: fixed.range ?? (decoded.practicalRange! * extent) / approximateRangeFactor(correlation),
    ratio: fixed.ratio ?? decoded.ratio!,
    angle: fixed.angle ?? (((decoded.angle ?? 0) % 180) + 180) % 180,
    noise: decoded.noise ?? (fixed.nugget ? fixed.nugget / fixed.sill! : 0),
  };
}

/**
 * The partial sill, if the fixed parameters and `shape` determine it. Otherwise the criterion gives it in closed form.
 */
export function getImpliedSill(shape: Shape, fixed: FixedCovariance): number | undefined {
  return fixed.sill ?? (fixed.nugget ? fixed.nugget / shape.noise : undefined);
}

/** Every combination of the coordinates' starting values. */
export function listStartingPoints(free: Pick<Coordinate, 'starts'>[]): Float64Array[] {
  const extend = (points: number[][], { starts }: Pick<Coordinate, 'starts'>): number[][] =>
    points.flatMap((point) => starts.map((start) => [...point, start]));
  return free.reduce(extend, [[]]).map((point) => Float64Array.from(point));
}

export type CovarianceSettings = InferSettings<
  [typeof COVARIANCE, typeof RANGE, typeof SILL, typeof NUGGET, typeof SMOOTHNESS, typeof RATIO, typeof ANGLE]
>;

export function getFixedCovariance(settings: CovarianceSettings): FixedCovariance {
  const family = settings.covariance;
  return {
    family,
    range: getFixedValue(settings.range),
    sill: getFixedValue(settings.sill),
    nugget: getFixedValue(settings.nugget),
    // The other families have no smoothness to estimate.
    smoothness: family === 'matern' ? getFixedValue(settings.smoothness) : 1,
    ratio: getFixedValue(settings.ratio),
    angle: getFixedValue(settings.angle),
  };
}
