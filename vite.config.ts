import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';
import { contentPolicy, serviceWorker } from './scripts/hosting-plugins.js';
import { PAGE_POLICY } from './src/base/content-policy.ts';

export default defineConfig({
  // Relative, so that the build runs from any folder of any static host.
  base: './',
  plugins: [react(), contentPolicy(PAGE_POLICY), serviceWorker()],
  worker: { format: 'es' },
  build: {
    outDir: 'dist/app',
    license: { fileName: 'LICENCES.md' },
    target: 'es2023',
    reportCompressedSize: false,
    chunkSizeWarningLimit: 2500,
    // The policy allows no fonts or pictures from data: addresses.
    assetsInlineLimit: 0,
  },
});
