// One term's criterion at every adaptive bisquare bandwidth, from one pass through each row's sorted neighbours.
import type { KdTree } from '../../geo/kd-tree';
import { viewAsInt32 } from '../../numeric/stager';
import { sortWithCompanions } from '../../numeric/statistics';
import { Workspace } from '../../numeric/wasm';

/** At this row count the neighbour lists take 48 MB. */
export const MAX_INCREMENTAL_ROWS = 2000;

/** The export of wasm/bandwidth-sweep.ts. */
// prettier-ignore
interface WalkKernels {
  sweepRowPair(
    rowCount: number, squares: number, positions: number, termSquares: number, products: number, pairValues: number,
    needsPress: boolean, sums: number,
  ): void;
}

/**
 * Neighbour lists (rows × rows, nearest first), with each pair of rows interleaved. WASM memory holds one tree's at a
 * time.
 */
interface NeighbourLists {
  tree: KdTree;
  workspace: Workspace<WalkKernels>;
  positions: Int32Array;
  squares: Float64Array;
  /** Scratch arrays for the kernel. */
  scratch: Float64Array[];
}

/** Sums over the rows, indexed by the count of neighbours. */
export interface IncrementalSums {
  residualSumOfSquares: Float64Array;
  trace: Float64Array;
  press: Float64Array;
  /** Up to this many neighbours, the term is constant in some neighbourhood. */
  maxConstantCount: number;
}

let loadedLists: NeighbourLists | undefined;

/** The index in the lists of a row's neighbour of this rank. */
function getEntryIndex(rowCount: number, row: number, rank: number): number {
  return (row - (row % 2)) * rowCount + 2 * rank + (row % 2);
}

/** An odd count of rows is made even by taking the last twice. */
function buildLists(tree: KdTree, workspace: Workspace<WalkKernels>): NeighbourLists {
  const { x, y } = tree;
  const rowCount = x.length;
  const even = rowCount + (rowCount % 2);
  const [squares, positionBuffer, ...scratch] = workspace.allocate(
    even * rowCount,
    (even * rowCount) / 2,
    rowCount,
    rowCount,
    4,
    6 * rowCount,
  );
  const positions = viewAsInt32(positionBuffer, even * rowCount);
  const [distances, order] = [new Float64Array(rowCount), new Int32Array(rowCount)];
  for (let row = 0; row < even; row++) {
    const i = Math.min(row, rowCount - 1);
    for (let j = 0; j < rowCount; j++) {
      order[j] = j;
      distances[j] = (x[j] - x[i]) ** 2 + (y[j] - y[i]) ** 2;
    }
    sortWithCompanions(distances, 0, rowCount, order);
    for (let rank = 0, entry = getEntryIndex(rowCount, row, 0); rank < rowCount; rank++, entry += 2) {
      squares[entry] = distances[rank];
      positions[entry] = order[rank];
    }
  }
  return { tree, workspace, squares, positions, scratch };
}

function getLists(tree: KdTree): NeighbourLists {
  if (loadedLists?.tree !== tree) loadedLists = buildLists(tree, loadedLists?.workspace ?? new Workspace());
  return loadedLists;
}

/** The largest neighbour count at which row i's kernel is empty, or contains a single value of the term. */
function countConstantNeighbours(
  { positions, squares }: NeighbourLists,
  term: Float64Array,
  i: number,
  isIntercept: boolean,
): number {
  const rowCount = term.length;
  const first = getEntryIndex(rowCount, i, 0);
  let count = 0;
  if (!isIntercept) while (count < rowCount - 1 && term[positions[first + 2 * count]] === term[i]) count++;
  // A neighbour at the very radius has no weight.
  const squaredDistance = squares[first + 2 * count];
  while (count < rowCount && squares[first + 2 * count] <= squaredDistance) count++;
  return count;
}

export function scoreTermIncrementally(
  tree: KdTree,
  term: Float64Array,
  partial: Float64Array,
  isIntercept: boolean,
  needsPress: boolean,
): IncrementalSums {
  const lists = getLists(tree);
  const [termSquares, products, pairValues, sums] = lists.scratch;
  const rowCount = term.length;
  let maxConstantCount = 0;
  for (let i = 0; i < rowCount; i++) {
    maxConstantCount = Math.max(maxConstantCount, countConstantNeighbours(lists, term, i, isIntercept));
    termSquares[i] = term[i] * term[i];
    products[i] = term[i] * partial[i];
  }
  sums.fill(0);
  for (let i = 0; i < rowCount; i += 2) {
    // The copy of an odd last row has neither term nor residual, so it adds nothing.
    pairValues.set([term[i], term[i + 1] ?? 0, partial[i], partial[i + 1] ?? 0]);
    // prettier-ignore
    lists.workspace.kernels.sweepRowPair(
      rowCount, lists.squares.byteOffset + 8 * i * rowCount, lists.positions.byteOffset + 4 * i * rowCount,
      termSquares.byteOffset, products.byteOffset, pairValues.byteOffset, needsPress, sums.byteOffset,
    );
  }
  const [residualSumOfSquares, trace, press] = [0, 2, 4].map((pair) => {
    const byCount = new Float64Array(rowCount + 1);
    for (let rank = 0; rank < rowCount; rank++)
      byCount[rank + 1] = sums[6 * rank + pair] + sums[6 * rank + pair + 1];
    return byCount;
  });
  return { residualSumOfSquares, trace, press, maxConstantCount };
}
