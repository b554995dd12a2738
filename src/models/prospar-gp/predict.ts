// The predictive distribution (Eq. 15, and Eq. 16 with w_j² for its λ_j²): mean μ and variance λ + V.
import { pickColumns, type Matrix } from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { splitColumns, joinSpans } from '../shared/chunks';
import { assertGpuAccuracy, selectProbes } from '../shared/gpu-check';
import { ROWS_PER_CHUNK, estimateFlops } from './bound';
import { runForwardPass, type Size } from './experts';
import { fuseExperts, createGate, type Fused, type Surface } from './gate';
import { getNoiseVariance, type Product } from './product';

const PROBES = 32;
/** The GPU's mean and standard deviation may each differ from the CPU's by this fraction of a measurement's. */
const TOLERANCE = 0.01;

function predictChunk(product: Product, locations: Matrix): Surface {
  const { experts, dimensions } = product.shape;
  const pass = runForwardPass(product, locations, (width) =>
    Array.from({ length: 4 }, (): Size => [experts, width]),
  );
  const gate = createGate(pass.extraBuffers);
  const { mean, residual, meanVariance } = fuseExperts(pass, gate);
  const [count, { data: weights, columns: width }] = [locations.columns, gate.weights];
  const dominantExpert = new Float64Array(count);
  const logLengths = Array.from({ length: dimensions }, () => new Float64Array(count));
  for (let j = 0; j < experts; j++) {
    for (let i = 0; i < count; i++)
      if (weights[j * width + i] > weights[dominantExpert[i] * width + i]) dominantExpert[i] = j;
    logLengths.forEach((total, k) => {
      const logLength = pass.blocks.logLengths.data[j * dimensions + k];
      for (let i = 0; i < count; i++) total[i] += weights[j * width + i] * logLength;
    });
  }
  const trimPadding = (values: Float64Array): Float64Array => values.slice(0, count);
  return {
    mean: trimPadding(mean),
    residual: trimPadding(residual),
    meanVariance: trimPadding(meanVariance),
    dominantExpert,
    logLengths,
  };
}

export const surfaceTask: Task<Product, Matrix, Surface> = {
  name: 'surface',
  run: (product, locations) =>
    joinSpans(splitColumns(locations, ROWS_PER_CHUNK).map((part) => predictChunk(product, part))),
};

/** `locations` is dimensions × locations. */
export async function predictOnCpu(
  product: Product,
  locations: Matrix,
  context: Context,
  label?: string,
): Promise<Surface> {
  const options = { work: estimateFlops(product.shape, locations.columns), label, isCpuOnly: true };
  return joinSpans(
    await context.map(surfaceTask, { ...product }, splitColumns(locations, 4 * ROWS_PER_CHUNK), options),
  );
}

export function computeVariance({ residual, meanVariance }: Fused): Float64Array {
  return residual.map((value, i) => value + meanVariance[i]);
}

/** The probes are where λ is least, since it is a small difference of large numbers there. */
function checkGpu(product: Product, locations: Matrix, actual: Surface): void {
  const probes = selectProbes(locations.columns, PROBES, actual.residual);
  const exact = predictChunk(product, pickColumns(locations, probes));
  const exactVariance = computeVariance(exact);
  const tolerance = (i: number): number =>
    TOLERANCE * Math.sqrt(exactVariance[i] + getNoiseVariance(product));
  assertGpuAccuracy(
    'surface',
    [
      { actual: actual.mean, expected: exact.mean, tolerance },
      { actual: computeVariance(actual).map(Math.sqrt), expected: exactVariance.map(Math.sqrt), tolerance },
    ],
    probes,
  );
}

export async function predictSurface(
  product: Product,
  locations: Matrix,
  context: Context,
  label?: string,
): Promise<Surface> {
  const gpu = await context.backend.load?.(() => import('./shaders/sparse-experts'));
  if (!gpu) return predictOnCpu(product, locations, context, label);
  const parts: Surface[] = [];
  const batches = splitColumns(locations, 64 * ROWS_PER_CHUNK);
  for (const batch of batches) {
    parts.push(await gpu.predict(product, batch));
    checkGpu(product, batch, parts.at(-1)!);
    if (label) context.progress(label, parts.length / batches.length);
    await context.checkpoint();
  }
  return joinSpans(parts);
}
