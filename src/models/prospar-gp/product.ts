// Everything that ProSpar-GP learns, as one vector for Adam and as named blocks of it.
import { getRowView, type Matrix } from '../../numeric/matrix';
import { getPackedIndex, getPackedLength } from '../../numeric/packed';

export interface Shape {
  /** J */
  experts: number;
  /** m, the inducing points of each expert. */
  size: number;
  dimensions: number;
  /** Each nugget in D is its expert's variance times this plus a learned fraction. */
  minNugget: number;
}

export interface Product {
  shape: Shape;
  values: Float64Array;
}

/** Each but the last two has a row for each expert. */
export interface Blocks {
  /** v: the whitened means of q. */
  means: Matrix;
  /** The diagonal of S, where S Sᵀ is the whitened covariance of q. */
  logRoots: Matrix;
  /** What lies below that diagonal, row by row. */
  offDiagonals: Matrix;
  /** Z: all the first coordinates, then all the second, and so on. */
  points: Matrix;
  logLengths: Matrix;
  logVariances: Matrix;
  logNuggets: Matrix;
  /** T of Eq. 12. */
  logTemperatures: Matrix;
  /** c of Eq. 12. */
  logPower: Matrix;
  /** γ² */
  logNoise: Matrix;
}

function getBlockSizes({ experts, size, dimensions }: Shape): Record<keyof Blocks, [number, number]> {
  return {
    means: [experts, size],
    logRoots: [experts, size],
    offDiagonals: [experts, getPackedLength(size - 1)],
    points: [experts, dimensions * size],
    logLengths: [experts, dimensions],
    logVariances: [experts, 1],
    logNuggets: [experts, size],
    logTemperatures: [experts, 1],
    logPower: [1, 1],
    logNoise: [1, 1],
  };
}

export function createZeroProduct(shape: Shape): Product {
  const length = Object.values(getBlockSizes(shape)).reduce(
    (total, [rows, columns]) => total + rows * columns,
    0,
  );
  return { shape, values: new Float64Array(length) };
}

/** Returns views into `product.values`: writing to them changes the product. */
export function getBlocks({ shape, values }: Product): Blocks {
  let end = 0;
  const blocks = Object.entries(getBlockSizes(shape)).map(([name, [rows, columns]]) => [
    name,
    { rows, columns, data: values.subarray(end, (end += rows * columns)) },
  ]);
  return Object.fromEntries(blocks) as Blocks;
}

export function getNoiseVariance({ values }: Product): number {
  return Math.exp(values.at(-1)!);
}

/** Returns the index of entry (row, column) of S in an expert's `offDiagonals`. */
export function getOffDiagonalIndex(row: number, column: number): number {
  return getPackedIndex(row - 1, column);
}

/** Writes an expert's S (m × m). */
export function fillRoot({ logRoots, offDiagonals }: Blocks, expert: number, root: Float64Array): void {
  const [diagonal, below] = [getRowView(logRoots, expert), getRowView(offDiagonals, expert)];
  const size = diagonal.length;
  root.fill(0);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) root[i * size + j] = below[getOffDiagonalIndex(i, j)];
    root[i * size + i] = Math.exp(diagonal[i]);
  }
}

/** Returns Σ KL(q ‖ prior) over the experts, and subtracts its gradient from `gradients`. */
export function computeDivergence({ means, logRoots, offDiagonals }: Blocks, gradients: Blocks): number {
  let total = 0;
  for (const [{ data }, derivative] of [
    [means, gradients.means],
    [offDiagonals, gradients.offDiagonals],
  ]) {
    for (let i = 0; i < data.length; i++) {
      total += (data[i] * data[i]) / 2;
      derivative.data[i] -= data[i];
    }
  }
  logRoots.data.forEach((logRoot, i) => {
    const square = Math.exp(2 * logRoot);
    total += (square - 1) / 2 - logRoot;
    gradients.logRoots.data[i] -= square - 1;
  });
  return total;
}
