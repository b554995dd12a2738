// Posterior sample paths (Jurek and Katzfuss, 2023, Algorithm 7). A path is x̂ plus the smoothed mean of y − ŷ, for
// simulated x̂ and ŷ. The smoother is linear, so that is the smoothed mean of y plus the smoother's error on the
// simulation. Only those errors are drawn here, and all paths share the filter's factors.
import { addScaled, zeros, type Matrix } from '../../numeric/matrix';
import { drawStandardNormals } from '../../numeric/normals';
import { Random } from '../../numeric/random';
import { multiplySparse } from '../shared/state-space/blocks';
import { multiplyOnGpu } from '../shared/state-space/gpu';
import { multiplyFactor } from '../shared/state-space/tree/kernels';
import { computeVecchiaFactor } from '../shared/state-space/tree/vecchia';
import { addWeightedResiduals, smoothBackward, type FilterResult, type PassOptions } from './smoother';

export interface Sampler {
  filtered: FilterResult;
  /** HCF(S₀) and HCF(Q) */
  initial: Float64Array;
  innovation: Float64Array;
  seed: number;
}

/** Paths that are drawn together. Their random numbers depend only on the seed, `index` and `width`. */
export interface Batch {
  index: number;
  width: number;
}

/** By step and row: sums of squares of the smoother's errors, and of its corrections to the filter's errors. */
export interface SumsOfSquares {
  /** Only the first `drawCount` paths of the batch are summed. */
  drawCount: number;
  errors: Float64Array[];
  corrections: Float64Array[];
}

export const BATCH_WIDTH = 16;
/** Exceeds the maximum number of steps, forecasts included. */
const STREAMS_PER_BATCH = 8192;

export function createSampler(filtered: FilterResult, seed: number): Sampler {
  const { tree, initial, innovation } = filtered.cache.system;
  return {
    filtered,
    seed,
    initial: computeVecchiaFactor(tree, initial),
    innovation: computeVecchiaFactor(tree, innovation),
  };
}

function createStepRandom({ seed }: Sampler, { index }: Batch, step: number): Random {
  return new Random(seed, index * STREAMS_PER_BATCH + step + 1);
}

async function simulateGaussian(
  { filtered }: Sampler,
  factor: Float64Array,
  width: number,
  random: Random,
  { gpu }: PassOptions,
): Promise<Matrix> {
  const { tree } = filtered.cache.system;
  const block = {
    rows: tree.columns,
    columns: width,
    data: drawStandardNormals(random, tree.columns * width),
  };
  return gpu
    ? multiplyOnGpu(gpu, 'multiplyFactor', tree, factor, block)
    : multiplyFactor(tree, factor, block);
}

/** The forecast errors at `step`: E times the errors of the previous step, plus simulated innovations. */
export async function propagateErrors(
  sampler: Sampler,
  batch: Batch,
  step: number,
  previous: Matrix,
  pass: PassOptions = {},
): Promise<Matrix> {
  const innovations = await simulateGaussian(
    sampler,
    sampler.innovation,
    batch.width,
    createStepRandom(sampler, batch, step),
    pass,
  );
  return multiplySparse(sampler.filtered.evolution, previous, innovations);
}

function addSquares(totals: Float64Array, block: ArrayLike<number>, width: number, drawCount: number): void {
  for (let i = 0; i < totals.length; i++) {
    let total = 0;
    for (let j = i * width; j < i * width + drawCount; j++) total += block[j] * block[j];
    totals[i] += total;
  }
}

/** By step, a block of errors (rows × width). 32 bits are ample for a random number, and halve the memory. */
export async function drawErrors(
  sampler: Sampler,
  batch: Batch,
  pass: PassOptions = {},
  sums?: SumsOfSquares,
): Promise<Float32Array[]> {
  const [{ filtered }, { width }] = [sampler, batch];
  const { cache, precisions } = filtered;
  const [blocks, simulatedNoise]: Float32Array[][] = [[], []];
  let errors = await simulateGaussian(
    sampler,
    sampler.initial,
    width,
    createStepRandom(sampler, batch, -1),
    pass,
  );
  for (const [step, stepPrecisions] of precisions.entries()) {
    errors = await propagateErrors(sampler, batch, step, errors, pass);
    const noise = new Float32Array(
      drawStandardNormals(
        createStepRandom(sampler, { width, index: ~batch.index }, step),
        stepPrecisions.length * width,
      ),
    );
    for (let k = 0; k < stepPrecisions.length; k++)
      for (let j = k * width; j < (k + 1) * width; j++) noise[j] /= Math.sqrt(stepPrecisions[k]);
    if (stepPrecisions.length > 0) {
      const scores = addWeightedResiduals(filtered, step, noise, errors.data, zeros(errors.rows, width));
      addScaled(
        errors.data,
        1,
        (await cache.system.algebra.multiply((await cache.getFiltered(step)).covariance, scores, pass.gpu))
          .data,
      );
    }
    blocks.push(new Float32Array(errors.data));
    simulatedNoise.push(noise);
    await pass.afterStep?.();
  }
  await smoothBackward(filtered, { blocks, responses: simulatedNoise }, pass, (step, correction) => {
    if (!sums) return;
    addSquares(sums.errors[step], blocks[step], width, sums.drawCount);
    addSquares(sums.corrections[step], correction, width, sums.drawCount);
  });
  return blocks;
}
