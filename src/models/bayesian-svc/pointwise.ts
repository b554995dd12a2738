// Pointwise prediction (§2.4). The paper draws one value for each θ; here the whole conditional normal distribution is
// used instead, so a few dozen θ give smooth maps.
import { multiplyTransposed, solveLower } from '../../numeric/dense';
import {
  dot,
  pickColumns,
  getRowView,
  getRowViews,
  transposeMatrix,
  zeros,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import {
  inverseQuadraticFormPacked,
  getPackedIndex,
  getPackedLength,
  quadraticFormPacked,
} from '../../numeric/packed';
import type { Context, Targets, Task } from '../contract';
import { listIndices, joinSpans, slicePoints, splitIntoSpans } from '../shared/chunks';
import { conditionOnTheta, computeCrossCovariance, type Conditional } from './conditional';
import { stackSummaries, type PredictiveSummaries, type Summaries } from './fields';
import { computeExceedance, computeMixtureSd, summariseMixture, type Mixture } from './mixture';
import {
  listCoefficientCombinations,
  createCombination,
  buildTargetDesign,
  toSamplerCoordinates,
  type Combination,
  type Problem,
} from './problem';
import { estimateFlops } from './sampling';
import type { Theta } from './theta';

export interface Posterior {
  problem: Problem;
  thetas: Theta[];
  /** In the sampler's units. */
  threshold: number;
}

/** In the sampler's units. Its design is p × locations. */
export interface Tile {
  locations: Points;
  design?: Matrix;
}

/** In the sampler's units. */
export interface Pointwise {
  coefficients: Summaries[];
  response?: PredictiveSummaries;
}

const TILE_SIZE = 1024;
/** Rounding can take a variance to zero or below. */
const MIN_VARIANCE = 1e-20;

/** For each location: the packed r × r products of the L⁻¹cₖ, and each one's products with [U; e]. */
function computeProjections(
  conditional: Conditional,
  locations: Points,
): { grams: Matrix; products: Matrix[] } {
  const whitened = conditional.weights.map((_, k) =>
    solveLower(conditional.lower, computeCrossCovariance(conditional, k, locations)),
  );
  const grams = zeros(locations.x.length, getPackedLength(whitened.length));
  for (let i = 0; i < grams.rows; i++) {
    const rows = whitened.map((matrix) => getRowView(matrix, i));
    for (let k = 0; k < rows.length; k++)
      for (let l = 0; l <= k; l++)
        grams.data[i * grams.columns + getPackedIndex(k, l)] = dot(rows[k], rows[l]);
  }
  return { grams, products: whitened.map((matrix) => multiplyTransposed(matrix, conditional.whitened)) };
}

/** Gives the mean and variance of any combination at any of the locations. */
export function createMomentEvaluator(
  conditional: Conditional,
  locations: Points,
): (index: number, of: Combination) => [number, number] {
  const { theta, estimates, trendFactor } = conditional;
  const { grams, products } = computeProjections(conditional, locations);
  const [p, columns] = [estimates.length, getRowViews(transposeMatrix(theta.mixing))];
  const [h, trendResidual] = [new Float64Array(columns.length), new Float64Array(p)];
  return (index, { u, z }) => {
    let mean = dot(u, estimates);
    trendResidual.set(u);
    for (let k = 0; k < h.length; k++) {
      const [{ data }, start] = [products[k], index * (p + 1)];
      h[k] = dot(columns[k], z);
      for (let j = 0; j < p; j++) trendResidual[j] -= h[k] * data[start + j];
      mean += h[k] * data[start + p];
    }
    const conditionalVariance = dot(h, h) - quadraticFormPacked(getRowView(grams, index), h.length, h);
    return [
      mean,
      Math.max(MIN_VARIANCE, conditionalVariance + inverseQuadraticFormPacked(trendFactor, p, trendResidual)),
    ];
  };
}

function summarisePredictive(surfaces: Mixture[], { thetas, threshold }: Posterior): PredictiveSummaries {
  const measured = surfaces.map(({ means, variances }) => ({
    means,
    variances: variances.map((variance, i) => variance + thetas[i].noise),
  }));
  return {
    ...stackSummaries(measured.map(summariseMixture)),
    surfaceSd: Float64Array.from(surfaces, computeMixtureSd),
    exceedanceProbability: Float64Array.from(measured, (mixture) => computeExceedance(mixture, threshold)),
  };
}

export const pointwiseTask: Task<Posterior, Tile, Pointwise> = {
  name: 'pointwise',
  run(posterior, { locations, design }) {
    const { problem, thetas } = posterior;
    const locationCount = locations.x.length;
    // For each quantity, its combination at each location.
    const combinations = listCoefficientCombinations(problem).map((combination) =>
      new Array<Combination>(locationCount).fill(combination),
    );
    if (design)
      combinations.push(getRowViews(transposeMatrix(design)).map((u) => createCombination(problem, u)));
    const moments = combinations.map(() => [
      zeros(locationCount, thetas.length),
      zeros(locationCount, thetas.length),
    ]);
    thetas.forEach((theta, sample) => {
      const getMoments = createMomentEvaluator(conditionOnTheta(problem, theta), locations);
      moments.forEach(([means, variances], quantity) => {
        for (let i = 0, entry = sample; i < locationCount; i++, entry += thetas.length)
          [means.data[entry], variances.data[entry]] = getMoments(i, combinations[quantity][i]);
      });
    });
    const mixtures = moments.map(([means, variances]) =>
      getRowViews(means).map((row, i) => ({ means: row, variances: getRowView(variances, i) })),
    );
    const response = design && summarisePredictive(mixtures.pop()!, posterior);
    return {
      coefficients: mixtures.map((quantityMixtures) =>
        stackSummaries(quantityMixtures.map(summariseMixture)),
      ),
      response,
    };
  },
};

export function createTile(problem: Problem, targets: Targets): Tile {
  return { locations: toSamplerCoordinates(problem, targets), design: buildTargetDesign(problem, targets) };
}

export async function predictPointwise(
  posterior: Posterior,
  targets: Targets,
  context: Context,
): Promise<Pointwise> {
  const { problem, thetas } = posterior;
  const { locations, design } = createTile(problem, targets);
  const tiles = splitIntoSpans(targets.x.length, TILE_SIZE).map((span) => ({
    locations: slicePoints(locations, span),
    design: design && pickColumns(design, listIndices(span)),
  }));
  const work = estimateFlops(
    problem,
    thetas.length * (tiles.length + targets.x.length / problem.order.length),
  );
  const parts = await context.map(pointwiseTask, posterior, tiles, { work, label: 'Mixing the surfaces' });
  return {
    coefficients: problem.names.map((_, j) => joinSpans(parts.map(({ coefficients }) => coefficients[j]))),
    response: design && joinSpans(parts.map(({ response }) => response!)),
  };
}
