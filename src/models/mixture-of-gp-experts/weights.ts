// Q(v) for one expert, and the M-step's objective with its gradient. The work is done on weights u whose prior is
// N(0, I), with w = σ_f L⁻ᵀ u: in the paper's own terms, Ũ has no factor once the noise is small.
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky, multiplyTransposed, solveLower, solveUpper } from '../../numeric/dense';
import {
  addToDiagonal,
  dot,
  fromRows,
  getRowViews,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { getEntryAddress, getStagingKernels } from '../../numeric/staging';
import {
  computeActiveCorrelation,
  scaleByLengths,
  factorisePrior,
  stageFeatures,
  whitenRows,
  type Basis,
} from './basis';

/** The rows for which an expert has a non-negligible responsibility. */
export interface ExpertSubset {
  /** inputs × rows */
  inputs: Matrix;
  values: Float64Array;
  /** √(⟨γ⟩ T) for each. */
  rootWeights: Float64Array;
}

export interface Weights {
  /** The mean of w, and the Cholesky factor of its precision. */
  mean: Float64Array;
  factor: Matrix;
  /** The KL divergence of Q(v) from its prior. */
  divergence: number;
}

interface System {
  /** In WASM memory, rows × M: the features, A = σ_f diag(rootWeights) features L⁻ᵀ, and a scratch matrix. */
  staged: Matrix[];
  /** The factors of C + ridge · I, and of the precision of u, B = I + AᵀA. */
  prior: Matrix;
  posterior: Matrix;
  /** The means of u and of w. */
  whitened: Float64Array;
  mean: Float64Array;
  /** ½ log |U| − ½ log |Ũ| + ½ bᵀ Ũ⁻¹ b */
  evidence: number;
}

const createIdentity = (size: number): Matrix => addToDiagonal(zeros(size, size), 1);
const solve = (factor: Matrix, rightHandSides: Matrix): Matrix =>
  solveUpper(factor, solveLower(factor, rightHandSides));

function solveSystem(basis: Basis, { inputs, values, rootWeights }: ExpertSubset): System {
  const [count, size, sd] = [values.length, basis.active.columns, Math.sqrt(basis.variance)];
  const prior = factorisePrior(basis);
  const [features, scaled, scratch, square, lower] = stageFeatures(
    basis,
    inputs,
    [count, size],
    [count, size],
    createIdentity(size),
    prior,
  );
  const [from, to, rightHandSide] = [features.data, scaled.data, new Float64Array(size)];
  for (let i = 0; i < count; i++) {
    const [scale, target] = [sd * rootWeights[i], rootWeights[i] * values[i]];
    for (let j = 0, at = i * size; j < size; j++, at++)
      rightHandSide[j] += target * (to[at] = scale * from[at]);
  }
  whitenRows(lower, scaled);
  getStagingKernels().multiply(
    size,
    size,
    count,
    1,
    getEntryAddress(scaled),
    1,
    size,
    getEntryAddress(scaled),
    size,
    1,
    getEntryAddress(square),
    size,
    true,
  );
  const posterior = cholesky(square);
  const halfway = solveLower(posterior, solveLower(prior, fromRows([rightHandSide])));
  const whitened = solveUpper(posterior, halfway);
  return {
    staged: [features, scaled, scratch, square],
    prior,
    posterior,
    whitened: whitened.data,
    mean: solveUpper(prior, whitened).data.map((weight) => sd * weight),
    evidence: (dot(halfway.data, halfway.data) - logDeterminant(posterior)) / 2,
  };
}

export function updateWeights(basis: Basis, subset: ExpertSubset): Weights {
  const { prior, posterior, whitened, mean } = solveSystem(basis, subset);
  const factor = multiplyTransposed(prior, transposeMatrix(posterior));
  const inverseFactor = solveLower(posterior, createIdentity(mean.length)).data;
  const sd = Math.sqrt(basis.variance);
  return {
    mean,
    factor: { ...factor, data: factor.data.map((entry) => entry / sd) },
    divergence:
      (dot(inverseFactor, inverseFactor) +
        dot(whitened, whitened) -
        mean.length +
        logDeterminant(posterior)) /
      2,
  };
}

/**
 * Converts gradients in each log correlation (points × M) to gradients in each log length: Σ gradient · lag² / length².
 */
function computeLengthGradient(basis: Basis, points: Matrix, gradients: Matrix): Float64Array {
  const active = getRowViews(scaleByLengths(basis.active, basis));
  const powers = [active[0].map(() => 1), ...active, ...active.map((row) => row.map((z) => z * z))];
  const sums = getRowViews(multiplyTransposed(fromRows(powers), gradients));
  return Float64Array.from(getRowViews(scaleByLengths(points, basis)), (row, k) => {
    const [constant, linear, square] = [sums[0], sums[1 + k], sums[1 + active.length + k]];
    let total = 0;
    for (let i = 0; i < row.length; i++) total += row[i] * (row[i] * constant[i] - 2 * linear[i]) + square[i];
    return 2 * total;
  });
}

/** Returns the gradient in each log feature: features ∘ ⟨γ⟩ T ((y − features · w) wᵀ − features · Cov w). */
function computeFeatureGradient(
  { variance }: Basis,
  { values, rootWeights }: ExpertSubset,
  system: System,
  covariance: Matrix,
): Matrix {
  const [{ mean, prior }, [features, scaled, gradients, square]] = [system, system.staged];
  const [count, size, sd] = [features.rows, features.columns, Math.sqrt(variance)];
  square.data.set(solveUpper(prior, covariance).data);
  gradients.data.fill(0);
  getStagingKernels().multiply(
    count,
    size,
    size,
    sd,
    getEntryAddress(scaled),
    size,
    1,
    getEntryAddress(square),
    size,
    1,
    getEntryAddress(gradients),
    size,
    false,
  );
  const [featureValues, out] = [features.data, gradients.data];
  for (let i = 0; i < count; i++) {
    const root = rootWeights[i];
    let residual = values[i];
    for (let j = 0, at = i * size; j < size; j++, at++) residual -= featureValues[at] * mean[j];
    for (let j = 0, at = i * size; j < size; j++, at++)
      out[at] = featureValues[at] * root * (root * residual * mean[j] - out[at]);
  }
  return gradients;
}

/** Returns the M-step's objective, and its gradient in the logarithms of σ_f², the ridge and each length scale. */
export function computeEvidence(
  basis: Basis,
  subset: ExpertSubset,
): { value: number; gradient: Float64Array } {
  const system = solveSystem(basis, subset);
  const { prior, posterior, whitened: u } = system;
  const covariance = solve(posterior, createIdentity(u.length));
  const throughFeatures = computeLengthGradient(
    basis,
    subset.inputs,
    computeFeatureGradient(basis, subset, system, covariance),
  );

  // The gradient in C + ridge · I is L⁻ᵀ excess L⁻¹, where excess is ½ (I − ⟨u uᵀ⟩).
  const [size, excess] = [u.length, createIdentity(u.length)];
  for (let i = 0; i < size; i++)
    for (let j = 0, at = i * size; j < size; j++, at++)
      excess.data[at] = (excess.data[at] - covariance.data[at] - u[i] * u[j]) / 2;
  const byPrior = solveUpper(prior, transposeMatrix(solveUpper(prior, excess)));
  const computeTrace = (matrix: Matrix): number =>
    u.reduce((total, _, i) => total + matrix.data[i * size + i], 0);
  const correlations = computeActiveCorrelation(basis);
  for (let at = 0; at < correlations.data.length; at++) correlations.data[at] *= byPrior.data[at];
  const lengths = computeLengthGradient(basis, basis.active, correlations).map(
    (derivative, k) => derivative + throughFeatures[k],
  );
  return {
    value: system.evidence,
    gradient: Float64Array.of(-computeTrace(excess), basis.ridge * computeTrace(byPrior), ...lengths),
  };
}
