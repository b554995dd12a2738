// Vitest reaches every import through a getter, which makes numerical loops several times slower than they are in the
// build. So the tests are bundled with the source, and Node loads the bundles itself.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'rolldown';

const OUTPUT_DIRECTORY = resolve('test/generated');

const isPackage = (id) => !/^[./\0]|^[A-Z]:|\?raw$/.test(id);
const isBundled = (path) => path.endsWith('.test.js') || path.endsWith('test/setup.js');

function inlineModuleUrl(code, file) {
  if (!code.includes('import.meta.url')) return null;
  return { code: code.replaceAll('import.meta.url', JSON.stringify(pathToFileURL(file))), map: null };
}

/** Vite's way to import a file as text. */
const rawFiles = {
  name: 'raw-files',
  load: (id) =>
    id.endsWith('?raw') ? { code: readFileSync(id.slice(0, -4), 'utf8'), moduleType: 'text' } : null,
};

async function bundle() {
  const tests = ['src', 'workers']
    .flatMap((directory) => readdirSync(directory, { recursive: true }).map((path) => join(directory, path)))
    .filter(isBundled);
  rmSync(OUTPUT_DIRECTORY, { recursive: true, force: true });
  await build({
    input: Object.fromEntries([...tests, 'test/setup.js'].map((path) => [path, resolve(path)])),
    platform: 'node',
    external: isPackage,
    logLevel: 'silent',
    plugins: [{ name: 'own-url', transform: inlineModuleUrl }, rawFiles],
    output: {
      dir: OUTPUT_DIRECTORY,
      entryFileNames: '[name].mjs',
      chunkFileNames: '[name]-[hash].mjs',
      sourcemap: true,
    },
  });
}

export function createBundlePlugin() {
  let bundling;
  return {
    name: 'bundled-tests',
    enforce: 'pre',
    config: () => ({
      test: { server: { deps: { external: [/test\/generated\//] } }, execArgv: ['--enable-source-maps'] },
    }),
    async load(id) {
      if (!isBundled(id)) return null;
      await (bundling ??= bundle());
      return `import ${JSON.stringify(`${join(OUTPUT_DIRECTORY, relative('.', id))}.mjs`)};`;
    },
  };
}
