import type { Executor, Job } from '../src/analysis/pipeline/context';
import { createSharedArray } from '../src/numeric/matrix';
import type { ComputeApi } from './compute';
import { SupervisedWorker, type WorkerInstance, type SpawnedWorker } from './supervised-worker';

interface SharedPayload {
  id: number;
  value: object;
  bytes: number;
}

/** A second item is queued at each worker, so that none is idle while its result is in transit. */
const ITEMS_IN_FLIGHT = 2;
const CANCEL_TIMEOUT_MILLISECONDS = 1000;
const MAX_CACHED_PAYLOADS = 2;
/** Each active worker copies the payload into its kernel memory, so fewer take part when the payload is large. */
const MAX_COPY_BYTES = 1e9;

/**
 * Copies Float64Arrays into shared memory, if that is available, and adds the size of every array to `payload.bytes`.
 */
function shareArrays(value: unknown, payload: { bytes: number }): unknown {
  if (ArrayBuffer.isView(value)) {
    payload.bytes += value.byteLength;
    if (!(value instanceof Float64Array && value.buffer instanceof ArrayBuffer)) return value;
    const copy = createSharedArray(value.length);
    if (copy.buffer instanceof ArrayBuffer) return value;
    copy.set(value);
    return copy;
  }
  if (Array.isArray(value)) return value.map((entry) => shareArrays(entry, payload));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, shareArrays(entry, payload)]));
}

export class Pool implements Executor {
  private readonly workers: SupervisedWorker<ComputeApi>[];
  private readonly payloads = new WeakMap<object, SharedPayload>();
  /** The ids of the payloads that each worker instance holds, the latest first. */
  private readonly cachedPayloadIds = new WeakMap<WorkerInstance<ComputeApi>, number[]>();
  private nextId = 0;

  constructor(spawn: () => SpawnedWorker, size: number) {
    this.workers = Array.from({ length: size }, () => new SupervisedWorker<ComputeApi>(spawn));
  }

  /** Starts the workers ahead of the first job, and loads a model in them if one is named. */
  warmUp(model?: string): void {
    // An error here recurs in the first job, which reports it.
    for (const worker of this.workers)
      if (model)
        worker
          .start()
          .api.preload(model)
          .catch(() => {});
      else worker.start();
  }

  async map(job: Job, items: unknown[], afterItem: () => void, signal?: AbortSignal): Promise<unknown[]> {
    const payload = this.getPayload(job.shared);
    const outputs: unknown[] = new Array(items.length);
    let nextIndex = 0;
    const processItems = async (worker: SupervisedWorker<ComputeApi>): Promise<void> => {
      // A worker cannot be interrupted, so one that is still busy with cancelled work is replaced.
      let timer: ReturnType<typeof setTimeout> | undefined;
      const scheduleReplacement = (): void =>
        void (timer = setTimeout(() => worker.replace(), CANCEL_TIMEOUT_MILLISECONDS));
      signal?.addEventListener('abort', scheduleReplacement);
      try {
        while (nextIndex < items.length) {
          const index = nextIndex++;
          outputs[index] = await worker.call((instance) =>
            signal?.aborted ? Promise.resolve() : this.sendItem(instance, job, payload, items[index]),
          );
          afterItem();
        }
      } catch (error) {
        nextIndex = items.length;
        throw error;
      } finally {
        clearTimeout(timer);
        signal?.removeEventListener('abort', scheduleReplacement);
      }
    };
    const activeWorkers = this.workers.slice(
      0,
      Math.max(2, Math.floor(MAX_COPY_BYTES / (payload.bytes + 1))),
    );
    const concurrency = items.length > 2 * ITEMS_IN_FLIGHT * activeWorkers.length ? ITEMS_IN_FLIGHT : 1;
    await Promise.all(Array.from({ length: concurrency }, () => activeWorkers.map(processItems)).flat());
    return outputs;
  }

  close(): void {
    for (const worker of this.workers) worker.close();
  }

  private getPayload(shared: object): SharedPayload {
    let payload = this.payloads.get(shared);
    if (!payload) {
      payload = { id: this.nextId++, value: shared, bytes: 0 };
      payload.value = shareArrays(shared, payload) as object;
      this.payloads.set(shared, payload);
    }
    return payload;
  }

  private sendItem(
    instance: WorkerInstance<ComputeApi>,
    { model, task }: Job,
    payload: SharedPayload,
    item: unknown,
  ): Promise<unknown> {
    const cachedIds = this.cachedPayloadIds.get(instance) ?? [];
    const retainedIds = [payload.id, ...cachedIds.filter((id) => id !== payload.id)].slice(
      0,
      MAX_CACHED_PAYLOADS,
    );
    this.cachedPayloadIds.set(instance, retainedIds);
    const shared = cachedIds.includes(payload.id) ? undefined : payload.value;
    return instance.api.run({ model, task, item, sharedId: payload.id, shared, retainedIds });
  }
}
