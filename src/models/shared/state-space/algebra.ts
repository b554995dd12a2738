// The covariance operations of a Kalman filter. A covariance is stored as a sparse factor on a tree, or as a dense
// matrix.
import type { Matrix } from '../../../numeric/matrix';
import { scatterToRows } from './blocks';
import type { SparseRows } from '../../../numeric/sparse/rows';
import { multiplyOnGpu, updateFactorOnGpu } from './gpu';
import type { GpuStateSpace } from './shaders/operations';
import type { PreviousStep } from './tree/propagated-factor';
import type { KnotCovariance } from './tree/covariance';
import { multiplyCovariance } from './tree/kernels';
import { computeRowSquaredNorms, type Tree } from './tree/tree';
import { computeGain, computeShift, updateFactor } from './tree/update';
import { computeVecchiaFactor } from './tree/vecchia';

export interface StoredCovariance {
  /** A covariance in the algebra's storage format. It is never modified. */
  covariance: Float64Array;
  /** The marginal variance of each state row that the approximation omits, if it omits any. */
  omittedVariance?: Float64Array;
}

/** The conditioning of a covariance Σ on observations with the diagonal precision matrix D. */
export interface KalmanUpdate {
  /** ln |I + Σ Hᵀ D H| */
  logDeterminant: number;
  /** The posterior covariance times Hᵀ `scores`, which has one entry per observed row. */
  computeShift(scores: Float64Array): Float64Array;
  computeCovariance(gpu?: GpuStateSpace): Promise<Float64Array>;
}

export interface CovarianceAlgebra {
  /** The length of one stored covariance. */
  size: number;
  initialise(initial: KnotCovariance): StoredCovariance;
  /** E Σ Eᵀ + Q */
  forecast(
    covariance: Float64Array,
    jacobian: SparseRows,
    innovation: KnotCovariance,
    gpu?: GpuStateSpace,
  ): Promise<StoredCovariance>;
  prepareUpdate(covariance: Float64Array, observed: Int32Array, precisions: Float64Array): KalmanUpdate;
  computeVariances(covariance: Float64Array): Float64Array;
  /** Σ times a block (state rows × vectors). */
  multiply(covariance: Float64Array, block: Matrix, gpu?: GpuStateSpace): Promise<Matrix>;
}

export type Decomposition = (tree: Tree, covariance: KnotCovariance, past?: PreviousStep) => StoredCovariance;

export function createTreeAlgebra(tree: Tree, decompose: Decomposition): CovarianceAlgebra {
  const rowCount = tree.cellOfRow.length;
  return {
    size: rowCount * tree.width,
    initialise: (initial) => decompose(tree, initial),
    forecast: async (factor, jacobian, innovation) => decompose(tree, innovation, { factor, jacobian }),
    computeVariances: (factor) => computeRowSquaredNorms(tree, factor),
    multiply: async (factor, block, gpu) =>
      gpu
        ? multiplyOnGpu(gpu, 'multiplyCovariance', tree, factor, block)
        : multiplyCovariance(tree, factor, block),

    prepareUpdate(factor, observed, precisions) {
      const gain = computeGain(tree, factor, observed, precisions);
      return {
        logDeterminant: gain.logDeterminant,
        computeShift: (scores) => computeShift(tree, factor, gain, scatterToRows(rowCount, observed, scores)),
        computeCovariance: async (gpu) =>
          gpu ? updateFactorOnGpu(gpu, tree, factor, gain, observed) : updateFactor(tree, factor, gain),
      };
    },
  };
}

export function createVecchiaAlgebra(tree: Tree): CovarianceAlgebra {
  return createTreeAlgebra(tree, (...inputs) => ({ covariance: computeVecchiaFactor(...inputs) }));
}
