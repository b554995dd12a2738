// Scores of held-out predictions.
import { groups } from 'd3-array';
import { formatPercentage } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import type { Chart, Metric } from '../../models/result';
import { findIndicesWhere } from '../../numeric/matrix';
import {
  computeIntervalCoverage,
  scoreForecast,
  computeLogMoments,
  type ForecastScore,
} from '../../numeric/predictive';
import { mean, rootMeanSquare } from '../../numeric/statistics';
import type { HeldOut } from './held-out';

export type Scores = Record<'rmse' | 'mae' | 'bias' | 'crps' | 'coverage95', number>;

export const SCORES: Record<keyof Scores, Omit<Metric, 'name' | 'value'>> = {
  rmse: { label: 'RMSE', help: 'The root of the mean squared error. It weighs large errors most.' },
  mae: { label: 'MAE', help: 'The mean size of the errors.' },
  bias: { label: 'Bias', help: 'The mean of predicted minus observed.' },
  crps: {
    label: 'CRPS',
    help: 'Scores the estimate and its uncertainty together, in the response’s units. Lower is better.',
  },
  coverage95: {
    label: '95% coverage',
    help: 'The fraction of held-out values within their 95% intervals.',
    unit: 'share',
  },
};

const LEVELS = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99];
/** Coverage this near 95% is as good as right, however many rows there are. */
const NEGLIGIBLE_MISS = 0.02;

/** The entries that got a forecast. */
export function listPredictedEntries({ mean: means, sd, observed }: HeldOut): number[] {
  return findIndicesWhere(means.length, (i) => Number.isFinite(means[i] + sd[i] + observed[i]));
}

export function scoreEntries(
  { distribution, mean: means, sd, observed }: HeldOut,
  entries: number[],
): ForecastScore[] {
  return entries.map((i) => scoreForecast(distribution, means[i], sd[i], observed[i]));
}

function computeCoverage(level: number, judgements: ForecastScore[]): number {
  return mean(Float64Array.from(judgements, (judgement) => computeIntervalCoverage(judgement, level)));
}

/** Predicted minus observed. */
export function computeErrors(heldOut: HeldOut, entries: number[]): Float64Array {
  return Float64Array.from(entries, (i) => heldOut.mean[i] - heldOut.observed[i]);
}

export function computeScores(errors: Float64Array, judgements: ForecastScore[]): Scores {
  return {
    rmse: rootMeanSquare(errors),
    mae: mean(errors.map(Math.abs)),
    bias: mean(errors),
    crps: mean(Float64Array.from(judgements, ({ crps }) => crps)),
    coverage95: computeCoverage(0.95, judgements),
  };
}

export function computeLogScaleMetrics(
  { distribution, mean: means, sd, observed }: HeldOut,
  entries: number[],
): Metric[] {
  if (distribution !== 'lognormal') return [];
  const errors = Float64Array.from(
    entries,
    (i) => computeLogMoments(means[i], sd[i])[0] - Math.log(observed[i]),
  );
  const help = 'Of the natural logarithms, on which the model works.';
  return [{ name: 'rmse_log', label: 'RMSE of logs', help, value: rootMeanSquare(errors) }];
}

export function createCalibrationChart(judgements: ForecastScore[]): Chart {
  const x = LEVELS.map((level) => 100 * level);
  return {
    name: 'calibration',
    title: 'Calibration',
    x: { label: 'Interval (%)' },
    y: { label: 'Values inside (%)' },
    series: [
      { label: 'Ideal', mark: 'dashed', x: [0, 100], y: [0, 100] },
      {
        label: 'Held out',
        mark: 'dots',
        x,
        y: LEVELS.map((level) => 100 * computeCoverage(level, judgements)),
      },
    ],
  };
}

/** `steps` has one for each row that was held out. */
export function createErrorChart(heldOut: HeldOut, entries: number[], steps: Float64Array): Chart {
  const byStep = groups(entries, (i) => steps[i]).sort(([a], [b]) => a - b);
  const [x, y] = [
    byStep.map(([step]) => step),
    byStep.map(([, stepEntries]) => rootMeanSquare(computeErrors(heldOut, stepEntries))),
  ];
  return {
    name: 'errors_by_step',
    title: 'Errors over time',
    x: { label: '', isTime: true },
    y: { label: 'RMSE', fromZero: true },
    series: [{ label: '', mark: 'dots', x, y, radius: 2.5 }],
  };
}

/** A miss counts when it is beyond two binomial standard errors. */
export function describeCoverage(coverage: number, count: number): Notice {
  const summary = `The 95% intervals held ${formatPercentage(coverage)} of the held-out values`;
  const allowed = Math.max(NEGLIGIBLE_MISS, 2 * Math.sqrt((0.95 * 0.05) / count));
  if (Math.abs(coverage - 0.95) <= allowed)
    return createInfoNotice(`${summary}, which is in line with what they claim.`);
  return createWarningNotice(`${summary}: they are too ${coverage < 0.95 ? 'narrow' : 'wide'}.`);
}
