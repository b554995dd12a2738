// The inputs and the results of a local fit.
import type { Matrix } from '../../numeric/matrix';
import type { Sample } from '../shared/inputs/space';

export interface Problem extends Sample {
  /** The number of leading inputs that have a kernel. The rest enter only the regression. */
  localised: number;
  /** Otherwise the local models are constant. */
  isLinear: boolean;
  /** r */
  power: number;
  /** The prior standard deviation of the noise, in standard units. */
  noise: number;
  /** κ: the maximum of a row's likelihood A, when the noise has its prior value. */
  peak: number;
  /** n₀ */
  strength: number;
  rounds: number;
  /** Starts from a fitted plane, and takes longer steps in log h than the paper does. The fixed points are the same. */
  isAccelerated: boolean;
}

/** In standard units. Each array has an entry for each input, and h is 0 for those without a kernel. */
export interface LocalModel {
  centre: Float64Array;
  level: number;
  slopes: Float64Array;
  /** h. A large one is a narrow kernel. */
  bandwidths: Float64Array;
  /** σ² + Σ ψ: the noise as learned here. */
  noiseVariance: number;
  /** Σ w */
  support: number;
  /** The variance of `level` by weighted least squares, over that of the noise. */
  leverage: number;
}

export type Site = Pick<LocalModel, 'centre' | 'bandwidths'>;

/** Locations to fit at. */
export interface Queries {
  /** inputs × locations */
  locations: Matrix;
  /** For each, a row that takes no part. */
  leftOut?: ArrayLike<number>;
}

/** The paper's priors: Σ₀⁻¹ for the coefficients, and a₀ = b₀ for the bandwidths. */
export const VAGUE_PRIOR = 1e-6;

/** The rounds end once none moves the level, in standard deviations of the noise, or any log h by this much. */
export const CONVERGENCE_TOLERANCE = 1e-4;

/**
 * The paper's step in log h shrinks with the fraction of the rows under the kernel. An accelerated step is multiplied
 * by max(`minFactor`, `gain` · N / (Σ w + `supportOffset`)), but gains at most `maxIncrement`. Rounds before
 * `firstRound` are not accelerated: until the noise has converged, they would collapse the kernel around a nearby
 * outlier.
 */
export const ACCELERATION = { firstRound: 20, minFactor: 3, gain: 0.15, supportOffset: 3, maxIncrement: 0.2 };

/** Estimates the floating-point operations of the fit at one location. */
export function estimateFlops({ inputs, rounds }: Pick<Problem, 'inputs' | 'rounds'>): number {
  return 50 * inputs.rows * inputs.columns * rounds;
}

/**
 * A is a density that Eq. 1 sets against 1, so the result would depend on the response's unit. The response is
 * multiplied by `scale`, after which σ² and each ψ₀ are `variance`, and A peaks at κ.
 */
export function getWorkingUnits({ inputs, noise, peak }: Problem): { scale: number; variance: number } {
  const terms = inputs.rows + 1;
  const variance = peak ** (-2 / terms) / (2 * Math.PI);
  return { scale: Math.sqrt(terms * variance) / noise, variance };
}

/** Π q_m: the prior weight that a model gives to column i of `locations`. */
export function evaluateKernel(
  { centre, bandwidths }: Site,
  power: number,
  locations: Matrix,
  i: number,
): number {
  let inverse = 1;
  for (let m = 0; m < centre.length; m++) {
    const lag = locations.data[m * locations.columns + i] - centre[m];
    let odds = bandwidths[m];
    for (let factor = 0; factor < power; factor++) odds *= lag * lag;
    inverse *= 1 + odds;
  }
  return 1 / inverse;
}

/** Whether its weights add up to more rows than a plane has coefficients. */
export function isSupported({ support, centre }: LocalModel): boolean {
  return support > centre.length + 1;
}

/** Where q_m falls to a half. */
export function computeHalfWidth(bandwidth: number, power: number): number {
  return bandwidth ** (-1 / (2 * power));
}
