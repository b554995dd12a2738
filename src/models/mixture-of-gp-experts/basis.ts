// An expert's features: the squared-exponential kernel's values at its active points (Eq. 1 of Yuan and Neubauer, 2009).
// Here σ_f² is moved from the features into the weights, w = σ_f² v. The features are then correlations c(x), and the
// prior precision of w is (C + ridge · I) / σ_f².
import { cholesky } from '../../numeric/dense';
import { addToDiagonal, fromRows, type Matrix } from '../../numeric/matrix';
import {
  getEntryAddress,
  divideByLengthScales,
  stageMatrices,
  getStagingKernels,
} from '../../numeric/staging';

export interface Kernel {
  /** σ_f² */
  variance: number;
  /** σ_h² / σ_f² */
  ridge: number;
  /** One for each input. */
  lengths: Float64Array;
}

export interface Basis extends Kernel {
  /** inputs × M */
  active: Matrix;
}

/** In these units the correlation is exp(−distance²). */
export function scaleByLengths(points: Matrix, { lengths }: Kernel): Matrix {
  return divideByLengthScales(
    points,
    lengths.map((length) => Math.SQRT2 * length),
  );
}

/**
 * Writes the correlation of one point with each of the `others` into a row of `out`. All must be staged in WASM memory,
 * and scaled by `scaleByLengths`.
 */
export function fillCorrelationRow(
  points: Matrix,
  point: number,
  others: Matrix,
  out: Matrix,
  row: number,
): void {
  const [count, line] = [others.columns, getEntryAddress(out, row)];
  getStagingKernels().fillSquaredDistances(
    points.rows,
    getEntryAddress(points, 0, point),
    points.columns,
    count,
    getEntryAddress(others),
    count,
    line,
  );
  getStagingKernels().decay(line, count);
}

/** Stages the features (points × M), and after them the `others`. */
export function stageFeatures(
  basis: Basis,
  points: Matrix,
  ...others: Parameters<typeof stageMatrices>
): Matrix[] {
  const shape: [number, number] = [points.columns, basis.active.columns];
  const [from, to, features, ...rest] = stageMatrices(
    scaleByLengths(points, basis),
    scaleByLengths(basis.active, basis),
    shape,
    ...others,
  );
  for (let i = 0; i < features.rows; i++) fillCorrelationRow(from, i, to, features, i);
  return [features, ...rest];
}

/** Returns C, the correlation matrix of the active points. */
export function computeActiveCorrelation(basis: Basis): Matrix {
  const [features] = stageFeatures(basis, basis.active);
  return { ...features, data: features.data.slice() };
}

/** L, where C + ridge · I = L Lᵀ. */
export function factorisePrior(basis: Basis): Matrix {
  return cholesky(addToDiagonal(computeActiveCorrelation(basis), basis.ridge));
}

/** Overwrites each row f of the staged `features` by L⁻¹ f. */
export function whitenRows(factor: Matrix, features: Matrix): void {
  const size = factor.rows;
  getStagingKernels().solveLower(
    size,
    getEntryAddress(factor),
    size,
    features.rows,
    getEntryAddress(features),
    size,
  );
}

/** For each point, cᵀ weights and ‖L⁻¹ c‖². */
export function projectFeatures(
  basis: Basis,
  points: Matrix,
  weights: Float64Array,
  factor: Matrix,
): { products: Float64Array; squares: Float64Array } {
  const [features, stagedWeights, lower] = stageFeatures(basis, points, fromRows([weights]), factor);
  const [products, squares] = [new Float64Array(features.rows), new Float64Array(features.rows)];
  const [kernels, size] = [getStagingKernels(), weights.length];
  for (let i = 0; i < products.length; i++)
    products[i] = kernels.innerProduct(size, getEntryAddress(features, i), getEntryAddress(stagedWeights));
  whitenRows(lower, features);
  for (let i = 0; i < squares.length; i++)
    squares[i] = kernels.innerProduct(size, getEntryAddress(features, i), getEntryAddress(features, i));
  return { products, squares };
}
