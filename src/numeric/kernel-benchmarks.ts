// Benchmarks four kernels on a backend, and checks the timed results against scalar reference loops.
import type { Backend } from './backend';
import { zeros, type Matrix } from './matrix';
import { Random } from './random';

export const BENCHMARK_KERNELS = ['product', 'cholesky', 'solve', 'fill'] as const;
export type BenchmarkKernel = (typeof BENCHMARK_KERNELS)[number];

export interface KernelMeasurement {
  /** The order of the square matrices. */
  size: number;
  /** Floating-point operations per second or, for the fill, entries per second. */
  perSecond: number;
  /** The maximum error among the sampled entries, as a fraction of the largest expected value. */
  difference: number;
  agrees: boolean;
}

interface Benchmark {
  operationCount: number;
  run(backend: Backend): Promise<Matrix>;
  /** Returns the actual and the expected value for entry (i, j). */
  compare(output: Matrix, i: number, j: number): [number, number];
}

const [MIN_SIZE, MAX_SIZE] = [32, 2048];
/** Doubling the size multiplies the time by up to 8, so no run takes much over half a second. */
const MIN_RUN_SECONDS = 0.07;
const REPEATS = 2;
const SAMPLED_ENTRIES = 500;
const TOLERANCES = { cpu: 1e-11, gpu: 1e-4 };

const getEntry = ({ data, columns }: Matrix, i: number, j: number): number => data[i * columns + j];

function dotRows(a: Matrix, i: number, b: Matrix, j: number): number {
  let sum = 0;
  for (let k = 0; k < a.columns; k++) sum += getEntry(a, i, k) * getEntry(b, j, k);
  return sum;
}

function createRandomMatrix(size: number, random: Random): Matrix {
  const matrix = zeros(size, size);
  for (let i = 0; i < matrix.data.length; i++) matrix.data[i] = 2 * random.uniform() - 1;
  return matrix;
}

/** A random matrix with a dominant diagonal: well conditioned and, if symmetric, positive definite. */
function createDominantMatrix(size: number, random: Random, shape: 'symmetric' | 'lower'): Matrix {
  const matrix = zeros(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const value = (random.uniform() - 0.5) / Math.sqrt(size);
      matrix.data[i * size + j] = value;
      if (shape === 'symmetric') matrix.data[j * size + i] = value;
    }
    matrix.data[i * size + i] = 2;
  }
  return matrix;
}

const BENCHMARKS: Record<BenchmarkKernel, (size: number, random: Random) => Benchmark> = {
  product(size, random) {
    const [a, b] = [createRandomMatrix(size, random), createRandomMatrix(size, random)];
    return {
      operationCount: 2 * size ** 3,
      run: (backend) => backend.multiplyTransposed(a, b),
      compare: (product, i, j) => [getEntry(product, i, j), dotRows(a, i, b, j)],
    };
  },
  cholesky(size, random) {
    const a = createDominantMatrix(size, random, 'symmetric');
    return {
      operationCount: size ** 3 / 3,
      run: (backend) => backend.cholesky(a),
      compare: (lower, i, j) => [dotRows(lower, i, lower, j), getEntry(a, i, j)],
    };
  },
  solve(size, random) {
    const [lower, rightHandSides] = [
      createDominantMatrix(size, random, 'lower'),
      createRandomMatrix(size, random),
    ];
    return {
      operationCount: size ** 3,
      run: (backend) => backend.solveLower(lower, rightHandSides),
      compare: (solutions, i, j) => [dotRows(solutions, i, lower, j), getEntry(rightHandSides, i, j)],
    };
  },
  fill(size, random) {
    const [x, y] = [0, 1].map(() => Float64Array.from({ length: size }, () => 3 * random.uniform()));
    return {
      operationCount: size ** 2,
      run: (backend) => backend.correlation({ family: 'exponential', smoothness: 0.5 }, { x, y }, { x, y }),
      compare: (filled, i, j) => [getEntry(filled, i, j), Math.exp(-Math.hypot(x[i] - x[j], y[i] - y[j]))],
    };
  },
};

function computeRelativeError(benchmark: Benchmark, output: Matrix, size: number, random: Random): number {
  let [difference, scale] = [0, 0];
  for (let sample = 0; sample < SAMPLED_ENTRIES; sample++) {
    const [i, j] = [0, 1].map(() => Math.floor(size * random.uniform()));
    // Every tenth sample is on the diagonal, which uniform sampling would rarely hit.
    const [actual, expected] = benchmark.compare(output, i, sample % 10 === 0 ? i : j);
    difference = Math.max(difference, Math.abs(actual - expected));
    scale = Math.max(scale, Math.abs(expected));
  }
  return difference / scale;
}

async function timeRun(benchmark: Benchmark, backend: Backend): Promise<{ seconds: number; output: Matrix }> {
  const startTime = performance.now();
  const output = await benchmark.run(backend);
  return { seconds: (performance.now() - startTime) / 1000, output };
}

/** Doubles the size until a run takes MIN_RUN_SECONDS or reaches `maxSize`, then reports the fastest repeat. */
export async function measureKernel(
  backend: Backend,
  kernel: BenchmarkKernel,
  maxSize = MAX_SIZE,
): Promise<KernelMeasurement> {
  const random = new Random(1);
  let size = MIN_SIZE;
  let benchmark = BENCHMARKS[kernel](size, random);
  // The first run compiles the kernel.
  await benchmark.run(backend);
  while (size < maxSize && (await timeRun(benchmark, backend)).seconds < MIN_RUN_SECONDS) {
    size *= 2;
    benchmark = BENCHMARKS[kernel](size, random);
  }
  let best = { seconds: Infinity, output: zeros(0, 0) };
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const run = await timeRun(benchmark, backend);
    if (run.seconds < best.seconds) best = run;
  }
  const difference = computeRelativeError(benchmark, best.output, size, random);
  const agrees = difference <= TOLERANCES[backend.kind];
  return { size, perSecond: benchmark.operationCount / best.seconds, difference, agrees };
}
