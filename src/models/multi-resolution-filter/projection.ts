// The multi-resolution decomposition by linear projection, Σ ≈ B Bᵀ (Hirano and Ishihara, Algorithm 2).
import { isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { cholesky, solveLower } from '../../numeric/dense';
import { symmetricEigen } from '../../numeric/eigen';
import { addToDiagonal, zeros, type Matrix } from '../../numeric/matrix';
import type { Decomposition } from '../shared/state-space/algebra';
import { stagePropagatedFactor } from '../shared/state-space/tree/propagated-factor';
import { getAddress, keepResident } from '../shared/state-space/tree/kernels';
import { computeRowSquaredNorms } from '../shared/state-space/tree/tree';

/** Maps V, the residual covariance at a region's knots, to Φᵀ (Φ V Φᵀ)^(−1/2), which is knots × rank. */
export type Projection = (residual: Matrix, rank: number) => Float64Array;

/** Relative to the largest eigenvalue. A smaller one is rounding error, and its column stays zero. */
const MIN_RELATIVE_EIGENVALUE = 1e-12;

/** §3.2: Φ holds the leading eigenvectors. */
export const projectOntoEigenvectors: Projection = (residual, rank) => {
  const { values, vectors } = symmetricEigen(residual, rank);
  const mix = new Float64Array(residual.rows * rank);
  for (let j = 0; j < vectors.rows && values[j] > MIN_RELATIVE_EIGENVALUE * Math.abs(values[0]); j++) {
    const scale = 1 / Math.sqrt(values[j]);
    for (let k = 0; k < residual.rows; k++) mix[k * rank + j] = scale * vectors.data[j * residual.rows + k];
  }
  return mix;
};

/** Φ = I, as in the plain filter of Jurek and Katzfuss (2021). The rank must be the number of knots. */
export const projectOntoKnots: Projection = (residual, rank) => {
  try {
    return solveLower(cholesky(residual), addToDiagonal(zeros(rank, rank), 1)).data;
  } catch (error) {
    if (isError(error, NotPositiveDefinite)) return projectOntoEigenvectors(residual, rank);
    throw error;
  }
};

/**
 * Σ = F Fᵀ + Q. A region's block is W · mix, for W = Σ[I, K] − B[I, :] B[K, :]ᵀ over its ancestors' columns. Only the
 * rows K of W are formed: each of its terms is multiplied by `mix` from the right first, which costs the rank where
 * W would cost the knots.
 */
export function createDecomposition(project: Projection): Decomposition {
  return (tree, { blocks, diagonal }, previous) => {
    const { width, knotWidth, nodes } = tree;
    const maxKnots = nodes.reduce((largest, { knots }) => Math.max(largest, knots.length), 0);
    const scratchLengths = [maxKnots * maxKnots, maxKnots * maxKnots, maxKnots * width, maxKnots * width];
    const [{ multiply }, propagated, b, q, v, mix, ancestorRows, mixedAncestorRows] = stagePropagatedFactor(
      tree,
      previous,
      diagonal.length * width,
      blocks,
      ...scratchLengths,
    );
    b.fill(0);
    for (const node of nodes.filter(({ rank }) => rank > 0)) {
      const { start, end, offset, rank, knots, knotOffset } = node;
      const [r, rowCount] = [knots.length, end - start];
      const [atKnots, mixed, rows] = [
        ancestorRows.byteOffset,
        mixedAncestorRows.byteOffset,
        getAddress(b, start * width),
      ];
      knots.forEach((row, k) => {
        v.set(q.subarray(row * knotWidth + knotOffset, row * knotWidth + knotOffset + r), k * r);
        ancestorRows.set(b.subarray(row * width, row * width + offset), k * width);
      });
      propagated.addProducts(knots, knots, { address: v.byteOffset, stride: r });
      multiply(r, r, offset, -1, atKnots, width, 1, atKnots, 1, width, v.byteOffset, r, true);
      mix.set(project({ rows: r, columns: r, data: v.subarray(0, r * r) }, rank));

      const [block, innovationAddress] = [rows + 8 * offset, getAddress(q, start * knotWidth + knotOffset)];
      multiply(
        rowCount,
        rank,
        r,
        1,
        innovationAddress,
        knotWidth,
        1,
        mix.byteOffset,
        rank,
        1,
        block,
        width,
        false,
      );
      propagated.addProducts(
        node,
        knots,
        { address: block, stride: width },
        { address: mix.byteOffset, columns: rank },
      );
      mixedAncestorRows.fill(0, 0, offset * rank);
      multiply(offset, rank, r, 1, atKnots, 1, width, mix.byteOffset, rank, 1, mixed, rank, false);
      multiply(rowCount, rank, offset, -1, rows, width, 1, mixed, rank, 1, block, width, false);
    }
    const retained = computeRowSquaredNorms(tree, b);
    const omittedVariance = propagated
      .computeVariances()
      .map((variance, i) => Math.max(0, variance + diagonal[i] - retained[i]));
    return { covariance: keepResident(b.slice()), omittedVariance };
  };
}
