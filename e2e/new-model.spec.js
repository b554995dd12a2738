// Follows docs/adding-a-model.md in a copy of the project.
import { exec } from 'node:child_process';
import { appendFileSync, cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { serveBuild } from '../scripts/serve-build.js';
import { expect, Studio, test } from './studio.js';

const COPIED = ['src', 'workers', 'shaders', 'test', 'index.html', 'package.json', 'tsconfig.json'];
const CONFIGS = ['vite.config.ts', 'vite.node.config.ts', 'vitest.config.js'];

/** Without the other tests, which would only take time to bundle. */
const isNeeded = (path) => !/^test.generated|\.test\.js$/.test(path) || path.includes('common-checks');

function copyWithToy() {
  const directory = mkdtempSync(join(tmpdir(), 'isopleth-toy-'));
  for (const name of [...COPIED, ...CONFIGS])
    cpSync(name, join(directory, name), { recursive: true, filter: isNeeded });
  for (const name of ['node_modules', 'public', 'scripts', 'wasm', 'package-lock.json'])
    symlinkSync(resolve(name), join(directory, name), 'junction');
  cpSync('test/toy-model', join(directory, 'src/models/toy'), { recursive: true });
  const [line] = /^export .*toy.*$/m.exec(readFileSync('docs/adding-a-model.md', 'utf8'));
  appendFileSync(join(directory, 'src/models/declared.ts'), `${line}\n`);
  return directory;
}

test('one directory and one line put a model in the picker, the command line and the common checks', async ({
  page,
}) => {
  const cwd = copyWithToy();
  const shell = async (command) => (await promisify(exec)(command, { cwd })).stdout;
  let server;
  try {
    await shell('npm run --silent bundle');
    await shell(
      'node dist/node/isopleth.js fit public/examples/colorado.csv --model toy --response tmax --set bandwidth=30 --out fit',
    );
    expect(JSON.parse(readFileSync(join(cwd, 'fit/summary.json')))).toMatchObject({
      model: 'toy',
      n: 211,
      parameters: { bandwidth: 30 },
    });

    const checks = JSON.parse(await shell('npx vitest run common-checks -t toy --reporter json'));
    expect(checks.numFailedTests).toBe(0);
    expect(checks.numPassedTests).toBeGreaterThan(15);

    server = await serveBuild(join(cwd, 'dist/node/isopleth.js'));
    const studio = new Studio(page);
    await page.goto(server.url);
    await studio.openExample('Meuse soil');
    await studio.pickModel('toy');
    await expect(studio.getControl('Bandwidth').getByRole('textbox')).toHaveValue('20');
    await expect(studio.status).toContainText('Weighted mean');
  } finally {
    server?.stop();
    rmSync(cwd, { recursive: true });
  }
});
