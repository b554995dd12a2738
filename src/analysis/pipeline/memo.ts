/** Caches one value, and computes it again only when one of its keys has changed. */
export class Memo<Value> {
  private entry?: { keys: unknown[]; value: Value };

  /** Keys are compared by identity; pass JSON text for those that are compared by content. */
  async get(keys: unknown[], compute: () => Value | Promise<Value>): Promise<Value> {
    const { entry } = this;
    if (entry && entry.keys.every((key, i) => key === keys[i])) return entry.value;
    return this.set(keys, await compute());
  }

  set(keys: unknown[], value: Value): Value {
    this.entry = { keys, value };
    return value;
  }
}

const MAX_ENTRIES_PER_OWNER = 48;

const caches = new WeakMap<object, Map<string, unknown>>();

/** A least-recently-used cache that lives as long as `owner`. The key is compared as JSON. */
export async function memoise<Value>(
  owner: object,
  key: unknown[],
  compute: () => Promise<Value>,
): Promise<Value> {
  if (!caches.has(owner)) caches.set(owner, new Map());
  const [cache, jsonKey] = [caches.get(owner)!, JSON.stringify(key)];
  const value = cache.has(jsonKey) ? (cache.get(jsonKey) as Value) : await compute();
  cache.delete(jsonKey);
  cache.set(jsonKey, value);
  if (cache.size > MAX_ENTRIES_PER_OWNER) cache.delete(cache.keys().next().value!);
  return value;
}
