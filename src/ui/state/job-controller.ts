// Long queries, such as cross-validation. A job continues, and keeps its result, while its drawer tab is hidden.
import type { RequestOptions } from '../../../workers/client';
import type { Progress } from '../../analysis/pipeline/context';
import { getErrorMessage } from '../../base/errors';
import type { JobState } from './state';
import { clearJobs, getState, setJob, useStore } from './store';

export class JobController {
  /** Subscribes to the store, so that new data discard every job. */
  start(): void {
    useStore.subscribe(({ data, jobs }, previous) => {
      if (data === previous.data) return;
      for (const { abortController } of Object.values(jobs)) abortController.abort();
      clearJobs();
    });
  }

  /** Starts `request` as the job `name`, cancelling any earlier job of that name. */
  run(name: string, keys: unknown[], request: (options: RequestOptions) => Promise<unknown>): void {
    getState().jobs[name]?.abortController.abort();
    const abortController = new AbortController();
    const { signal } = abortController;
    const update = (change: Partial<JobState>): void => {
      if (!signal.aborted) setJob(name, { ...getState().jobs[name], ...change });
    };
    setJob(name, { keys, abortController, isPending: true });
    const onProgress = ({ partial, ...progress }: Progress): void =>
      update({ progress, ...(partial && { value: partial }) });
    request({ signal, onProgress }).then(
      (value) => update({ value, isPending: false }),
      (error: unknown) =>
        update({ value: undefined, errorMessage: getErrorMessage(error), isPending: false }),
    );
  }

  cancel(name: string): void {
    const job = getState().jobs[name];
    if (!job?.isPending) return;
    job.abortController.abort();
    setJob(name, { ...job, isPending: false });
  }
}
