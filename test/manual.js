// Reads the commands out of the manual, and runs them as a reader would who has installed Isopleth.
import { spawnSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const PAGES = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name)),
];

export const hasProgram = (name) => spawnSync(name, ['--version']).status === 0;

export function readCodeBlocks(page, language) {
  const blocks = [...readFileSync(page, 'utf8').matchAll(/^```(\w*)\n([^]*?)^```$/gm)];
  return blocks.filter(([, blockLanguage]) => blockLanguage === language).map(([, , text]) => text);
}

/** A temporary directory with the examples in it and `isopleth` on its PATH. It is removed when the test ends. */
export function createReaderEnvironment() {
  const cwd = mkdtempSync(join(tmpdir(), 'isopleth-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const path = (...parts) => join(cwd, ...parts);
  symlinkSync(resolve('public'), path('public'));
  mkdirSync(path('bin'));
  const command = `#!/bin/sh\nexec "${process.execPath}" "${resolve('dist/node/isopleth.js')}" "$@"\n`;
  writeFileSync(path('bin/isopleth'), command, { mode: 0o755 });
  const PATH = path('bin') + delimiter + process.env.PATH;
  const shell = (script, extraEnv = {}) =>
    spawnSync('bash', ['-ec', script], { cwd, encoding: 'utf8', env: { ...process.env, PATH, ...extraEnv } });
  return { path, shell, json: (name) => JSON.parse(readFileSync(path(name), 'utf8')) };
}
