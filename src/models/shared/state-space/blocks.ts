// Blocks of vectors, with a row for each row of the state and a column for each vector.
import type { Matrix } from '../../../numeric/matrix';
import type { SparseRows } from '../../../numeric/sparse/rows';
import { stage } from './tree/kernels';

/** Hᵀ v: a vector of `length` zeros, with `values` at the indices `rows`. */
export function scatterToRows(length: number, rows: Int32Array, values: Float64Array): Float64Array {
  const dense = new Float64Array(length);
  for (let i = 0; i < rows.length; i++) dense[rows[i]] = values[i];
  return dense;
}

function addSparseProduct(matrix: SparseRows, isTransposed: boolean, block: Matrix, added?: Matrix): Matrix {
  const [kernels, out, ...arrays] = stage(
    added?.data ?? block.data.length,
    block.data,
    matrix.starts,
    matrix.columns,
    matrix.values,
  );
  const [x, starts, columns, weights] = arrays.map((array) => array.byteOffset);
  if (!added) out.fill(0);
  kernels.addSparseProduct(
    block.rows,
    starts,
    columns,
    weights,
    isTransposed,
    x,
    block.columns,
    out.byteOffset,
  );
  if (!added) return { ...block, data: out.slice() };
  added.data.set(out);
  return added;
}

/** E X, which is added to `out` if there is one. */
export function multiplySparse(matrix: SparseRows, block: Matrix, out?: Matrix): Matrix {
  return addSparseProduct(matrix, false, block, out);
}

/** Eᵀ X */
export function multiplySparseTransposed(matrix: SparseRows, block: Matrix): Matrix {
  return addSparseProduct(matrix, true, block);
}
