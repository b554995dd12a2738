// Joint prediction (Eq. 9-10): whole surfaces of the response, and the variance of a sum over locations.
import { choleskyWithJitter, multiplyTransposed, solveLower } from '../../numeric/dense';
import {
  addScaled,
  concatenate,
  dot,
  getRowView,
  getRowViews,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { solveLowerPacked } from '../../numeric/packed';
import { Random } from '../../numeric/random';
import type { Context, Targets, Task } from '../contract';
import { slicePoints, splitIntoSpans } from '../shared/chunks';
import {
  conditionOnTheta,
  computeProcessCorrelation,
  computeCrossCovariance,
  type Conditional,
} from './conditional';
import { computeProcessWeights } from './likelihood';
import { computeMixtureSd } from './mixture';
import { createTile, type Posterior, type Tile } from './pointwise';
import { combineRows, restoreUnits, type Problem } from './problem';
import { selectEvenly, estimateFlops } from './sampling';
import type { Theta } from './theta';

const DRAW_STREAM = 0x10000;
const TILE_SIZE = 512;

type TileRequest = Tile & { problem: Problem };

/** The covariance is that of the prior, less C̃ C̃ᵀ, plus G Gᵀ. */
interface JointTerms {
  mean: Float64Array;
  /** hₖ at each location. */
  loads: Float64Array[];
  /** C̃: locations × n */
  whitened: Matrix;
  /** G: W⁻¹ (u − Uᵀc̃) of each location. */
  trendResiduals: Matrix;
}

function computeJointTerms(conditional: Conditional, { locations, design }: Tile): JointTerms {
  const { problem, theta, estimates } = conditional;
  const terms = getRowViews(design!);
  const loads = computeProcessWeights(
    theta,
    problem.toLoads.map((weights) => combineRows(weights, terms)),
  );
  const cross = zeros(locations.x.length, conditional.lower.rows);
  loads.forEach((h, k) =>
    getRowViews(computeCrossCovariance(conditional, k, locations)).forEach((c, i) =>
      addScaled(getRowView(cross, i), h[i], c),
    ),
  );
  const whitened = solveLower(conditional.lower, cross);
  const [products, trendResiduals] = [
    getRowViews(multiplyTransposed(whitened, conditional.whitened)),
    transposeMatrix(design!),
  ];
  const mean = Float64Array.from(
    getRowViews(trendResiduals),
    (u, i) => dot(u, estimates) + products[i][u.length],
  );
  getRowViews(trendResiduals).forEach((trendResidual, i) =>
    solveLowerPacked(
      conditional.trendFactor,
      trendResidual.length,
      addScaled(trendResidual, -1, products[i]),
    ),
  );
  return { mean, loads, whitened, trendResiduals };
}

/**
 * The joint conditional distribution of the surface at the tile's locations. `size` is the mean of its prior variances.
 */
export function computeJointConditional(
  conditional: Conditional,
  tile: Tile,
): { mean: Float64Array; covariance: Matrix; size: number } {
  const { mean, loads, whitened, trendResiduals } = computeJointTerms(conditional, tile);
  const covariance = multiplyTransposed(trendResiduals, trendResiduals);
  const count = mean.length;
  loads.forEach((h, k) => {
    const { data } = computeProcessCorrelation(conditional, k, tile.locations, tile.locations);
    for (let i = 0; i < count; i++)
      for (let j = 0; j < count; j++) covariance.data[i * count + j] += h[i] * h[j] * data[i * count + j];
  });
  const size = mean.reduce((sum, _, i) => sum + covariance.data[i * (count + 1)], 0) / count;
  addScaled(covariance.data, -1, multiplyTransposed(whitened, whitened).data);
  return { mean, covariance, size };
}

export const drawTask: Task<TileRequest, { theta: Theta; count: number; random: Uint32Array }, Float64Array> =
  {
    name: 'draw',
    run(request, { theta, count, random: saved }) {
      const { mean, covariance, size } = computeJointConditional(
        conditionOnTheta(request.problem, theta),
        request,
      );
      const [normals, random] = [zeros(count, mean.length), Random.resume(saved)];
      normals.data = normals.data.map(() => random.normal());
      const draws = multiplyTransposed(normals, choleskyWithJitter(covariance, size));
      for (const draw of getRowViews(draws)) addScaled(draw, 1, mean);
      return draws.data;
    },
  };

/** The mean and variance of the weighted sum, given θ. No matrix is larger than a tile by the locations. */
export const sumTask: Task<TileRequest & { weights: Float64Array }, Theta, [number, number]> = {
  name: 'sum',
  run({ problem, weights, ...tile }, theta) {
    const conditional = conditionOnTheta(problem, theta);
    const { mean, loads, whitened, trendResiduals } = computeJointTerms(conditional, tile);
    const [explained, trend] = [whitened, trendResiduals].map((matrix) =>
      combineRows(weights, getRowViews(matrix)),
    );
    let variance = dot(trend, trend) - dot(explained, explained);
    loads.forEach((h, k) => {
      const weighted = h.map((load, i) => load * weights[i]);
      for (const span of splitIntoSpans(h.length, TILE_SIZE))
        getRowViews(
          computeProcessCorrelation(conditional, k, slicePoints(tile.locations, span), tile.locations),
        ).forEach((row, i) => (variance += weighted[span.start + i] * dot(row, weighted)));
    });
    return [dot(weights, mean), variance];
  },
};

export async function drawSurfaces(
  { problem, thetas }: Posterior,
  targets: Targets,
  count: number,
  context: Context,
): Promise<Matrix> {
  const used = selectEvenly(thetas, count);
  const getBoundary = (i: number): number => Math.floor((i * count) / used.length);
  const items = used.map((theta, i) => ({
    theta,
    count: getBoundary(i + 1) - getBoundary(i),
    random: context.random(DRAW_STREAM + i).save(),
  }));
  const options = {
    work: estimateFlops(problem, used.length) + used.length * targets.x.length ** 3,
    label: 'Drawing surfaces',
  };
  const parts = await context.map(drawTask, { problem, ...createTile(problem, targets) }, items, options);
  return { rows: count, columns: targets.x.length, data: restoreUnits(problem, concatenate(parts), true) };
}

export async function computeSumVariance(
  { problem, thetas }: Posterior,
  targets: Targets,
  weights: Float64Array,
  context: Context,
): Promise<number> {
  const work = estimateFlops(problem, thetas.length) + 50 * thetas.length * weights.length ** 2;
  const sums = await context.map(sumTask, { problem, weights, ...createTile(problem, targets) }, thetas, {
    work,
  });
  const [means, variances] = [0, 1].map((part) => Float64Array.from(sums, (sum) => sum[part]));
  return (problem.response.sd * computeMixtureSd({ means, variances })) ** 2;
}
