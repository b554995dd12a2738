// Evaluates random Fourier features at locations, by the WebAssembly kernels or the shader.
import type { Backend } from '../../numeric/backend';
import { pickPoints, type Matrix, type Points } from '../../numeric/matrix';
import { Workspace } from '../../numeric/wasm';
import { splitIntoSpans } from '../shared/chunks';
import { assertGpuAccuracy } from '../shared/gpu-check';
import { FEATURE_STRIDE, type FourierFeatures } from './spectrum';

type CosineKernel = (
  count: number,
  fourierFeatures: number,
  locations: number,
  x: number,
  y: number,
  out: number,
) => void;

/** The exports of wasm/cosines.ts. */
interface CosineKernels {
  addCosines: CosineKernel;
  fillCosines: CosineKernel;
}

const PADDING = 1;
/** This many features stay in the L1 cache during a pass over the locations. */
const FEATURES_PER_PASS = 512;
const PROBE_COUNT = 8;
/** A fraction of the root of the summed squared amplitudes, which sets the size of the rounding error. */
const GPU_TOLERANCE = 2e-5;

let workspace: Workspace<CosineKernels> | undefined;

function stageArrays(
  fourierFeatures: FourierFeatures,
  { x, y }: Points,
  outputs: number,
): [CosineKernels, ...Float64Array[]] {
  workspace ??= new Workspace<CosineKernels>();
  const arrays = workspace.allocate(
    fourierFeatures.length,
    x.length + PADDING,
    y.length + PADDING,
    outputs + PADDING,
  );
  [fourierFeatures, x, y].forEach((input, i) => arrays[i].fill(0, input.length).set(input));
  return [workspace.kernels, ...arrays];
}

/** Returns Φᵀ (features × locations). */
export function evaluateFeatures(fourierFeatures: FourierFeatures, locations: Points): Matrix {
  const [rows, columns] = [fourierFeatures.length / FEATURE_STRIDE, locations.x.length];
  const [kernels, from, x, y, out] = stageArrays(fourierFeatures, locations, rows * columns);
  kernels.fillCosines(rows, from.byteOffset, columns, x.byteOffset, y.byteOffset, out.byteOffset);
  return { rows, columns, data: out.slice(0, rows * columns) };
}

/** The sum of the features at each location. Φ is never stored. */
export function sumFeatures(fourierFeatures: FourierFeatures, locations: Points): Float64Array {
  const count = locations.x.length;
  const [kernels, staged, x, y, out] = stageArrays(fourierFeatures, locations, count);
  out.fill(0);
  for (const { start, end } of splitIntoSpans(fourierFeatures.length / FEATURE_STRIDE, FEATURES_PER_PASS)) {
    const from = staged.subarray(FEATURE_STRIDE * start).byteOffset;
    kernels.addCosines(end - start, from, count, x.byteOffset, y.byteOffset, out.byteOffset);
  }
  return out.slice(0, count);
}

/** The same sum on the GPU, checked against the CPU at a sample of the locations. */
export async function sumFeaturesOnGpu(
  fourierFeatures: FourierFeatures,
  locations: Points,
  backend: Backend,
): Promise<Float64Array> {
  const sums = await (
    await backend.load!(() => import('./shaders/random-features'))
  ).sumFeatures(fourierFeatures, locations);
  const probes = splitIntoSpans(sums.length, Math.ceil(sums.length / PROBE_COUNT)).map(({ end }) => end - 1);
  let power = 0;
  for (let at = FEATURE_STRIDE - 1; at < fourierFeatures.length; at += FEATURE_STRIDE)
    power += fourierFeatures[at] ** 2;
  const expected = sumFeatures(fourierFeatures, pickPoints(locations, probes));
  assertGpuAccuracy(
    'features',
    [{ actual: sums, expected, tolerance: GPU_TOLERANCE * Math.sqrt(power) }],
    probes,
  );
  return sums;
}
