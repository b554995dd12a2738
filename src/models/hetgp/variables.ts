// The optimiser's variables, and how they make the hyperparameters. In order: the logarithm of each length θ; those of
// the stretches k or the lengths φ; g; then Δ.
import { addScaled, concatenate, pick } from '../../numeric/matrix';
import type { Bounds } from '../../numeric/minimise';
import type { KernelForm, Kernel } from './kernel';
import type { Hyperparameters, NoiseField, Gradients } from './objective';

/** Bounds on a variable. Equal bounds fix it. */
export type Interval = [low: number, high: number];

/** "scaled" is φ = k θ; "longer" is φ ≥ θ, by a stretch of at least 1 for each length. */
export type Link = 'scaled' | 'longer' | 'free';

export interface Plan extends KernelForm {
  /** For each input, the index of its length scale. */
  lengthIndices: number[];
  lengths: Interval[];
  sill?: number;
  /** Bounds on λ in the homoscedastic fit. */
  constantNoise: Interval;
  /** Undefined for a homoscedastic fit. */
  link?: Link;
  /** Bounds on the common stretch, on each stretch, or on each length scale φ. */
  noiseLengths: Interval[];
  smoothing: Interval;
  /** φ, g and ν_g stay as they were first fitted. */
  isAnchored?: boolean;
  iterations: number;
}

/** The bounds of the authors' package. */
export const NOISE_RATIOS: Interval = [1.5e-8, 100];
export const SMOOTHINGS: Interval = [1e-6, 1];
/** The logarithm of one squared residual has a variance of 4.9, far more than most noise fields have. */
export const ANCHORED_SMOOTHINGS: Interval = [1e-6, 100];

export const toLogInterval = ([low, high]: Interval): Interval => [Math.log(low), Math.log(high)];

export function createBounds(intervals: Interval[]): Bounds {
  return {
    lower: Float64Array.from(intervals, ([low]) => low),
    upper: Float64Array.from(intervals, ([, high]) => high),
  };
}

export function createKernel({ shape, isProduct, lengthIndices }: Plan, logLengths: Float64Array): Kernel {
  return { shape, isProduct, lengths: pick(logLengths, lengthIndices).map(Math.exp) };
}

/** Sums the derivatives of the inputs that share a length scale. */
export function sumByLength({ lengthIndices, lengths }: Plan, gradients?: Float64Array): Float64Array {
  const totals = new Float64Array(lengths.length);
  gradients?.forEach((derivative, input) => (totals[lengthIndices[input]] += derivative));
  return totals;
}

export function createJointBounds({ lengths, noiseLengths, smoothing }: Plan, siteCount: number): Bounds {
  const latent = Array.from({ length: siteCount }, () => toLogInterval(NOISE_RATIOS));
  return createBounds([
    ...lengths.map(toLogInterval),
    ...noiseLengths.map(toLogInterval),
    smoothing,
    ...latent,
  ]);
}

export function unpackJointParameters(
  plan: Plan,
  at: Float64Array,
): Omit<Hyperparameters, 'noise'> & { noise: NoiseField } {
  const [lengthCount, noiseLengthCount] = [plan.lengths.length, plan.noiseLengths.length];
  const logLengths = at.subarray(0, lengthCount);
  const logNoiseLengths = logLengths.map(
    (logLength, j) =>
      (plan.link === 'free' ? 0 : logLength) + at[lengthCount + (plan.link === 'scaled' ? 0 : j)],
  );
  const noise = {
    kernel: createKernel(plan, logNoiseLengths),
    smoothing: at[lengthCount + noiseLengthCount],
    latent: at.slice(lengthCount + noiseLengthCount + 1),
  };
  return { kernel: createKernel(plan, logLengths), noise, sill: plan.sill };
}

export function packJointGradient(
  plan: Plan,
  { lengths, noiseLengths, smoothing, latent }: Gradients,
): Float64Array {
  const byNoise = sumByLength(plan, noiseLengths);
  return concatenate([
    addScaled(sumByLength(plan, lengths), plan.link === 'free' ? 0 : 1, byNoise),
    plan.link === 'scaled' ? Float64Array.of(byNoise.reduce((a, b) => a + b)) : byNoise,
    Float64Array.of(smoothing!),
    latent!,
  ]);
}
