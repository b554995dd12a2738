// The two estimators that work through Krylov solves: the paper's, and block cross-validation.
import { InputError } from '../../base/errors';
import { cpuBackend } from '../../numeric/backend';
import { addScaled, dot } from '../../numeric/matrix';
import { geometricSequence, argmin, mean, variance } from '../../numeric/statistics';
import type { Context } from '../contract';
import { approximateRangeFactor, type Covariance } from '../shared/covariance';
import type { FixedCovariance } from '../shared/gp/search-space';
import { embedCirculant, type Kernel } from './embedding';
import { computeHeldOutErrors, createBlockFolds } from './held-out';
import { createMapping, gather } from './mapping';
import { computeProfileLikelihood, maximiseTrustRegion } from './profile';
import type { Sample } from './sample';
import { solveKrylov } from './solve';
import { computeSubcellVariances } from './subcell';

export interface Search {
  sample: Sample;
  fixed: FixedCovariance;
  steps: number;
  /** The maximum practical range, in map units. */
  maxPracticalRange: number;
  context: Context;
}

const FOLD_STREAM = 0xb10c;
/** The paper's starting values, as fractions of the variance and of the diagonal. */
const START = { sill: 0.9, nugget: 0.1, range: 0.05 };
const START_RANGES = [1, 0.5, 2];
/** Each variance is bounded within this factor of its starting value. */
const VARIANCE_BOUND_FACTOR = 10;
const SEARCH_GRID = { ranges: 6, noises: geometricSequence(1e-3, 10, 13) };

/** The fixed parameters, and the paper's starting values for the rest. */
export function createStartingCovariance({ problem, residuals }: Sample, fixed: FixedCovariance): Covariance {
  const smoothness = fixed.smoothness ?? 0.5;
  return {
    family: 'matern',
    smoothness,
    ratio: fixed.ratio ?? 1,
    angle: fixed.angle ?? 0,
    range: fixed.range ?? (START.range * problem.extent) / Math.sqrt(2 * smoothness),
    sill: fixed.sill ?? START.sill * variance(residuals),
    nugget: fixed.nugget ?? START.nugget * variance(residuals),
  };
}

/** The starting covariance, and the bounds of the range: from one cell to the maximum. */
function initialiseSearch({ sample, fixed, maxPracticalRange }: Search): {
  start: Covariance;
  ranges: [number, number];
} {
  if (fixed.ratio === undefined || (fixed.ratio !== 1 && fixed.angle === undefined))
    throw new InputError(
      'This estimation cannot find an anisotropy. Set ratio and angle, or choose another estimation.',
    );
  if (fixed.nugget === 0)
    throw new InputError(
      'This estimation needs a nugget above zero. Increase nugget (now 0), or choose another estimation.',
    );
  const start = createStartingCovariance(sample, fixed);
  const maxRange = maxPracticalRange / approximateRangeFactor(start);
  return { start, ranges: [Math.min(maxRange / 2, ...sample.lattice.spacing), maxRange] };
}

/**
 * Maximises from three starting ranges, and keeps the optimum that best predicts held-out blocks. `shift` is added to
 * the trend's coefficients.
 */
export async function maximiseProfileLikelihood(
  search: Search,
): Promise<{ covariance: Covariance; shift: Float64Array }> {
  const { sample, fixed, steps, context } = search;
  const { start, ranges } = initialiseSearch(search);
  // The residuals are standardised, so that the search does not depend on the units of the response.
  const residualVariance = variance(sample.residuals);
  const scaled = {
    ...sample,
    residuals: sample.residuals.map((value) => value / Math.sqrt(residualVariance)),
  };
  const decodeCovariance = (at: Float64Array, scale: number): Covariance => ({
    ...start,
    sill: scale * Math.exp(at[0]),
    nugget: scale * Math.exp(at[1]),
    range: Math.exp(at[2]),
  });
  const objective = async (at: Float64Array): ReturnType<typeof computeProfileLikelihood> => {
    await context.checkpoint();
    return computeProfileLikelihood(scaled, decodeCovariance(at, 1), at.subarray(3), steps);
  };

  const optima: Float64Array[] = [];
  const terms = new Float64Array(sample.design.rows);
  const factors = fixed.range === undefined ? START_RANGES : [1];
  for (const factor of factors) {
    context.progress('Maximising the profile likelihood', optima.length / factors.length);
    const from = Float64Array.of(
      ...[start.sill / residualVariance, start.nugget / residualVariance, factor * start.range].map(Math.log),
      ...terms,
    );
    const [lower, upper] = [-1, 1].map((sign, end) =>
      Float64Array.of(
        from[0] + (fixed.sill === undefined ? sign * Math.log(VARIANCE_BOUND_FACTOR) : 0),
        from[1] + (fixed.nugget === undefined ? sign * Math.log(VARIANCE_BOUND_FACTOR) : 0),
        Math.log(fixed.range ?? ranges[end]),
        ...terms.map(() => sign * Infinity),
      ),
    );
    optima.push(await maximiseTrustRegion(objective, from, { lower, upper }));
  }
  const candidates = optima.map((at) => ({
    kernel: decodeCovariance(at, residualVariance),
    noises: [Math.exp(at[1] - at[0])],
  }));
  const folds = createBlockFolds(sample, context.random(FOLD_STREAM));
  const best =
    optima[argmin((await computeHeldOutErrors(sample, candidates, { folds, steps }, context)).flat())];
  return {
    covariance: decodeCovariance(best, residualVariance),
    shift: best.slice(3).map((value) => value * Math.sqrt(residualVariance)),
  };
}

/** bᵀ(AΣAᵀ + noise · I)⁻¹b / p: the maximum-likelihood sill, which held-out errors do not determine. */
async function estimateSill({ sample, steps }: Search, kernel: Kernel, noise: number): Promise<number> {
  const { lattice, residuals } = sample;
  const system = {
    lattice,
    mapping: createMapping(sample),
    circulant: embedCirculant(kernel, lattice),
    noise,
  };
  const { surface, dual } = await solveKrylov(system, residuals, { steps, needsDual: true }, cpuBackend);
  const residual = addScaled(gather(system.mapping, surface), -1, residuals);
  return (dot(residual, residual) / noise + dot(dual!, surface)) / residuals.length;
}

/** Grid search for the range and noise ratio that best predict held-out blocks. */
export async function estimateByCrossValidation(search: Search): Promise<Covariance> {
  const { sample, fixed, steps, context } = search;
  const { start, ranges } = initialiseSearch(search);
  const noises = fixed.sill && fixed.nugget ? [fixed.nugget / fixed.sill] : SEARCH_GRID.noises;
  const candidates = (fixed.range ? [fixed.range] : geometricSequence(...ranges, SEARCH_GRID.ranges)).map(
    (range) => {
      const kernel = { ...start, range };
      const subcell = mean(computeSubcellVariances(kernel, sample.lattice, sample.positions));
      return { kernel, noises: noises.map((noise) => noise + subcell) };
    },
  );
  const folds = createBlockFolds(sample, context.random(FOLD_STREAM));
  const best = argmin((await computeHeldOutErrors(sample, candidates, { folds, steps }, context)).flat());
  const [{ kernel, noises: onGrid }, choice] = [
    candidates[Math.floor(best / noises.length)],
    best % noises.length,
  ];
  const sill =
    fixed.sill ??
    (fixed.nugget ? fixed.nugget / noises[choice] : await estimateSill(search, kernel, onGrid[choice]));
  return { ...kernel, sill, nugget: fixed.nugget ?? noises[choice] * sill };
}
