// Caches a filter's distributions by step. If the covariances of all steps would not fit in memory, some are stored as
// checkpoints, and those between them are recomputed on demand.
import {
  advanceFilter,
  createInitialState,
  type StateDistribution,
  type FilterStep,
  type StateSpaceSystem,
} from './filter';
import type { GpuStateSpace } from './shaders/operations';

export interface CheckpointPolicy {
  /** The steps from one checkpoint to the next. The start and the last step with observations are always kept. */
  spacing: number;
  /** The number of other steps that are cached, counting back from the one that was run last. */
  recentCount: number;
}

export class FilterCache {
  filteredStepCount = 0;
  private readonly checkpoints = new Map<number, StateDistribution>();
  private recent = new Map<number, StateDistribution>();

  /** `earlier.cache` must be of the same system, with the same observations in its first `earlier.steps` steps. */
  constructor(
    readonly system: StateSpaceSystem,
    private readonly policy: CheckpointPolicy,
    earlier?: { cache: FilterCache; steps: number },
  ) {
    if (!earlier) this.checkpoints.set(-1, createInitialState(system));
    for (const [step, distribution] of earlier?.cache.checkpoints ?? [])
      if (step < earlier!.steps)
        (this.isCheckpoint(step) ? this.checkpoints : this.recent).set(step, distribution);
  }

  private isCheckpoint(step: number): boolean {
    const { length } = this.system.observations;
    return step === length - 1 || (step < length && (step + 1) % this.policy.spacing === 0);
  }

  private getCached(step: number): StateDistribution | undefined {
    return this.checkpoints.get(step) ?? this.recent.get(step);
  }

  /** Runs this step, and first any before it that are needed. */
  async runStep(step: number, gpu?: GpuStateSpace): Promise<FilterStep> {
    const result = await advanceFilter(this.system, await this.getFiltered(step - 1), step, gpu);
    this.filteredStepCount++;
    this.recent = new Map(
      [...this.recent].filter(([other]) => other < step && other > step - this.policy.recentCount),
    );
    (this.isCheckpoint(step) ? this.checkpoints : this.recent).set(step, result.filtered);
    return result;
  }

  /** The filtered distribution at `step`. Step −1 is the initial state. */
  async getFiltered(step: number): Promise<StateDistribution> {
    let from = step;
    while (!this.getCached(from)) from--;
    let distribution = this.getCached(from)!;
    while (from < step) distribution = (await this.runStep(++from)).filtered;
    return distribution;
  }
}
