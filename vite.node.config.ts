// Builds the command line, the package's API and their worker, with their libraries bundled in.
import { readFileSync } from 'node:fs';
import { defineConfig, type Plugin } from 'vite';
import { isolatedDeclarationSync } from 'rolldown/experimental';

const declarations: Plugin = {
  name: 'api-declarations',
  generateBundle() {
    for (const name of ['index', 'types']) {
      const { code, errors } = isolatedDeclarationSync(
        `${name}.ts`,
        readFileSync(`src/api/${name}.ts`, 'utf8'),
      );
      if (errors.length > 0) this.error(errors[0].message);
      this.emitFile({ type: 'asset', fileName: `${name}.d.ts`, source: code });
    }
  },
};

export default defineConfig({
  publicDir: false,
  plugins: [declarations],
  ssr: { noExternal: true },
  build: {
    ssr: true,
    target: 'node20',
    outDir: 'dist/node',
    license: { fileName: 'LICENCES.md' },
    reportCompressedSize: false,
    rolldownOptions: {
      input: {
        isopleth: 'src/cli/main.ts',
        index: 'src/api/index.ts',
        'compute-worker': 'workers/compute.node.ts',
      },
      output: { chunkFileNames: '[name]-[hash].js' },
    },
  },
});
