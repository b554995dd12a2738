// A filter's results at every step. A new run reuses the steps that it shares with an earlier one, and filters the
// rest.
import { InputError } from '../../base/errors';
import { sum } from '../../numeric/statistics';
import { scatterToRows } from '../shared/state-space/blocks';
import { computeStateVariances, type FilterStep, type StateSpaceSystem } from '../shared/state-space/filter';
import type { GpuStateSpace } from '../shared/state-space/shaders/operations';
import { areSameObservations } from '../shared/state-space/observations';
import { computeSpatialMean, type SpatialMean } from '../shared/state-space/spatial-mean';
import { FilterCache } from '../shared/state-space/filter-cache';
import { toColumnMatrix, multiplyFactorTransposed } from '../shared/state-space/tree/kernels';
import type { Tree } from '../shared/state-space/tree/tree';

/** Each array has an entry for every row of the state. */
export interface StepResult {
  mean: Float64Array;
  variance: Float64Array;
  forecastMean: Float64Array;
  forecastVariance: Float64Array;
  /** The fraction of the forecast variance that the factor retains. */
  retainedFraction: Float32Array;
  /** What each level of the tree adds to the update. The exact filter has none. */
  updateByLevel: Float32Array[];
  spatialMean: SpatialMean;
  logLikelihood: number;
  iterations: number;
  isConverged: boolean;
}

/** The memory limit for checkpoints, from which the draws of past steps are recomputed. */
const CHECKPOINT_BYTES = 2e8;

export function countLevels({ nodes }: Tree): number {
  return nodes.reduce((max, { depth }) => Math.max(max, depth), 0);
}

/** The update is B w for w = Bᵀ Hᵀ `dualWeights`. The level of the whole map is counted with the root. */
function splitUpdateByLevel(
  { tree, observations }: StateSpaceSystem,
  step: number,
  { forecast, update }: FilterStep,
): Float32Array[] {
  const { length } = forecast.mean;
  const updateByLevel = Array.from({ length: countLevels(tree) }, () => new Float32Array(length));
  if (!update || updateByLevel.length === 0) return updateByLevel;
  const dualWeights = toColumnMatrix(scatterToRows(length, observations[step].cells, update.dualWeights));
  const [weights, factor] = [
    multiplyFactorTransposed(tree, forecast.covariance, dualWeights).data,
    forecast.covariance,
  ];
  for (const { start, end, offset, rank, first, depth } of tree.nodes) {
    const levelUpdate = updateByLevel[Math.max(0, depth - 1)];
    for (let i = start; i < end; i++) {
      let total = 0;
      for (let k = 0; k < rank; k++) total += factor[i * tree.width + offset + k] * weights[first + k];
      levelUpdate[i] += total;
    }
  }
  return updateByLevel;
}

async function summariseStep(
  system: StateSpaceSystem,
  step: number,
  filterStep: FilterStep,
): Promise<StepResult> {
  const { forecast, filtered, update } = filterStep;
  const forecastVariance = computeStateVariances(system, forecast);
  if (!Number.isFinite(sum(forecastVariance) + sum(filtered.mean)))
    throw new InputError(
      'The dynamics are unstable: the uncertainty grows without bound. Make their coefficients smaller, or forecast fewer steps.',
    );
  const variance = update ? computeStateVariances(system, filtered) : forecastVariance;
  return {
    mean: filtered.mean,
    variance,
    spatialMean: await computeSpatialMean(system, filtered, variance),
    forecastMean: forecast.mean,
    forecastVariance,
    retainedFraction: new Float32Array(
      forecastVariance.map((total, i) => 1 - (forecast.omittedVariance?.[i] ?? 0) / total),
    ),
    updateByLevel: splitUpdateByLevel(system, step, filterStep),
    logLikelihood: update?.logLikelihood ?? 0,
    iterations: update?.iterations ?? 0,
    isConverged: update?.isConverged ?? true,
  };
}

function countCommonSteps({ observations }: StateSpaceSystem, earlier: StateSpaceSystem): number {
  const differing = observations.findIndex(
    (stepObservations, step) =>
      step >= earlier.observations.length ||
      !areSameObservations(stepObservations, earlier.observations[step]),
  );
  return differing < 0 ? observations.length : differing;
}

export class FilterRun {
  readonly cache: FilterCache;
  readonly steps: StepResult[];

  /** `earlier` must be of the same system, apart from its observations. */
  constructor(
    readonly system: StateSpaceSystem,
    earlier?: FilterRun,
  ) {
    const bytes = 8 * system.algebra.size * system.observations.length;
    const spacing = 2 ** Math.max(0, Math.ceil(Math.log2(bytes / CHECKPOINT_BYTES)));
    const commonStepCount = earlier ? countCommonSteps(system, earlier.system) : 0;
    this.cache = new FilterCache(
      system,
      { spacing, recentCount: 1 },
      earlier && { cache: earlier.cache, steps: commonStepCount },
    );
    this.steps = earlier?.steps.slice(0, commonStepCount) ?? [];
  }

  /** Filters up to step `last`, which may be a forecast. */
  async extendTo(
    last: number,
    afterStep: (step: number) => Promise<void>,
    gpu?: GpuStateSpace,
  ): Promise<void> {
    for (let step = this.steps.length; step <= last; step = this.steps.length) {
      this.steps[step] = await summariseStep(this.system, step, await this.cache.runStep(step, gpu));
      await afterStep(step);
    }
  }
}
