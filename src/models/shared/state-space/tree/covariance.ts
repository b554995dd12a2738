// A Matérn covariance between cells plus a common level, evaluated only between each row and the knots on its path.
import type { Correlation } from '../../../../numeric/correlation';
import { buildCorrelationMatrix } from '../../../../numeric/dense-correlation';
import { pickPoints, type Points } from '../../../../numeric/matrix';
import type { Tree } from './tree';

export interface KnotCovariance {
  /** The covariance of each row with the knots on its path (rows × knotWidth). */
  blocks: Float64Array;
  diagonal: Float64Array;
}

/** The variances of the additive components of a covariance. */
export interface VarianceComponents {
  field: number;
  /** Common to every row. */
  level?: number;
  /** Independent between cells. */
  nugget?: number;
}

export function createMatern(smoothness: number): Correlation {
  return { family: smoothness === 0.5 ? 'exponential' : 'matern', smoothness };
}

/** In the layout of `KnotCovariance.blocks`. `range` is in the units of `cells`, which has no point for the level. */
export function computeKnotCorrelations(
  tree: Tree,
  cells: Points,
  shape: Correlation,
  range: number,
): Float64Array {
  const { cellOfRow, knotWidth, hasLevel } = tree;
  const [x, y] = [cells.x, cells.y].map((coordinates) =>
    Float64Array.from(cellOfRow, (cell) => (coordinates[cell] ?? 0) / range),
  );
  const blocks = new Float64Array(cellOfRow.length * knotWidth);
  for (const { start, end, knots, knotOffset } of tree.nodes) {
    const rows = { x: x.subarray(start, end), y: y.subarray(start, end) };
    const { data } = buildCorrelationMatrix(shape, rows, pickPoints({ x, y }, knots));
    for (let i = start, entry = 0; i < end; i++)
      for (let k = 0; k < knots.length; k++, entry++)
        if (!hasLevel || (i > 0 && knots[k] > 0)) blocks[i * knotWidth + knotOffset + k] = data[entry];
  }
  return blocks;
}

export function createKnotCovariance(
  tree: Tree,
  correlations: Float64Array,
  { field, level = 0, nugget = 0 }: VarianceComponents,
): KnotCovariance {
  const blocks = new Float64Array(correlations.length);
  for (let i = 0; i < blocks.length; i++) blocks[i] = field * correlations[i] + level;
  const diagonal = new Float64Array(tree.cellOfRow.length).fill(field + level + nugget);
  if (tree.hasLevel) diagonal[0] = level;
  for (const { knots, knotOffset } of tree.nodes)
    knots.forEach((row, k) => (blocks[row * tree.knotWidth + knotOffset + k] = diagonal[row]));
  return { blocks, diagonal };
}
