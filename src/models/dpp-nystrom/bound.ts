// Fits the covariance to what the landmarks can resolve, by the bound of Titsias (2009): ln N(y; K̃ + τ²I) − t / 2τ².
// Finer variation is absorbed by the nugget.
import { isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { pickColumns, pickPoints, type Matrix, type Points } from '../../numeric/matrix';
import { minimiseBfgs, createFiniteDifferenceObjective } from '../../numeric/minimise';
import { minimiseScalar } from '../../numeric/minimise-scalar';
import { clamp } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { listIndices } from '../shared/chunks';
import { approximateRangeFactor, convertToRangeUnits, type Covariance } from '../shared/covariance';
import {
  decodeShape,
  getImpliedSill,
  listFreeCoordinates,
  type FixedCovariance,
  type Shape,
} from '../shared/gp/search-space';
import { createSpatialKernel } from './kernel-rows';
import { regulariseTrend, type MapRegression } from './map-regression';
import { accumulateSums, computePosterior, createLandmarkBasis, type Sums } from './nystrom';
import type { Pilot } from './pilot';

interface Sample {
  /** The sample's rows, and then the landmarks. */
  points: Points;
  rightHandSides: Matrix;
}

/** The sill is in the units of the sample's response. Where none is given, the best is found. */
interface Trial {
  shape: Shape;
  sill?: number;
}

const SAMPLE_ROWS = 2500;
/** In units of deviance. The bound is steep, and a tighter search does not show on the map. */
const TOLERANCE = 0.5;
const MAX_REFINEMENT_FACTOR = 10;

/** −2 × the bound, less a constant. */
export const boundTask: Task<Sample, Trial, { value: number; sill: number }> = {
  name: 'bound',
  run({ points, rightHandSides }, { shape, sill: fixedSill }) {
    const kernel = createSpatialKernel(shape, convertToRangeUnits(points, [points.x[0], points.y[0]], shape));
    const landmarkRows = listIndices({ start: rightHandSides.columns, end: kernel.size });
    try {
      const sums = accumulateSums(kernel, createLandmarkBasis(kernel, landmarkRows), rightHandSides, {
        start: 0,
        end: rightHandSides.columns,
      });
      regulariseTrend(sums, landmarkRows.length);
      const { degreesOfFreedom, logDeterminant, quadratic } = computePosterior(
        sums,
        landmarkRows.length,
        shape.noise,
      ).likelihood;
      const sill = fixedSill ?? quadratic / degreesOfFreedom;
      const value =
        degreesOfFreedom * Math.log(sill) + logDeterminant + quadratic / sill + sums.traceError / shape.noise;
      return { value: Number.isFinite(value) ? value : Infinity, sill };
    } catch (error) {
      if (!isError(error, NotPositiveDefinite)) throw error;
      return { value: Infinity, sill: 1 };
    }
  },
};

/** Starts from the regression's covariance, with the pilot's unexplained variance moved into the nugget. */
export async function maximiseBound(
  { problem, covariance, order, rightHandSides, noise }: MapRegression,
  { landmarkRows, traceRatio }: Pilot,
  fixed: FixedCovariance,
  context: Context,
): Promise<Covariance> {
  const rows = listIndices({ start: 0, end: Math.min(order.length, SAMPLE_ROWS) });
  const points = pickPoints(
    problem.data,
    [...rows, ...landmarkRows].map((row) => order[row]),
  );
  const sample = { points, rightHandSides: pickColumns(rightHandSides, rows) };
  const free = listFreeCoordinates(fixed, problem);
  const toShape = (point: Float64Array): Shape => decodeShape(point, free, fixed, problem.extent);
  const scoreShapes = (shapes: Shape[]): Promise<{ value: number; sill: number }[]> => {
    const trials = shapes.map((shape) => {
      const sill = getImpliedSill(shape, fixed);
      return { shape, sill: sill && sill / covariance.sill };
    });
    return context.map(boundTask, sample, trials, {
      work: 2 * trials.length * rows.length * landmarkRows.length ** 2,
    });
  };

  const guess = {
    practicalRange: Math.log((covariance.range * approximateRangeFactor(covariance)) / problem.extent),
    noise: Math.log(noise * (1 + 2 * traceRatio)),
    smoothness: Math.log(covariance.smoothness),
    ratio: Math.log(covariance.ratio),
    angle: (covariance.angle * Math.PI) / 180,
  };
  const { at } = await minimiseBfgs(
    createFiniteDifferenceObjective(async (trials) =>
      (await scoreShapes(trials.map(toShape))).map(({ value }) => value),
    ),
    Float64Array.from(free, ({ name, lower, upper }) => clamp(guess[name], lower, upper)),
    {
      lower: Float64Array.from(free, ({ lower }) => lower),
      upper: Float64Array.from(free, ({ upper }) => upper),
      tolerance: TOLERANCE,
      onIteration: (step) => context.progress(`Fitting the covariance to the landmarks, step ${step + 1}`),
    },
  );
  const best = toShape(at);
  const sill = getImpliedSill(best, fixed) ?? (await scoreShapes([best]))[0].sill * covariance.sill;
  const { noise: noiseRatio, ...shape } = best;
  return { ...shape, sill, nugget: fixed.nugget ?? noiseRatio * sill };
}

/** The nugget that maximises the bound on all the rows, which leave less residual variance than the sample did. */
export async function refineNugget(
  regression: MapRegression,
  sums: Sums,
  landmarkCount: number,
): Promise<MapRegression> {
  if (sums.rows <= SAMPLE_ROWS) return regression;
  const evaluateBound = (logFactor: number): number => {
    const noise = regression.noise * Math.exp(logFactor);
    try {
      const { logDeterminant, quadratic } = computePosterior(sums, landmarkCount, noise).likelihood;
      return logDeterminant + quadratic + sums.traceError / noise;
    } catch (error) {
      if (!isError(error, NotPositiveDefinite)) throw error;
      return Infinity;
    }
  };
  const logBound = Math.log(MAX_REFINEMENT_FACTOR);
  const { at } = await minimiseScalar(evaluateBound, {
    low: -logBound,
    start: 0,
    high: logBound,
    tolerance: 1e-3,
  });
  const [noise, { covariance }] = [regression.noise * Math.exp(at), regression];
  return { ...regression, noise, covariance: { ...covariance, nugget: noise * covariance.sill } };
}
