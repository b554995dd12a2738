// The posterior covariance of two locations a and b, with k, x and u as in predict.ts:
// covariance / sill = correlation − kₐᵀ K⁻¹ k_b + uₐᵀ (Xᵀ K⁻¹ X)⁻¹ u_b
import { multiplyTransposed, solveLower } from '../../numeric/dense';
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import {
  addScaled,
  dot,
  fromRows,
  getRowView,
  getRowViews,
  transposeMatrix,
  type Matrix,
} from '../../numeric/matrix';
import { inverseQuadraticFormPacked, solvePacked } from '../../numeric/packed';
import type { Context, Targets } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { convertToRangeUnits } from '../shared/covariance';
import { buildTargetDesign } from '../shared/gp/problem';
import type { KrigingFit } from './predict';

const TILE_SIZE = 128;

/** The covariance due to estimating the trend. `correlations` is targets × sites. */
function computeTrendCovariance(
  { problem, system }: KrigingFit,
  targets: Targets,
  correlations: Matrix,
): Matrix {
  const trendResiduals = transposeMatrix(buildTargetDesign(problem, targets));
  const weights = fromRows(getRowViews(system.weights).slice(0, trendResiduals.columns));
  addScaled(trendResiduals.data, -1, multiplyTransposed(correlations, weights).data);
  const solved = { ...trendResiduals, data: trendResiduals.data.slice() };
  for (const trendResidual of getRowViews(solved))
    solvePacked(system.trendFactor, trendResiduals.columns, trendResidual);
  return multiplyTransposed(trendResiduals, solved);
}

/** The posterior covariance (targets × targets) on the transformed scale, without the nugget. */
export function computeSurfaceCovariance(fit: KrigingFit, targets: Targets): Matrix {
  const { problem, covariance, system } = fit;
  const locations = convertToRangeUnits(targets, problem.origin, covariance);
  const correlations = buildCorrelationMatrix(system.shape, locations, system.sites);
  const whitened = solveLower(system.factor, correlations);
  const joint = buildCorrelationMatrix(system.shape, locations, locations);
  addScaled(joint.data, -1, multiplyTransposed(whitened, whitened).data);
  addScaled(joint.data, 1, computeTrendCovariance(fit, targets, correlations).data);
  for (let i = 0; i < joint.data.length; i++) joint.data[i] *= covariance.sill;
  return joint;
}

/** wᵀ C w: the variance formula applied to the weighted sums of the targets' k and x. */
export async function computeSumVariance(
  fit: KrigingFit,
  targets: Targets,
  weights: Float64Array,
  context: Context,
): Promise<number> {
  const { problem, covariance, system } = fit;
  const locations = convertToRangeUnits(targets, problem.origin, covariance);
  const summed = new Float64Array(system.sites.x.length);
  let prior = 0;
  for (const { start, end } of splitIntoSpans(weights.length, TILE_SIZE)) {
    const tile = { x: locations.x.subarray(start, end), y: locations.y.subarray(start, end) };
    getRowViews(buildCorrelationMatrix(system.shape, tile, system.sites)).forEach((row, i) =>
      addScaled(summed, weights[start + i], row),
    );
    getRowViews(buildCorrelationMatrix(system.shape, tile, locations)).forEach(
      (row, i) => (prior += weights[start + i] * dot(row, weights)),
    );
    await context.checkpoint();
  }
  const { data: whitened } = solveLower(system.factor, fromRows([summed]));
  const trendResidual = Float64Array.from(
    getRowViews(buildTargetDesign(problem, targets)),
    (term, j) => dot(term, weights) - dot(getRowView(system.weights, j), summed),
  );
  return (
    covariance.sill *
    (prior -
      dot(whitened, whitened) +
      inverseQuadraticFormPacked(system.trendFactor, trendResidual.length, trendResidual))
  );
}
