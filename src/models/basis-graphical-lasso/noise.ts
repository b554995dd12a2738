// The noise variance τ² of one variable (Krock et al., 2025, §3.2), which is then held fixed.
import { minimiseBfgs, createFiniteDifferenceObjective } from '../../numeric/minimise';
import { mean, sum } from '../../numeric/statistics';

export interface Variances {
  /** sₗ: the mean square of the variable's projection on each level of an orthonormal basis. */
  levels: Float64Array;
  /** t: its mean sum of squares over the sites. */
  total: number;
  sites: number;
}

export interface Noise {
  variance: number;
  /** 1 / qₗ = signal · exp(−decay · l), from l = 1. */
  signal: number;
  decay: number;
}

/** For a standardised variable. It keeps T⁻¹ finite when the basis explains all of the variable's variance. */
export const MIN_NOISE = 1e-6;

export function estimateNoiseWithConstantSignal({ levels, total, sites }: Variances): Noise {
  const variance = Math.max(MIN_NOISE, (total - sum(levels)) / (sites - levels.length));
  // If the levels have less variance than the remainder, the optimum is on the boundary, with no signal.
  if (mean(levels) < variance) return { variance: Math.max(MIN_NOISE, total / sites), signal: 0, decay: 0 };
  return { variance, signal: mean(levels) - variance, decay: 0 };
}

export function computeSignalVariance({ signal, decay }: Noise, level: number): number {
  return signal * Math.exp(-decay * (level + 1));
}

function computeDeviance({ levels, total, sites }: Variances, noise: Noise): number {
  const levelTerms = levels.map((square, l) => {
    const variance = computeSignalVariance(noise, l) + noise.variance;
    return Math.log(variance) + square / variance;
  });
  return (
    sum(levelTerms) +
    (sites - levels.length) * Math.log(noise.variance) +
    (total - sum(levels)) / noise.variance
  );
}

export async function estimateNoiseWithDecayingSignal(variances: Variances): Promise<Noise> {
  const [start, count] = [estimateNoiseWithConstantSignal(variances), variances.levels.length];
  const toNoise = ([variance, signal, totalDecay]: Float64Array): Noise => ({
    variance: Math.exp(variance),
    signal: Math.exp(signal),
    decay: totalDecay / count,
  });
  const { at } = await minimiseBfgs(
    createFiniteDifferenceObjective(async (points) =>
      points.map((point) => computeDeviance(variances, toNoise(point))),
    ),
    Float64Array.of(Math.log(start.variance), Math.log(Math.max(start.signal, start.variance)), 0),
    {
      lower: Float64Array.of(Math.log(MIN_NOISE), -30, -30),
      upper: Float64Array.of(5, 40, 100),
      tolerance: 1e-9,
    },
  );
  return toNoise(at);
}
