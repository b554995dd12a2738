// A Gaussian process with a constant mean, solved at its sites. The surface is one, and the latent noise field another.
import { logDeterminant, NotPositiveDefinite } from '../../numeric/dense-workspace';
import { addScaled, dot, getRowViews, type Matrix } from '../../numeric/matrix';
import { getEntryAddress, invertFactored, getStagingKernels } from '../../numeric/staging';
import { sum } from '../../numeric/statistics';
import { fillLower, computeLengthGradient, type StagedKernel } from './kernel';

/** Added to the diagonal of every correlation matrix, as in the authors' package. */
export const JITTER = 1.5e-8;

/** The predictive mean at a location is level + cᵀ weights, where c holds its correlations with the sites. */
export interface Smoother {
  level: number;
  weights: Float64Array;
}

/** With Υ = C + diag(nuggets), `level` is the generalised least squares mean and `weights` is Υ⁻¹(values − level). */
export interface ProcessSolution extends Smoother {
  /** Υ⁻¹ 1 */
  unitWeights: Float64Array;
  /** (values − level)ᵀ Υ⁻¹ (values − level) */
  quadratic: number;
  logDeterminant: number;
}

/** Matrices in WASM memory: `factor` is n × n and `rightHandSides` is 2 × n. */
export interface ProcessWorkspace {
  factor: Matrix;
  rightHandSides: Matrix;
}

/** Returns Υ⁻¹ v for each of one or two vectors v. */
export function solveFactored(
  { factor, rightHandSides }: ProcessWorkspace,
  ...vectors: Float64Array[]
): Float64Array[] {
  const n = factor.rows;
  vectors.forEach((vector, i) => rightHandSides.data.set(vector, i * n));
  getStagingKernels().solveLower(
    n,
    getEntryAddress(factor),
    n,
    vectors.length,
    getEntryAddress(rightHandSides),
    n,
  );
  getStagingKernels().solveUpper(
    n,
    getEntryAddress(factor),
    n,
    vectors.length,
    getEntryAddress(rightHandSides),
    n,
  );
  return getRowViews(rightHandSides).map((row) => row.slice());
}

/** Solves the kriging system, and leaves the Cholesky factor of Υ in `workspace`. */
export function solveProcess(
  kernel: StagedKernel,
  workspace: ProcessWorkspace,
  values: Float64Array,
  nuggets: Float64Array,
): ProcessSolution {
  const { factor } = workspace;
  const n = factor.rows;
  fillLower(kernel, factor);
  for (let i = 0; i < n; i++) factor.data[i * n + i] = 1 + JITTER + nuggets[i];
  const failure = getStagingKernels().cholesky(n, getEntryAddress(factor), n, 0);
  if (failure >= 0) throw new NotPositiveDefinite(failure);
  const [raw, unitWeights] = solveFactored(workspace, values, new Float64Array(n).fill(1));
  const level = sum(raw) / sum(unitWeights);
  const weights = addScaled(raw, -level, unitWeights);
  const centred = values.map((value) => value - level);
  return {
    level,
    weights,
    unitWeights,
    quadratic: dot(centred, weights),
    logDeterminant: logDeterminant(factor),
  };
}

export interface ProcessGradients {
  byLogLength: Float64Array;
  byNugget: Float64Array;
}

/**
 * The gradient of −quadratic / (2 · variance) − ½ log |Υ| is Σ W ∘ ∂Υ, with W = ½ (weights weightsᵀ / variance − Υ⁻¹)
 * (Eq. 19). `scratch` is two n × n matrices in WASM memory.
 */
export function computeProcessGradients(
  kernel: StagedKernel,
  { factor }: ProcessWorkspace,
  [units, inverse]: Matrix[],
  { weights }: ProcessSolution,
  variance: number,
): ProcessGradients {
  invertFactored(factor, units, inverse);
  const { rows: n, data } = inverse;
  return {
    byLogLength: computeLengthGradient(kernel, (i, line) => {
      const scaledWeight = weights[i] / variance;
      for (let j = 0; j < i; j++) line[j] *= scaledWeight * weights[j] - data[i * n + j];
    }),
    byNugget: weights.map((weight, i) => (weight ** 2 / variance - data[i * n + i]) / 2),
  };
}
