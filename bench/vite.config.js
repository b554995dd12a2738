import { defineConfig } from 'vite';

export default defineConfig({
  publicDir: false,
  build: { ssr: 'bench/run.js', target: 'node20', outDir: 'bench/build', reportCompressedSize: false },
});
