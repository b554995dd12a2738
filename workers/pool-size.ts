const MAX_WORKERS = 8;

/** How many workers the browser's pool has. */
export const POOL_SIZE = Math.min(MAX_WORKERS, navigator.hardwareConcurrency || 2);
