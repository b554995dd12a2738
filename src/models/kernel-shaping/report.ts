// The metrics, sliders and notices of a fit.
import { formatCount, formatNumber, formatPercentage } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { mean, quantile, rootMeanSquare, sum } from '../../numeric/statistics';
import type { Metric, SliderRange } from '../result';
import type { State } from './fields';
import { SMOOTHING_CANDIDATES } from './train';
import type { ShapingSettings } from './parameters';
import { isSupported } from './problem';

/** Above this fraction of outliers, the noise is more likely set too low. */
const MAX_OUTLIER_FRACTION = 0.15;
const MAX_COLLAPSED_FRACTION = 0.2;

export function createSliders({
  space,
  trained: { problem },
  smoothingErrors,
}: State): Record<string, SliderRange> {
  const noise = problem.noise * space.response.sd;
  const curve = smoothingErrors && {
    x: SMOOTHING_CANDIDATES,
    y: smoothingErrors.map((error) => error * space.response.sd),
  };
  return {
    noise: {
      min: Math.min(noise, space.response.sd / 100),
      max: Math.max(noise, space.response.sd),
      unit: space.isLog ? 'log units' : '',
    },
    smoothing: { min: 1, max: 4, unit: '', curve },
    detail: { min: 24, max: 256, unit: 'cells', integer: true },
    threshold: { min: 0.05, max: 0.9, unit: '' },
    strength: { min: 1, max: Math.max(100, problem.response.length), unit: 'rows', integer: true },
    power: { min: 1, max: 3, unit: '', integer: true },
    rounds: { min: 20, max: 1000, unit: 'rounds', integer: true },
  };
}

function createErrorMetrics({
  space: { response, isLog },
  trained: { problem, atRows, mode },
}: State): Metric[] {
  const errors = problem.response.map((value, i) => response.sd * (value - atRows.mean[i]));
  const [prefix, title, help] =
    mode === 'sparse'
      ? ['', 'Residual', 'Of the rows, which the local models have seen.']
      : ['loo_', 'Leave-one-out', 'Of each row from the fit to the others, outliers included.'];
  const [suffix, scale] = isLog ? ['_log', ', log scale'] : ['', ''];
  return [
    {
      name: `${prefix}rmse${suffix}`,
      label: `${title} RMSE${scale}`,
      help,
      value: rootMeanSquare(errors),
      isHeadline: true,
    },
    {
      name: `${prefix}mae${suffix}`,
      label: `${title} MAE${scale}`,
      help,
      value: mean(errors.map(Math.abs)),
      isHeadline: true,
    },
  ];
}

/** `outliers` is 1 for each row that is one. */
export function computeMetrics(state: State, outliers: Float64Array): Metric[] {
  const { atRows, sparse, process } = state.trained;
  const supports = Float64Array.from(atRows.models, ({ support }) => support).sort();
  const metrics: Metric[] = [
    ...createErrorMetrics(state),
    {
      name: 'outliers',
      label: 'Outliers',
      help: 'Rows that keep under 2% of the weight that distance would give them.',
      value: sum(outliers),
      isHeadline: true,
    },
    {
      name: 'median_effective_rows',
      label: 'Median effective sample size',
      help: 'The median, over the rows, of the sum of the weights.',
      value: quantile(supports, 0.5),
      isHeadline: true,
    },
    {
      name: 'calibration',
      label: 'Interval calibration factor',
      help: 'What a new measurement’s standard deviation was multiplied by, to hold 95% of the rows.',
      value: state.calibration.measurement,
    },
  ];
  if (sparse)
    metrics.push({
      name: 'local_models',
      label: 'Local models',
      help: 'How many it took to cover the rows.',
      value: sparse.length,
      isHeadline: true,
    });
  if (!process) return metrics;
  const square = state.space.response.sd ** 2;
  return [
    ...metrics,
    {
      name: 'sill',
      label: 'Variance of the surface',
      help: 'The paper’s v₁², by marginal likelihood.',
      value: process.sill * square,
    },
    {
      name: 'nugget',
      label: 'Nugget',
      help: 'The paper’s v₀, by marginal likelihood.',
      value: process.nugget * square,
    },
    {
      name: 'contrast',
      label: 'Tempering exponent',
      help: 'The power that tempering raised the bandwidths to: 1 is the paper’s process, and 0 a stationary one.',
      value: process.tempering?.contrast ?? 1,
    },
  ];
}

export function createNotices(
  { trained: { mode, sparse, atRows, problem }, calibration }: State,
  settings: ShapingSettings,
  outliers: Float64Array,
): Notice[] {
  const notices: Notice[] = [];
  if (mean(outliers) > MAX_OUTLIER_FRACTION) {
    notices.push(
      createWarningNotice(
        `${formatPercentage(mean(outliers))} of the rows count as outliers. If they are good observations, increase noise.`,
      ),
    );
  }
  const collapsedFraction =
    atRows.models.filter((model) => !isSupported(model)).length / atRows.models.length;
  if (problem.isLinear && collapsedFraction > MAX_COLLAPSED_FRACTION) {
    notices.push(
      createWarningNotice(
        `At ${formatPercentage(collapsedFraction)} of the rows the kernel closed on too few rows to fix a plane. The rows are too sparse ` +
          'for so little noise: increase noise or smoothing, or use kriging.',
      ),
    );
  }
  if (sparse && settings.mode === 'auto') {
    notices.push(
      createInfoNotice(
        `A fit at every location would be slow on this many rows, so the surface blends ${formatCount(sparse.length, 'local model')}.`,
      ),
    );
  }
  const basis = mode === 'sparse' ? 'the rows’ residuals' : 'leave-one-out errors';
  const scaling = settings.calibrate
    ? `, times ${formatNumber(calibration.measurement, 2)} to hold 95% of ${basis}`
    : '';
  const intervals = mode === 'process' ? 'the process’s own' : 'approximate: those of weighted least squares';
  notices.push(
    createInfoNotice(
      `The intervals are ${intervals}${scaling}. The update of each location’s noise is this project’s reconstruction, not the paper’s own.`,
    ),
  );
  return notices;
}
