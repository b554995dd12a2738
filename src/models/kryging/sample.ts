// The rows in an order that does not depend on the file's, and their positions on the grid.
import { fromRows, pick, pickPoints, getRowViews, type Matrix, type Points } from '../../numeric/matrix';
import { sortRowsByLocation, type Problem } from '../shared/gp/problem';
import { createLayout, type Layout } from './lattice';

export interface Sample extends Layout {
  problem: Problem;
  sites: Points;
  /** terms × rows */
  design: Matrix;
  /** The least-squares residuals of the trend. */
  residuals: Float64Array;
}

/** Up to this many rows, dense algebra on the rows is cheaper than Krylov steps on the grid. */
const MAX_DENSE_ROWS = 1000;

export function isSmall({ residuals }: Sample): boolean {
  return residuals.length <= MAX_DENSE_ROWS;
}

export function createSample(problem: Problem, resolution?: number): Sample {
  // South to north, as the nodes are numbered, so that every step reads the grid in order.
  const order = sortRowsByLocation({ ...problem.data, x: problem.data.y, y: problem.data.x });
  const sites = pickPoints(problem.data, order);
  return {
    ...createLayout(sites, problem.data.toDegrees, resolution),
    problem,
    sites,
    design: fromRows(getRowViews(problem.design.matrix).map((term) => pick(term, order))),
    residuals: pick(problem.residuals, order),
  };
}
