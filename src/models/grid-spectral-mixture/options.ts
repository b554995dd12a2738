// Converts the settings to the options of `fitKernel`, and validates them before the fit starts.
import { InputError, ModelLimitError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { range, variance } from '../../numeric/statistics';
import type { Context, ModelData } from '../contract';
import { AUTO, getFixedValue } from '../parameters';
import { getFixedCount } from '../shared/counts';
import type { Hyperparameters } from './backtest';
import { MIN_OBSERVATIONS, MAX_OBSERVATIONS, MAX_VALUES, type SpectralSettings } from './parameters';
import { createGrid } from './grid';
import { canFitKernel, type KernelOptions } from './fit-kernel';
import { getSpan, type Series } from './series';
import type { Detrending } from './trend';

/** The widths that the backtest tries, starting with the paper's. */
const WIDTHS = [0.001, 0.004, 0.016, 0.064];
const LIMITS = { observationsForAdmm: 150, entries: 4e7, cosines: 1e10 };
const STREAMS = { grid: 1, seed: 2 };

const findMaxLength = (allSeries: Series[]): number => range(allSeries.map(({ values }) => values.length))[1];
const findMaxSpan = (allSeries: Series[]): number => range(allSeries.map(getSpan))[1];

export function resolveComponentCount(settings: SpectralSettings): number {
  return getFixedCount(settings, 'components') ?? (settings.grid === '2d' ? 20_000 : 500);
}

export function resolveIterationLimit(settings: SpectralSettings): number {
  const isQuickAdmm = settings.solver === 'admm' && settings.admm_descent === 'scaled';
  return getFixedCount(settings, 'iterations') ?? (isQuickAdmm ? 500 : 30);
}

export function listCandidates(settings: SpectralSettings): { widths: number[]; levels: Detrending[] } {
  const width = getFixedValue(settings.grid === '2d' ? settings.widest : settings.width);
  return {
    widths: width === undefined ? WIDTHS : [width],
    levels: settings.level === AUTO ? ['mean', 'line'] : [settings.level],
  };
}

function throwIf(isInvalid: boolean, message: string): void {
  if (isInvalid) throw new InputError(message);
}

export function checkSettings(allSeries: Series[], settings: SpectralSettings, steps: number): void {
  const [longest, entries] = [
    findMaxLength(allSeries),
    resolveComponentCount(settings) * findMaxSpan(allSeries),
  ];
  const describeExcess = (max: number): string =>
    `takes up to ${formatCount(max, 'observation')} in a series, and one has ${formatNumber(longest)}.`;
  throwIf(
    !allSeries.some(canFitKernel),
    `No site has ${MIN_OBSERVATIONS} or more observations that vary, so there is no cycle to find. Draw a region with the ` +
      'role "cluster" to pool its sites, give a shorter time step, or choose another model.',
  );
  if (longest > MAX_OBSERVATIONS)
    throw new ModelLimitError(
      `This model ${describeExcess(MAX_OBSERVATIONS)} Give a longer time step, or filter the rows.`,
    );
  throwIf(
    settings.solver === 'admm' && longest > LIMITS.observationsForAdmm,
    `ADMM ${describeExcess(LIMITS.observationsForAdmm)} Set solver to mm.`,
  );
  throwIf(
    settings.lowest >= settings.highest,
    `The lowest frequency is not below the highest. Decrease lowest (now ${settings.lowest}), or increase highest (now ${settings.highest}).`,
  );
  const { band_shortest: shortestPeriod, band_longest: longestPeriod } = settings;
  throwIf(
    shortestPeriod !== AUTO && longestPeriod !== AUTO && shortestPeriod >= longestPeriod,
    `The band’s shortest period is not below its longest. Decrease band_shortest (now ${shortestPeriod}), or increase band_longest (now ${longestPeriod}).`,
  );
  if (allSeries.length * steps > MAX_VALUES)
    throw new ModelLimitError(
      `${formatNumber(allSeries.length)} series of ${formatCount(steps, 'step')} are too many for memory. Pool sites in regions, or give a longer time step.`,
    );
  throwIf(
    entries > LIMITS.entries,
    `The grid is too large for memory with a record this long. Decrease components (now ${resolveComponentCount(settings)}).`,
  );
  throwIf(
    settings.factors === 'fourier' && entries * settings.features > LIMITS.cosines,
    `So many random features would take too long. Decrease features (now ${settings.features}) or components, or set factors to exact.`,
  );
}

/** The rank of a sub-kernel grows by about one for each 1 / 35σ steps. */
export function checkFactors(
  allSeries: Series[],
  { factors, grid, lags, fraction = 1 }: KernelOptions,
): void {
  const longest = findMaxLength(allSeries);
  const ranks = grid.widths.reduce(
    (total, width) => total + Math.min(fraction * longest, 12 + 35 * width * lags),
    0,
  );
  throwIf(
    factors === 'nystrom' && ranks * longest > LIMITS.entries / 2,
    'The Nyström factors are too large for memory. Lower components, width or nystrom_share, or set factors to exact.',
  );
}

export function createKernelOptions(
  data: ModelData,
  allSeries: Series[],
  settings: SpectralSettings,
  { width, level }: Hyperparameters,
  context: Context,
): KernelOptions {
  const iterations = resolveIterationLimit(settings);
  const grid = {
    count: resolveComponentCount(settings),
    lowest: settings.lowest,
    highest: settings.highest,
    width,
    variesWidth: settings.grid === '2d',
    isRandom: settings.placement === 'random',
  };
  const admm = {
    maxIterations: iterations,
    innerSteps: getFixedCount(settings, 'admm_steps')!,
    penalty: settings.admm_penalty,
    isScaled: settings.admm_descent === 'scaled',
  };
  return {
    grid: createGrid(grid, context.random(STREAMS.grid)),
    lags: findMaxSpan(allSeries),
    level,
    noiseRule: settings.noise_rule,
    noise: getFixedValue(settings.noise),
    fallbackVariance: variance(data.response.values),
    start: settings.start,
    sparsity: settings.welch_sparsity,
    factors: settings.factors,
    fraction: getFixedValue(settings.nystrom_share),
    features: getFixedCount(settings, 'features')!,
    mm: { steps: iterations, tolerance: settings.tolerance },
    admm: settings.solver === 'admm' ? admm : undefined,
    seed: Math.floor(2 ** 31 * context.random(STREAMS.seed).uniform()),
  };
}
