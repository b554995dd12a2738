// Each expert's prediction at given locations (Eq. 8 and 9). With R = K(Z, Z) + D = L Lᵀ and a = L⁻¹ k(x), its mean is
// a · v, its conditional prior variance λ = k(x, x) − a · a, and the variance of its mean under q is aᵀ S Sᵀ a.
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { getRowView, getRowViews, type Matrix } from '../../numeric/matrix';
import { getEntryAddress, stageMatrices, getStagingKernels } from '../../numeric/staging';
import { getBlocks, fillRoot, type Blocks, type Product, type Shape } from './product';

/** The exports of wasm/sparse-experts.ts, where each is described. */
type ExpertKernels = Record<
  'fillKernel' | 'fillExpertMoments' | 'backpropagateMoments' | 'backpropagateExpertKernel',
  (...numbers: number[]) => number
>;

export const getKernels = (): ReturnType<typeof getStagingKernels> & ExpertKernels =>
  getStagingKernels() as ReturnType<typeof getStagingKernels> & ExpertKernels;

/** experts × locations */
export interface ExpertPredictions {
  means: Matrix;
  /** λ_j */
  residuals: Matrix;
  meanVariances: Matrix;
}

/** One expert's intermediate values from the forward pass. m′ is m rounded up to an even number. */
export interface Expert {
  variance: number;
  /** dimensions × m′ */
  points: Matrix;
  /** 1 / 2ℓ² */
  rates: Matrix;
  v: Matrix;
  /** K(Z, Z), m × m′ */
  prior: Matrix;
  /** L in the lower triangle, m × m′ */
  factor: Matrix;
  /** L⁻ᵀ, S and S Sᵀ, each m × m */
  inverse: Matrix;
  root: Matrix;
  covariance: Matrix;
  /** K(Z, X), A and S Sᵀ A, each m × locations */
  kernel: Matrix;
  whitened: Matrix;
  covarianceProduct: Matrix;
}

/** Views into WASM memory, invalidated by the next pass. An odd count of locations is padded with one at the origin. */
export interface ForwardPass {
  shape: Shape;
  blocks: Blocks;
  locations: Matrix;
  experts: Expert[];
  predictions: ExpertPredictions;
  /** The buffers that `getExtraSizes` requested. */
  extraBuffers: Matrix[];
}

export type Size = [rows: number, columns: number];

const roundUpToEven = (count: number): number => count + (count & 1);

/** out = a · b. Either may be read transposed, and with `lower` only the lower triangle is sure to be written. */
export function multiplyInto(
  out: Matrix,
  a: Matrix,
  b: Matrix,
  form: 'ab' | 'aᵀb' | 'abᵀ',
  lower = false,
): void {
  const [aRowStride, aColumnStride, depth] =
    form === 'aᵀb' ? [1, a.columns, a.rows] : [a.columns, 1, a.columns];
  const [bRowStride, bColumnStride] = form === 'abᵀ' ? [1, b.columns] : [b.columns, 1];
  out.data.fill(0);
  // prettier-ignore
  getStagingKernels().multiply(
    out.rows, out.columns, depth, 1,
    getEntryAddress(a), aRowStride, aColumnStride, getEntryAddress(b), bRowStride, bColumnStride, getEntryAddress(out), out.columns, lower,
  );
}

function fillKernel({ points, rates, variance }: Expert, locations: Matrix, out: Matrix): void {
  // prettier-ignore
  getKernels().fillKernel(
    points.rows, out.rows, getEntryAddress(points), points.columns,
    locations.columns, getEntryAddress(locations), getEntryAddress(rates), Math.log(variance), getEntryAddress(out),
  );
}

function prepareExpert({ shape, blocks }: ForwardPass, j: number, expert: Expert): void {
  const { size, dimensions, minNugget } = shape;
  const { points, prior, factor, inverse, root } = expert;
  points.data.fill(0);
  for (let k = 0; k < dimensions; k++) {
    for (let l = 0; l < size; l++)
      points.data[k * points.columns + l] = blocks.points.data[(j * dimensions + k) * size + l];
    expert.rates.data[k] = Math.exp(-2 * blocks.logLengths.data[j * dimensions + k]) / 2;
  }
  expert.v.data.set(getRowView(blocks.means, j));
  fillKernel(expert, points, prior);

  factor.data.set(prior.data);
  inverse.data.fill(0);
  for (let l = 0; l < size; l++) {
    const nuggetFraction = minNugget + Math.exp(blocks.logNuggets.data[j * size + l]);
    factor.data[l * factor.columns + l] += expert.variance * nuggetFraction;
    inverse.data[l * size + l] = 1;
  }
  const failure = getStagingKernels().cholesky(size, getEntryAddress(factor), factor.columns, 0);
  if (failure >= 0) throw new NotPositiveDefinite(failure);
  getStagingKernels().solveLower(
    size,
    getEntryAddress(factor),
    factor.columns,
    size,
    getEntryAddress(inverse),
    size,
  );
  fillRoot(blocks, j, root.data);
  multiplyInto(expert.covariance, root, root, 'abᵀ');
}

function predictExpert({ locations, predictions }: ForwardPass, j: number, expert: Expert): void {
  const { kernel, whitened, covarianceProduct } = expert;
  fillKernel(expert, locations, kernel);
  multiplyInto(whitened, expert.inverse, kernel, 'aᵀb');
  multiplyInto(covarianceProduct, expert.covariance, whitened, 'ab');
  // prettier-ignore
  getKernels().fillExpertMoments(
    kernel.rows, kernel.columns, getEntryAddress(whitened), getEntryAddress(covarianceProduct), getEntryAddress(expert.v), expert.variance,
    getEntryAddress(predictions.means, j), getEntryAddress(predictions.residuals, j), getEntryAddress(predictions.meanVariances, j),
  );
}

/**
 * `inputs` is dimensions × locations. `getExtraSizes` receives the padded counts of locations and of inducing points.
 */
export function runForwardPass(
  product: Product,
  inputs: Matrix,
  getExtraSizes: (width: number, pointWidth: number) => Size[] = () => [],
): ForwardPass {
  const { shape } = product;
  const { experts: count, size, dimensions } = shape;
  const [width, pointWidth] = [roundUpToEven(inputs.columns), roundUpToEven(size)];
  const extraSizes = getExtraSizes(width, pointWidth);
  const [square, padded, wide, predictionSize]: Size[] = [
    [size, size],
    [size, pointWidth],
    [size, width],
    [count, width],
  ];
  const expertSizes: Size[] = [[dimensions, pointWidth], [1, dimensions], [1, size], padded, padded];
  expertSizes.push(square, square, square, wide, wide, wide);
  const sizes = Array.from({ length: count }, () => expertSizes).flat();
  const [locations, means, residuals, meanVariances, ...rest] = stageMatrices(
    [dimensions, width],
    predictionSize,
    predictionSize,
    predictionSize,
    ...extraSizes,
    ...sizes,
  );

  locations.data.fill(0);
  getRowViews(inputs).forEach((row, k) => locations.data.set(row, k * width));
  const blocks = getBlocks(product);
  const experts = Array.from(blocks.logVariances.data, (logVariance, j): Expert => {
    const start = extraSizes.length + j * expertSizes.length;
    const [points, rates, v, prior, factor, inverse, root, covariance, kernel, whitened, covarianceProduct] =
      rest.slice(start, start + expertSizes.length);
    const variance = Math.exp(logVariance);
    return {
      variance,
      points,
      rates,
      v,
      prior,
      factor,
      inverse,
      root,
      covariance,
      kernel,
      whitened,
      covarianceProduct,
    };
  });
  const pass = {
    shape,
    blocks,
    locations,
    experts,
    predictions: { means, residuals, meanVariances },
    extraBuffers: rest.slice(0, extraSizes.length),
  };
  experts.forEach((expert, j) => {
    prepareExpert(pass, j, expert);
    predictExpert(pass, j, expert);
  });
  return pass;
}
