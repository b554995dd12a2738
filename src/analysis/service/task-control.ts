// Controls one request: throttles its progress reports, and pauses, stops or cancels it.
import type { Progress, TaskListener } from '../pipeline/context';

const MILLISECONDS_BETWEEN_REPORTS = 100;
const MILLISECONDS_BETWEEN_INTERIMS = 300;
/** After an interim surface, the fit runs for this multiple of that surface's duration before it makes another. */
const WORK_TO_INTERIM_RATIO = 6;

export class TaskControl {
  readonly listener: TaskListener;

  private readonly cancelController = new AbortController();
  private readonly stopController = new AbortController();
  private paused?: { promise: Promise<void>; resolve(): void };

  constructor(report: (progress: Progress) => void) {
    let lastReportTime = performance.now();
    let nextInterimTime = performance.now() + MILLISECONDS_BETWEEN_INTERIMS;
    this.listener = {
      signal: this.cancelController.signal,
      stopSignal: this.stopController.signal,
      waitIfPaused: () => this.paused?.promise,
      onProgress(progress) {
        // A step of unknown duration may block the worker, so its label is never throttled.
        if (
          progress.fraction !== undefined &&
          performance.now() - lastReportTime < MILLISECONDS_BETWEEN_REPORTS
        )
          return;
        lastReportTime = performance.now();
        report(progress);
      },
      async onInterim(makeView, isUrgent) {
        const startTime = performance.now();
        if (startTime < nextInterimTime && !isUrgent) return;
        const view = await makeView();
        report(
          view.rowFields
            ? { label: 'Searching', preview: view.rowFields }
            : { label: 'Fitting', interim: view },
        );
        if (isUrgent) return;
        nextInterimTime =
          performance.now() +
          Math.max(MILLISECONDS_BETWEEN_INTERIMS, WORK_TO_INTERIM_RATIO * (performance.now() - startTime));
      },
    };
  }

  cancel(): void {
    this.cancelController.abort();
    this.pause(false);
  }

  stop(): void {
    this.stopController.abort();
    this.pause(false);
  }

  pause(isPaused: boolean): void {
    this.paused?.resolve();
    this.paused = undefined;
    if (!isPaused) return;
    let resolve!: () => void;
    this.paused = {
      promise: new Promise((resolvePromise) => (resolve = resolvePromise)),
      resolve: () => resolve(),
    };
  }
}
