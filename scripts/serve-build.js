import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Serves the production build on a free port, as a user's `isopleth` would. */
export async function serveBuild(command = 'dist/node/isopleth.js') {
  const server = spawn(process.execPath, [command, '--port', '0'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [line] = await once(server.stdout, 'data');
  return { url: /http\S+/.exec(String(line))[0], stop: () => server.kill() };
}
