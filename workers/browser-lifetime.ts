// A browser fires no event when a worker is killed or closes itself, but it does release the worker's locks.
import { NOT_LOADED, type SpawnedWorker } from './supervised-worker';

interface LockMessage {
  livenessLock?: string;
}

/** Called in a worker: holds a lock for the worker's lifetime, and posts the lock's name to its parent. */
export function holdLivenessLock(): void {
  const livenessLock = `isopleth-worker-${Math.random()}`;
  void navigator.locks?.request(livenessLock, () => {
    postMessage({ livenessLock } satisfies LockMessage);
    return new Promise(() => {});
  });
}

export function monitorWorker(worker: Worker): SpawnedWorker {
  const exited = new Promise<unknown>((resolve) => {
    worker.addEventListener('error', (event) => {
      event.preventDefault();
      resolve(event instanceof ErrorEvent ? event : NOT_LOADED);
    });
    worker.addEventListener('message', ({ data }: MessageEvent<LockMessage>) => {
      if (data.livenessLock) void navigator.locks.request(data.livenessLock, resolve);
    });
  });
  return { endpoint: worker, exited, terminate: () => worker.terminate() };
}
