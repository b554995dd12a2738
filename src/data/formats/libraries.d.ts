// The parts in use of libraries that come without types.

declare module 'shpjs' {
  export function parseShp(bytes: ArrayBufferLike): ({ type: string; coordinates: unknown } | null)[];
}

declare module 'sql.js/dist/sql-wasm-inline.js' {
  export { default } from 'sql.js';
}
