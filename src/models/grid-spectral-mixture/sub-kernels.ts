// The operations that the solvers need on the matrices Kᵢ, none of which is stored densely.
import { multiplyTransposed } from '../../numeric/dense';
import {
  addToDiagonal,
  concatenate,
  dot,
  getRowView,
  getRowViews,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { addScaled, fromRows } from '../../numeric/matrix';
import { createCovarianceMatrix } from './grid';

export interface SubKernels {
  count: number;
  /** Σ αᵢ Kᵢ (n × n) */
  mix(weights: Float64Array): Matrix;
  /** tr(A Kᵢ) for every i, where A is symmetric. */
  traces(matrix: Matrix): Float64Array;
  /** aᵀ Kᵢ a for every i. */
  quadratics(vector: Float64Array): Float64Array;
  /** Kᵢ a for the chosen i (chosen × n). */
  products(chosen: number[], vector: Float64Array): Matrix;
}

/** The leading entries of each row times `vector`. Four sums are interleaved to hide the latency of the additions. */
function multiplyByVector({ rows, columns, data }: Matrix, vector: Float64Array): Float64Array {
  const products = new Float64Array(rows + 3);
  const getRowOffset = (row: number): number => Math.min(row, rows - 1) * columns;
  for (let row = 0; row < rows; row += 4) {
    const [a, b, c, d] = [
      getRowOffset(row),
      getRowOffset(row + 1),
      getRowOffset(row + 2),
      getRowOffset(row + 3),
    ];
    let [first, second, third, fourth] = [0, 0, 0, 0];
    for (let j = 0; j < vector.length; j++) {
      const entry = vector[j];
      first += entry * data[a + j];
      second += entry * data[b + j];
      third += entry * data[c + j];
      fourth += entry * data[d + j];
    }
    products[row] = first;
    products[row + 1] = second;
    products[row + 2] = third;
    products[row + 3] = fourth;
  }
  return products.subarray(0, rows);
}

/** Steps are whole numbers, so with or without gaps a table of lags holds every entry of every Kᵢ. */
export function createTabulatedSubKernels(table: Matrix, steps: Int32Array): SubKernels {
  const [n, lags] = [steps.length, steps.at(-1)! - steps[0] + 1];
  const rows = getRowViews(table).map((row) => row.subarray(0, lags));

  /** Places the entries at their steps, with zeros in the gaps. */
  function expandToSpan(vector: Float64Array): Float64Array {
    const expanded = new Float64Array(lags);
    for (let a = 0; a < n; a++) expanded[steps[a] - steps[0]] = vector[a];
    return expanded;
  }

  /** Returns tr(A Kᵢ) for every i, from the sums of A over the pairs a ≥ b at each lag. */
  function contractWithTable(sums: Float64Array): Float64Array {
    for (let lag = 1; lag < lags; lag++) sums[lag] *= 2;
    return multiplyByVector(table, sums);
  }

  return {
    count: table.rows,
    mix(weights) {
      const kernel = new Float64Array(lags);
      for (let i = 0; i < rows.length; i++) if (weights[i] !== 0) addScaled(kernel, weights[i], rows[i]);
      return createCovarianceMatrix(kernel, steps, steps);
    },
    traces({ data }) {
      const sums = new Float64Array(lags);
      for (let a = 0; a < n; a++) for (let b = 0; b <= a; b++) sums[steps[a] - steps[b]] += data[a * n + b];
      return contractWithTable(sums);
    },
    quadratics(vector) {
      const sums = new Float64Array(lags);
      const expanded = expandToSpan(vector);
      for (let lag = 0; lag < lags; lag++) sums[lag] = dot(expanded.subarray(lag), expanded);
      return contractWithTable(sums);
    },
    products(chosen, vector) {
      const folded = zeros(n, lags);
      const { data } = folded;
      const expanded = expandToSpan(vector);
      // Row a holds, at each lag, the sum of the entries that far before and after step a.
      for (let a = 0; a < n; a++) {
        const position = steps[a] - steps[0];
        data.set(expanded.subarray(position), a * lags);
        for (let lag = 1, entry = a * lags; lag <= position; lag++)
          data[entry + lag] += expanded[position - lag];
      }
      return multiplyTransposed(fromRows(chosen.map((i) => rows[i])), folded);
    },
  };
}

/** Adds the identity as a last sub-kernel, whose weight is then additional noise variance. */
export function addWhiteNoise(inner: SubKernels): SubKernels {
  const last = inner.count;
  const append = (values: Float64Array, value: number): Float64Array =>
    concatenate([values, Float64Array.of(value)]);
  const computeTrace = (matrix: Matrix): number =>
    getRowViews(matrix).reduce((total, row, i) => total + row[i], 0);
  return {
    count: last + 1,
    mix: (weights) => addToDiagonal(inner.mix(weights), weights[last]),
    traces: (matrix) => append(inner.traces(matrix), computeTrace(matrix)),
    quadratics: (vector) => append(inner.quadratics(vector), dot(vector, vector)),
    products(chosen, vector) {
      const products = inner.products(
        chosen.map((i) => (i === last ? 0 : i)),
        vector,
      );
      if (chosen.includes(last)) getRowView(products, chosen.indexOf(last)).set(vector);
      return products;
    },
  };
}
