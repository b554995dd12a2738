// The spatial regression: shuffled rows, coordinates in units of the range, and variances in units of the sill.
import { InputError, isError } from '../../base/errors';
import type { Correlation } from '../../numeric/correlation';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import {
  fromRows,
  pickColumns,
  pickPoints,
  getRowViews,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { splitIntoSpans, type Span } from '../shared/chunks';
import { convertToRangeUnits, type Covariance } from '../shared/covariance';
import type { Problem } from '../shared/gp/problem';
import type { SampledSetup } from '../shared/gp/sampled';
import { createSpatialKernel } from './kernel-rows';
import {
  accumulateSums,
  addSums,
  computePosterior,
  createLandmarkBasis,
  type Basis,
  type Posterior,
  type Sums,
} from './nystrom';
import type { Regression } from './schemes';

export interface MapRegression extends Regression {
  problem: Problem;
  covariance: Covariance;
  shape: Correlation;
  /** The data row of each kernel row. */
  order: Int32Array;
  sites: Points;
}

/** What another worker needs in order to predict. */
export interface Surface {
  shape: Correlation;
  /** In units of the range. */
  landmarks: Points;
  /** chol K_I */
  factor: Matrix;
  posterior: Posterior;
}

const MAX_CHUNKS = 16;
const MIN_CHUNK_SIZE = 1024;

/** The response is the least-squares residual of the trend, which avoids cancellation when the mean is large. */
export function createMapRegression({ problem, order }: SampledSetup, covariance: Covariance): MapRegression {
  const shape = { family: covariance.family, smoothness: covariance.smoothness };
  const sites = convertToRangeUnits(pickPoints(problem.data, order), problem.origin, covariance);
  const response = problem.residuals.map((value) => value / Math.sqrt(covariance.sill));
  const rightHandSides = pickColumns(fromRows([...getRowViews(problem.design.matrix), response]), order);
  const noise = covariance.nugget / covariance.sill;
  return {
    problem,
    covariance,
    shape,
    order,
    sites,
    kernel: createSpatialKernel(shape, sites),
    rightHandSides,
    noise,
  };
}

export const sumsTask: Task<
  Pick<MapRegression, 'shape' | 'sites' | 'rightHandSides'> & { basis: Basis },
  Span,
  Sums
> = {
  name: 'sums',
  run: ({ shape, sites, rightHandSides, basis }, span) =>
    accumulateSums(createSpatialKernel(shape, sites), basis, rightHandSides, span),
};

export async function sumAllRows(regression: MapRegression, basis: Basis, context: Context): Promise<Sums> {
  const { shape, sites, rightHandSides, kernel } = regression;
  const spans = splitIntoSpans(kernel.size, Math.max(MIN_CHUNK_SIZE, kernel.size / MAX_CHUNKS));
  const work = 2 * kernel.size * basis.landmarkRows.length ** 2;
  const label = 'Projecting the rows onto the landmarks';
  return (
    await context.map(sumsTask, { shape, sites, rightHandSides, basis }, spans, { work, label })
  ).reduce(addSums);
}

export function solveSurface(
  { shape, sites, noise }: MapRegression,
  { landmarkRows, factor }: Basis,
  sums: Sums,
): Surface {
  try {
    return {
      shape,
      landmarks: pickPoints(sites, landmarkRows),
      factor,
      posterior: computePosterior(sums, landmarkRows.length, noise),
    };
  } catch (error) {
    if (!isError(error, NotPositiveDefinite)) throw error;
    throw new InputError(
      'The nugget is too small relative to the partial sill to solve for the landmarks. Increase nugget, or set both to auto.',
    );
  }
}

/** A quick fit to the first rows alone. */
export function fitSampleSurface(regression: MapRegression, landmarkRows: Int32Array, rows: number): Surface {
  const { kernel, rightHandSides } = regression;
  const basis = createLandmarkBasis(kernel, landmarkRows);
  const sums = accumulateSums(kernel, basis, rightHandSides, { start: 0, end: Math.min(rows, kernel.size) });
  regulariseTrend(sums, landmarkRows.length);
  return solveSurface(regression, basis, sums);
}

/** A sample may lack a rare level of a predictor. This weak ridge keeps its term at the least-squares estimate. */
export function regulariseTrend({ gram, rows }: Sums, landmarkCount: number): void {
  for (let i = landmarkCount; i < gram.rows - 1; i++) gram.data[i * (gram.rows + 1)] += 1e-9 * rows;
}
