// The error of a set of landmarks relative to the exact Gaussian process. All of it is dense, and without a trend.
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky, multiplyTransposed, solveLower } from '../../numeric/dense';
import {
  addScaled,
  addToDiagonal,
  dot,
  fromRows,
  getRowViews,
  transposeMatrix,
  type Matrix,
} from '../../numeric/matrix';
import { mean, sum } from '../../numeric/statistics';
import { listIndices } from '../shared/chunks';
import type { Gaussians } from '../shared/gp/distribution';
import {
  accumulateSums,
  computeFeatures,
  computePosterior,
  computeSquaredNorms,
  createLandmarkBasis,
  predictGaussians,
  type Basis,
  type Posterior,
} from './nystrom';
import type { Regression } from './schemes';
import { computeLargestEigenvalues } from './spectrum';

export interface Exact {
  /** Its only right-hand side is y. */
  regression: Regression;
  /** K */
  matrix: Matrix;
  /** chol(K + τ²I) */
  factor: Matrix;
  testRows: Int32Array;
  atTestRows: Gaussians;
}

export interface Losses {
  /** ‖K − K̃‖_F */
  frobenius: number;
  /** The mean over the test rows of KL(exact ‖ approximate), for a new measurement. */
  pointwiseKl: number;
}

export interface Bounds {
  /** KL(approximate ‖ exact), for new measurements at all the rows together (Eq. 18). */
  jointKl: number;
  /** Lemma 1, on E[t]. */
  trace: number;
  /** Lemma 3, on ‖μ̃ − μ‖ and on ‖Σ̃ − Σ‖. */
  mean: number;
  covariance: number;
  /** ‖μ̃ − μ‖ itself. */
  meanError: number;
}

/** A joint Gaussian distribution at the rows. */
interface Joint {
  mean: Float64Array;
  covariance: Matrix;
}

const POWER_STEPS = 200;

const listAllRows = ({ kernel }: Regression): Int32Array => listIndices({ start: 0, end: kernel.size });

const getPriorVariances = ({ kernel }: Regression, rows: Int32Array): Float64Array =>
  Float64Array.from(rows, (row) => kernel.diagonal(row));

/** A + scale · B Bᵀ */
function addOuterProduct(a: Matrix, scale: number, b: Matrix): Matrix {
  return { ...a, data: addScaled(a.data.slice(), scale, multiplyTransposed(b, b).data) };
}

function addNoise(matrix: Matrix, noise: number): Matrix {
  return addToDiagonal({ ...matrix, data: matrix.data.slice() }, noise);
}

/** Eq. 10-11 */
export function fitExactProcess(regression: Regression, testRows: Int32Array): Exact {
  const { kernel, rightHandSides, noise } = regression;
  const rows = listAllRows(regression);
  const matrix = kernel.block(rows, rows);
  const factor = cholesky(addNoise(matrix, noise));
  const whitened = solveLower(factor, kernel.block(testRows, rows));
  const atTestRows = {
    mean: multiplyTransposed(whitened, solveLower(factor, rightHandSides)).data,
    variance: addScaled(getPriorVariances(regression, testRows), -1, computeSquaredNorms(whitened)),
  };
  return { regression, matrix, factor, testRows, atTestRows };
}

function fitApproximation(
  { regression, matrix }: Exact,
  basis: Basis,
): { posterior: Posterior; features: Matrix; error: Matrix } {
  const { kernel, rightHandSides, noise } = regression;
  const features = computeFeatures(kernel, basis, listAllRows(regression));
  const sums = accumulateSums(kernel, basis, rightHandSides, { start: 0, end: kernel.size });
  return {
    posterior: computePosterior(sums, basis.landmarkRows.length, noise),
    features,
    error: addOuterProduct(matrix, -1, features),
  };
}

export function computeLosses(exact: Exact, landmarkRows: Int32Array): Losses {
  const { regression, testRows, atTestRows } = exact;
  const { kernel, noise } = regression;
  const basis = createLandmarkBasis(kernel, landmarkRows);
  const { posterior, error } = fitApproximation(exact, basis);
  const predicted = predictGaussians(
    posterior,
    computeFeatures(kernel, basis, testRows),
    getPriorVariances(regression, testRows),
  );
  const divergences = predicted.variance.map((variance, i) => {
    const ratio = (atTestRows.variance[i] + noise) / (variance + noise);
    return (
      (ratio - 1 - Math.log(ratio) + (predicted.mean[i] - atTestRows.mean[i]) ** 2 / (variance + noise)) / 2
    );
  });
  return { frobenius: Math.sqrt(dot(error.data, error.data)), pointwiseKl: mean(divergences) };
}

/** The spectral norm of a positive semi-definite matrix, by the power method. */
function computeSpectralNorm(matrix: Matrix): number {
  const rows = getRowViews(matrix);
  let vector = Float64Array.from(rows, (row, i) => row[i] * (2 + Math.sin(i)));
  let norm = 0;
  for (let step = 0; step < POWER_STEPS; step++) {
    const [last, before, length] = [vector, norm, Math.sqrt(dot(vector, vector)) || 1];
    vector = Float64Array.from(rows, (row) => dot(row, last) / length);
    norm = Math.sqrt(dot(vector, vector));
    if (norm - before <= 1e-9 * norm) break;
  }
  return norm;
}

/** KL(first ‖ second), by Eq. 18, once τ² is added to both covariances. */
function computeJointDivergence(first: Joint, second: Joint, noise: number): number {
  const [firstFactor, secondFactor] = [first, second].map(({ covariance }) =>
    cholesky(addNoise(covariance, noise)),
  );
  const meanDifference = solveLower(
    secondFactor,
    fromRows([addScaled(first.mean.slice(), -1, second.mean)]),
  ).data;
  const ratio = solveLower(secondFactor, transposeMatrix(firstFactor)).data;
  return (
    (dot(ratio, ratio) +
      dot(meanDifference, meanDifference) -
      firstFactor.rows +
      logDeterminant(secondFactor) -
      logDeterminant(firstFactor)) /
    2
  );
}

export async function computeErrorBounds(
  exact: Exact,
  landmarkRows: Int32Array,
  checkpoint?: () => Promise<void>,
): Promise<Bounds> {
  const { regression, matrix, factor } = exact;
  const { kernel, rightHandSides, noise } = regression;
  const { posterior, features, error } = fitApproximation(exact, createLandmarkBasis(kernel, landmarkRows));
  const predicted = {
    mean: multiplyTransposed(features, fromRows([posterior.weights])).data,
    covariance: addOuterProduct(error, noise, solveLower(posterior.factor, features)),
  };
  await checkpoint?.();
  const whitened = solveLower(factor, matrix);
  const truth = {
    mean: multiplyTransposed(whitened, solveLower(factor, rightHandSides)).data,
    covariance: addOuterProduct(matrix, -1, whitened),
  };
  const leading = await computeLargestEigenvalues(matrix, landmarkRows.length, checkpoint);
  const tail = Math.max(0, sum(getPriorVariances(regression, listAllRows(regression))) - sum(leading));
  const [norm, meanDifference] = [
    computeSpectralNorm(error),
    addScaled(predicted.mean.slice(), -1, truth.mean),
  ];
  return {
    jointKl: computeJointDivergence(predicted, truth, noise),
    trace: (landmarkRows.length + 1) * tail,
    mean: (2 * Math.sqrt(dot(rightHandSides.data, rightHandSides.data)) * norm) / noise,
    covariance: 3 * norm,
    meanError: Math.sqrt(dot(meanDifference, meanDifference)),
  };
}
