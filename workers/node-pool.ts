import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import { Pool } from './pool';
import type { SpawnedWorker } from './supervised-worker';

/** Node 20 keeps fused multiply-add, which is a sixth faster, behind a flag. Call this before any kernel runs. */
export function enableRelaxedSimd(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--experimental-wasm-relaxed-simd');
}

/** `script` is the built form of compute.node.ts. */
export function spawnNodeWorker(script: URL): SpawnedWorker {
  const worker = new Worker(script);
  const exited = new Promise((resolve) => worker.once('exit', resolve).once('error', resolve));
  return { endpoint: nodeEndpoint(worker), exited, terminate: () => void worker.terminate() };
}

export function createNodePool(script: URL, size: number): Pool {
  return new Pool(() => spawnNodeWorker(script), size);
}
