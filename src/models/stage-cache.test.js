import { expect, test } from 'vitest';
import { createStageCache } from './stage-cache';

function createCounter() {
  let count = 0;
  return () => ++count;
}

test('a stage is computed again only when its settings, inputs or scope change', async () => {
  const [store, compute, input] = [new Map(), createCounter(), {}];
  const run = (key, seed = 1) => createStageCache(store, seed, () => false).run('stage', key, compute);
  const key = { settings: { range: Infinity }, inputs: [input] };
  expect([await run(key), await run({ settings: { range: Infinity }, inputs: [input] })]).toEqual([1, 1]);
  expect(await run(key, 2)).toBe(2);
  expect(await run({ ...key, inputs: [{}] }, 2)).toBe(3);
  expect([await run({ settings: Infinity }), await run({ settings: NaN })]).toEqual([4, 5]);
});

test('a stage that was stopped or failed is not kept', async () => {
  const [store, compute] = [new Map(), createCounter()];
  expect(await createStageCache(store, 1, () => true).run('stage', {}, compute)).toBe(1);
  const cache = createStageCache(store, 1, () => false);
  await expect(cache.run('stage', {}, () => Promise.reject(new Error('Cancelled')))).rejects.toThrow();
  expect([await cache.run('stage', {}, compute), await cache.run('stage', {}, compute)]).toEqual([2, 2]);
});

test('an incremental stage continues from its cached result while the key holds', async () => {
  const cache = createStageCache(new Map(), 1, () => false);
  const extend = (settings) => cache.extend('chain', { settings }, (length = 0) => length + 10);
  expect([await extend('a'), await extend('a'), await extend('b')]).toEqual([10, 20, 10]);
});

test('a deterministic stage is reused under another scope', async () => {
  const [store, compute] = [new Map(), createCounter()];
  const run = (settings, seed) =>
    createStageCache(store, seed, () => false).run('stage', { settings, isDeterministic: true }, compute);
  expect([await run('a', 1), await run('a', 2), await run('b', 2)]).toEqual([1, 1, 2]);
});

test('peek returns only a result with the same key, and does not evict another', async () => {
  const cache = createStageCache(new Map(), 1, () => false);
  await cache.run('stage', { settings: 'a' }, () => 7);
  expect(['b', 'a'].map((settings) => cache.peek('stage', { settings }))).toEqual([undefined, 7]);
});
