// The steps of the app's build that fit it for any host: its policy, and its service worker.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { build } from 'rolldown';

const SERVICE_WORKER = 'service-worker.js';

/** Puts the policy in the page itself, for hosts that send no headers of their own. */
export function contentPolicy(content) {
  const attrs = { 'http-equiv': 'Content-Security-Policy', content };
  return {
    name: 'content-policy',
    apply: 'build',
    transformIndexHtml: () => [{ tag: 'meta', attrs, injectTo: 'head-prepend' }],
  };
}

/** A file in assets/ has its hash in its name, and so needs no revision. */
function createPrecacheEntry(directory, path) {
  const url = path.replaceAll(sep, '/');
  const contents = readFileSync(join(directory, path));
  const hash = createHash('sha256').update(contents).digest('base64');
  return { url, revision: url.startsWith('assets/') ? null : hash, integrity: `sha256-${hash}` };
}

/** Writes into the built app a service worker that lists all of its other files. */
export async function writeServiceWorker(directory) {
  const files = readdirSync(directory, { recursive: true })
    .filter((path) => path !== SERVICE_WORKER && statSync(join(directory, path)).isFile())
    .sort()
    .map((path) => createPrecacheEntry(directory, path));
  await build({
    input: 'workers/service-worker.ts',
    transform: { define: { APP_FILES: JSON.stringify(files), 'process.env.NODE_ENV': '"production"' } },
    output: { file: join(directory, SERVICE_WORKER), format: 'iife', minify: true },
  });
}

export function serviceWorker() {
  return { name: 'service-worker', apply: 'build', writeBundle: ({ dir }) => writeServiceWorker(dir) };
}
