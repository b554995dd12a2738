import type { Runner } from './kernel-runner';
import { GpuFailure } from '../base/errors';
import type { Correlation } from './correlation';
import { cholesky, multiplyTransposed, solveLower, solveUpper } from './dense';
import { buildCorrelationMatrix } from './dense-correlation';
import { addScaled, dot, getRowView, zeros, type Matrix, type Points } from './matrix';

/** The operations that run on either processor. See dense.ts and dense-correlation.ts for their shapes. */
export interface Backend {
  /** The CPU works in f64 and the GPU in f32. */
  kind: 'cpu' | 'gpu';
  multiplyTransposed(a: Matrix, b: Matrix): Promise<Matrix>;
  cholesky(a: Matrix): Promise<Matrix>;
  solveLower(lower: Matrix, rightHandSides: Matrix): Promise<Matrix>;
  solveUpper(lower: Matrix, rightHandSides: Matrix): Promise<Matrix>;
  correlation(kernel: Correlation, a: Points, b: Points): Promise<Matrix>;
  /** On the GPU only: imports a model's shader module and binds it to the device. Its operations may throw GpuFailure. */
  load?<Operations>(
    importModule: () => Promise<{ default(runner: Runner): Operations }>,
  ): Promise<Operations>;
}

export const cpuBackend: Backend = {
  kind: 'cpu',
  multiplyTransposed: async (a, b) => multiplyTransposed(a, b),
  cholesky: async (a) => cholesky(a),
  solveLower: async (lower, rightHandSides) => solveLower(lower, rightHandSides),
  solveUpper: async (lower, rightHandSides) => solveUpper(lower, rightHandSides),
  correlation: async (kernel, a, b) => buildCorrelationMatrix(kernel, a, b),
};

/** Below this row count, transfers cost more time than a GPU saves. */
export const MIN_ROWS_FOR_AUTO_GPU = 1000;

const REFINEMENT_TOLERANCE = 1e-11;
/** Refinement has stalled if a step does not reduce the residual to this fraction of its previous norm. */
const MAX_RESIDUAL_RATIO = 0.5;

/** Solves L Lᵀ x = b for each row b of `rightHandSides` (m × n), where `lower` is L (n × n). */
export async function solveWithFactor(
  backend: Backend,
  lower: Matrix,
  rightHandSides: Matrix,
): Promise<Matrix> {
  return backend.solveUpper(lower, await backend.solveLower(lower, rightHandSides));
}

function computeMaxRelativeNorm(residuals: Matrix, rightHandSides: Matrix): number {
  let maxNorm = 0;
  for (let i = 0; i < rightHandSides.rows; i++) {
    const [residual, rightHandSide] = [getRowView(residuals, i), getRowView(rightHandSides, i)];
    maxNorm = Math.max(
      maxNorm,
      Math.sqrt(dot(residual, residual) / (dot(rightHandSide, rightHandSide) || 1)),
    );
  }
  return maxNorm;
}

/**
 * Solves A x = b for each row b to f64 accuracy from an inexact factor of A, by iterative refinement:
 * the backend solves for each correction, and the residual b − A x is taken in f64.
 */
export async function solveRefined(
  backend: Backend,
  a: Matrix,
  lower: Matrix,
  rightHandSides: Matrix,
): Promise<Matrix> {
  const solutions = zeros(rightHandSides.rows, rightHandSides.columns);
  let residuals = rightHandSides;
  for (let previousNorm = Infinity; ;) {
    addScaled(solutions.data, 1, (await solveWithFactor(backend, lower, residuals)).data);
    const product = multiplyTransposed(solutions, a);
    residuals = { ...rightHandSides, data: addScaled(rightHandSides.data.slice(), -1, product.data) };
    const norm = computeMaxRelativeNorm(residuals, rightHandSides);
    if (norm <= REFINEMENT_TOLERANCE) return solutions;
    if (!(norm < MAX_RESIDUAL_RATIO * previousNorm))
      throw new GpuFailure('the system is too ill-conditioned for 32-bit numbers');
    previousNorm = norm;
  }
}
