// Serves the app from the browser's cache. Cached responses keep their headers, and so the host's cross-origin
// isolation.
import { PrecacheController, type PrecacheEntry } from 'workbox-precaching';
import { getCacheName, type OfflineProgress, type OfflineRequest } from './offline-protocol';

interface ExtendableEvent extends Event {
  waitUntil(work: Promise<unknown>): void;
}

interface Events {
  install: ExtendableEvent;
  activate: ExtendableEvent;
  message: ExtendableEvent & { data: OfflineRequest };
  fetch: { request: Request; respondWith(response: Promise<Response>): void };
}

interface Tab {
  url: string;
  postMessage(progress: OfflineProgress): void;
}

/** TypeScript's own types for a service worker cannot be loaded beside those for a page. */
declare const self: {
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void>; matchAll(options: { includeUncontrolled: true }): Promise<Tab[]> };
  skipWaiting(): Promise<void>;
  addEventListener<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): void;
};
/** Injected by the build. */
declare const APP_FILES: PrecacheEntry[];

const FILES_PER_REPORT = 10;

const files = APP_FILES;
const { scope } = self.registration;
const cacheName = getCacheName(scope);

async function listOpenTabs(): Promise<Tab[]> {
  const clients = await self.clients.matchAll({ includeUncontrolled: true });
  return clients.filter(({ url }) => url.startsWith(scope));
}

/** Returns the callback for each fetched file, which reports progress to the open tabs. */
function createProgressReporter(): () => Promise<void> {
  let fetchedCount = 0;
  return async () => {
    if (++fetchedCount % FILES_PER_REPORT > 0) return;
    for (const tab of await listOpenTabs()) tab.postMessage({ fraction: fetchedCount / files.length });
  };
}

const precache = new PrecacheController({
  cacheName,
  plugins: [{ handlerDidComplete: createProgressReporter() }],
});
precache.addToCacheList(files);

/** An older version's chunks are not in the precache list, but are still cached under their own URLs. */
async function getResponse(request: Request): Promise<Response> {
  const { origin, pathname } = new URL(request.url);
  const url = origin + pathname === scope ? `${scope}index.html` : origin + pathname;
  const cached = await caches.match(precache.getCacheKeyForURL(url) ?? url, { cacheName, ignoreVary: true });
  return cached ?? fetch(request);
}

/** Called by a tab that has just loaded this version. A pending version's files share the cache, and must stay. */
async function deleteOldFiles(event: ExtendableEvent): Promise<void> {
  const isAlone = (await listOpenTabs()).length === 1;
  const { installing, waiting } = self.registration;
  if (isAlone && !installing && !waiting) await precache.activate(event);
}

self.addEventListener('install', (event) => void precache.install(event));
self.addEventListener('activate', (event) => event.waitUntil(self.clients.claim()));
self.addEventListener('message', (event) => {
  event.waitUntil(event.data === 'take-over' ? self.skipWaiting() : deleteOldFiles(event));
});
self.addEventListener('fetch', (event) => {
  const { method, url } = event.request;
  if (method === 'GET' && url.startsWith(scope)) event.respondWith(getResponse(event.request));
});
