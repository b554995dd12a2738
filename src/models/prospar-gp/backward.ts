// Backpropagates from an expert's predictions to its parameters, through the Cholesky factor: for A = L⁻¹ K,
// K̄ = L⁻ᵀ Ā and R̄ = sym(L⁻ᵀ Φ(−Ā Aᵀ) L⁻¹), where Φ takes the lower triangle and halves its diagonal.
import { getRowView, type Matrix } from '../../numeric/matrix';
import { getEntryAddress } from '../../numeric/staging';
import { sum } from '../../numeric/statistics';
import {
  getKernels,
  multiplyInto,
  type ExpertPredictions,
  type Expert,
  type ForwardPass,
  type Size,
} from './experts';
import { getOffDiagonalIndex, type Blocks, type Shape } from './product';

/** Scratch matrices in WASM memory, which each expert uses in turn. */
export interface Scratch {
  byWhitened: Matrix;
  byKernel: Matrix;
  byPrior: Matrix;
  byV: Matrix;
  lags: Matrix;
  squares: Matrix;
  first: Matrix;
  second: Matrix;
}

export function getScratchSizes({ size, dimensions }: Shape, width: number, pointWidth: number): Size[] {
  // prettier-ignore
  return [
    [size, width], [size, width], [size, pointWidth], [1, size],
    [dimensions, pointWidth], [1, dimensions], [size, size], [size, size],
  ];
}

export function createScratch([
  byWhitened,
  byKernel,
  byPrior,
  byV,
  lags,
  squares,
  first,
  second,
]: Matrix[]): Scratch {
  return { byWhitened, byKernel, byPrior, byV, lags, squares, first, second };
}

/** S̄ = 2 C̄ S, for C = S Sᵀ. */
function backpropagateRoot(
  j: number,
  { covarianceProduct, whitened, root }: Expert,
  { first, second }: Scratch,
  gradients: Blocks,
): void {
  const size = root.rows;
  multiplyInto(first, covarianceProduct, whitened, 'abᵀ', true);
  for (let i = 0; i < size; i++)
    for (let l = 0; l < i; l++) first.data[l * size + i] = first.data[i * size + l];
  multiplyInto(second, first, root, 'ab', true);
  const offDiagonals = getRowView(gradients.offDiagonals, j);
  for (let i = 0; i < size; i++) {
    for (let l = 0; l < i; l++) offDiagonals[getOffDiagonalIndex(i, l)] = 2 * second.data[i * size + l];
    gradients.logRoots.data[j * size + i] = 2 * second.data[i * size + i] * root.data[i * size + i];
  }
}

/** Writes R̄ to `byPrior`. */
function backpropagatePrior(
  { whitened, inverse }: Expert,
  { byWhitened, byPrior, first, second }: Scratch,
): void {
  const size = inverse.rows;
  multiplyInto(first, byWhitened, whitened, 'abᵀ', true);
  // sym commutes with the products on either side, and sym Φ(X) is half of X's lower triangle, mirrored.
  for (let i = 0; i < size; i++)
    for (let l = 0; l <= i; l++) first.data[l * size + i] = first.data[i * size + l] *= -0.5;
  multiplyInto(second, inverse, first, 'ab');
  multiplyInto(first, second, inverse, 'abᵀ');
  byPrior.data.fill(0);
  for (let i = 0; i < size; i++)
    for (let l = 0; l < size; l++) byPrior.data[i * byPrior.columns + l] = first.data[i * size + l];
}

/** Returns the derivative in the log variance. */
function backpropagateKernel(
  { points }: Expert,
  locations: Matrix,
  kernel: Matrix,
  upstream: Matrix,
  { lags, squares }: Scratch,
): number {
  // prettier-ignore
  return getKernels().backpropagateExpertKernel(
    points.rows, kernel.rows, getEntryAddress(points), points.columns,
    locations.columns, getEntryAddress(locations), getEntryAddress(kernel), getEntryAddress(upstream), getEntryAddress(lags), getEntryAddress(squares),
  );
}

export function backpropagateExpert(
  pass: ForwardPass,
  j: number,
  upstream: ExpertPredictions,
  scratch: Scratch,
  gradients: Blocks,
): void {
  const { size, dimensions, minNugget } = pass.shape;
  const expert = pass.experts[j];
  const { byWhitened, byKernel, byPrior, byV, lags, squares } = scratch;
  // prettier-ignore
  getKernels().backpropagateMoments(
    size, byWhitened.columns, getEntryAddress(expert.whitened), getEntryAddress(expert.covarianceProduct), getEntryAddress(expert.v),
    getEntryAddress(upstream.means, j), getEntryAddress(upstream.residuals, j), getEntryAddress(upstream.meanVariances, j), getEntryAddress(byWhitened), getEntryAddress(byV),
  );
  gradients.means.data.set(byV.data, j * size);
  backpropagateRoot(j, expert, scratch, gradients);
  backpropagatePrior(expert, scratch);
  multiplyInto(byKernel, expert.inverse, byWhitened, 'ab');

  lags.data.fill(0);
  squares.data.fill(0);
  let byVariance = expert.variance * sum(getRowView(upstream.residuals, j));
  byVariance += backpropagateKernel(expert, expert.points, expert.prior, byPrior, scratch);
  // An inducing point stands on both sides of K(Z, Z).
  for (let i = 0; i < lags.data.length; i++) lags.data[i] *= 2;
  byVariance += backpropagateKernel(expert, pass.locations, expert.kernel, byKernel, scratch);

  for (let l = 0; l < size; l++) {
    const byNuggetFraction = expert.variance * byPrior.data[l * byPrior.columns + l];
    const trained = Math.exp(pass.blocks.logNuggets.data[j * size + l]);
    gradients.logNuggets.data[j * size + l] = byNuggetFraction * trained;
    byVariance += byNuggetFraction * (minNugget + trained);
  }
  gradients.logVariances.data[j] = byVariance;
  for (let k = 0; k < dimensions; k++) {
    const precision = 2 * expert.rates.data[k];
    gradients.logLengths.data[j * dimensions + k] = precision * squares.data[k];
    for (let l = 0; l < size; l++)
      gradients.points.data[(j * dimensions + k) * size + l] = precision * lags.data[k * lags.columns + l];
  }
}
