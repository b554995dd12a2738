// A solution as the user sees it. Consecutive rows of a chain need not be neighbours, so patches are found on the graph.
import type { Link } from '../../geo/adjacency';
import { DisjointSets } from '../../geo/components';
import { addScaled } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';
import type { Variable } from '../contract';
import { renumberBySize } from '../shared/clusters';
import { INTERCEPT } from '../shared/design';
import { isKept, computeNorm } from './chains';
import { computeCoefficients } from './problem';
import type { Stages } from './stages';

/** Rows numbered from 1 by their group, the largest first. */
export interface Groups {
  labels: Float64Array;
  count: number;
}

export interface Effect {
  name: string;
  /** In the file's units. */
  values: Float64Array;
  /** Its column of B is not zero. */
  isKept: boolean;
  /** ‖Bⱼ‖, on the scale that is penalised. */
  strength: number;
  patches: Groups;
}

/** The connected parts of the graph within which each of the columns is constant. */
export function findPatches(links: Link[], columns: Float64Array[]): Groups {
  const sets = new DisjointSets(columns[0].length);
  for (const [a, b] of links) if (columns.every((column) => column[a] === column[b])) sets.join(a, b);
  const { labels, order } = renumberBySize(columns[0].map((_, row) => sets.findRoot(row)));
  return { labels, count: order.length };
}

/** The intercept's, then each predictor's. */
export function computeEffects({ problem, objective, solution }: Stages): Effect[] {
  const names = [INTERCEPT, ...problem.rows.data.predictors.map(({ name }) => name)];
  return computeCoefficients(problem, objective, solution).map((values, j) => {
    const runs = solution.terms[problem.names.indexOf(names[j])];
    const [low, high] = range(values);
    return {
      name: names[j],
      values,
      isKept: runs !== undefined && isKept(runs),
      strength: runs ? computeNorm(runs) : 0,
      patches:
        low === high ? { labels: values.map(() => 1), count: 1 } : findPatches(problem.links, [values]),
    };
  });
}

/** Eq. 1 without its error, for coefficients that start with the intercept. */
export function computeResponse(
  [intercept, ...slopes]: Float64Array[],
  predictors: Variable[],
): Float64Array {
  return slopes.reduce(
    (total, slope, j) =>
      addScaled(
        total,
        1,
        slope.map((value, i) => value * predictors[j].values[i]),
      ),
    intercept.slice(),
  );
}
