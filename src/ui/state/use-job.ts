import { useEffect, useEffectEvent } from 'react';
import { shallow } from 'zustand/shallow';
import type { RequestResult } from '../../analysis/service/service';
import type { Run } from '../../analysis/recipe/recipe';
import { estimateValidationSeconds } from '../../analysis/validation/comparison/candidates';
import { findModel } from '../../models/registry';
import { controller } from './controller';
import type { JobState, QueryState } from './state';
import { useRecipe, useStore } from './store';
import { requestQuery, type QueryArguments, type QueryName } from './use-query';

export interface JobView<Value> extends QueryState<Value> {
  /** True if the job has not run for the current keys, or was cancelled. */
  isIdle: boolean;
  start(): void;
  cancel(): void;
}

/** A job that is estimated to take less than this starts automatically. */
const MAX_AUTO_START_SECONDS = 5;

/** Runs a query as a job that outlives the component. Its result is returned only while `keys` are identical. */
export function useJob<Name extends QueryName>(
  name: Name,
  args: QueryArguments<Name>,
  keys: unknown[],
  shouldAutoStart: boolean,
): JobView<RequestResult<Name>> {
  const latest = useStore(({ jobs }) => jobs[name]) as JobState<RequestResult<Name>> | undefined;
  const job = latest && shallow(latest.keys, keys) ? latest : undefined;
  const start = (): void => controller.jobs.run(name, keys, (options) => requestQuery(name, args, options));
  const cancel = (): void => controller.jobs.cancel(name);
  // The map has priority: during a drag, no job starts until the fit has finished.
  const shouldStart = useStore(({ status }) => status.kind !== 'working') && shouldAutoStart;
  const synchronise = useEffectEvent(() => (shouldStart ? start() : cancel()));
  useEffect(() => void (job || synchronise()), [job, shouldStart, latest?.abortController]);
  return {
    ...job,
    isPending: job?.isPending ?? shouldAutoStart,
    isIdle: job ? !job.isPending && job.abortController.signal.aborted : !shouldAutoStart,
    start,
    cancel,
  };
}

/** Whether cross-validating `runs` is quick enough to start automatically. */
export function useIsQuick(runs: Omit<Run, 'name'>[]): boolean {
  const rowCount = useStore(({ outcome, data }) => outcome?.result.rowsUsed ?? data?.rows ?? 0);
  const { scheme, folds } = useRecipe((recipe) => recipe.validation);
  const fitCount =
    scheme === 'leave-one-out' ? rowCount : scheme === 'region' || scheme === 'table' ? 1 : folds;
  const stepCount = useStore(({ outcome }) => outcome?.result.timeline?.count);
  const costs = runs.map(({ model, roles }) =>
    estimateValidationSeconds(findModel(model), rowCount, roles.predictors?.length ?? 0, fitCount, stepCount),
  );
  return costs.reduce((total, cost) => total + cost, 0) < MAX_AUTO_START_SECONDS;
}
