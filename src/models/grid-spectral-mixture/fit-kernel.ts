// Fits the kernel of one series.
import { findIndicesWhere, pick, getRowViews, type Matrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { rootMeanSquare, variance } from '../../numeric/statistics';
import { solveByAdmm, type AdmmOptions } from './admm';
import { MIN_OBSERVATIONS, type SpectralSettings } from './parameters';
import {
  createFactoredSubKernels,
  createFourierTable,
  computeNystromFactor,
  computeRelativeError,
  sampleSteps,
} from './factors';
import { createCovarianceMatrix, evaluateKernel, createLagTable, type Grid, type Mixture } from './grid';
import { solveByMajorisation } from './majorise';
import { estimateFloorNoise, estimateGarciaNoise } from './noise';
import type { Checkpoint, Problem, Solution } from './objective';
import { getSpan, computeStride, type Series } from './series';
import { createTabulatedSubKernels, addWhiteNoise, type SubKernels } from './sub-kernels';
import { removeTrend, fitTrend, type Detrending, type Trend } from './trend';
import { computeWelchWeights } from './welch';

/** The options of `fitKernel`. They are serialisable, so any worker can use them. */
export interface KernelOptions {
  grid: Grid;
  /** The longest span of any series. */
  lags: number;
  level: Detrending;
  noiseRule: SpectralSettings['noise_rule'];
  noise?: number;
  /** The variance to assume of a series that is too short to show its own. */
  fallbackVariance: number;
  start: SpectralSettings['start'];
  sparsity: number;
  factors: SpectralSettings['factors'];
  fraction?: number;
  features: number;
  mm: { steps: number; tolerance: number };
  admm?: AdmmOptions;
  seed: number;
}

/** The weights, noise variance and trend are in the response's units. */
export interface KernelFit extends Mixture, Omit<Solution, 'weights'> {
  trend: Trend;
  noise: number;
  /** The relative error of the low-rank form of the fitted kernel. */
  factorError?: number;
}

/** As a fraction of the mean square. With less noise than this, C cannot be factored. */
const MIN_NOISE = 1e-9;
/**
 * Noise fitted by likelihood stays above this fraction of the spectrum's floor, since the objective is unbounded below
 * as the noise approaches 0 (Theorem 2).
 */
const MIN_FLOOR_FRACTION = 0.25;
/** A series whose sd is below this fraction of its root mean square varies only by rounding. */
const ROUNDING_TOLERANCE = 1e-12;
/** A prior variance of this many times the noise makes the prior on the mean effectively flat. */
const VAGUE_PRIOR_FACTOR = 1e4;
const STREAMS = { features: 1, sample: 2, start: 3 };

const tableCache = new WeakMap<KernelOptions, Matrix>();

function getLagTable(options: KernelOptions): Matrix {
  const { grid, lags, factors, features, seed } = options;
  if (!tableCache.has(options))
    tableCache.set(
      options,
      factors === 'fourier'
        ? createFourierTable(grid, lags, features, new Random(seed, STREAMS.features))
        : createLagTable(grid, lags),
    );
  return tableCache.get(options)!;
}

/** The grid up to the Nyquist frequency of the series' spacing. */
function truncateAtNyquist({ frequencies, widths }: Grid, series: Series): Grid {
  const highest = 0.5 / computeStride(series);
  const count = Math.max(1, frequencies.findLastIndex((frequency) => frequency <= highest) + 1);
  return { frequencies: frequencies.subarray(0, count), widths: widths.subarray(0, count) };
}

function createSubKernels(options: KernelOptions, { frequencies }: Grid, steps: Int32Array): SubKernels {
  const table = { ...getLagTable(options), rows: frequencies.length };
  if (options.factors !== 'nystrom') return createTabulatedSubKernels(table, steps);
  const sampled = sampleSteps(table, steps, new Random(options.seed, STREAMS.sample), options.fraction);
  return createFactoredSubKernels(
    getRowViews(table).map((kernel) => computeNystromFactor(kernel, steps, sampled)),
  );
}

function createInitialWeights(
  options: KernelOptions,
  grid: Grid,
  series: Series,
  count: number,
): Float64Array {
  const [weights, random] = [new Float64Array(count), new Random(options.seed, STREAMS.start)];
  if (options.start === 'welch') weights.set(computeWelchWeights(series, grid, options.sparsity));
  return options.start === 'random'
    ? weights.map(() => Math.max(0, Math.sqrt(10) * random.normal()))
    : weights;
}

async function estimateNoise({ noiseRule }: KernelOptions, series: Series): Promise<number> {
  if (noiseRule === 'garcia') return estimateGarciaNoise(series.values);
  return (noiseRule === 'learnt' ? MIN_FLOOR_FRACTION : 1) * estimateFloorNoise(series);
}

/** As in the paper, ADMM starts from the Welch weights or from one iteration of MM. */
async function optimiseWeights(
  problem: Problem,
  start: Float64Array,
  options: KernelOptions,
  checkpoint: Checkpoint,
): Promise<Solution> {
  if (!options.admm) return solveByMajorisation(problem, start, options.mm, checkpoint);
  const from =
    options.start === 'welch'
      ? start
      : (await solveByMajorisation(problem, start, { ...options.mm, steps: 1 }, checkpoint)).weights;
  return solveByAdmm(problem, from, options.admm, checkpoint);
}

export function canFitKernel({ values }: Series): boolean {
  return (
    values.length >= MIN_OBSERVATIONS &&
    Math.sqrt(variance(values)) > ROUNDING_TOLERANCE * rootMeanSquare(values)
  );
}

/** The fit of a series that is too short or constant: its mean, and no sub-kernels. */
function fitConstant(series: Series, { noise, fallbackVariance }: KernelOptions): KernelFit {
  const { values } = series;
  const isShort = values.length < MIN_OBSERVATIONS;
  const noiseVariance =
    noise ?? (isShort ? Math.max(fallbackVariance, variance(values)) : MIN_NOISE * fallbackVariance);
  const empty = new Float64Array();
  const trend = { ...fitTrend(series, 'mean'), levelVariance: VAGUE_PRIOR_FACTOR * noiseVariance };
  return {
    frequencies: empty,
    widths: empty,
    weights: empty,
    objectives: [],
    isConverged: true,
    trend,
    noise: noiseVariance,
  };
}

export async function fitKernel(
  series: Series,
  options: KernelOptions,
  checkpoint: Checkpoint = async () => {},
): Promise<KernelFit> {
  const { steps, values } = series;
  if (!canFitKernel(series)) return fitConstant(series, options);
  const trend = fitTrend(series, options.level);
  // The solvers see a mean square of 1, so that nothing in them depends on the response's units.
  const departures = removeTrend(trend, series);
  const scale = Math.max(rootMeanSquare(departures), ROUNDING_TOLERANCE * rootMeanSquare(values));
  const scaled = { steps, values: departures.map((value) => value / scale) };
  const noise = Math.max(
    MIN_NOISE,
    options.noise === undefined ? await estimateNoise(options, scaled) : options.noise / scale ** 2,
  );

  const grid = truncateAtNyquist(options.grid, series);
  const gridKernels = createSubKernels(options, grid, steps);
  const kernels =
    options.noiseRule === 'learnt' && options.noise === undefined ? addWhiteNoise(gridKernels) : gridKernels;
  const start = createInitialWeights(options, grid, scaled, kernels.count);
  const solution = await optimiseWeights(
    { values: scaled.values, kernels, noise },
    start,
    options,
    checkpoint,
  );

  const weights = solution.weights.map((weight) => weight * scale ** 2);
  const support = findIndicesWhere(gridKernels.count, (i) => weights[i] > 0);
  const mixture = {
    frequencies: pick(grid.frequencies, support),
    widths: pick(grid.widths, support),
    weights: pick(weights, support),
  };
  const computeExactMatrix = (): Matrix =>
    createCovarianceMatrix(evaluateKernel(mixture, getSpan(series)), steps, steps);
  return {
    ...solution,
    ...mixture,
    trend,
    objectives: solution.objectives.map((objective) => objective + 2 * values.length * Math.log(scale)),
    noise: noise * scale ** 2 + (weights[gridKernels.count] ?? 0),
    factorError:
      options.factors === 'exact'
        ? undefined
        : computeRelativeError(computeExactMatrix(), gridKernels.mix(weights)),
  };
}
