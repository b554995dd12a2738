// Installs the package outside the checkout, and uses it as a user would.
import { readdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect } from 'vitest';
import { serveBuild } from '../scripts/serve-build.js';
import { readColumns } from './analyse.js';
import { readCodeBlocks, createReaderEnvironment } from './manual.js';

export const CHECKOUT = resolve('.');
const GSTAT = readColumns('test/fixtures/gstat-kriging.csv').ok_mean.slice(0, 2);
const TYPED = `import { fit, type Fit } from 'isopleth';
const result: Fit = await fit('a.csv', { model: 'gwr', response: 'v' });
result.columns.fitted satisfies Float64Array;
// @ts-expect-error A fit needs a response.
await fit('a.csv', { model: 'gwr' });
`;

export async function expectInstalls(install, variables) {
  const { shell, path, json } = createReaderEnvironment();
  const run = (script) => {
    const { status, stdout, stderr } = shell(script, variables);
    expect(status, stdout + stderr).toBe(0);
    return stdout;
  };
  writeFileSync(path('package.json'), '{ "type": "module", "private": true }');
  run(`${install} --no-audit --no-fund`);
  expect(readdirSync(path('node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['isopleth']);

  run(
    'node_modules/.bin/isopleth fit public/examples/colorado.csv --model gwr --response tmax --predictors elev --out fit',
  );
  expect(json('fit/summary.json')).toMatchObject({ model: 'gwr', n: 211 });
  const server = await serveBuild(path('node_modules/.bin/isopleth'));
  try {
    const page = await (await fetch(server.url)).text();
    for (const file of [/assets\/[\w-]+\.js/.exec(page)[0], 'examples/meuse.csv'])
      expect((await fetch(server.url + file)).status).toBe(200);
  } finally {
    server.stop();
  }

  writeFileSync(path('example.js'), readCodeBlocks('docs/api.md', 'js')[0]);
  const [count, logs, files] = run('node example.js').split('\n');
  expect(count).toBe('155 samples');
  expect(logs.split(' ').slice(2).map(Number)).toBeNear(GSTAT, 1e-6);
  expect(files).toBe('recipe.json rows.csv surface.tif summary.json');

  writeFileSync(path('typed.ts'), TYPED);
  run(
    `node "${CHECKOUT}/node_modules/typescript-native/bin/tsc" --strict --noEmit --module nodenext --target es2023 typed.ts`,
  );
}
