// Builds the context that a model works in.
import { Cancelled } from '../../base/errors';
import type { Context, MapOptions, Task } from '../../models/contract';
import type { Field } from '../../models/result';
import { createStageCache, type StageStore } from '../../models/stage-cache';
import type { Backend } from '../../numeric/backend';
import { Random } from '../../numeric/random';
import type { InterimView } from '../views/views';

/** A model's task, named so that another worker can load it. */
export interface Job {
  model: string;
  task: string;
  shared: object;
}

/** Runs jobs on other workers; workers/pool.ts is one. */
export interface Executor {
  /** The smallest job, in operations, that goes to other workers. It overrides MIN_PARALLEL_WORK. */
  minWork?: number;
  /** Stops handing out items once `afterItem` throws, and abandons long ones on the signal. */
  map(job: Job, items: unknown[], afterItem: () => void, signal?: AbortSignal): Promise<unknown[]>;
}

export interface Progress {
  label: string;
  fraction?: number;
  /** The best fit so far, at every row of the table. */
  preview?: Field[];
  interim?: InterimView;
  /** The partial result of a long query. */
  partial?: object;
}

/** The signals and callbacks by which a caller follows, pauses, stops and cancels a task. */
export interface TaskListener {
  signal?: AbortSignal;
  /** Asks a search to end with its best fit so far. */
  stopSignal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  onInterim?: (makeView: () => Promise<InterimView>, isUrgent?: boolean) => Promise<void>;
  /** Returns a promise that resolves on resuming, or undefined if the task is not paused. */
  waitIfPaused?: () => Promise<void> | undefined;
}

export interface ContextOptions extends TaskListener {
  model: string;
  seed: number;
  backend: Backend;
  executor?: Executor;
  needsCharts: boolean;
  showInterim?: Context['showInterim'];
  /** Where the stages of earlier fits are kept. Absent, every stage is computed. */
  stageStore?: StageStore;
}

/** Several milliseconds of arithmetic: less is not worth the messages to other workers. */
const MIN_PARALLEL_WORK = 6e7;
const MILLISECONDS_BETWEEN_YIELDS = 8;

/** Waits one turn of the event loop, without the delay that browsers add to timers. */
function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

export function createContext(options: ContextOptions): Context {
  const { model, seed, backend, executor, needsCharts, signal, onProgress } = options;
  let lastYield = performance.now();

  const isStopping = (): boolean => options.stopSignal?.aborted ?? false;

  function throwIfCancelled(): void {
    if (signal?.aborted) throw new Cancelled('The work was cancelled.');
  }

  async function checkpoint(): Promise<void> {
    if (performance.now() - lastYield > MILLISECONDS_BETWEEN_YIELDS) {
      await yieldToEventLoop();
      lastYield = performance.now();
    }
    await options.waitIfPaused?.();
    throwIfCancelled();
  }

  async function map<Shared extends object, Item, Output>(
    task: Task<Shared, Item, Output>,
    shared: Shared,
    items: Item[],
    { work, label, isCpuOnly }: MapOptions,
  ): Promise<Output[]> {
    let completedCount = 0;
    const afterItem = (): void => {
      throwIfCancelled();
      if (label) onProgress?.({ label, fraction: ++completedCount / items.length });
    };
    await checkpoint();
    if (
      executor &&
      (isCpuOnly || backend.kind === 'cpu') &&
      items.length > 1 &&
      work >= (executor.minWork ?? MIN_PARALLEL_WORK)
    ) {
      return (await executor.map({ model, task: task.name, shared }, items, afterItem, signal)) as Output[];
    }
    const outputs: Output[] = [];
    for (const item of items) {
      outputs.push(await task.run(shared, item, backend));
      afterItem();
      await checkpoint();
    }
    return outputs;
  }

  return {
    backend,
    needsCharts,
    map,
    checkpoint,
    stages: createStageCache(options.stageStore, [seed, backend?.kind], isStopping),
    async showInterim(make, isUrgent) {
      await options.showInterim?.(make, isUrgent);
      await checkpoint();
    },
    isStopping,
    seed,
    random: (stream) => new Random(seed, stream),
    progress: (label, fraction) => onProgress?.({ label, fraction }),
  };
}
