// The messages between the page and the service worker.

/**
 * "take-over" activates a waiting version. "tidy" deletes the files of older versions, if no tab can still need them.
 */
export type OfflineRequest = 'take-over' | 'tidy';

/** Sent to every tab while the files are fetched. */
export interface OfflineProgress {
  fraction: number;
}

/** Each copy of the app in a different directory of one host has its own cache. */
export function getCacheName(scope: string): string {
  return `isopleth ${scope}`;
}
