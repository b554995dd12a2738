// Loads the kernels of wasm/ and allocates arrays in their memory.
import { plain, relaxed } from './generated/kernels';

/** The exports of wasm/index.ts, where each is described. */
// prettier-ignore
export interface Kernels {
  memory: WebAssembly.Memory;
  getFirstFreeAddress(): number;
  multiply(
    m: number, n: number, k: number, alpha: number,
    a: number, aRowStride: number, aColumnStride: number,
    b: number, bRowStride: number, bColumnStride: number,
    c: number, cStride: number, lowerOnly: boolean,
  ): void;
  cholesky(n: number, a: number, stride: number, minPivot: number): number;
  solveLower(n: number, l: number, lStride: number, m: number, b: number, bStride: number): void;
  solveUpper(n: number, l: number, lStride: number, m: number, b: number, bStride: number): void;
  fillCorrelation(
    family: number, table: number,
    m: number, ax: number, ay: number,
    n: number, bx: number, by: number,
    out: number, lowerOnly: boolean,
  ): void;
  sumRows(table: number, width: number, count: number, rows: number, weights: number, out: number): void;
  decay(values: number, count: number): void;
}

const PAGE_BYTES = 65536;
const CACHE_LINE_BYTES = 64;

let compiledModule: WebAssembly.Module | undefined;

function decodeBase64(base64: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

export function hasRelaxedSimd(): boolean {
  return WebAssembly.validate(decodeBase64(relaxed));
}

function compileKernels(): WebAssembly.Module {
  return new WebAssembly.Module(decodeBase64(hasRelaxedSimd() ? relaxed : plain));
}

/** An instance of the kernels with a separate memory. `ExtraKernels` types any further exports that the caller uses. */
export class Workspace<ExtraKernels = unknown> {
  readonly kernels: Kernels & ExtraKernels;

  constructor() {
    compiledModule ??= compileKernels();
    this.kernels = new WebAssembly.Instance(compiledModule).exports as unknown as Kernels & ExtraKernels;
  }

  /**
   * Allocates f64 arrays of the given lengths, each followed by one padding entry. An array's `byteOffset` is its
   * address. The arrays are not initialised, and the next call invalidates them.
   */
  allocate(...lengths: number[]): Float64Array[] {
    const { memory } = this.kernels;
    let end = this.kernels.getFirstFreeAddress();
    const addresses = lengths.map((length) => {
      const address = Math.ceil(end / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
      end = address + 8 * (length + 1);
      return address;
    });
    const shortfall = end - memory.buffer.byteLength;
    if (shortfall > 0) memory.grow(Math.ceil(shortfall / PAGE_BYTES));
    return lengths.map((length, i) => new Float64Array(memory.buffer, addresses[i], length));
  }
}
