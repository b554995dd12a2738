/** Holds objects that outlive the components that use them, such as the map and fonts, keyed by their factory. */
export class ResourceCache {
  private readonly resources = new Map<() => unknown, unknown>();

  /** Calls `create` on first use. A promise that rejects is evicted, so that the next call retries. */
  get<Resource>(create: () => Resource): Resource {
    if (!this.resources.has(create)) {
      const resource = create();
      this.resources.set(create, resource);
      if (resource instanceof Promise) resource.catch(() => this.resources.delete(create));
    }
    return this.resources.get(create) as Resource;
  }
}
