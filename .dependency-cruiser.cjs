/** A directory of src/ imports only from the layers before it. Directories in one layer do not import each other. */
const LAYERS = [
  ['base'],
  ['numeric'],
  ['geo'],
  ['data'],
  ['models'],
  ['analysis'],
  ['map'],
  ['figure'],
  ['report'],
  ['node', 'ui'],
  ['cli', 'api'],
];

function forbid(name, from, to) {
  return { name, severity: 'error', from, to };
}

function matchDirectories(names) {
  return `^src/(${names.join('|')})/`;
}

const layerRules = LAYERS.flatMap((layer, index) =>
  layer.map((name) =>
    forbid(
      `${name}-imports-only-lower-layers`,
      { path: matchDirectories([name]) },
      { path: matchDirectories(LAYERS.slice(index).flat()), pathNot: matchDirectories([name]) },
    ),
  ),
);

module.exports = {
  forbidden: [
    ...layerRules,
    forbid('no-import-cycle', {}, { circular: true }),
    forbid('node-programs-import-no-page', { path: matchDirectories(['cli', 'api']) }, { path: '^src/ui/' }),
    forbid(
      'a-model-imports-no-other-model',
      { path: '^src/models/([^/]+)/' },
      { path: '^src/models/[^/]+/', pathNot: '^src/models/($1|shared)/' },
    ),
    forbid(
      'only-the-registry-names-a-model',
      { pathNot: ['^src/models/[^/]+/', '^src/models/declared'] },
      { path: '^src/models/[^/]+/', pathNot: '^src/models/shared/' },
    ),
    forbid(
      'kernels-import-only-base-and-numeric',
      { path: '^(shaders|wasm)/' },
      { path: '^(src|workers)/', pathNot: matchDirectories(['base', 'numeric']) },
    ),
    forbid(
      'the-core-needs-no-page-worker-or-node',
      { path: matchDirectories(['base', 'numeric', 'geo', 'data', 'models', 'analysis']) },
      { path: '^workers/|^(node:)?(fs|path|os|worker_threads)|node_modules/(react|maplibre|@deck)' },
    ),
    forbid(
      'only-shaders-use-the-gpu-runtime',
      { path: '^src/', pathNot: '^src/models/.+/shaders/' },
      { path: '^shaders/' },
    ),
  ],
  options: {
    exclude: '\\.test\\.js$|/generated/',
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
