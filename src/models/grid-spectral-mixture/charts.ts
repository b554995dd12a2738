// The charts of a clicked site, and those of the whole fit.
import { formatNumber } from '../../base/format';
import { NORMAL_95 } from '../../numeric/special';
import { histogram, range, sortFinite } from '../../numeric/statistics';
import type { Examination } from '../contract';
import type { Chart, Series } from '../result';
import type { Backtest } from './backtest';
import { getPeriodUnit } from './cycles';
import { predictMoments, listStrongestPeriods, type SpectralState } from './fields';
import type { SpectralFit, SeriesFit } from './stages';
import { evaluateKernel } from './grid';
import { getSpan } from './series';
import { removeTrend } from './trend';
import { computeSpectralDensity, computeWelchPeriodogram } from './welch';

const FREQUENCY_COUNT = 500;
/** The numbers of seasons or steps shown before the forecast, and of cycles listed. */
const SHOWN = { seasons: 5, steps: 48, cycles: 12 };
const PERIOD_BINS = 24;

function createForecastChart(state: SpectralState, site: number, seriesFit: SeriesFit, steps: number): Chart {
  const end = seriesFit.steps.at(-1)! + 1;
  const start = Math.max(seriesFit.steps[0], end - Math.max(SHOWN.steps, SHOWN.seasons * seriesFit.season));
  const x = Array.from({ length: Math.max(steps, end + 1) - start }, (_, i) => start + i);
  const { mean, sdObserved, baseline } = predictMoments(
    state,
    new Int32Array(x.length).fill(site),
    Float64Array.from(x),
  );
  const computeBound = (sign: number): number[] =>
    x.map((_, i) => mean[i] + sign * NORMAL_95 * sdObserved[i]);
  const from = seriesFit.steps.findIndex((step) => step >= start);
  const observations = Array.from(
    seriesFit.values.subarray(from),
    (value) => value + state.fitted.offsets[site],
  );
  const forecastSteps = x.filter((step) => step >= end && !Number.isNaN(baseline[step - start]));
  return {
    name: 'forecast',
    title: 'Forecast, with its 95% interval',
    x: { label: '', isTime: true },
    y: { label: state.fitted.name },
    series: [
      { label: '', mark: 'band', x, y: computeBound(-1), top: computeBound(1) },
      { label: '', mark: 'dots', radius: 1.5, x: [...seriesFit.steps.subarray(from)], y: observations },
      { label: 'Model', mark: 'line', x, y: [...mean] },
      {
        label: 'Seasonal baseline',
        mark: 'dashed',
        tone: 3,
        x: forecastSteps,
        y: forecastSteps.map((step) => baseline[step - start]),
      },
    ],
  };
}

function createSpectrumChart({ timeline }: SpectralFit, seriesFit: SeriesFit): Chart {
  const { frequencies, widths, weights, noise, trend } = seriesFit.kernelFit;
  const { name, perStep } = getPeriodUnit(timeline);
  // The sub-kernels' frequencies are included, so that no narrow peak falls between two points.
  const regularFrequencies = Array.from(
    { length: FREQUENCY_COUNT + 1 },
    (_, i) => (0.5 * i) / FREQUENCY_COUNT,
  );
  const plotFrequencies = Float64Array.from(new Set([...regularFrequencies, ...frequencies])).sort();
  const spectrum = plotFrequencies.map((frequency) =>
    weights.reduce(
      (total, weight, i) => total + weight * computeSpectralDensity(frequency, frequencies[i], widths[i]),
      noise,
    ),
  );
  const welch = computeWelchPeriodogram(
    { ...seriesFit, values: removeTrend(trend, seriesFit) },
    plotFrequencies,
  );
  const x = Array.from(plotFrequencies, (frequency) => frequency / perStep);
  const toDensity = (power: number): number => 2 * perStep * Math.max(power, noise / 100);
  return {
    name: 'spectrum',
    title: 'Spectrum',
    x: { label: `Cycles per ${name.replace(/s\b/, '')}` },
    y: { label: 'Density', log: true },
    series: [
      { label: 'Welch periodogram', mark: 'line', tone: 3, x, y: Array.from(welch, toDensity) },
      { label: 'Fitted, with noise', mark: 'line', x, y: Array.from(spectrum, toDensity) },
    ],
  };
}

function createKernelChart({ timeline }: SpectralFit, seriesFit: SeriesFit): Chart {
  const { name, perStep } = getPeriodUnit(timeline);
  const y = [
    ...evaluateKernel(
      seriesFit.kernelFit,
      Math.min(getSpan(seriesFit), Math.max(SHOWN.steps, SHOWN.seasons * seriesFit.season)),
    ),
  ];
  return {
    name: 'kernel',
    title: 'Fitted kernel',
    x: { label: `Lag (${name})` },
    y: { label: 'Covariance', fromZero: true },
    series: [{ label: '', mark: 'line', x: y.map((_, lag) => lag * perStep), y }],
  };
}

function createConvergenceCharts({ kernelFit: { objectives, gaps } }: SeriesFit): Chart[] {
  // The caller omits the initial objective, which at zero weights is far larger than all the others.
  const createChart = (name: string, title: string, y: number[], log = false): Chart => {
    const x = y.map((_, i) => i + 1);
    const series: Series[] = [
      { label: '', mark: 'line', x, y },
      { label: '', mark: 'dots', radius: 2, x: x.slice(-1), y: y.slice(-1) },
    ];
    return { name, title, x: { label: 'Iteration' }, y: { label: '', log }, series };
  };
  return [
    createChart('objective', 'Objective', objectives.slice(1)),
    ...(gaps ? [createChart('gap', 'ADMM primal residual ‖SC − I‖', gaps, true)] : []),
  ];
}

export function examineSite(state: SpectralState, site: number, steps: number): Examination {
  const { fitted } = state;
  const seriesFit = fitted.seriesFits[fitted.seriesOfSite[site]];
  const forecast = createForecastChart(state, site, seriesFit, steps);
  if (seriesFit.kernelFit.objectives.length === 0) return { charts: [forecast], tables: [] };
  const { name, perStep } = getPeriodUnit(fitted.timeline);
  const shown = seriesFit.cycles.slice(0, SHOWN.cycles);
  const periods = {
    name: 'periods',
    title:
      shown.length < seriesFit.cycles.length
        ? `The ${shown.length} strongest of ${seriesFit.cycles.length} periods`
        : 'Periods',
    columns: [`Period (${name})`, 'Weight', 'Fraction of variance'],
    rows: shown.map(({ period, variance, fraction }) => [perStep * period, variance, fraction]),
  };
  return {
    charts: [
      forecast,
      createSpectrumChart(fitted, seriesFit),
      createKernelChart(fitted, seriesFit),
      ...createConvergenceCharts(seriesFit),
    ],
    tables: [periods],
  };
}

function createPeriodCharts(fitted: SpectralFit): Chart[] {
  const { name, perStep } = getPeriodUnit(fitted.timeline);
  const logs = sortFinite(listStrongestPeriods(fitted)).map((period) => Math.log(perStep * period));
  if (logs.length === 0) return [];
  const [low, high] = range(logs);
  const { edges, counts } = histogram(logs, PERIOD_BINS, [low - 0.2, high + 0.2]);
  return [
    {
      name: 'periods',
      title: 'Strongest period of each series',
      x: { label: `Period (${name})`, log: true },
      y: { label: 'Series', fromZero: true },
      series: [{ label: '', mark: 'bars', x: edges.map(Math.exp), y: counts }],
    },
  ];
}

function createBacktestChart({ trials, best }: Backtest, picksWidth: boolean): Chart {
  const names = trials.map(({ width, level }) => `σ ${formatNumber(width)}, ${level}`);
  const picks = trials.map(({ width, level }) => ({ level, ...(picksWidth && { width }) }));
  return {
    name: 'backtest',
    title: 'Forecasts of the last observations',
    x: { label: 'RMSE', fromZero: true },
    y: { label: '', names: [...names, 'Seasonal baseline'] },
    series: [
      { label: '', mark: 'dots', tone: 0, x: trials.map(({ rmse }) => rmse), y: [...trials.keys()], picks },
      { label: '', mark: 'dots', tone: 3, x: [best.baselineRmse], y: [trials.length] },
    ],
    marker: { x: best.rmse, y: trials.indexOf(best), label: 'This fit' },
  };
}

/** With a single series, its charts are shown without a click. */
export function createCharts(state: SpectralState, picksWidth: boolean): Chart[] {
  const { seriesFits, backtest, timeline } = state.fitted;
  const charts =
    seriesFits.length === 1
      ? examineSite(state, 0, timeline.count + 2 * seriesFits[0].season).charts
      : createPeriodCharts(state.fitted);
  return [...charts, ...(backtest ? [createBacktestChart(backtest, picksWidth)] : [])];
}
