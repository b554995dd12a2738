// The metrics, tables, sliders and notices of a fit.
import { formatCount, formatNumber, formatPercentage } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { mean, quantile, range, variance } from '../../numeric/statistics';
import type { ModelData } from '../contract';
import { getFixedValue } from '../parameters';
import type { Metric, ResultTable, SliderRange } from '../result';
import { createCountSlider } from '../shared/counts';
import { getPeriodUnit } from './cycles';
import { MIN_OBSERVATIONS, type SpectralSettings } from './parameters';
import { TARGET_ERROR } from './factors';
import { findMedianPeriod } from './fields';
import type { SpectralFit, SeriesFit } from './stages';
import { canFitKernel } from './fit-kernel';
import { formatSeriesNames } from './series';
import { resolveComponentCount, resolveIterationLimit } from './options';

const CYCLES_LISTED = 3;
const NOTABLE_RATIO = 1.1;
/** Sub-kernels more than this many widths apart leave frequencies that none of them covers. */
const COVERED_WIDTHS = 3;

const mapSeries = (seriesFits: SeriesFit[], getValue: (seriesFit: SeriesFit) => number): Float64Array =>
  Float64Array.from(seriesFits, getValue);
const findMaxFactorError = (seriesFits: SeriesFit[]): number =>
  range(mapSeries(seriesFits, ({ kernelFit }) => kernelFit.factorError ?? 0))[1];

export function computeMetrics(fitted: SpectralFit, settings: SpectralSettings): Metric[] {
  const { backtest, timeline } = fitted;
  const [seriesFits, period, unit] = [
    fitted.seriesFits.filter(canFitKernel),
    findMedianPeriod(fitted),
    getPeriodUnit(timeline),
  ];
  const createMetric = (
    name: string,
    label: string,
    help: string,
    value?: number,
    overrides?: Partial<Metric>,
  ): Metric[] => (value === undefined ? [] : [{ name, label, help, value, ...overrides }]);
  const [isHeadline, asFraction] = [{ isHeadline: true }, { unit: 'share' } as const];
  const holdoutDescription =
    backtest &&
    `On ${formatCount(backtest.observationCount, 'observation')} at the end of ${backtest.seriesCount} series, forecast from the earlier ones.`;
  return [
    ...createMetric(
      'period',
      `Strongest period (${unit.name})`,
      'The median over the series.',
      period && period * unit.perStep,
      isHeadline,
    ),
    ...createMetric(
      'forecast_rmse',
      'Forecast RMSE',
      `${holdoutDescription} The same observations chose what is on auto.`,
      backtest?.best.rmse,
      isHeadline,
    ),
    ...createMetric(
      'baseline_rmse',
      'Baseline RMSE',
      'Of repeating the last season, on the same observations.',
      backtest?.best.baselineRmse,
      isHeadline,
    ),
    ...createMetric(
      'series',
      'Series',
      'One for each drawn region, and for each site outside them.',
      fitted.seriesFits.length,
    ),
    ...createMetric(
      'weights',
      'Weights above zero',
      'The mean over the series.',
      mean(mapSeries(seriesFits, ({ kernelFit }) => kernelFit.weights.length)),
    ),
    ...createMetric(
      'noise_variance',
      'Noise variance',
      'The median over the series.',
      quantile(mapSeries(seriesFits, ({ kernelFit }) => kernelFit.noise).sort(), 0.5),
    ),
    ...createMetric(
      'objective',
      'Objective',
      'yᵀC⁻¹y + ln det C, summed over the series.',
      seriesFits.reduce((total, { kernelFit }) => total + Math.min(...kernelFit.objectives), 0),
    ),
    ...createMetric(
      'factor_error',
      'Error of the factors',
      '‖K − K̃‖ / ‖K‖ of the fitted kernel, in the worst series.',
      settings.factors === 'exact' ? undefined : findMaxFactorError(seriesFits),
      asFraction,
    ),
  ];
}

export function createTables({ seriesFits, timeline }: SpectralFit): ResultTable[] {
  const { name: unit, perStep } = getPeriodUnit(timeline);
  const listedCount = seriesFits.length === 1 ? Infinity : CYCLES_LISTED;
  return [
    {
      name: 'periods',
      title: 'Strongest periods',
      columns: ['Series', `Period (${unit})`, 'Weight', 'Fraction of variance'],
      keys: { 'Fraction of variance': 'share_of_variance' },
      rows: seriesFits.flatMap(({ name, cycles }) =>
        cycles
          .slice(0, listedCount)
          .map((cycle) => [name, perStep * cycle.period, cycle.variance, cycle.fraction]),
      ),
    },
    {
      name: 'series',
      title: 'Series',
      columns: ['Series', 'Observations', 'Noise variance', 'Weights above zero', 'Iterations'],
      keys: { Observations: 'readings' },
      rows: seriesFits.map(({ name, values, kernelFit }) => [
        name,
        values.length,
        kernelFit.noise,
        kernelFit.weights.length,
        Math.max(0, kernelFit.objectives.length - 1),
      ]),
    },
  ];
}

export function computeSliderRanges(
  { timeline }: SpectralFit,
  { response }: ModelData,
): Record<string, SliderRange> {
  const { name, perStep } = getPeriodUnit(timeline);
  const periods = { min: 2 * perStep, max: Math.max(4, timeline.count) * perStep, unit: name };
  const totalVariance = variance(response.values);
  const createFrequencyRange = (min: number, max: number): SliderRange => ({ min, max, unit: 'per step' });
  return {
    components: createCountSlider(50, 2000),
    width: createFrequencyRange(1e-4, 0.1),
    band_shortest: periods,
    band_longest: periods,
    noise: { min: 1e-4 * totalVariance, max: totalVariance, unit: '' },
    widening: { min: 1, max: 10, unit: '' },
    widest: createFrequencyRange(1e-3, 0.25),
    lowest: createFrequencyRange(0, 0.49),
    highest: createFrequencyRange(0.01, 0.5),
    welch_sparsity: { min: 1e-6, max: 1, unit: '' },
    iterations: createCountSlider(1, 1000),
    tolerance: { min: 1e-9, max: 1e-2, unit: '' },
    admm_penalty: { min: 1, max: 1e4, unit: '' },
    admm_steps: createCountSlider(10, 1000),
    nystrom_share: { min: 0.01, max: 1, unit: '' },
    features: createCountSlider(10, 5000),
  };
}

export function collectNotices(
  { seriesFits, backtest, width, notices }: SpectralFit,
  settings: SpectralSettings,
  widening: number,
): Notice[] {
  const collected = [...notices];
  const constantFits = seriesFits.filter((seriesFit) => !canFitKernel(seriesFit));
  if (constantFits.length > 0)
    collected.push(
      createWarningNotice(
        `${formatNumber(constantFits.length)} series had fewer than ${MIN_OBSERVATIONS} observations or never changed, and got a mean and no cycles: ${formatSeriesNames(constantFits)}.`,
      ),
    );
  const insignificantCount = seriesFits.filter(
    ({ cycles, isSignificant }) => cycles.length > 0 && !isSignificant,
  ).length;
  if (insignificantCount > 0)
    collected.push(
      createInfoNotice(
        `In ${formatNumber(insignificantCount)} of ${formatNumber(seriesFits.length)} series the strongest period could be chance. The layer “Significance of the strongest cycle” shows which.`,
      ),
    );
  if (!backtest && settings.widening === 'auto')
    collected.push(
      createWarningNotice(
        'The series are too short to try a forecast on, so the bands are unchecked and may be too narrow. Treat them with care.',
      ),
    );
  if (settings.widening === 'auto' && widening > NOTABLE_RATIO)
    collected.push(
      createInfoNotice(
        `Where there is no observation, the intervals are widened ${formatNumber(widening, 2)} times, to match the errors on the last observations.`,
      ),
    );
  if (backtest && backtest.best.rmse > NOTABLE_RATIO * backtest.best.baselineRmse)
    collected.push(
      createWarningNotice(
        `Repeating the last season forecast the last observations better: an RMSE of ${formatNumber(backtest.best.baselineRmse, 3)} against ${formatNumber(backtest.best.rmse, 3)}. See the layer baseline.`,
      ),
    );
  const spacing = (settings.highest - settings.lowest) / (resolveComponentCount(settings) - 1);
  if (settings.grid === '1d' && spacing > COVERED_WIDTHS * width)
    collected.push(
      createWarningNotice(
        'The grid is coarse for so small a width, so cycles can fall between its points. Raise components or width.',
      ),
    );
  if (findMaxFactorError(seriesFits) > TARGET_ERROR)
    collected.push(
      createWarningNotice(
        `The low-rank factors are off by up to ${formatPercentage(findMaxFactorError(seriesFits), 2)}, where the paper aims under 1%. Raise ${settings.factors === 'nystrom' ? 'nystrom_share' : 'features'}, or set factors to exact.`,
      ),
    );
  const raised = seriesFits.filter(
    ({ kernelFit }) => kernelFit.noise > 1.001 * (getFixedValue(settings.noise) ?? Infinity),
  );
  if (raised.length > 0)
    collected.push(
      createWarningNotice(
        `The noise variance was too small to compute with, and was raised in ${formatSeriesNames(raised)}.`,
      ),
    );
  const unconvergedCount = seriesFits.filter(({ kernelFit }) => !kernelFit.isConverged).length;
  if (unconvergedCount > 0)
    collected.push(
      createInfoNotice(
        `In ${formatNumber(unconvergedCount)} series the search ended at ${formatCount(resolveIterationLimit(settings), 'iteration')}, before it had converged.`,
      ),
    );
  return collected;
}
