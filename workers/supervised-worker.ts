// A worker that is replaced when it exits. Calls are self-contained, so an interrupted one is retried.
import { wrap, type Endpoint, type Remote } from 'comlink';
import { MODULE_LOAD_MESSAGE } from '../src/base/errors';

export interface SpawnedWorker {
  endpoint: Endpoint;
  /** Settles when the worker has stopped for any reason. */
  exited: Promise<unknown>;
  terminate(): void;
}

/** One worker, from its start to its exit. */
export interface WorkerInstance<Api> {
  api: Remote<Api>;
}

interface RunningInstance<Api> extends WorkerInstance<Api> {
  spawned: SpawnedWorker;
  exitListeners: Set<() => void>;
}

/** The value of `exited` if the worker's script could not be fetched. */
export const NOT_LOADED = Symbol('not loaded');

const MAX_ATTEMPTS = 3;
const EXITED = Symbol('exited');

export class SupervisedWorker<Api> {
  private running?: RunningInstance<Api>;
  private isClosed = false;
  private lastExitCause: unknown;

  constructor(private readonly spawn: () => SpawnedWorker) {}

  /** Starts the worker if it is not running. */
  start(): WorkerInstance<Api> {
    return (this.running ??= this.launch());
  }

  async call<Output>(send: (instance: WorkerInstance<Api>) => Promise<Output>): Promise<Output> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS && !this.isClosed; attempt++) {
      const running = (this.running ??= this.launch());
      const output = await new Promise<Output | typeof EXITED>((resolve, reject) => {
        const onExit = (): void => resolve(EXITED);
        running.exitListeners.add(onExit);
        void send(running)
          .then(resolve, reject)
          .finally(() => running.exitListeners.delete(onExit));
      });
      if (output !== EXITED) return output;
    }
    if (this.lastExitCause === NOT_LOADED) throw new Error(MODULE_LOAD_MESSAGE);
    throw new Error(
      'A worker kept stopping, probably for lack of memory. Try fewer rows or a coarser surface.',
    );
  }

  /** Terminates the worker. Its pending calls are retried on a new one. */
  replace(): void {
    if (this.running) this.terminateInstance(this.running);
  }

  close(): void {
    this.isClosed = true;
    this.running?.spawned.terminate();
  }

  private launch(): RunningInstance<Api> {
    const spawned = this.spawn();
    const running: RunningInstance<Api> = {
      api: wrap<Api>(spawned.endpoint),
      spawned,
      exitListeners: new Set(),
    };
    void spawned.exited.then((cause) => {
      this.lastExitCause = cause;
      this.terminateInstance(running);
    });
    return running;
  }

  private terminateInstance(running: RunningInstance<Api>): void {
    running.spawned.terminate();
    if (this.running === running) this.running = undefined;
    running.exitListeners.forEach((onExit) => onExit());
  }
}
