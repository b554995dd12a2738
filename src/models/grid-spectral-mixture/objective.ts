// l = yᵀC⁻¹y + ln det C, with C = Σ αᵢ Kᵢ + σₑ² I (Yin et al., 2019, Eq. 23).
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky, solveLower, solveUpper } from '../../numeric/dense';
import { addToDiagonal, dot, fromRows, zeros, type Matrix } from '../../numeric/matrix';
import { computeColumnGram } from '../shared/gp/gram';
import type { SubKernels } from './sub-kernels';

export interface Problem {
  values: Float64Array;
  kernels: SubKernels;
  noise: number;
}

export interface Evaluation {
  weights: Float64Array;
  /** The Cholesky factor of C. */
  lower: Matrix;
  /** a = C⁻¹y */
  solved: Float64Array;
  /** yᵀC⁻¹y */
  quadraticForm: number;
}

export interface Solution {
  weights: Float64Array;
  /** l at the start, and after each step. */
  objectives: number[];
  /** For ADMM: ‖SC − I‖ after each step. */
  gaps?: number[];
  isConverged: boolean;
}

/** Called between iterations. It throws if the fit was cancelled. */
export type Checkpoint = () => Promise<void>;

export function computeCovariance({ kernels, noise }: Problem, weights: Float64Array): Matrix {
  return addToDiagonal(kernels.mix(weights), noise);
}

export function evaluateWeights(problem: Problem, weights: Float64Array): Evaluation {
  const lower = cholesky(computeCovariance(problem, weights));
  const whitened = solveLower(lower, fromRows([problem.values]));
  const solved = solveUpper(lower, whitened).data;
  return { weights, lower, solved, quadraticForm: dot(whitened.data, whitened.data) };
}

export function computeObjective({ quadraticForm, lower }: Evaluation): number {
  return quadraticForm + logDeterminant(lower);
}

/** (L Lᵀ)⁻¹, as a Gram matrix, which stays definite however ill-conditioned it is. */
export function invertFromCholesky(lower: Matrix): Matrix {
  return computeColumnGram(solveUpper(lower, addToDiagonal(zeros(lower.rows, lower.rows), 1)));
}
