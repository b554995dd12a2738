// The mean of the map over all cells of the grid. The state's common level is only one part of it, since a field of
// long range also moves all cells together.
import { dot } from '../../../numeric/matrix';
import { mean, sum } from '../../../numeric/statistics';
import type { StateDistribution, StateSpaceSystem } from './filter';
import type { StateVector } from './interpolation';
import { toColumnMatrix } from './tree/kernels';

/** On the scale of the state. */
export interface SpatialMean {
  mean: number;
  variance: number;
}

/** Row 0 of the state is the common level, which every cell already includes. */
export function averageCells(state: Float64Array): number {
  return mean(state.subarray(1));
}

/** The sum of squares of the spatial means of the first `drawCount` columns of `errors` (state rows × `width`). */
export function sumSquaredMeanErrors(errors: StateVector, width: number, drawCount: number): number {
  const totals = new Float64Array(drawCount);
  for (let offset = width; offset < errors.length; offset += width)
    for (let draw = 0; draw < drawCount; draw++) totals[draw] += errors[offset + draw];
  return dot(totals, totals) / (errors.length / width - 1) ** 2;
}

/**
 * From a filtered distribution and its per-row `variances`. Under a log link (a non-Gaussian family), `mean` is the
 * logarithm of the mean of E[exp(x)] over cells, and `variance` is by the delta method.
 */
export async function computeSpatialMean(
  { algebra, likelihood }: StateSpaceSystem,
  { mean: state, covariance, omittedVariance }: StateDistribution,
  variances: Float64Array,
): Promise<SpatialMean> {
  const isLogLink = !likelihood.isQuadratic;
  const terms = state.map((x, row) => (row === 0 ? 0 : isLogLink ? Math.exp(x + variances[row] / 2) : 1));
  const total = sum(terms);
  const weights = terms.map((term) => term / total);
  const { data: covariances } = await algebra.multiply(covariance, toColumnMatrix(weights));
  const omitted = omittedVariance
    ? dot(
        weights,
        weights.map((weight, row) => weight * omittedVariance[row]),
      )
    : 0;
  return {
    mean: isLogLink ? Math.log(total / (state.length - 1)) : averageCells(state),
    variance: dot(weights, covariances) + omitted,
  };
}
