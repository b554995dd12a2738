// The stages of a fit: every series with its fitted kernel, and its posterior at any step.
import type { Timeline } from '../../data/time/timeline';
import { concatenate } from '../../numeric/matrix';
import type { Context, ModelData } from '../contract';
import { listIndices } from '../shared/chunks';
import type { Gaussians } from '../shared/gp/distribution';
import { runBacktest, type Backtest, type Hyperparameters } from './backtest';
import { findCycles, createSeasonalBaseline, chooseSeasonLength, type Cycle } from './cycles';
import type { KernelFit, KernelOptions } from './fit-kernel';
import { isSignificantPeak } from './noise';
import type { SpectralSettings } from './parameters';
import { predictMarginals } from './posterior';
import { collectSeries, type SeriesData, type Series } from './series';
import { listCandidates, checkFactors, checkSettings, createKernelOptions } from './options';
import { runJobs, type JobResult } from './tasks';
import { removeTrend, fitTrend } from './trend';

/** `mean` and `variance` start at step 0, and are extended when later steps are requested. */
export interface SeriesFit extends Series, Gaussians {
  name: string;
  kernelFit: KernelFit;
  noise: number;
  cycles: Cycle[];
  /** The strongest cycle is significant against the neighbouring frequencies. */
  isSignificant: boolean;
  season: number;
  getBaseline(step: number): number;
  /** 1 at each step of the timeline that has an observation. */
  isObserved: Uint8Array;
}

export interface SpectralFit extends Omit<SeriesData, 'series'>, Hyperparameters {
  name: string;
  timeline: Timeline;
  seriesFits: SeriesFit[];
  backtest?: Backtest;
}

/** Forecasts are computed in fixed blocks of steps, so that they do not depend on which steps are requested. */
const BLOCK_LENGTH = 64;

function createSeriesFit(
  series: SeriesData['series'][number],
  result: JobResult,
  timeline: Timeline,
): SeriesFit {
  const cycles = findCycles(series, result.kernelFit);
  const [season, isObserved] = [chooseSeasonLength(timeline, series, cycles), new Uint8Array(timeline.count)];
  for (const step of series.steps) isObserved[step] = 1;
  const isSignificant =
    cycles.length > 0 &&
    isSignificantPeak(
      { ...series, values: removeTrend(fitTrend(series, 'line'), series) },
      1 / cycles[0].period,
    );
  const [{ name, steps, values }, { kernelFit, mean, variance }] = [series, result];
  const getBaseline = createSeasonalBaseline(series, season);
  // Object spread would give these objects many hidden classes, which slows every frame of the time slider.
  return {
    name,
    steps,
    values,
    kernelFit,
    noise: kernelFit.noise,
    mean,
    variance,
    cycles,
    isSignificant,
    season,
    isObserved,
    getBaseline,
  };
}

export function extendForecast(seriesFit: SeriesFit, step: number): void {
  while (seriesFit.mean.length <= step) {
    const start = seriesFit.mean.length;
    const block = predictMarginals(
      seriesFit,
      seriesFit.kernelFit,
      listIndices({ start, end: start + BLOCK_LENGTH }),
    );
    seriesFit.mean = concatenate([seriesFit.mean, block.mean]);
    seriesFit.variance = concatenate([seriesFit.variance, block.variance]);
  }
}

export async function fitSeries(
  data: ModelData,
  settings: SpectralSettings,
  context: Context,
): Promise<SpectralFit> {
  const timeline = data.timeline!;
  const { series, ...seriesData } = await context.stages.run('series', { isDeterministic: true }, () =>
    collectSeries(data),
  );
  checkSettings(series, settings, timeline.count);
  const createOptions = (hyperparameters: Hyperparameters): KernelOptions =>
    createKernelOptions(data, series, settings, hyperparameters, context);
  const candidates = listCandidates(settings);
  const first = { width: candidates.widths[0], level: candidates.levels[0] };
  const needsBacktest =
    settings.widening === 'auto' || candidates.widths.length + candidates.levels.length > 2;
  // The band and a fixed widening affect only the layers, and not the kernels.
  const key = { settings: { ...settings, band_shortest: 0, band_longest: 0, widening: needsBacktest } };

  return context.stages.run('kernels', key, async () => {
    checkFactors(series, createOptions(first));
    const backtest = needsBacktest
      ? await runBacktest(series, candidates, createOptions, timeline, context)
      : undefined;
    const { width, level } = backtest?.best ?? first;
    const options = createOptions({ width, level });
    checkFactors(series, options);
    const targetSteps = { start: 0, end: timeline.count + BLOCK_LENGTH };
    const jobs = series.map(({ steps, values }) => ({ series: { steps, values }, targetSteps }));
    const results = await runJobs(options, jobs, context, 'Fitting the spectra');
    const seriesFits = results.map((result, i) => createSeriesFit(series[i], result, timeline));
    return { ...seriesData, name: data.response.name, timeline, seriesFits, backtest, width, level };
  });
}
