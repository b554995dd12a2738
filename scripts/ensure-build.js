// Rebuilds a target if any of its inputs is newer than its output, so that no test runs against a stale build.
import { execSync } from 'node:child_process';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SOURCES = [
  'src',
  'workers',
  'shaders',
  'scripts',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
];
/** The generators leave an unchanged file untouched, so this file records when they last ran. */
const GENERATED_STAMP = 'src/numeric/generated/stamp';

const TARGETS = {
  generated: {
    inputs: ['scripts', 'wasm', 'package-lock.json'],
    output: GENERATED_STAMP,
    script: 'generate',
  },
  node: {
    inputs: [...SOURCES, 'vite.node.config.ts'],
    output: 'dist/node/isopleth.js',
    script: 'bundle:node',
  },
  app: {
    inputs: [...SOURCES, 'public', 'index.html', 'vite.config.ts'],
    output: 'dist/app/index.html',
    script: 'bundle:app',
  },
};

/** The latest modification time under `path`, in milliseconds. A directory's own time reveals a deleted file. */
function getLatestChange(path) {
  const stats = statSync(path);
  if (!stats.isDirectory()) return path.endsWith('.test.js') ? 0 : stats.mtimeMs;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => getLatestChange(join(path, name))));
}

/** `targetNames` are "node" and "app". The generated sources, which both import, are always brought up to date. */
export function ensureBuild(...targetNames) {
  for (const name of ['generated', ...targetNames]) {
    const { inputs, output, script } = TARGETS[name];
    const builtAt = statSync(output, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (inputs.every((input) => getLatestChange(input) <= builtAt)) continue;
    execSync(`npm run --silent ${script}`, {
      stdio: ['ignore', process.stderr, process.stderr],
      env: { ...process.env, NODE_ENV: 'production' },
    });
    if (output === GENERATED_STAMP) writeFileSync(output, '');
  }
}
