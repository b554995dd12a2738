// Changes to the project that must first read files. Nothing changes until they are read, or if they are rejected.
import { getErrorMessage } from '../../base/errors';
import { dismissAlert, setOpeningName, showAlert } from './store';

export class OpenController {
  private latestRequestId = 0;
  private queue: Promise<unknown> = Promise.resolve();

  /**
   * Runs `prepare`, which reads the file `name` and returns the change to apply. The change is dropped if a newer
   * request has started. Resolves to whether it was applied.
   */
  async open(name: string, prepare: () => Promise<() => void>): Promise<boolean> {
    const requestId = ++this.latestRequestId;
    const isLatest = (): boolean => requestId === this.latestRequestId;
    setOpeningName(name);
    dismissAlert();
    try {
      const apply = await prepare();
      if (isLatest()) apply();
      return isLatest();
    } catch (error) {
      if (isLatest()) showAlert(getErrorMessage(error));
      return false;
    } finally {
      if (isLatest()) setOpeningName(null);
    }
  }

  /** Runs `task` after the tasks that were queued earlier have settled. */
  enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(task, task);
    this.queue = result;
    return result;
  }
}
