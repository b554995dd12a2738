// Algebra on square blocks. Most have a few rows, for which a call into WASM would cost more than the arithmetic.
import { invert, invertBlock } from '../../numeric/dense-inverse';
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky, multiplyTransposed } from '../../numeric/dense';
import { addScaled, addToDiagonal, zeros, type Matrix } from '../../numeric/matrix';

const MAX_JS_SIZE = 8;

export function copyMatrix(matrix: Matrix): Matrix {
  return { rows: matrix.rows, columns: matrix.columns, data: matrix.data.slice() };
}

export function createIdentity(size: number): Matrix {
  return addToDiagonal(zeros(size, size), 1);
}

/** A + scale · B */
export function addMatrices(a: Matrix, b: Matrix, scale = 1): Matrix {
  const sum = copyMatrix(a);
  addScaled(sum.data, scale, b.data);
  return sum;
}

/** A Bᵀ */
export function multiplyBlocks(a: Matrix, b: Matrix): Matrix {
  const size = a.rows;
  if (size > MAX_JS_SIZE) return multiplyTransposed(a, b);
  const product = zeros(size, size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++) {
      let total = 0;
      for (let k = 0; k < size; k++) total += a.data[i * size + k] * b.data[j * size + k];
      product.data[i * size + j] = total;
    }
  return product;
}

/** The matrix must be positive definite. */
export function invertDefinite(matrix: Matrix): Matrix {
  if (matrix.rows > 2 * MAX_JS_SIZE) return invert(matrix);
  const copy = copyMatrix(matrix);
  invertBlock(copy.data, copy.rows, 0, copy.rows);
  return copy;
}

export function computeLogDeterminant(matrix: Matrix): number {
  return logDeterminant(cholesky(matrix));
}

/** V diag(values) Vᵀ, from eigenvectors as rows. */
export function composeFromEigen(values: Float64Array, { rows: size, data: vectors }: Matrix): Matrix {
  const matrix = zeros(size, size);
  for (let k = 0; k < size; k++)
    for (let i = 0; i < size; i++) {
      const scaled = values[k] * vectors[k * size + i];
      for (let j = 0; j < size; j++) matrix.data[i * size + j] += scaled * vectors[k * size + j];
    }
  return matrix;
}

export function computeSquaredDistance(a: Matrix, b: Matrix): number {
  let total = 0;
  for (let i = 0; i < a.data.length; i++) total += (a.data[i] - b.data[i]) ** 2;
  return total;
}

export function getEntry({ columns, data }: Matrix, i: number, j: number): number {
  return data[i * columns + j];
}

/** Every i < j below `size`. */
export function listPairs(size: number): [number, number][] {
  return Array.from({ length: size }, (_, j) =>
    Array.from({ length: j }, (_, i): [number, number] => [i, j]),
  ).flat();
}
