// Observation weights: SPARROW's, from a sparse code (Eq. 16), and those of the paper's baselines (Eq. 11, 13, 17).
import { findIndicesWhere, pick } from '../../numeric/matrix';
import { range, quickselect } from '../../numeric/statistics';
import type { Code } from './dictionary';

export type Signs = 'absolute' | 'signed' | 'positive';

export type Weighting =
  | { kind: 'sparse'; signs: Signs }
  | { kind: 'nearest' | 'inverse'; neighbours: number }
  | { kind: 'kernel'; bandwidth: number }
  | { kind: 'equal' };

/** The rows that count, and the weight a of each. */
export type Weights = Code;

const SIGNED: Record<Signs, (value: number) => number> = {
  absolute: Math.abs,
  signed: Number,
  positive: (value) => Math.max(0, value),
};

/** A kernel's weight below this fraction of the largest is lost in rounding. */
const NEGLIGIBLE = 1e-16;

function createWeights(rows: ArrayLike<number>, getWeight: (row: number, i: number) => number): Weights {
  const all = Int32Array.from(rows);
  const values = new Float64Array(all.length).map((_, i) => getWeight(all[i], i));
  if (!values.includes(0)) return { rows: all, values };
  return { rows: all.filter((_, i) => values[i] !== 0), values: values.filter((value) => value !== 0) };
}

/** The `count` nearest, and any that tie with the last of them. */
function findNearestRows(squares: Float64Array, count: number): number[] {
  const [copy, last] = [squares.slice(), Math.min(count, squares.length) - 1];
  quickselect(copy, 0, copy.length, last);
  return findIndicesWhere(squares.length, (row) => squares[row] <= copy[last] && squares[row] < Infinity);
}

/**
 * Returns equal weights on the rows at distance 0, to which 1 / S gives all the weight; undefined if there are none.
 */
function getCoincidentWeights(squares: Float64Array): Weights | undefined {
  return squares.includes(0) ? createWeights(findNearestRows(squares, 1), () => 1) : undefined;
}

/** Eq. 16. The code is that of z / ‖z‖, so it has been divided already. An empty one leaves the nearest row. */
function computeSparseWeights({ rows, values }: Code, squares: Float64Array, signs: Signs): Weights {
  const [minSquare] = range(squares);
  const weights = createWeights(rows, (row, i) => (minSquare / squares[row]) * SIGNED[signs](values[i]));
  return weights.rows.length > 0 ? weights : createWeights(findNearestRows(squares, 1), () => 1);
}

/** Eq. 11 with the Gaussian kernel of Eq. 17, relative to the nearest row's weight so that none underflows. */
function computeKernelWeights(squares: Float64Array, bandwidth: number): Weights {
  const [minSquare] = range(squares);
  const weights = squares.map((square) =>
    Math.exp(((minSquare / bandwidth) ** 2 - (square / bandwidth) ** 2) / 2),
  );
  const rows = findIndicesWhere(squares.length, (row) => weights[row] > NEGLIGIBLE);
  return { rows: Int32Array.from(rows), values: pick(weights, rows) };
}

/** `squares` are the S of Eq. 12, and Infinity for a row that is left out. */
export function computeWeights(weighting: Weighting, squares: Float64Array, code: Code): Weights {
  switch (weighting.kind) {
    case 'sparse':
      return getCoincidentWeights(squares) ?? computeSparseWeights(code, squares, weighting.signs);
    case 'nearest':
      return createWeights(findNearestRows(squares, weighting.neighbours), () => 1);
    case 'inverse':
      return (
        getCoincidentWeights(squares) ??
        createWeights(findNearestRows(squares, weighting.neighbours), (row) => 1 / squares[row])
      );
    case 'kernel':
      return computeKernelWeights(squares, weighting.bandwidth);
    case 'equal':
      return createWeights(
        findIndicesWhere(squares.length, (row) => squares[row] < Infinity),
        () => 1,
      );
  }
}
