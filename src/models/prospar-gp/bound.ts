// The evidence lower bound that Eq. 6 to 13 imply, which is not Eq. 14 as printed:
//   Σᵢ [ log N(yᵢ; μᵢ, λᵢ + γ²) − Vᵢ / 2(λᵢ + γ²) ] − Σ_j KL_j
import { addScaled } from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { selectSampleRows, type Sample } from '../shared/inputs/space';
import { runForwardPass, type Size } from './experts';
import { backpropagateGate, fuseExperts, createGate, type Fused } from './gate';
import {
  getBlocks,
  computeDivergence,
  getNoiseVariance,
  createZeroProduct,
  type Product,
  type Shape,
} from './product';
import { backpropagateExpert, createScratch, getScratchSizes } from './backward';

export interface Bound {
  value: number;
  /** The gradient has the same layout as `Product.values`. */
  gradient: Float64Array;
}

/** Rows that one worker takes at a time. Their matrices stay in the cache. */
export const ROWS_PER_CHUNK = 256;

/** Estimates the floating-point operations of one forward pass. */
export function estimateFlops({ experts, size }: Shape, rows: number): number {
  return experts * rows * size * (4 * size + 40);
}

/** Returns the sum over the rows, and its gradient in μ, λ and V. The gradient is 0 at a padding location. */
export function computeDataTerm(
  fused: Fused,
  response: Float64Array,
  noise: number,
): { value: number; upstream: Fused } {
  const [mean, residual, meanVariance] = [0, 1, 2].map(() => new Float64Array(fused.mean.length));
  let value = 0;
  for (let i = 0; i < response.length; i++) {
    const [error, total] = [response[i] - fused.mean[i], fused.residual[i] + noise];
    const scaledError = (error * error + fused.meanVariance[i]) / total;
    value -= (Math.log(2 * Math.PI * total) + scaledError) / 2;
    mean[i] = error / total;
    meanVariance[i] = -1 / (2 * total);
    residual[i] = (scaledError - 1) / (2 * total);
  }
  return { value, upstream: { mean, residual, meanVariance } };
}

function computeDataTermAndGradient(product: Product, { inputs, response }: Sample): Bound {
  const { shape } = product;
  const pass = runForwardPass(product, inputs, (width, pointWidth) => [
    ...Array.from({ length: 7 }, (): Size => [shape.experts, width]),
    ...getScratchSizes(shape, width, pointWidth),
  ]);
  const [means, residuals, meanVariances, ...rest] = pass.extraBuffers;
  const [byPredictions, gate, scratch] = [
    { means, residuals, meanVariances },
    createGate(rest),
    createScratch(rest.slice(4)),
  ];
  const [fused, noise] = [fuseExperts(pass, gate), getNoiseVariance(product)];
  const { value, upstream } = computeDataTerm(fused, response, noise);

  const gradient = createZeroProduct(shape);
  const gradients = getBlocks(gradient);
  gradients.logNoise.data[0] = noise * upstream.residual.reduce((total, derivative) => total + derivative);
  backpropagateGate(pass, gate, fused, upstream, gradients, byPredictions);
  for (let j = 0; j < shape.experts; j++) backpropagateExpert(pass, j, byPredictions, scratch, gradients);
  return { value, gradient: gradient.values };
}

export const gradientTask: Task<Product, Sample, Bound> = {
  name: 'gradient',
  run: computeDataTermAndGradient,
};

/** Estimates the bound on `totalRowCount` rows from one mini-batch. */
export async function estimateBound(
  product: Product,
  sample: Sample,
  batch: Int32Array,
  totalRowCount: number,
  context: Context,
): Promise<Bound> {
  const parts = splitIntoSpans(batch.length, ROWS_PER_CHUNK).map(({ start, end }) =>
    selectSampleRows(sample, batch.subarray(start, end)),
  );
  const options = { work: 3 * estimateFlops(product.shape, batch.length), isCpuOnly: true };
  // Workers know a shared value by its identity, and the product changes in place.
  const terms = await context.map(gradientTask, { ...product }, parts, options);
  const [scale, gradient] = [totalRowCount / batch.length, createZeroProduct(product.shape)];
  let value = -computeDivergence(getBlocks(product), getBlocks(gradient));
  for (const term of terms) {
    value += scale * term.value;
    addScaled(gradient.values, scale, term.gradient);
  }
  return { value, gradient: gradient.values };
}
