// Sorts the rows by location, so that a result does not depend on the file's order, and interpolates from the nearest
// rows.
import { buildKdTree, type KdTree } from '../../geo/kd-tree';
import { findNearestNeighbours } from '../../geo/neighbours';
import { pick, pickPoints, scatter, type Points } from '../../numeric/matrix';
import type { ModelData, Variable } from '../contract';
import type { Field } from '../result';
import { sortRowsByLocation } from './gp/problem';

export interface SortedRows {
  /** The data from west to east. */
  data: ModelData;
  /** For each sorted row, its index in the data that were given. */
  order: Int32Array;
  tree: KdTree;
}

export function sortRows(input: ModelData): SortedRows {
  const order = sortRowsByLocation(input);
  const sortVariable = ({ name, values }: Variable): Variable => ({ name, values: pick(values, order) });
  const data = {
    ...input,
    ...pickPoints(input, order),
    sourceRows: Array.from(order, (row) => input.sourceRows[row]),
    response: sortVariable(input.response),
    predictors: input.predictors.map(sortVariable),
    areas: input.areas && Array.from(order, (row) => input.areas![row]),
  };
  return { data, order, tree: buildKdTree(data) };
}

export function restoreRowOrder({ order }: SortedRows, field: Field): Field {
  return { ...field, values: scatter(field.values, order, order.length) };
}

/** Interpolates values of the sorted rows to targets. */
export interface NeighbourInterpolator {
  /** The rows nearest to the target at this index, the nearest first. */
  getNeighbours(target: number): Int32Array;
  average(values: Float64Array): Float64Array;
  takeNearest(values: ArrayLike<number>): Float64Array;
}

export function createNeighbourInterpolator(
  { tree, order }: SortedRows,
  targets: Points,
  neighbourCount: number,
): NeighbourInterpolator {
  const count = Math.min(neighbourCount, order.length);
  const { indices } = findNearestNeighbours(tree, targets, count);
  return {
    getNeighbours: (target) => indices.subarray(target * count, (target + 1) * count),
    average: (values) =>
      targets.x.map((_, target) => {
        let total = 0;
        for (let i = target * count; i < (target + 1) * count; i++) total += values[indices[i]];
        return total / count;
      }),
    takeNearest: (values) => targets.x.map((_, target) => values[indices[target * count]]),
  };
}
