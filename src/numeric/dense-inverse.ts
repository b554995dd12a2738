// The inverse of a matrix that need not be symmetric.
import { stage } from './dense-workspace';
import type { Matrix } from './matrix';

/**
 * Inverts the diagonal block [start, end) of the row-major n × n matrix `a` in place, by Gauss–Jordan elimination
 * without pivoting.
 */
export function invertBlock(a: Float64Array, n: number, start: number, end: number): void {
  for (let p = start; p < end; p++) {
    const scale = 1 / a[p * n + p];
    a[p * n + p] = 1;
    for (let j = start; j < end; j++) a[p * n + j] *= scale;
    for (let i = start; i < end; i++) {
      if (i === p) continue;
      const factor = a[i * n + p];
      a[i * n + p] = 0;
      for (let j = start; j < end; j++) a[i * n + j] -= factor * a[p * n + j];
    }
  }
}

/**
 * Inverts a square matrix by block Gauss–Jordan elimination. There is no pivoting, so it must be definite or nearly
 * diagonally dominant.
 */
export function invert(matrix: Matrix): Matrix {
  const n = matrix.rows;
  // Diagonal blocks are inverted by scalar loops, so small matrices use smaller blocks.
  const blockSize = n < 500 ? 16 : 64;
  const [kernels, a, column, row] = stage(matrix.data, n * blockSize, n * blockSize);
  for (let start = 0; start < n; start += blockSize) {
    const size = Math.min(blockSize, n - start);
    const end = start + size;
    invertBlock(a, n, start, end);
    // Move the pivot columns aside, leaving the identity in the pivot block and zeros above and below it.
    for (let i = 0; i < n; i++) {
      column.set(a.subarray(i * n + start, i * n + end), i * size);
      a.fill(0, i * n + start, i * n + end);
      if (i >= start && i < end) a[i * n + i] = 1;
    }
    row.fill(0);
    const [pivots, pivotRows] = [column.byteOffset + 8 * start * size, a.byteOffset + 8 * start * n];
    kernels.multiply(size, n, size, 1, pivots, size, 1, pivotRows, n, 1, row.byteOffset, n, false);
    kernels.multiply(
      n,
      n,
      size,
      -1,
      column.byteOffset,
      size,
      1,
      row.byteOffset,
      n,
      1,
      a.byteOffset,
      n,
      false,
    );
    a.set(row.subarray(0, size * n), start * n);
  }
  return { ...matrix, data: a.slice() };
}
