// Paths of the build's outputs, relative to dist/node/, which holds all code that runs under Node.

export const WORKER_SCRIPT = new URL(/* @vite-ignore */ './compute-worker.js', import.meta.url);
export const APP_DIRECTORY = new URL(/* @vite-ignore */ '../app/', import.meta.url);
