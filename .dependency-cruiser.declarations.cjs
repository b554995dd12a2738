// The page loads every declaration at startup, so this rule follows only static imports of values.
module.exports = {
  forbidden: [
    {
      name: 'a-declaration-imports-no-mathematics',
      severity: 'error',
      from: { path: '^src/models/[^/]+/declaration' },
      to: { path: '^(src/(numeric|geo)|shaders|wasm)/', reachable: true },
    },
  ],
  options: {
    exclude: { path: '/generated/', dynamic: true },
    doNotFollow: { path: 'node_modules' },
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
