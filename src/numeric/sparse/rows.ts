// A rectangular matrix A in compressed sparse row form, and its products with symmetric sparse matrices.
import { findSlot, type Pattern } from './pattern';

/**
 * Row i has the `columns` and `values` in [starts[i], starts[i + 1]), with no duplicate column. `width` is the column
 * count.
 */
export interface SparseRows {
  width: number;
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

/**
 * `visit` adds a row's entries, at most `maxRowEntries` of them. Entries in the same column are summed, and zeros are
 * dropped.
 */
export function buildSparseRows(
  rowCount: number,
  width: number,
  maxRowEntries: number,
  visit: (row: number, add: (column: number, value: number) => void) => void,
): SparseRows {
  const starts = new Int32Array(rowCount + 1);
  const [columns, values] = [
    new Int32Array(rowCount * maxRowEntries),
    new Float64Array(rowCount * maxRowEntries),
  ];
  const lastEntry = new Int32Array(width).fill(-1);
  let [row, end] = [0, 0];
  function add(column: number, value: number): void {
    if (value === 0) return;
    if (lastEntry[column] < starts[row]) columns[(lastEntry[column] = end++)] = column;
    values[lastEntry[column]] += value;
  }
  for (; row < rowCount; row++) {
    visit(row, add);
    starts[row + 1] = end;
  }
  return { width, starts, columns: columns.slice(0, end), values: values.slice(0, end) };
}

/** A x */
export function multiplyRows({ starts, columns, values }: SparseRows, x: Float64Array): Float64Array {
  const product = new Float64Array(starts.length - 1);
  for (let i = 0; i < product.length; i++) {
    let sum = 0;
    for (let entry = starts[i]; entry < starts[i + 1]; entry++) sum += values[entry] * x[columns[entry]];
    product[i] = sum;
  }
  return product;
}

/** Aᵀ w */
export function combineRows(
  { width, starts, columns, values }: SparseRows,
  weights: Float64Array,
): Float64Array {
  const sum = new Float64Array(width);
  for (let i = 0; i < weights.length; i++)
    for (let entry = starts[i]; entry < starts[i + 1]; entry++)
      sum[columns[entry]] += weights[i] * values[entry];
  return sum;
}

/** Adds Aᵀ diag(weights) A to `gram` in place. `pattern` must contain the pattern of Aᵀ A. */
export function addGram(
  { starts, columns, values }: SparseRows,
  weights: Float64Array,
  pattern: Pattern,
  gram: Float64Array,
): Float64Array {
  for (let i = 0; i < weights.length; i++)
    for (let a = starts[i]; a < starts[i + 1]; a++)
      for (let b = starts[i]; b <= a; b++)
        gram[findSlot(pattern, columns[a], columns[b])] += weights[i] * values[a] * values[b];
  return gram;
}

/** The diagonal of A Σ Aᵀ. It reads only the entries of Σ that are in the pattern of Aᵀ A. */
export function computeRowVariances(
  { starts, columns, values }: SparseRows,
  pattern: Pattern,
  covariance: Float64Array,
): Float64Array {
  return new Float64Array(starts.length - 1).map((_, i) => {
    let variance = 0;
    for (let a = starts[i]; a < starts[i + 1]; a++)
      for (let b = starts[i]; b <= a; b++)
        variance +=
          (a === b ? 1 : 2) * values[a] * values[b] * covariance[findSlot(pattern, columns[a], columns[b])];
    return Math.max(0, variance);
  });
}
