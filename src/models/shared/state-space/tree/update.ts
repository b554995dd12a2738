// Conditions a tree matrix B on observations with precisions D. The matrix I + Bᵀ D B = Mᵀ M is factored from its last row
// upward, the finest columns first, so that nothing fills in, and B M⁻¹ has the pattern of B.
import { getAddress, keepResident, stage } from './kernels';
import type { Tree, TreeNode } from './tree';

/** The lower triangular M. */
export interface Gain {
  /** One row for each column of B, stored as the rows of a tree matrix are. */
  rows: Float64Array;
  /** The nodes with an observation in their subtree, in post-order. The other nodes' rows are those of I. */
  touched: Int32Array;
  /** ln |Mᵀ M| */
  logDeterminant: number;
}

/** `observed` lists rows of B in ascending order, and `precisions` has one entry for each. */
export function computeGain(
  tree: Tree,
  factor: Float64Array,
  observed: Int32Array,
  precisions: Float64Array,
): Gain {
  const { nodes, width } = tree;
  const [kernels, b, front, scaled, list, weights] = stage(
    factor,
    width * width,
    observed.length * width,
    observed,
    precisions,
  );
  kernels.scaleRows(
    observed.length,
    list.byteOffset,
    weights.byteOffset,
    b.byteOffset,
    width,
    scaled.byteOffset,
  );
  const [rows, g] = [new Float64Array(tree.columns * width), front.byteOffset];
  const touched: number[] = [];
  let [next, logDeterminant] = [0, 0];

  // One frontal matrix serves the whole path: each subtree leaves its Schur complement in its ancestors' rows.
  function enterNode({ directEnd, offset, rank }: TreeNode): void {
    const [length, from, scaledAddress] = [offset + rank, next, getAddress(scaled, next * width)];
    front.fill(0, offset * width, length * width);
    while (next < observed.length && observed[next] < directEnd) next++;
    // The product may write past the diagonal, but only where nothing is read.
    kernels.multiply(
      length,
      length,
      next - from,
      1,
      scaledAddress,
      1,
      width,
      scaledAddress,
      width,
      1,
      g,
      width,
      true,
    );
  }

  function leaveNode(index: number): void {
    const { offset, rank, first } = nodes[index];
    const pivotAddress = getAddress(front, offset * width);
    kernels.eliminateRows(g, width, offset, offset + rank);
    kernels.multiply(
      offset,
      offset,
      rank,
      -1,
      pivotAddress,
      1,
      width,
      pivotAddress,
      width,
      1,
      g,
      width,
      true,
    );
    rows.set(front.subarray(offset * width, (offset + rank) * width), first * width);
    for (let j = offset; j < offset + rank; j++) logDeterminant += 2 * Math.log(front[j * (width + 1)]);
    touched.push(index);
  }

  const path: number[] = [];
  for (let index = 0; index < nodes.length && next < observed.length; index++) {
    if (observed[next] >= nodes[index].end) continue;
    while (path.length > nodes[index].depth) leaveNode(path.pop()!);
    path.push(index);
    enterNode(nodes[index]);
  }
  while (path.length > 0) leaveNode(path.pop()!);
  keepResident(factor);
  return { rows, touched: Int32Array.from(touched), logDeterminant };
}

/** The updated covariance times a vector: B (Mᵀ M)⁻¹ Bᵀ v. */
export function computeShift(
  tree: Tree,
  factor: Float64Array,
  gain: Gain,
  vector: Float64Array,
): Float64Array {
  const {
    width,
    nodes: { length: nodeCount },
  } = tree;
  const [kernels, { byteOffset: b }, weights, shift, ...arrays] = stage(
    factor,
    tree.columns,
    vector,
    gain.rows,
    gain.touched,
    tree.table,
    width,
  );
  const [m, touched, nodes, path] = arrays.map((array) => array.byteOffset);
  weights.fill(0);
  kernels.multiplyTreeMatrixTransposed(nodes, nodeCount, b, width, shift.byteOffset, 1, weights.byteOffset);
  kernels.solveGain(nodes, touched, gain.touched.length, m, width, weights.byteOffset);
  shift.fill(0);
  kernels.multiplyTreeMatrix(nodes, nodeCount, b, width, weights.byteOffset, 1, path, shift.byteOffset);
  keepResident(factor);
  return shift.slice();
}

/** The updated factor B M⁻¹. */
export function updateFactor({ nodes, width }: Tree, factor: Float64Array, gain: Gain): Float64Array {
  const [kernels, b, m] = stage(factor, gain.rows);
  for (const index of gain.touched) {
    const { start, end, offset, rank, first } = nodes[index];
    const [rows, gainAddress] = [getAddress(b, start * width), getAddress(m, first * width)];
    const block = rows + 8 * offset;
    kernels.solveUpper(rank, gainAddress + 8 * offset, width, end - start, block, width);
    kernels.multiply(
      end - start,
      offset,
      rank,
      -1,
      block,
      width,
      1,
      gainAddress,
      width,
      1,
      rows,
      width,
      false,
    );
  }
  return keepResident(b.slice());
}
