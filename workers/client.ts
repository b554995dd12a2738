// The page's client of the analysis worker.
import { proxy, type Remote } from 'comlink';
import type { Progress, TaskListener } from '../src/analysis/pipeline/context';
import type { RequestArguments, RequestName, RequestResult, Service } from '../src/analysis/service/service';
import { Cancelled } from '../src/base/errors';
import { monitorWorker } from './browser-lifetime';
import { SupervisedWorker, type WorkerInstance } from './supervised-worker';

export interface RequestOptions extends TaskListener {
  /** Receives the id of the request, for `setPaused`. */
  onStart?(requestId: number): void;
}

export class AnalysisClient {
  private readonly worker = new SupervisedWorker<Service>(() =>
    monitorWorker(new Worker(new URL('./analysis.worker.ts', import.meta.url), { type: 'module' })),
  );
  /** The worker instances that have been given the progress listener. */
  private readonly subscribed = new WeakSet<WorkerInstance<Service>>();
  private readonly activeRequests = new Map<number, RequestOptions>();
  private lastRequestId = 0;

  /** Starts the workers ahead of the first request. */
  warmUp(): void {
    this.worker.start();
  }

  /** Runs a handler or query of `Service` in the worker. `options.signal` cancels it, and `stopSignal` ends it early. */
  async request<Name extends RequestName>(
    name: Name,
    args: RequestArguments<Name>,
    options: RequestOptions = {},
  ): Promise<RequestResult<Name>> {
    const { signal, stopSignal, onStart } = options;
    const requestId = ++this.lastRequestId;
    const cancel = (): void => this.notify((service) => service.cancel(requestId));
    const stop = (): void => this.notify((service) => service.stop(requestId));
    this.activeRequests.set(requestId, options);
    stopSignal?.addEventListener('abort', stop);
    signal?.addEventListener('abort', cancel);
    onStart?.(requestId);
    try {
      const result = await this.call((service) =>
        signal?.aborted ? Promise.reject(new Cancelled()) : service.request(requestId, name, args),
      );
      return result as RequestResult<Name>;
    } finally {
      this.activeRequests.delete(requestId);
      stopSignal?.removeEventListener('abort', stop);
      signal?.removeEventListener('abort', cancel);
    }
  }

  setPaused(requestId: number, isPaused: boolean): void {
    this.notify((service) => service.pause(requestId, isPaused));
  }

  /** Sends a control message. If the worker fails, the request that it controls reports the error. */
  private notify(send: (service: Remote<Service>) => Promise<void>): void {
    this.call(send).catch(() => {});
  }

  private call<Output>(send: (service: Remote<Service>) => Promise<Output>): Promise<Output> {
    return this.worker.call((instance) => {
      if (!this.subscribed.has(instance)) {
        this.subscribed.add(instance);
        void instance.api.setProgressListener(
          proxy((requestId: number, progress: Progress) =>
            this.activeRequests.get(requestId)?.onProgress?.(progress),
          ),
        );
      }
      return send(instance.api);
    });
  }
}
