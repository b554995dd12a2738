import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import sirv from 'sirv';
import { HEADER_POLICY } from '../base/content-policy';
import { InputError, getErrorMessage } from '../base/errors';
import { APP_DIRECTORY } from '../node/build-paths';

const HOST = '127.0.0.1';
/** Browser storage is per origin, so a fixed port preserves autosaves and settings between starts. */
const DEFAULT_PORT = 4747;
const ANY_FREE_PORT = 0;

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => server.once('error', reject).listen(port, HOST, resolve));
}

/** Serves the built app, and nothing else, to this machine only. */
export async function serve(port?: number): Promise<void> {
  const files = sirv(fileURLToPath(APP_DIRECTORY), {
    etag: true,
    setHeaders(response) {
      // Cross-origin isolation lets the workers share memory.
      response.setHeader('Cross-Origin-Opener-Policy', 'same-origin');
      response.setHeader('Cross-Origin-Embedder-Policy', 'require-corp');
      response.setHeader('Content-Security-Policy', HEADER_POLICY);
      response.setHeader('X-Content-Type-Options', 'nosniff');
      response.setHeader('Cache-Control', 'no-cache');
    },
  });
  const server = createServer((request, response) => files(request, response));
  try {
    await listen(server, port ?? DEFAULT_PORT);
  } catch (error) {
    if (port !== undefined)
      throw new InputError(
        `Cannot serve on port ${port} (${getErrorMessage(error)}). Choose another --port.`,
      );
    await listen(server, ANY_FREE_PORT);
  }
  process.stdout.write(`Isopleth is at http://${HOST}:${(server.address() as AddressInfo).port}/\n`);
}
