// The fixed frequencies μ and widths σ of the sub-kernels (Yin et al., 2019, Eqs. 10 and 11), in cycles per step.
import { getRowView, zeros, type Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { geometricSequence } from '../../numeric/statistics';

/** In order of frequency. */
export interface Grid {
  frequencies: Float64Array;
  widths: Float64Array;
}

/** The sub-kernels with a positive fitted weight. */
export interface Mixture extends Grid {
  weights: Float64Array;
}

export interface GridOptions {
  count: number;
  lowest: number;
  highest: number;
  /** The width of every sub-kernel or, on a 2-D grid, the largest. */
  width: number;
  variesWidth: boolean;
  isRandom: boolean;
}

const MIN_COPY_LENGTH = 32;
const FREQUENCIES_PER_WIDTH = 25;
/** The narrowest width of a regular 2-D grid, as a fraction of the widest. */
const MIN_WIDTH_FRACTION = 1 / 150;

function createRegularGrid({ count, lowest, highest, width, variesWidth }: GridOptions): Grid {
  const widthCount = variesWidth ? Math.ceil(Math.sqrt(count / FREQUENCIES_PER_WIDTH)) : 1;
  const [frequencyCount, widths] = [
    Math.floor(count / widthCount),
    geometricSequence(MIN_WIDTH_FRACTION * width, width, widthCount),
  ];
  const points = new Float64Array(frequencyCount * widthCount);
  return {
    frequencies: points.map(
      (_, i) => lowest + ((highest - lowest) * Math.floor(i / widthCount)) / (frequencyCount - 1),
    ),
    widths: points.map((_, i) => widths[i % widthCount]),
  };
}

export function createGrid(options: GridOptions, random: Random): Grid {
  if (!options.isRandom) return createRegularGrid(options);
  const { count, lowest, highest, width, variesWidth } = options;
  const frequencies = new Float64Array(count)
    .map(() => lowest + (highest - lowest) * random.uniform())
    .sort();
  return { frequencies, widths: frequencies.map(() => (variesWidth ? width * random.uniform() : width)) };
}

/** values[τ] += weight · exp(−2π²τ²σ²) cos(2πτμ) */
function addSubKernel(values: Float64Array, weight: number, frequency: number, width: number): void {
  const [decay, angularFrequency] = [2 * (Math.PI * width) ** 2, 2 * Math.PI * frequency];
  // Beyond this lag the envelope is under e⁻⁸⁰, and would only bring slow subnormal numbers.
  const maxLag = Math.min(values.length, Math.sqrt(80 / decay));
  for (let lag = 0; lag < maxLag; lag++)
    values[lag] += weight * Math.exp(-decay * lag * lag) * Math.cos(angularFrequency * lag);
}

/** Each sub-kernel at each lag (sub-kernels × lags). */
export function createLagTable({ frequencies, widths }: Grid, lags: number): Matrix {
  const table = zeros(frequencies.length, lags);
  frequencies.forEach((frequency, i) => addSubKernel(getRowView(table, i), 1, frequency, widths[i]));
  return table;
}

/** k(τ) at each lag. */
export function evaluateKernel({ frequencies, widths, weights }: Mixture, lags: number): Float64Array {
  const kernel = new Float64Array(lags);
  weights.forEach((weight, i) => addSubKernel(kernel, weight, frequencies[i], widths[i]));
  return kernel;
}

/** The covariance matrix between two lists of steps, from a stationary `kernel` indexed by lag. */
export function createCovarianceMatrix(kernel: Float64Array, rows: Int32Array, columns: Int32Array): Matrix {
  const matrix = zeros(rows.length, columns.length);
  const { data } = matrix;
  const middle = kernel.length - 1;
  const mirrored = new Float64Array(2 * middle + 1);
  mirrored.set(kernel.toReversed());
  mirrored.set(kernel, middle);
  // Along consecutive steps, a row is a copy of part of the kernel.
  for (let start = 0, end = 1; start < columns.length; start = end++) {
    while (end < columns.length && columns[end] === columns[end - 1] + 1) end++;
    for (let i = 0; i < rows.length; i++) {
      const [from, to] = [middle + columns[start] - rows[i], i * columns.length + start];
      if (end - start >= MIN_COPY_LENGTH) data.set(mirrored.subarray(from, from + end - start), to);
      else for (let j = 0; j < end - start; j++) data[to + j] = mirrored[from + j];
    }
  }
  return matrix;
}
