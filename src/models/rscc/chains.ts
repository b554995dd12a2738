// The chains along which coefficients are fused (Algorithm 1), and the adaptive weights (§3.4).
import type { Link } from '../../geo/adjacency';
import { DisjointSets, selectSpanningLinks } from '../../geo/components';
import { dot } from '../../numeric/matrix';

/** How one term is penalised. */
export interface Chain {
  /** The rows, in the order that the chain visits them. */
  order: Int32Array;
  /** w, of the link from each position to the next. The last is 0. */
  weights: Float64Array;
  /** u; infinite for a term that the initial fit dropped. */
  groupWeight: number;
}

/** Many initial differences are exactly 0, and would weigh infinitely. */
const MIN_DIFFERENCE = 1e-4;

/** The depth-first preorder, from row 0, of the minimum spanning tree. `sorted` has the lightest link first. */
function traverseSpanningTree(count: number, sorted: Link[]): Int32Array {
  const branches = Array.from({ length: count }, (): number[] => []);
  for (const [a, b] of selectSpanningLinks(sorted, new DisjointSets(count))) {
    branches[a].push(b);
    branches[b].push(a);
  }
  const [order, isSeen, stack] = [new Int32Array(count), new Uint8Array(count), [0]];
  for (let position = 0; position < count; position++) {
    const row = stack.pop()!;
    order[position] = row;
    isSeen[row] = 1;
    // The lightest branch goes on the stack last, and so is walked first.
    for (const next of branches[row].reverse()) if (!isSeen[next]) stack.push(next);
  }
  return order;
}

/** The chain of the initial fit. `links` connect all the rows, and have the shortest first. */
export function buildInitialChain(count: number, links: Link[]): Chain {
  const weights = new Float64Array(count).fill(1, 0, count - 1);
  return { order: traverseSpanningTree(count, links), weights, groupWeight: 1 };
}

/** The chain that suits a term's initial coefficients. The sort is stable, so of equal links the shortest is taken. */
export function buildAdaptiveChain(links: Link[], initial: Float64Array, exponent: number): Chain {
  const getDifference = ([a, b]: Link): number => Math.abs(initial[a] - initial[b]);
  const order = traverseSpanningTree(
    initial.length,
    links.toSorted((first, second) => getDifference(first) - getDifference(second)),
  );
  const weights = initial.map((_, i) =>
    i + 1 < order.length ? Math.max(getDifference([order[i], order[i + 1]]), MIN_DIFFERENCE) ** -exponent : 0,
  );
  return { order, weights, groupWeight: Math.sqrt(dot(initial, initial)) ** -exponent };
}

/** A term's coefficients along its chain: each run holds a level up to the position before its end. */
export interface Runs {
  ends: number[];
  levels: number[];
}

export function encodeRuns(values: Float64Array): Runs {
  const runs: Runs = { ends: [], levels: [] };
  for (let i = 0; i < values.length; i++) {
    if (values[i] === values[i + 1]) continue;
    runs.ends.push(i + 1);
    runs.levels.push(values[i]);
  }
  return runs;
}

export function decodeRuns({ ends, levels }: Runs): Float64Array {
  const values = new Float64Array(ends.at(-1)!);
  levels.forEach((level, run) => values.fill(level, ends[run - 1] ?? 0, ends[run]));
  return values;
}

export function isKept({ levels }: Runs): boolean {
  return levels.some((level) => level !== 0);
}

export function computeNorm({ ends, levels }: Runs): number {
  return Math.sqrt(
    levels.reduce((total, level, run) => total + level ** 2 * (ends[run] - (ends[run - 1] ?? 0)), 0),
  );
}
