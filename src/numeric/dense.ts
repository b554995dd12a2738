// Dense f64 linear algebra on the WebAssembly kernels. Right-hand sides are rows, so each is contiguous in memory.
// Never mutate a Cholesky factor: WASM memory caches the last one used, by identity.
import { InputError, isError } from '../base/errors';
import {
  factorInPlace,
  keepResident,
  NotPositiveDefinite,
  computeSquaredNorms,
  stage,
  copyFactor,
} from './dense-workspace';
import { addToDiagonal, type Matrix } from './matrix';

/** A · Bᵀ for A (m × k) and B (n × k): entry (i, j) is the dot product of their rows i and j. */
export function multiplyTransposed(a: Matrix, b: Matrix): Matrix {
  const [m, n, k] = [a.rows, b.rows, a.columns];
  const [kernels, left, right, out] = stage(a.data, b.data, m * n);
  out.fill(0);
  kernels.multiply(m, n, k, 1, left.byteOffset, k, 1, right.byteOffset, 1, k, out.byteOffset, n, false);
  return { rows: m, columns: n, data: out.slice() };
}

/** Returns the lower triangular L with A = L Lᵀ. Reads only the lower triangle of A. Throws NotPositiveDefinite. */
export function cholesky(a: Matrix): Matrix {
  const [kernels, factor] = stage(a.data);
  factorInPlace(kernels, factor, a.rows);
  return copyFactor(factor, a.rows);
}

/** A smooth process's covariance is numerically singular. These fractions of its variance are tried in order. */
const JITTERS = [1e-9, 1e-6, 1e-4, 1e-2];

/**
 * The factor of A + εI, for the smallest jitter ε that succeeds. `variance` is the typical size of A's diagonal
 * entries.
 */
export function choleskyWithJitter(a: Matrix, variance: number): Matrix {
  for (const jitter of JITTERS) {
    try {
      return cholesky(addToDiagonal({ ...a, data: a.data.slice() }, jitter * variance));
    } catch (error) {
      if (!isError(error, NotPositiveDefinite)) throw error;
    }
  }
  throw new InputError(
    'The covariance matrix is numerically singular, so it cannot be sampled. Increase nugget, or set it to auto.',
  );
}

function solveTriangular(kernel: 'solveLower' | 'solveUpper', lower: Matrix, rightHandSides: Matrix): Matrix {
  const n = lower.rows;
  const [kernels, factor, solutions] = stage(lower.data, rightHandSides.data);
  kernels[kernel](n, factor.byteOffset, n, rightHandSides.rows, solutions.byteOffset, n);
  keepResident(lower.data);
  return { ...rightHandSides, data: solutions.slice() };
}

/** Solves L x = b for each row b of `rightHandSides` (m × n). */
export function solveLower(lower: Matrix, rightHandSides: Matrix): Matrix {
  return solveTriangular('solveLower', lower, rightHandSides);
}

/** Solves Lᵀ x = b for each row b of `rightHandSides` (m × n). */
export function solveUpper(lower: Matrix, rightHandSides: Matrix): Matrix {
  return solveTriangular('solveUpper', lower, rightHandSides);
}

/** Entries [start, end) of the diagonal of (L Lᵀ)⁻¹. Entry j is ‖L⁻¹ eⱼ‖², which depends only on L[j:, j:]. */
export function computeInverseDiagonalRange(lower: Matrix, start: number, end: number): Float64Array {
  const n = lower.rows;
  const [size, count] = [n - start, end - start];
  const [kernels, factor, unitRows] = stage(lower.data, count * size);
  unitRows.fill(0);
  for (let i = 0; i < count; i++) unitRows[i * size + i] = 1;
  kernels.solveLower(size, factor.byteOffset + 8 * start * (n + 1), n, count, unitRows.byteOffset, size);
  keepResident(lower.data);
  return computeSquaredNorms(unitRows, count, size);
}
