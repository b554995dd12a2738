// The WASM workspace and the helpers that the dense operations share.
import { dot, createSharedArray, type Matrix } from './matrix';
import { Stager } from './stager';
import type { Kernels } from './wasm';

export class NotPositiveDefinite extends Error {
  override name = 'NotPositiveDefinite';

  constructor(readonly row = 0) {
    super(`The matrix is not positive definite at row ${row}.`);
  }
}

/** A pivot below this fraction of the largest diagonal entry is treated as rounding error. */
const PIVOT_TOLERANCE = 1e-13;

export const { stage, keepResident } = new Stager();

/**
 * Overwrites the lower triangle of the staged n × n matrix `a` with its Cholesky factor. Throws NotPositiveDefinite.
 */
export function factorInPlace(kernels: Kernels, a: Float64Array, n: number): void {
  let maxDiagonal = 0;
  for (let i = 0; i < n; i++) maxDiagonal = Math.max(maxDiagonal, a[i * n + i]);
  const failedRow = kernels.cholesky(n, a.byteOffset, n, PIVOT_TOLERANCE * maxDiagonal);
  if (failedRow >= 0) throw new NotPositiveDefinite(failedRow);
}

/** Copies a factor out of WASM memory, into shared memory for the workers. It must be the first staged array. */
export function copyFactor(staged: Float64Array, n: number): Matrix {
  const data = createSharedArray(n * n);
  for (let i = 0; i < n; i++) data.set(staged.subarray(i * n, i * n + i + 1), i * n);
  keepResident(data);
  return { rows: n, columns: n, data };
}

/** The squared Euclidean norm of each row of a row-major matrix. */
export function computeSquaredNorms(rows: Float64Array, rowCount: number, columnCount: number): Float64Array {
  return Float64Array.from({ length: rowCount }, (_, i) => {
    const row = rows.subarray(i * columnCount, (i + 1) * columnCount);
    return dot(row, row);
  });
}

/** ln |L Lᵀ|, from the Cholesky factor L. */
export function logDeterminant(lower: Matrix): number {
  let sum = 0;
  for (let i = 0; i < lower.rows; i++) sum += Math.log(lower.data[i * lower.columns + i]);
  return 2 * sum;
}
