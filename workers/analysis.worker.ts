// The analysis worker. It reads files and fits models, with its own pool of workers for the parallel parts.
import { expose } from 'comlink';
import { Service } from '../src/analysis/service/service';
import { holdLivenessLock, monitorWorker } from './browser-lifetime';
import { Pool } from './pool';
import { POOL_SIZE } from './pool-size';

const pool = new Pool(
  () => monitorWorker(new Worker(new URL('./compute.worker.ts', import.meta.url), { type: 'module' })),
  POOL_SIZE,
);
pool.warmUp();

expose(
  new Service({
    executor: pool,
    openGpu: async (choice) => (await import('../shaders/open-gpu')).openGpu(choice, POOL_SIZE),
    needsCharts: true,
  }),
);
holdLivenessLock();
