// The likelihood of a cell's pooled observations, given its state x, which is measured from the long-run level.
import { logGamma } from '../../../numeric/special';
import { FAMILIES, type Family, type FamilyName } from '../families';
import type { CellObservations } from './observations';

export type StateSpaceFamily = Extract<FamilyName, 'gaussian' | 'poisson' | 'gamma'>;

/** Each function evaluates entry `k` of `observations`. */
export interface CellLikelihood {
  /** The log likelihood is quadratic in x, so that one Newton step is exact. */
  isQuadratic: boolean;
  /** The Poisson density omits the factorials, which depend on no parameter. */
  logDensity(observations: CellObservations, k: number, x: number): number;
  /** u: the first derivative of the log density in x. */
  gradient(observations: CellObservations, k: number, x: number): number;
  /** D: minus the second derivative. */
  curvature(observations: CellObservations, k: number, x: number): number;
  /** The variance of the observation-level random effects on the scale of the state, pooled over the cell. */
  computeOverdispersion(observations: CellObservations, k: number): number;
}

/** Parameterised by the variance `noise`. `FAMILIES.gaussian` takes the sd, and would round differently. */
export function createGaussianLikelihood(level: number, noise: number): CellLikelihood {
  const logScale = Math.log(2 * Math.PI * noise);
  return {
    isQuadratic: true,
    logDensity: ({ counts, means, squares }, k, x) =>
      -(counts[k] * logScale + (squares[k] + counts[k] * (means[k] - level - x) ** 2) / noise) / 2,
    gradient: ({ counts, means }, k, x) => (counts[k] * (means[k] - level - x)) / noise,
    curvature: ({ counts }, k) => counts[k] / noise,
    computeOverdispersion: () => 0,
  };
}

/** Counts with mean exposure · exp(level + x + ε), where each observation's ε has the variance `noise`. */
export function createPoissonLikelihood(level: number, noise: number): CellLikelihood {
  // A sum of Poisson counts is Poisson, with the sum of the exposures.
  const applyToCell =
    (evaluate: Family['logKernel']): CellLikelihood['logDensity'] =>
    ({ counts, means, exposures }, k, x) =>
      evaluate(counts[k] * means[k], level + x, exposures[k], 1);
  const { logKernel, gradient, curvature } = FAMILIES.poisson;
  return {
    isQuadratic: false,
    logDensity: applyToCell(logKernel),
    gradient: applyToCell(gradient),
    curvature: applyToCell(curvature),
    computeOverdispersion: ({ exposures, exposureSquares }, k) =>
      (noise * exposureSquares[k]) / exposures[k] ** 2,
  };
}

/** Positive values with this shape and the mean exp(level + x). */
export function createGammaLikelihood(level: number, shape: number): CellLikelihood {
  const constant = shape * Math.log(shape) - logGamma(shape);
  // The mean of n observations is gamma with n times the shape. The density and its gradient reuse the curvature;
  // those of `FAMILIES.gamma` would round differently.
  const curvature = ({ counts, means }: CellObservations, k: number, x: number): number =>
    FAMILIES.gamma.curvature(means[k], level + x, 1, shape * counts[k]);
  return {
    isQuadratic: false,
    logDensity: (observations, k, x) =>
      observations.counts[k] * (constant - shape * (level + x)) +
      (shape - 1) * observations.logs[k] -
      curvature(observations, k, x),
    gradient: (observations, k, x) => curvature(observations, k, x) - shape * observations.counts[k],
    curvature,
    computeOverdispersion: () => 0,
  };
}
