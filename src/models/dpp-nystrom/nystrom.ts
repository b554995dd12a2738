// The Nyström posterior (Eq. 12-13) in its stable form. With ψ(x) = L⁻¹ k_I(x), the Nyström kernel (Eq. 1) is
// ψ(x)ᵀψ(x′), so the model is a regression on z = (ψ, trend terms) with a unit prior on ψ and a flat one on the trend:
//   τ²G = τ² diag(1 for ψ, 0 for the trend) + Σ z zᵀ
//   mean = zᵀ (τ²G)⁻¹ Σ z y,   variance = k(x, x) − |ψ|² + zᵀ G⁻¹ z
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky, solveLower, solveUpper } from '../../numeric/dense';
import { addScaled, dot, fromRows, getRowView, getRowViews, zeros, type Matrix } from '../../numeric/matrix';
import { listIndices, splitIntoSpans, type Span } from '../shared/chunks';
import type { Gaussians } from '../shared/gp/distribution';
import { computeColumnGram } from '../shared/gp/gram';
import { JITTER, type KernelRows } from './kernel-rows';

export interface Basis {
  landmarkRows: Int32Array;
  /** L = chol K_I */
  factor: Matrix;
}

/** The sufficient statistics of a set of rows. */
export interface Sums {
  rows: number;
  /** Σ (z, y) (z, y)ᵀ */
  gram: Matrix;
  /** t = tr(K − K̃) */
  traceError: number;
}

export interface Posterior {
  /** τ² */
  noise: number;
  /** chol τ²G */
  factor: Matrix;
  /** The posterior mean of the coefficients of z. */
  weights: Float64Array;
  /** −2 ln L = degreesOfFreedom · ln 2π + logDeterminant + quadratic, restricted if there is a trend. */
  likelihood: { degreesOfFreedom: number; logDeterminant: number; quadratic: number };
}

export interface LowRankGaussians extends Gaussians {
  /** k(x, x) − |ψ|² */
  unexplained: Float64Array;
}

const ROWS_PER_BLOCK = 1024;

export function computeSquaredNorms(matrix: Matrix): Float64Array {
  return Float64Array.from(getRowViews(matrix), (row) => dot(row, row));
}

export function createLandmarkBasis(kernel: KernelRows, landmarkRows: Int32Array): Basis {
  const gram = kernel.block(landmarkRows, landmarkRows);
  for (let i = 0; i < landmarkRows.length; i++) gram.data[i * (landmarkRows.length + 1)] *= 1 + JITTER;
  return { landmarkRows, factor: cholesky(gram) };
}

/** ψ at each of the rows (rows × k). */
export function computeFeatures(
  kernel: KernelRows,
  { landmarkRows, factor }: Basis,
  rows: Int32Array,
): Matrix {
  return solveLower(factor, kernel.block(rows, landmarkRows));
}

/** Extends each row of `features` by a column of `rightHandSides`, from column `start` on. */
export function appendColumns(features: Matrix, rightHandSides: Matrix, start = 0): Matrix {
  const joined = zeros(features.rows, features.columns + rightHandSides.rows);
  getRowViews(joined).forEach((row, i) => {
    row.set(getRowView(features, i));
    for (let j = 0; j < rightHandSides.rows; j++)
      row[features.columns + j] = rightHandSides.data[j * rightHandSides.columns + start + i];
  });
  return joined;
}

function sumUnexplained(kernel: KernelRows, rows: Int32Array, features: Matrix): number {
  return computeSquaredNorms(features).reduce(
    (t, length, i) => t + Math.max(0, kernel.diagonal(rows[i]) - length),
    0,
  );
}

/** t = tr(K − K̃) over some rows. */
export function computeTraceError(kernel: KernelRows, basis: Basis, rows: Int32Array): number {
  return sumUnexplained(kernel, rows, computeFeatures(kernel, basis, rows));
}

/** Adds `part` to `total`, which it changes. */
export function addSums(total: Sums, part: Sums): Sums {
  addScaled(total.gram.data, 1, part.gram.data);
  return { rows: total.rows + part.rows, gram: total.gram, traceError: total.traceError + part.traceError };
}

/** `rightHandSides` has a column for each of the kernel's rows: its trend terms, if any, and then y. */
export function accumulateSums(kernel: KernelRows, basis: Basis, rightHandSides: Matrix, span: Span): Sums {
  const size = basis.landmarkRows.length + rightHandSides.rows;
  return splitIntoSpans(span.end - span.start, ROWS_PER_BLOCK).reduce(
    (total, { start, end }) => {
      const rows = listIndices({ start: span.start + start, end: span.start + end });
      const features = computeFeatures(kernel, basis, rows);
      const gram = computeColumnGram(appendColumns(features, rightHandSides, rows[0]));
      return addSums(total, { rows: rows.length, gram, traceError: sumUnexplained(kernel, rows, features) });
    },
    { rows: 0, gram: zeros(size, size), traceError: 0 },
  );
}

export function computePosterior({ rows, gram }: Sums, landmarkCount: number, noise: number): Posterior {
  const size = gram.rows - 1;
  const leading = getRowViews(gram).map((row) => row.subarray(0, size));
  const precision = fromRows(leading.slice(0, size));
  for (let i = 0; i < landmarkCount; i++) precision.data[i * (size + 1)] += noise;
  const factor = cholesky(precision);
  const whitened = solveLower(factor, fromRows([leading[size]]));
  const likelihood = {
    degreesOfFreedom: rows - (size - landmarkCount),
    logDeterminant: logDeterminant(factor) + (rows - size) * Math.log(noise),
    quadratic: (gram.data.at(-1)! - dot(whitened.data, whitened.data)) / noise,
  };
  return { noise, factor, weights: solveUpper(factor, whitened).data, likelihood };
}

/** Predicts from ψ (locations × k), the prior variances k(x, x) and the trend terms (terms × locations). */
export function predictGaussians(
  { noise, factor, weights }: Posterior,
  features: Matrix,
  priors: Float64Array,
  design = zeros(0, features.rows),
): LowRankGaussians {
  const z = appendColumns(features, design);
  const unexplained = computeSquaredNorms(features).map((length, i) => Math.max(0, priors[i] - length));
  return {
    mean: Float64Array.from(getRowViews(z), (row) => dot(row, weights)),
    variance: addScaled(unexplained.slice(), noise, computeSquaredNorms(solveLower(factor, z))),
    unexplained,
  };
}
