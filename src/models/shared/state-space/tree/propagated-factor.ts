// The term F Fᵀ of a forecast covariance, where F = E B is the previous step's factor propagated by the dynamics. Only
// the blocks that a decomposition requests are formed.
import type { SparseRows } from '../../../../numeric/sparse/rows';
import { viewAsInt32 } from '../../../../numeric/stager';
import type { Staged } from '../../../../numeric/stager';
import { stage, type TreeKernels } from './kernels';
import type { Tree } from './tree';

export interface PreviousStep {
  factor: Float64Array;
  jacobian: SparseRows;
}

export interface PropagatedFactor {
  /**
   * Adds F[rows, :] F[knots, :]ᵀ to the matrix at `out`, first multiplied by the knots × `columns` matrix at `mix`
   * if there is one.
   */
  addProducts(
    rows: Int32Array | { start: number; end: number },
    knots: Int32Array,
    out: { address: number; stride: number },
    mix?: { address: number; columns: number },
  ): void;
  /** The diagonal of F Fᵀ. */
  computeVariances(): Float64Array;
}

/** Which nodes' columns each row of F has; see wasm/propagated-factor.ts. */
interface SparsityPattern {
  tree: Tree;
  blockStarts: Int32Array;
  blockNodes: Int32Array;
  valueStarts: Int32Array;
  rowIndices: Int32Array;
}

/** Keyed by E's array of column indices, which is the same at every step. */
const patternCache = new WeakMap<Int32Array, SparsityPattern>();

/** Each row's own path comes first, from the root down, so that rows with common ancestors begin alike. */
function findPattern(tree: Tree, { starts, columns }: SparseRows): SparsityPattern {
  const { nodes, nodeOfRow } = tree;
  const [blockStarts, valueStarts] = [0, 1].map(() => new Int32Array(nodeOfRow.length + 1));
  const blocks: number[] = [];
  const lastRow = new Int32Array(nodes.length).fill(-1);
  let valueCount = 0;
  function addPath(node: number, row: number): void {
    if (node < 0 || lastRow[node] === row) return;
    lastRow[node] = row;
    addPath(nodes[node].parent, row);
    blocks.push(node);
    valueCount += nodes[node].rank;
  }
  for (let row = 0; row < nodeOfRow.length; row++) {
    addPath(nodeOfRow[row], row);
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) addPath(nodeOfRow[columns[entry]], row);
    [blockStarts[row + 1], valueStarts[row + 1]] = [blocks.length, valueCount];
  }
  const everyRow = nodeOfRow.map((_, row) => row);
  return { tree, blockStarts, blockNodes: Int32Array.from(blocks), valueStarts, rowIndices: everyRow };
}

function getPattern(tree: Tree, jacobian: SparseRows): SparsityPattern {
  if (patternCache.get(jacobian.columns)?.tree !== tree)
    patternCache.set(jacobian.columns, findPattern(tree, jacobian));
  return patternCache.get(jacobian.columns)!;
}

function sumSquaresByRow(values: Float64Array, starts: Int32Array): Float64Array {
  const sums = new Float64Array(starts.length - 1);
  for (let row = 0; row < sums.length; row++) {
    let total = 0;
    for (let j = starts[row]; j < starts[row + 1]; j++) total += values[j] * values[j];
    sums[row] = total;
  }
  return sums;
}

/**
 * Forms F in WASM memory, and stages the arrays `others` there too, in order and before F. F is zero if `previous` is
 * undefined. All the results are invalidated by the next call of `stage`.
 */
export function stagePropagatedFactor(
  tree: Tree,
  previous: PreviousStep | undefined,
  ...others: Staged[]
): [TreeKernels, PropagatedFactor, ...Float64Array[]] {
  if (!previous) {
    const [kernels, ...arrays] = stage(...others);
    return [
      kernels,
      { addProducts() {}, computeVariances: () => new Float64Array(tree.cellOfRow.length) },
      ...arrays,
    ];
  }
  const { factor, jacobian } = previous;
  const { blockStarts, blockNodes, valueStarts, rowIndices } = getPattern(tree, jacobian);
  const maxKnots = tree.nodes.reduce((max, { knots }) => Math.max(max, knots.length), 0);
  const [kernels, ...arrays] = stage(
    ...others,
    ...[valueStarts.at(-1)!, tree.nodes.length, maxKnots, maxKnots, (tree.columns + 1) * (maxKnots + 7)],
    ...[tree.table, tree.nodeOfRow, factor, jacobian.starts, jacobian.columns, jacobian.values],
    ...[blockStarts, blockNodes, valueStarts, rowIndices],
  );
  const [f, slots, knotBuffer, rowBuffer, scratch, ...inputs] = arrays.slice(others.length);
  const [nodes, nodeOfRow, b, starts, columns, weights, ...pattern] = inputs.map((array) => array.byteOffset);
  const [knotList, rowList] = [knotBuffer, rowBuffer].map((array) => viewAsInt32(array, maxKnots));
  f.fill(0);
  viewAsInt32(slots, tree.nodes.length).fill(-1);
  kernels.setPropagatedFactor(nodes, pattern[0], pattern[1], pattern[2], f.byteOffset, slots.byteOffset);
  kernels.propagateFactorRows(rowIndices.length, nodeOfRow, b, tree.width, starts, columns, weights);

  const addProducts: PropagatedFactor['addProducts'] = (rows, knots, out, mix) => {
    const isList = rows instanceof Int32Array;
    knotList.set(knots);
    if (isList) rowList.set(rows);
    kernels.addPropagatedProducts(
      isList ? rowList.byteOffset : pattern[3] + 4 * rows.start,
      isList ? rows.length : rows.end - rows.start,
      knotList.byteOffset,
      knots.length,
      mix?.address ?? 0,
      mix?.columns ?? knots.length,
      scratch.byteOffset,
      out.address,
      out.stride,
    );
  };
  return [
    kernels,
    { addProducts, computeVariances: () => sumSquaresByRow(f, valueStarts) },
    ...arrays.slice(0, others.length),
  ];
}
