// The method's interface to a kernel: its values, a few rows at a time. K itself is never stored.
import { getKernelArguments, type Correlation } from '../../numeric/correlation';
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import { pickPoints, type Matrix, type Points } from '../../numeric/matrix';
import { Workspace } from '../../numeric/wasm';

export interface KernelRows {
  /** The number of training rows. A kernel may know further rows after them, to predict at. */
  size: number;
  diagonal(row: number): number;
  /** rows × columns */
  block(rows: ArrayLike<number>, columns: ArrayLike<number>): Matrix;
  /** A faster way to read many single rows of `length` columns. */
  rowReader?(length: number): RowReader;
}

/** Returns a view into WASM memory, invalidated by the next call. */
export type RowReader = (row: number, columns: Int32Array) => Float64Array;

/** The fraction of the variance added to the diagonal of K_I, which close landmarks would leave singular. */
export const JITTER = 1e-10;
/** Rows this close in the kernel's own distance are one site. */
const SAME_SITE_TOLERANCE = 1e-13;

/** Has its own WASM workspace, since allocating one costs more than a row's arithmetic. */
function createRowReader(shape: Correlation, sites: Points, length: number): RowReader {
  const [{ code, table }, workspace] = [getKernelArguments(shape), new Workspace()];
  const arrays = workspace.allocate(table.length, length + 1, length + 1, length);
  const [terms, x, y, out] = arrays;
  const [termsAt, xAt, yAt, outAt] = arrays.map((array) => array.byteOffset);
  terms.set(table);
  return (row, columns) => {
    for (let i = 0; i <= length; i++) {
      const site = i === 0 ? row : columns[i - 1];
      x[i] = sites.x[site];
      y[i] = sites.y[site];
    }
    workspace.kernels.fillCorrelation(code, termsAt, 1, xAt, yAt, length, xAt + 8, yAt + 8, outAt, false);
    return out;
  };
}

/** The correlations of sites whose coordinates are in units of the range. */
export function createSpatialKernel(shape: Correlation, sites: Points): KernelRows {
  return {
    size: sites.x.length,
    diagonal: () => 1,
    block: (rows, columns) =>
      buildCorrelationMatrix(shape, pickPoints(sites, rows), pickPoints(sites, columns)),
    rowReader: (length) => createRowReader(shape, sites, length),
  };
}

/** Whether `row`, whose kernel values with the landmarks are `cross`, duplicates any but the one at `except`. */
export function isDuplicateLandmark(
  kernel: KernelRows,
  landmarkRows: ArrayLike<number>,
  row: number,
  cross: Float64Array,
  except = -1,
): boolean {
  const variance = kernel.diagonal(row);
  for (let i = 0; i < landmarkRows.length; i++)
    if (
      i !== except &&
      variance + kernel.diagonal(landmarkRows[i]) - 2 * cross[i] <= SAME_SITE_TOLERANCE * variance
    )
      return true;
  return false;
}
