// Products with a symmetric block-circulant matrix, or with the block-Toeplitz matrix that it embeds.
import { fft2 } from './fft';
import { getHalfWidth, StagedFft, type Size } from './fft-workspace';
import type { Matrix } from './matrix';

/** A convolution on a torus of this size. */
export interface Circulant extends Size {
  /** The half spectrum of its kernel, row-major: rows × getHalfWidth(columns). */
  eigenvalues: Float64Array;
}

/** Writes the product with `values` to `out`, which may be the same array. Both are row-major blocks. */
export type CirculantProduct = (values: Float64Array, out: Float64Array) => void | Promise<void>;

/** `kernel` holds the weight at each lag, wrapped around the torus. Only its symmetric part is used. */
export function createCirculant(kernel: Matrix): Circulant {
  return { rows: kernel.rows, columns: kernel.columns, eigenvalues: fft2(kernel).real.data };
}

/** The eigenvalues in the panel layout of wasm/fft.ts, scaled by the inverse transform's normalisation. */
function computeGains({ rows, columns, eigenvalues }: Circulant): Float64Array {
  const halfColumns = getHalfWidth(columns);
  const gains = new Float64Array(2 * rows * Math.ceil(halfColumns / 2));
  for (let row = 0; row < rows; row++)
    for (let column = 0; column < halfColumns; column++)
      gains[2 * ((column >> 1) * rows + row) + (column & 1)] =
        eigenvalues[row * halfColumns + column] / (rows * columns);
  return gains;
}

/**
 * Returns a function that zero-pads a block to the torus, convolves it and crops the result. `block` must not exceed
 * the torus.
 */
export function createCpuProduct(
  circulant: Circulant,
  block: Size,
): (...arrays: Parameters<CirculantProduct>) => void {
  const transform = new StagedFft(circulant, block, computeGains(circulant));
  return (values, out) => {
    transform.activate().transformRows(values);
    transform.filterColumns();
    out.set(transform.inverseTransformRows());
  };
}
