// Posterior summaries of the draws of β and w at the rows, and the model criteria of Tables 1-2.
import { addScaled, dot, fromRows, getRowViews, scatter, transposeMatrix } from '../../numeric/matrix';
import { digamma } from '../../numeric/special';
import { mean, quantile, sum, variance } from '../../numeric/statistics';
import type { Variable } from '../contract';
import type { Field } from '../result';
import { createFittedFields } from '../shared/coefficients';
import { createExceedanceField, createPosteriorCoefficientFields, stackSummaries } from './fields';
import { computeExceedance, type Summary } from './mixture';
import { listCoefficientCombinations, restoreUnits, type Problem } from './problem';
import type { Draw } from './recover';

/** In the response's own units. */
export interface Criteria {
  /** pD */
  effectiveParameters: number;
  dic: number;
  /** G and P of Gelfand and Ghosh (1998). */
  goodnessOfFit: number;
  penalty: number;
}

export function summariseDraws(draws: Float64Array): Summary {
  const sorted = draws.toSorted();
  const [median, lower, upper] = [0.5, 0.025, 0.975].map((probability) => quantile(sorted, probability));
  return { mean: mean(draws), sd: Math.sqrt(variance(draws)), median, lower, upper };
}

/** Transposes draws × locations to locations × draws. */
const groupByLocation = (rows: Float64Array[]): Float64Array[] =>
  getRowViews(transposeMatrix(fromRows(rows)));

export function createRowFields(
  problem: Problem,
  draws: Draw[],
  response: Variable,
  threshold: number,
): Field[] {
  const { order } = problem;
  const toDataOrder = (values: Float64Array): Float64Array => scatter(values, order, order.length);
  const coefficients = listCoefficientCombinations(problem).map(({ u, z }) => {
    const surfaces = draws.map(({ beta, effects }) =>
      effects.reduce(
        (total, effect, k) => addScaled(total, z[k], effect),
        new Float64Array(order.length).fill(dot(u, beta)),
      ),
    );
    return stackSummaries(groupByLocation(surfaces.map(toDataOrder)).map(summariseDraws));
  });
  const fitted = groupByLocation(draws.map((draw) => restoreUnits(problem, toDataOrder(draw.fitted), true)));
  const variances = Float64Array.from(draws, ({ noise }) => noise * problem.response.sd ** 2);
  const exceedanceProbabilities = Float64Array.from(fitted, (means) =>
    computeExceedance({ means, variances }, threshold),
  );
  return [
    ...createFittedFields(
      response.name,
      response.values,
      Float64Array.from(fitted, mean),
      'The posterior mean, that row included.',
    ),
    ...createPosteriorCoefficientFields(problem, response.name, coefficients),
    createExceedanceField(response.name, threshold, exceedanceProbabilities),
  ];
}

export function computeCriteria({ augmentedDesign, response }: Problem, draws: Draw[]): Criteria {
  const [observed, unit] = [getRowViews(augmentedDesign).at(-1)!, response.sd ** 2];
  const n = observed.length;
  const sumSquaredResiduals = (fitted: Float64Array): number =>
    sum(fitted.map((value, i) => (value - observed[i]) ** 2));
  // As in the authors' package, without the term in 2π.
  const computeDeviance = ({ fitted, noise }: Pick<Draw, 'fitted' | 'noise'>): number =>
    n * Math.log(unit * noise) + sumSquaredResiduals(fitted) / noise;
  const locations = groupByLocation(draws.map(({ fitted }) => fitted));
  const centre = {
    fitted: Float64Array.from(locations, mean),
    noise: mean(Float64Array.from(draws, ({ noise }) => noise)),
  };
  const meanDeviance = mean(Float64Array.from(draws, computeDeviance));
  const effectiveParameters = meanDeviance - computeDeviance(centre);
  return {
    effectiveParameters,
    dic: meanDeviance + effectiveParameters,
    goodnessOfFit: unit * sumSquaredResiduals(centre.fitted),
    penalty: unit * (sum(Float64Array.from(locations, variance)) + n * centre.noise),
  };
}

/** With no term varying and a flat prior on β, τ² is inverse gamma given the data, so no chain is needed. */
export function computeNonSpatialCriteria({ augmentedDesign, response, priors }: Problem): Criteria {
  const [n, p, unit] = [augmentedDesign.columns, augmentedDesign.rows - 1, response.sd ** 2];
  // The sampler's units make the residual sum of squares n − p.
  const squares = n - p;
  const [shape, scale] = [priors.shape + (n - p) / 2, priors.noiseScale + squares / 2];
  const noise = scale / (shape - 1);
  const meanDeviance = n * (Math.log(unit * scale) - digamma(shape)) + (squares * shape) / scale + p;
  const effectiveParameters = meanDeviance - (n * Math.log(unit * noise) + squares / noise);
  return {
    effectiveParameters,
    dic: meanDeviance + effectiveParameters,
    goodnessOfFit: unit * squares,
    penalty: unit * (n + p) * noise,
  };
}
