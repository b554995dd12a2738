// The Gibbs sampler for the innovation variance (Jurek and Katzfuss, 2023, §5.4).
import { addScaled, dot } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { multiplyRows } from '../../numeric/sparse/rows';
import type { StateSpaceSystem } from '../shared/state-space/filter';
import { whitenVector } from '../shared/state-space/tree/vecchia';
import { drawErrors, createSampler, type Sampler } from './sampler';
import { filterForward, computeSmoothedMeans, type PassOptions } from './smoother';

/** Both parameters of the inverse gamma prior. Its scale is in units of the chain's start. */
const PRIOR = 0.001;
const BURN_IN_FRACTION = 0.25;
const VARIANCE_STREAM = 2 ** 30;

/**
 * Σ |HCF(Q)⁻¹ (xₜ − E xₜ₋₁)|² over the cells, and the number of terms. The level comes first in the factor, so its
 * innovation is removed from those of the cells.
 */
function sumSquaredInnovations(
  { filtered, innovation }: Sampler,
  path: Float64Array[],
): { squares: number; count: number } {
  const { tree } = filtered.cache.system;
  let [squares, count] = [0, 0];
  for (let step = 1; step < path.length; step++) {
    const increment = addScaled(path[step].slice(), -1, multiplyRows(filtered.evolution, path[step - 1]));
    const whitened = whitenVector(tree, innovation, increment).whitened.subarray(Number(tree.hasLevel));
    squares += dot(whitened, whitened);
    count += whitened.length;
  }
  return { squares, count };
}

/** Alternately samples a path of the state and the innovation variance. Returns the chain of variances. */
export async function sampleVariance(
  createSystemWithVariance: (variance: number) => StateSpaceSystem,
  { start, iterations, seed }: { start: number; iterations: number; seed: number },
  pass: PassOptions = {},
): Promise<Float64Array> {
  const [chain, random] = [new Float64Array(iterations), new Random(seed, VARIANCE_STREAM)];
  for (let index = 0, variance = start; index < iterations; index++) {
    const sampler = createSampler(
      await filterForward(createSystemWithVariance(variance), { afterStep: pass.afterStep }),
      seed,
    );
    const errors = await drawErrors(sampler, { index, width: 1 });
    const path = (await computeSmoothedMeans(sampler.filtered)).map((mean, step) =>
      addScaled(mean, 1, new Float64Array(errors[step])),
    );
    const { squares, count } = sumSquaredInnovations(sampler, path);
    chain[index] = variance = (PRIOR * start + (variance * squares) / 2) / random.gamma(PRIOR + count / 2);
  }
  return chain;
}

export function discardBurnIn(chain: Float64Array): Float64Array {
  return chain.subarray(Math.floor(BURN_IN_FRACTION * chain.length));
}
