import { expect, test } from 'vitest';
import { analyse, simulate, WORKER_SCRIPT } from '../test/analyse.js';
import { spawnNodeWorker } from './node-pool';
import { Pool } from './pool';

const options = { model: 'gwr', predictors: ['a', 'b'] };

test('a worker that dies in mid-fit is replaced, and the numbers are the same', async () => {
  const spawned = [];
  const pool = new Pool(() => spawned[spawned.push(spawnNodeWorker(WORKER_SCRIPT)) - 1], 2);
  const listener = { onProgress: () => spawned[0].terminate() };
  const table = simulate(900);
  try {
    expect((await analyse(table, options, { executor: pool, listener })).rows).toEqual(
      (await analyse(table, options)).rows,
    );
    expect(spawned).toHaveLength(3);
  } finally {
    pool.close();
  }
});

test('a worker that is stuck in cancelled work is replaced', async () => {
  let terminationCount = 0;
  const unresponsiveEndpoint = { postMessage() {}, addEventListener() {}, removeEventListener() {} };
  const pool = new Pool(
    () => ({
      endpoint: unresponsiveEndpoint,
      exited: new Promise(() => {}),
      terminate: () => terminationCount++,
    }),
    1,
  );
  const controller = new AbortController();
  const work = pool.map(
    { model: 'gwr', task: 'score', shared: {} },
    [1, 2],
    () => controller.signal.throwIfAborted(),
    controller.signal,
  );
  controller.abort();
  await expect(work).rejects.toMatchObject({ name: 'AbortError' });
  expect(terminationCount).toBe(1);
});

test('workers that keep dying end in a message, not a hang', async () => {
  const pool = new Pool(() => spawnNodeWorker(new URL('data:text/javascript,process.exit(1)')), 2);
  await expect(analyse(simulate(900), options, { executor: pool })).rejects.toThrow(/kept stopping/);
  pool.close();
});
