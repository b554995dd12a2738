// The data of one expert. Points are the columns of a matrix, in any number of dimensions.
import { pick, getRowView, getRowViews, zeros, type Matrix } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';

export interface Block {
  /** dimensions × points */
  sites: Matrix;
  /** The detrended response, then any trend terms that are estimated: right-hand sides × points. */
  rightHandSides: Matrix;
}

/** The minimum and maximum coordinate in each dimension. */
export type Box = [number, number][];

export function pickColumns(matrix: Matrix, columns: ArrayLike<number>): Matrix {
  const picked = zeros(matrix.rows, columns.length);
  getRowViews(matrix).forEach((row, k) => getRowView(picked, k).set(pick(row, columns)));
  return picked;
}

export function joinColumns(parts: Matrix[]): Matrix {
  const columns = parts.reduce((total, part) => total + part.columns, 0);
  const joined = zeros(parts[0].rows, columns);
  let start = 0;
  for (const part of parts) {
    getRowViews(part).forEach((row, k) => getRowView(joined, k).set(row, start));
    start += part.columns;
  }
  return joined;
}

export function selectBlock({ sites, rightHandSides }: Block, points: ArrayLike<number>): Block {
  return { sites: pickColumns(sites, points), rightHandSides: pickColumns(rightHandSides, points) };
}

export function joinBlocks(blocks: Block[]): Block {
  return {
    sites: joinColumns(blocks.map(({ sites }) => sites)),
    rightHandSides: joinColumns(blocks.map(({ rightHandSides }) => rightHandSides)),
  };
}

export function dropTrendTerms({ sites, rightHandSides }: Block): Block {
  return {
    sites,
    rightHandSides: { rows: 1, columns: rightHandSides.columns, data: getRowView(rightHandSides, 0).slice() },
  };
}

export function computeBoundingBox(points: Matrix): Box {
  return getRowViews(points).map(range);
}

export function createIndexRange(count: number): Int32Array {
  return new Int32Array(count).map((_, i) => i);
}
