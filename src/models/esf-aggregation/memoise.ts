// A comparison needs the bases and scores of several candidate plans at once, so one stage holds them all.
import type { StageCache } from '../stage-cache';
import type { Problem } from './problem';

/** `key` must list everything that the value depends on, apart from the problem. */
export type Memoise = <Value>(key: unknown[], compute: () => Promise<Value>) => Promise<Value>;

/** Runs `fit` with the values that the previous fit memoised. Those that it does not request are evicted. */
export async function runMemoised<Result>(
  stages: StageCache,
  problem: Problem,
  fit: (memoise: Memoise) => Promise<Result>,
): Promise<Result> {
  let result!: Result;
  await stages.extend<Map<string, unknown>>('bases-and-scores', { inputs: [problem] }, async (cached) => {
    const values = new Map<string, unknown>();
    result = await fit(async <Value>(key: unknown[], compute: () => Promise<Value>) => {
      const json = JSON.stringify(key);
      if (!values.has(json)) values.set(json, cached?.get(json) ?? (await compute()));
      return values.get(json) as Value;
    });
    return values;
  });
  return result;
}
