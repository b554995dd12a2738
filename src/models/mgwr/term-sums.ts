// Kernel-weighted sums for one term x and its partial residual r, computed across the worker pool.
import { createNaNArray, type Points } from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { mapLocationsWithSmoother, type Locations } from '../shared/local/local-fits';
import { LocalSums } from '../shared/local/local-sums';
import type { Regression } from '../shared/local/scores';
import { createEmptyTable, completeMoments } from '../shared/local/value-table';
import type { Smoother } from '../shared/local/weighting';
import type { KdTree } from '../../geo/kd-tree';

export interface TermSums {
  /** Σ w x², Σ w x r, Σ w of the third value, and Σ w. */
  sums: Float64Array[];
  /** Σ w² x², if the table has no moments. */
  squaredWeightSums: Float64Array;
  radius: Float64Array;
}

const VALUE_COUNT = 4;
/** A term is locally constant if its relative weighted variance is below this, which is rounding error. */
const CONSTANT_TOLERANCE = 1e-9;

export function createTermTable(
  tree: KdTree,
  term: Float64Array,
  partial: Float64Array,
  third: Float64Array,
  hasMoments: boolean,
): Regression {
  const table = createEmptyTable(tree, VALUE_COUNT, hasMoments);
  for (let i = 0; i < term.length; i++) {
    table.rows[VALUE_COUNT * i] = term[i] * term[i];
    table.rows[VALUE_COUNT * i + 1] = term[i] * partial[i];
    table.rows[VALUE_COUNT * i + 2] = third[i];
    table.rows[VALUE_COUNT * i + 3] = 1;
  }
  return { table: completeMoments(table), terms: 1 };
}

export const termSumsTask: Task<Regression, Locations & Smoother, TermSums> = {
  name: 'term-sums',
  run({ table }, item) {
    const { x, y } = item;
    const local = LocalSums.load(table);
    const result = {
      sums: Array.from({ length: VALUE_COUNT }, () => createNaNArray(x.length)),
      squaredWeightSums: createNaNArray(x.length),
      radius: createNaNArray(x.length),
    };
    for (let i = 0; i < x.length; i++) {
      result.radius[i] = Math.sqrt(local.computeWeights(x[i], y[i], item));
      const sums = local.sum();
      for (let value = 0; value < VALUE_COUNT; value++) result.sums[value][i] = sums[value];
      if (table.hasMoments) continue;
      local.squareWeights();
      result.squaredWeightSums[i] = local.sum()[0];
    }
    return result;
  },
};

export function sumTerm(
  regression: Regression,
  smoother: Smoother,
  locations: Points,
  context: Context,
): Promise<TermSums> {
  return mapLocationsWithSmoother(termSumsTask, regression, smoother, locations, context);
}

/** 1 where a predictor does not vary, or the kernel is empty. The table's third value must be the term itself. */
export function flagConstantLocations(
  { sums: [squares, , values, weights] }: TermSums,
  isIntercept: boolean,
): Float64Array {
  return weights.map((weight, i) => {
    const centredSquares = isIntercept ? weight : squares[i] - values[i] ** 2 / weight;
    return Number(!(centredSquares > CONSTANT_TOLERANCE * Math.max(squares[i], weight, 1)));
  });
}
