// Reuses the stages of a fit that a change of settings does not affect.

export interface StageKey {
  /** The settings that the stage depends on, compared as JSON. The seed and the backend are part of the key too. */
  settings?: unknown;
  /** Results of earlier stages that it depends on, compared by identity. */
  inputs?: unknown[];
  /** The stage depends on neither the seed nor the backend, so they are left out of the key. */
  isDeterministic?: boolean;
}

/**
 * Holds the latest result of each named stage, across the fits of one model to the same data. A model with the
 * capability `appendedRows` keeps it across data too, and must list `data` among the `inputs` where that matters.
 * A result that was computed after the user asked to stop is never kept. A cached result must equal a fresh one.
 */
export interface StageCache {
  /** The cached result if `key` is unchanged, and otherwise that of `compute`. */
  run<Result>(name: string, key: StageKey, compute: () => Result | Promise<Result>): Promise<Result>;
  /** For an incremental stage: always calls `extend`, with the cached result if `key` is unchanged. */
  extend<Result>(
    name: string,
    key: StageKey,
    extend: (cached: Result | undefined) => Result | Promise<Result>,
  ): Promise<Result>;
  /** The cached result if `key` is unchanged, and otherwise undefined. It computes and stores nothing. */
  peek<Result>(name: string, key: StageKey): Result | undefined;
}

/** The entries behind a `StageCache`, by stage name. Whoever owns it decides how long they live. */
export type StageStore = Map<string, { json: string; inputs: unknown[]; result: unknown }>;

/** JSON.stringify would write NaN and both infinities as null. */
function serialise(value: unknown): string {
  return JSON.stringify(value, (_, item) =>
    typeof item === 'number' && !Number.isFinite(item) ? String(item) : item,
  );
}

/** `scope` is added to every key that is not `isDeterministic`. Without a `store`, nothing is kept. */
export function createStageCache(
  store: StageStore | undefined,
  scope: unknown,
  isStopping: () => boolean,
): StageCache {
  function serialiseKey({ settings, isDeterministic }: StageKey): string {
    return serialise(isDeterministic ? [settings] : [scope, settings]);
  }

  function findEntry<Result>(name: string, key: StageKey): { result: Result } | undefined {
    const [{ inputs = [] }, entry] = [key, store?.get(name)];
    const isHit =
      entry?.json === serialiseKey(key) &&
      entry.inputs.length === inputs.length &&
      entry.inputs.every((input, i) => input === inputs[i]);
    return isHit ? (entry as { result: Result }) : undefined;
  }

  async function resolve<Result>(
    name: string,
    key: StageKey,
    compute: (entry: { result: Result } | undefined) => Result | Promise<Result>,
  ): Promise<Result> {
    const json = serialiseKey(key);
    const result = await compute(findEntry<Result>(name, key));
    if (!isStopping()) store?.set(name, { json, inputs: key.inputs ?? [], result });
    return result;
  }

  return {
    run: (name, key, compute) => resolve(name, key, (entry) => (entry ? entry.result : compute())),
    extend: (name, key, extend) => resolve(name, key, (entry) => extend(entry?.result)),
    peek: <Result>(name: string, key: StageKey) => findEntry<Result>(name, key)?.result,
  };
}
