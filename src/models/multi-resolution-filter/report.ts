// The filter's row fields, metrics, charts and notices. Each observation is forecast before it is assimilated, so the
// one-step errors are out-of-sample.
import { formatCount, formatNumber, formatPercentage } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { findIndicesWhere, pick } from '../../numeric/matrix';
import { computeIntervalCoverage, scoreForecast } from '../../numeric/predictive';
import { mean, range, rootMeanSquare } from '../../numeric/statistics';
import { createQuantity, describeVariable, getResponseQuantity } from '../quantity';
import type { Chart, Field, Metric } from '../result';
import type { Moments } from '../shared/gp/distribution';
import { groupTargetsByStep } from '../shared/state-space/interpolation';
import {
  createFittedAndResidualFields,
  createLevelChart,
  computeStateSpaceMetrics,
} from '../shared/state-space/report';
import type { StepResult } from './filter-run';
import { predictMoments, createTargetInterpolation } from './fields';
import { computeExpectedResponse, PREDICTIVE_DISTRIBUTIONS } from './response';
import type { FilterFit } from './stages';

export interface ForecastDiagnostics {
  fields: Field[];
  /** The one-step forecast error at every row. */
  errors: Float64Array;
  /** The rows that have an earlier step of observations to be forecast from. */
  scoredRows: number[];
  coverage: number;
  /** The results of the steps up to the last observation. */
  stepResults: StepResult[];
}

const MAX_COVERAGE_ROWS = 20_000;
const MIN_COVERAGE = 0.85;
const MIN_RETAINED_FRACTION = 0.6;

function computeCoverage({ data, family }: FilterFit, forecast: Moments, scoredRows: number[]): number {
  const stride = Math.ceil(scoredRows.length / MAX_COVERAGE_ROWS);
  const sampledRows = scoredRows.filter((_, i) => i % stride === 0);
  return mean(
    Float64Array.from(sampledRows, (row) =>
      computeIntervalCoverage(
        scoreForecast(
          PREDICTIVE_DISTRIBUTIONS[family],
          forecast.mean[row],
          forecast.sdObserved[row],
          data.response.values[row],
        ),
        0.95,
      ),
    ),
  );
}

export function computeDiagnostics(fit: FilterFit): ForecastDiagnostics {
  const { data, run } = fit;
  const [interpolation, { name, values }, steps] = [
    createTargetInterpolation(fit, run, data),
    data.response,
    data.steps!,
  ];
  const [filtered, forecast] = [false, true].map((isForecast) =>
    predictMoments(fit, run, interpolation, data, isForecast),
  );
  const errors = values.map((value, i) => value - forecast.mean[i]);
  const [first, last] = range(steps);
  const scoredRows = findIndicesWhere(steps.length, (row) => steps[row] > first || first === last);
  const fields: Field[] = [
    ...createFittedAndResidualFields(
      data,
      filtered.mean,
      'The filtered map at each observation, that observation included.',
    ),
    {
      name: 'forecast',
      label: `One-step forecast of ${name}`,
      description: 'From the observations of earlier steps alone.',
      kind: 'estimate',
      quantity: createQuantity(name),
      values: forecast.mean,
    },
    {
      name: 'forecast_error',
      label: 'One-step forecast error',
      description: 'Observed minus its forecast from earlier steps.',
      kind: 'residual',
      quantity: createQuantity(name),
      values: errors,
    },
  ];
  const stepResults = run.steps.slice(0, data.timeline!.count);
  return { fields, errors, scoredRows, stepResults, coverage: computeCoverage(fit, forecast, scoredRows) };
}

function averageRetainedFraction({ retainedFraction }: StepResult): number {
  return mean(new Float64Array(retainedFraction.subarray(1)));
}

export function computeMetrics(
  { grid, run, filteredStepCount, family }: FilterFit,
  { errors, scoredRows, coverage, stepResults }: ForecastDiagnostics,
): Metric[] {
  const logLikelihood = stepResults.reduce((total, step) => total + step.logLikelihood, 0);
  const metrics: Metric[] = [
    {
      name: 'forecast_rmse',
      label: 'One-step RMSE',
      help: 'Of each observation’s forecast from the steps before it.',
      value: rootMeanSquare(pick(errors, scoredRows)),
      isHeadline: true,
    },
    {
      name: 'forecast_coverage',
      label: 'One-step coverage',
      help: 'The fraction of observations within their forecast’s 95% interval.',
      value: coverage,
      unit: 'share',
      isHeadline: true,
    },
    {
      name: 'steps_run',
      label: 'Steps run',
      help: 'How many steps this fit had to filter. Those that it shares with the last fit are reused.',
      value: filteredStepCount,
      isHeadline: true,
    },
    {
      name: 'variance_kept',
      label: 'Variance retained',
      help: 'The fraction of the last step’s forecast variance that the decomposition holds, averaged over the cells.',
      value: averageRetainedFraction(stepResults.at(-1)!),
      unit: 'share',
    },
    ...computeStateSpaceMetrics(grid, run.system.tree, logLikelihood),
  ];
  if (family !== 'gaussian')
    metrics.push({
      name: 'newton_iterations',
      label: 'Newton iterations',
      help: 'The maximum over the steps’ updates.',
      value: range(stepResults.map(({ iterations }) => iterations))[1],
    });
  return metrics;
}

function createTimeChart(name: string, title: string, label: string, x: number[], y: number[]): Chart {
  const series = [{ label, mark: x.length > 1 ? ('line' as const) : ('dots' as const), x, y }];
  return { name, title, x: { label: 'Time', isTime: true }, y: { label, fromZero: true }, series };
}

function createUpdateChart(stepResults: StepResult[]): Chart {
  const computeRmsUpdate = (level: number): number =>
    rootMeanSquare(
      Float64Array.from(stepResults, ({ updateByLevel }) =>
        rootMeanSquare(new Float64Array(updateByLevel[level])),
      ),
    );
  const y = stepResults[0].updateByLevel.map((_, level) => computeRmsUpdate(level));
  return {
    name: 'update_by_level',
    title: 'Update by level',
    x: { label: 'Level, from coarse to fine' },
    y: { label: 'Root mean square', fromZero: true },
    series: [
      { label: 'Root mean square', mark: 'bars', x: [...y.keys(), y.length].map((level) => level - 0.5), y },
    ],
  };
}

export function createCharts(
  fit: FilterFit,
  { errors, scoredRows, stepResults }: ForecastDiagnostics,
): Chart[] {
  // Under a log link the variance within a cell raises the surface's mean.
  const shift = fit.family === 'gaussian' ? 0 : fit.values.within_cell / 2;
  const levels = stepResults.map(({ spatialMean: { mean: level, variance } }) => ({
    mean: level + shift,
    variance,
  }));
  const scoredErrors = pick(errors, scoredRows);
  const groups = groupTargetsByStep(pick(fit.data.steps!, scoredRows));
  const stepRmses = groups.map(([, rows]) => rootMeanSquare(pick(scoredErrors, rows)));
  const charts = [
    createTimeChart(
      'forecast_errors',
      'One-step forecast errors',
      'RMSE',
      groups.map(([step]) => step),
      stepRmses,
    ),
    createLevelChart(describeVariable(getResponseQuantity(fit.data)), levels, (level) =>
      computeExpectedResponse(fit, level),
    ),
  ];
  if (stepResults[0].updateByLevel.length === 0) return charts;
  return [
    ...charts,
    createTimeChart(
      'kept',
      'Variance retained',
      'Fraction',
      [...stepResults.keys()],
      stepResults.map(averageRetainedFraction),
    ),
    createUpdateChart(stepResults),
  ];
}

/** Beyond the map's other fixed point, a departure grows at every step. */
function isDiverging({ structure: { quadratic } }: FilterFit, { mean: state }: StepResult): boolean {
  const isGrowing = (departure: number): boolean =>
    Math.abs(quadratic!.linear + quadratic!.square * departure) > 1;
  return quadratic !== undefined && state.subarray(1).some((value) => isGrowing(value - state[0]));
}

export function collectNotices(
  fit: FilterFit,
  { coverage, scoredRows, stepResults }: ForecastDiagnostics,
): Notice[] {
  const [unconvergedCount, retainedFraction] = [
    stepResults.filter(({ isConverged }) => !isConverged).length,
    averageRetainedFraction(stepResults.at(-1)!),
  ];
  const messages = [
    unconvergedCount > 0 &&
      `The update did not converge at ${formatCount(unconvergedCount, 'step')}. Check for outliers, or increase tolerance.`,
    coverage < MIN_COVERAGE &&
      `Only ${formatPercentage(coverage, 2)} of ${formatNumber(scoredRows.length)} observations lay within their one-step 95% interval, so the ` +
        'uncertainty is too small. Set the parameters to auto, or try another response type.',
    retainedFraction < MIN_RETAINED_FRACTION &&
      `The decomposition keeps only ${formatPercentage(retainedFraction, 2)} of the variance, so the map is smoother than the observations allow. ` +
        'Increase rank_root, rank_middle, rank_fine or depth.',
    isDiverging(fit, stepResults.at(-1)!) &&
      'Some cells lie where the quadratic dynamics make a departure grow, so forecasts may diverge. Decrease linear_term or square_term.',
  ];
  return messages.filter((message) => message !== false).map((message) => createWarningNotice(message));
}
