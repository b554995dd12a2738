// Matrices that stay in WASM memory across several kernel calls, to avoid copying them in and out. Each worker has one
// workspace, so a staged matrix must not be used after an `await`.
import { getKernelArguments, type Correlation } from './correlation';
import { fromRows, getRowViews, type Matrix } from './matrix';
import { Workspace, type Kernels } from './wasm';

/** The exports of wasm/any-dimension.ts, where each is described. */
// prettier-ignore
interface DistanceKernels {
  fillSquaredDistances(
    dimensions: number, point: number, pointStride: number,
    rowCount: number, others: number, othersStride: number, out: number,
  ): void;
  correlateSquaredDistances(family: number, table: number, rowCount: number, squares: number, out: number): void;
  innerProduct(rowCount: number, a: number, b: number): number;
}

const PANEL_ROWS = 32;

let workspace: Workspace<DistanceKernels> | undefined;

export function getStagingKernels(): Kernels & DistanceKernels {
  return (workspace ??= new Workspace<DistanceKernels>()).kernels;
}

/**
 * Copies matrices into the workspace, invalidating those staged before. A `[rows, columns]` pair allocates an
 * uninitialised matrix.
 */
export function stageMatrices(...inputs: (Matrix | [rows: number, columns: number])[]): Matrix[] {
  const shapes = inputs.map((input) => (Array.isArray(input) ? input : [input.rows, input.columns]));
  workspace ??= new Workspace<DistanceKernels>();
  return workspace.allocate(...shapes.map(([rows, columns]) => rows * columns)).map((data, i) => {
    const input = inputs[i];
    if (!Array.isArray(input)) data.set(input.data);
    return { rows: shapes[i][0], columns: shapes[i][1], data };
  });
}

/** The byte address of an entry of a staged matrix. */
export function getEntryAddress({ data, columns }: Matrix, row = 0, column = 0): number {
  return data.byteOffset + 8 * (row * columns + column);
}

/** The table of `getKernelArguments` as a one-row matrix, ready to be staged. */
export function getCorrelationTable(correlation: Correlation): Matrix {
  const { table } = getKernelArguments(correlation);
  return { rows: 1, columns: table.length, data: table };
}

/**
 * Writes the lower triangle of K⁻¹ = L⁻ᵀ L⁻¹ to `inverse`. All three matrices must be staged and n × n. Working by
 * panels skips the zeros of L⁻¹, which saves two thirds of the work.
 */
export function invertFactored(factor: Matrix, scratch: Matrix, inverse: Matrix): void {
  const size = factor.rows;
  scratch.data.fill(0);
  inverse.data.fill(0);
  for (let i = 0; i < size; i++) scratch.data[i * size + i] = 1;
  for (let start = 0; start < size; start += PANEL_ROWS) {
    const [rowCount, depth] = [Math.min(PANEL_ROWS, size - start), size - start];
    const [panel, previousRows] = [
      getEntryAddress(scratch, start, start),
      getEntryAddress(scratch, 0, start),
    ];
    getStagingKernels().solveLower(depth, getEntryAddress(factor, start, start), size, rowCount, panel, size);
    // prettier-ignore
    getStagingKernels().multiply(rowCount, start + rowCount, depth, 1, panel, size, 1, previousRows, 1, size, getEntryAddress(inverse, start), size, false);
  }
}

/** Returns the points (dimensions × count) with each dimension divided by its length scale. */
export function divideByLengthScales(points: Matrix, lengthScales: ArrayLike<number>): Matrix {
  return fromRows(getRowViews(points).map((row, k) => row.map((value) => value / lengthScales[k])));
}
