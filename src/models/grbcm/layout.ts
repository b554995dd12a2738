// Arranges a table's rows as the committee's points and groups.
import { fromRows, pick, getRowViews, type Matrix, type Points } from '../../numeric/matrix';
import type { Context } from '../contract';
import { sortRowsByLocation, type Problem } from '../shared/gp/problem';
import { pickColumns, type Block } from './blocks';
import { partitionPoints, type Partitioning } from './partition';

export interface Layout {
  /** The row at each point. Points run from west to east, so that no result depends on the file's order. */
  rows: Int32Array;
  sites: Matrix;
  /** The points of D_c, D_2, … D_M. */
  groups: Int32Array[];
}

/** Both coordinates keep one scale, or the cells would be distorted. */
export function createInputs({ origin }: Problem, { x, y }: Points): Matrix {
  return fromRows([x, y].map((values, k) => values.map((value) => value - origin[k])));
}

export async function createLayout(
  problem: Problem,
  partitioning: Partitioning,
  context: Context,
): Promise<Layout> {
  const rows = sortRowsByLocation(problem.data);
  const sites = pickColumns(createInputs(problem, problem.data), rows);
  return { rows, sites, groups: await partitionPoints(sites, partitioning, context) };
}

export function createFullBlock(
  { residuals, design }: Problem,
  { rows, sites }: Layout,
  withTerms: boolean,
): Block {
  const rightHandSides = [residuals, ...(withTerms ? getRowViews(design.matrix) : [])];
  return { sites, rightHandSides: fromRows(rightHandSides.map((values) => pick(values, rows))) };
}
