// The forward filtering pass and the backward smoothing pass (Jurek and Katzfuss, 2023, Algorithms 5 and 6).
import { zeros, type Matrix } from '../../numeric/matrix';
import type { SparseRows } from '../../numeric/sparse/rows';
import type { Context } from '../contract';
import { multiplySparseTransposed } from '../shared/state-space/blocks';
import type { StateSpaceSystem } from '../shared/state-space/filter';
import type { GpuStateSpace } from '../shared/state-space/shaders/operations';
import type { StateVector } from '../shared/state-space/interpolation';
import { FilterCache } from '../shared/state-space/filter-cache';

/** The result of filtering a linear system with Gaussian observations. */
export interface FilterResult {
  cache: FilterCache;
  /** E */
  evolution: SparseRows;
  /** By step: the diagonal of R⁻¹, and the observations minus the long-run level. */
  precisions: Float64Array[];
  responses: Float64Array[];
  means: Float64Array[];
  variances: Float64Array[];
  logLikelihood: number;
}

/** The device for a pass over the steps, and a callback for progress and cancellation. */
export interface PassOptions {
  gpu?: GpuStateSpace;
  afterStep?(): Promise<void>;
}

/** The memory limit for the filter's factors. Beyond it, they are recomputed from checkpoints. */
export const MAX_FACTOR_BYTES = 8e8;

/** The smallest power of two at which the checkpoints and one interval fit in `bytes`, or else need least memory. */
function chooseCheckpointSpacing(steps: number, size: number, bytes: number): number {
  let spacing = 1;
  while (8 * size * (steps / spacing + spacing) > bytes && 2 * spacing * spacing < steps) spacing *= 2;
  return spacing;
}

/** Reports progress as a fraction of `steps` calls of `afterStep`. */
export function createPassOptions(
  context: Context,
  label: string,
  steps: number,
  gpu?: GpuStateSpace,
): PassOptions {
  let completedCount = 0;
  return {
    gpu,
    afterStep() {
      context.progress(label, Math.min(1, ++completedCount / steps));
      return context.checkpoint();
    },
  };
}

export async function filterForward(
  system: StateSpaceSystem,
  pass: PassOptions = {},
  bytes = MAX_FACTOR_BYTES,
): Promise<FilterResult> {
  const { algebra, likelihood, observations, tree } = system;
  const precisions = observations.map((stepObservations) =>
    stepObservations.counts.map((_, k) => likelihood.curvature(stepObservations, k, 0)),
  );
  const spacing = chooseCheckpointSpacing(observations.length, algebra.size, bytes);
  const filtered: FilterResult = {
    cache: new FilterCache(system, { spacing, recentCount: spacing }),
    evolution: system.dynamics(new Float64Array(tree.cellOfRow.length)).jacobian,
    precisions,
    responses: observations.map((stepObservations, step) =>
      precisions[step].map((precision, k) => likelihood.gradient(stepObservations, k, 0) / precision),
    ),
    means: [],
    variances: [],
    logLikelihood: 0,
  };
  for (let step = 0; step < observations.length; step++) {
    // On a sparse pattern only the draws gain from the GPU, and the factors must stay in f64.
    const { filtered: distribution, update } = await filtered.cache.runStep(
      step,
      tree.nodes.length === 1 ? pass.gpu : undefined,
    );
    filtered.means.push(distribution.mean);
    filtered.variances.push(algebra.computeVariances(distribution.covariance));
    filtered.logLikelihood += update?.logLikelihood ?? 0;
    await pass.afterStep?.();
  }
  return filtered;
}

function addInPlace(block: StateVector, increments: Float64Array): void {
  for (let i = 0; i < increments.length; i++) block[i] += increments[i];
}

/** Adds Hᵀ R⁻¹ (y − H x) to `out`, for blocks y and x of as many vectors as it has. */
export function addWeightedResiduals(
  { cache, precisions }: FilterResult,
  step: number,
  y: StateVector,
  x: StateVector,
  out: Matrix,
): Matrix {
  const [{ cells }, { columns: width, data }] = [cache.system.observations[step], out];
  for (let k = 0; k < cells.length; k++) {
    const row = cells[k] * width;
    for (let j = 0; j < width; j++) data[row + j] += precisions[step][k] * (y[k * width + j] - x[row + j]);
  }
  return out;
}

/**
 * Overwrites blocks of filtered means with smoothed ones, and passes each step's correction to `onCorrection`.
 *
 * Algorithm 6 adds Σf Eᵀ λ at each step, where λ = Σp⁻¹ (smoothed − forecast) at the next. As Σp⁻¹ = Σf⁻¹ − Hᵀ R⁻¹ H,
 * that is λ = Eᵀ λ′ + Hᵀ R⁻¹ (y − H smoothed). So the forecasts' factors need be neither stored nor inverted.
 */
export async function smoothBackward(
  filtered: FilterResult,
  { blocks, responses }: { blocks: StateVector[]; responses: StateVector[] },
  pass: PassOptions = {},
  onCorrection?: (step: number, correction: Float64Array) => void,
): Promise<void> {
  const { cache, evolution } = filtered;
  let lambda = zeros(evolution.width, blocks[0].length / evolution.width);
  for (let step = blocks.length - 1; step >= 0; step--) {
    if (step < blocks.length - 1) {
      lambda = multiplySparseTransposed(evolution, lambda);
      const { data } = await cache.system.algebra.multiply(
        (await cache.getFiltered(step)).covariance,
        lambda,
        pass.gpu,
      );
      addInPlace(blocks[step], data);
      onCorrection?.(step, data);
    }
    addWeightedResiduals(filtered, step, responses[step], blocks[step], lambda);
    await pass.afterStep?.();
  }
}

export async function computeSmoothedMeans(
  filtered: FilterResult,
  { afterStep }: PassOptions = {},
): Promise<Float64Array[]> {
  const blocks = filtered.means.map((mean) => mean.slice());
  await smoothBackward(filtered, { blocks, responses: filtered.responses }, { afterStep });
  return blocks;
}
