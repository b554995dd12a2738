// A plain static host: it serves a copy of the build from a subdirectory, with only the headers that a test gives it.
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import sirv from 'sirv';
import { writeServiceWorker } from '../scripts/hosting-plugins.js';

const SUB_PATH = 'tools/isopleth/';

export async function startHost(root, headers = {}) {
  const directory = join(root, SUB_PATH);
  cpSync('dist/app', directory, { recursive: true });
  const files = sirv(root, { dev: true });
  const server = createServer((request, response) => {
    if (!host.isReachable) return request.destroy();
    host.requests.push(request.url);
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    files(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = {
    url: `http://127.0.0.1:${server.address().port}/${SUB_PATH}`,
    directory,
    requests: [],
    isReachable: true,
    stop() {
      server.close().closeAllConnections();
      rmSync(root, { recursive: true });
    },
  };
  return host;
}

/**
 * Replaces the hosted build with a new release: the chunks that match `pattern` are renamed, as is every script that
 * imports them. The page's title identifies the release.
 */
export async function deployRelease({ directory }, pattern) {
  const scripts = readdirSync(join(directory, 'assets')).filter((name) => name.endsWith('.js'));
  const texts = new Map(scripts.map((name) => [name, readFileSync(join(directory, 'assets', name), 'utf8')]));
  const changed = new Set(scripts.filter((name) => pattern.test(name)));
  for (const name of changed) for (const [other, text] of texts) if (text.includes(name)) changed.add(other);

  const renameChunks = (text) =>
    [...changed].reduce((all, name) => all.replaceAll(name, `new-${name}`), text);
  for (const name of changed) {
    rmSync(join(directory, 'assets', name));
    writeFileSync(join(directory, 'assets', `new-${name}`), renameChunks(texts.get(name)));
  }
  const page = renameChunks(readFileSync(join(directory, 'index.html'), 'utf8'));
  writeFileSync(join(directory, 'index.html'), page.replace(/<title>[^<]*/, '<title>Second release'));
  await writeServiceWorker(directory);
}
