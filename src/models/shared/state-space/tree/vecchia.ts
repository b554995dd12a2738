// The hierarchical Cholesky factorisation (Jurek and Katzfuss, 2023, Algorithm 4), a node's columns at a time.
import { NotPositiveDefinite } from '../../../../numeric/dense-workspace';
import { stagePropagatedFactor, type PreviousStep } from './propagated-factor';
import type { KnotCovariance } from './covariance';
import { getAddress, keepResident } from './kernels';
import type { Tree } from './tree';

/**
 * The lower triangular L whose L Lᵀ equals F Fᵀ + `covariance` on the pattern. Each node's knots must be its direct
 * cells.
 */
export function computeVecchiaFactor(
  tree: Tree,
  covariance: KnotCovariance,
  previous?: PreviousStep,
): Float64Array {
  const { width } = tree;
  const [kernels, propagated, l, nodes] = stagePropagatedFactor(
    tree,
    previous,
    covariance.blocks,
    tree.table,
  );
  for (const node of tree.nodes) {
    const { start, directEnd, end, offset, rank } = node;
    const rows = getAddress(l, start * width);
    const block = rows + 8 * offset;
    propagated.addProducts(node, node.knots, { address: block, stride: width });
    kernels.multiply(end - start, rank, offset, -1, rows, width, 1, rows, 1, width, block, width, false);
    const failure = kernels.cholesky(rank, block, width, 0);
    if (failure >= 0) throw new NotPositiveDefinite(start + failure);
    kernels.solveLower(rank, block, width, end - directEnd, block + 8 * rank * width, width);
  }
  kernels.clearUpper(nodes.byteOffset, tree.nodes.length, l.byteOffset, width);
  return keepResident(l.slice());
}

/** L⁻¹ v, and ln |L Lᵀ|. */
export function whitenVector(
  { nodes, width }: Tree,
  factor: Float64Array,
  vector: Float64Array,
): { whitened: Float64Array; logDeterminant: number } {
  const [whitened, path] = [new Float64Array(vector.length), new Float64Array(width)];
  let logDeterminant = 0;
  for (const { start, directEnd, offset } of nodes) {
    for (let i = start, diagonal = offset; i < directEnd; i++, diagonal++) {
      let residual = vector[i];
      for (let j = 0; j < diagonal; j++) residual -= factor[i * width + j] * path[j];
      whitened[i] = path[diagonal] = residual / factor[i * width + diagonal];
      logDeterminant += 2 * Math.log(factor[i * width + diagonal]);
    }
  }
  return { whitened, logDeterminant };
}
