// The metrics and tables that the local regressions share.
import { dot } from '../../../numeric/matrix';
import { quantile, sortFinite } from '../../../numeric/statistics';
import type { Metric, ResultTable } from '../../result';
import type { Scale } from '../design';
import type { Problem } from './problem';
import { computeAicc } from './scores';

/** Name, label, value and help. */
export type MetricEntry = [string, string, number, string];

export interface GlobalEstimate {
  estimate: number;
  error: number;
}

const PRIMARY_METRIC_COUNT = 5;
export const GLOBAL_METRIC_HELP = 'The same for one regression over the whole map.';

/** The first five entries become the primary metrics. */
export function createMetrics(metricEntries: MetricEntry[]): Metric[] {
  return metricEntries.map(([name, label, value, help], i) => ({
    name,
    label,
    value,
    help,
    isHeadline: i < PRIMARY_METRIC_COUNT,
  }));
}

/** Exactly 0 for an intercept alone, whose residual sum of squares has rounding error. */
export function computeGlobalRSquared(
  { design, global }: Pick<Problem, 'design' | 'global'>,
  rowCount: number,
): number {
  return design.names.length === 1 ? 0 : 1 - global.residualSumOfSquares / rowCount;
}

/** `standardRss` is for the standardised response, and `responseSd` is its standard deviation in the reported units. */
export function computeGaussianMetrics(
  { data, design, global }: Problem,
  standardRss: number,
  trace: number,
  degreesOfFreedom: number,
  responseSd: number,
): MetricEntry[] {
  const rowCount = data.x.length;
  const [rss, globalRss] = [standardRss, global.residualSumOfSquares].map((sum) => sum * responseSd ** 2);
  const deviance = rowCount * (Math.log((2 * Math.PI * rss) / rowCount) + 1);
  return [
    ['aicc', 'AICc', computeAicc(rowCount, rss, trace), 'Fit, penalised for flexibility. Lower is better.'],
    [
      'global_aicc',
      'AICc, global',
      computeAicc(rowCount, globalRss, design.names.length),
      GLOBAL_METRIC_HELP,
    ],
    ['r2', 'R²', 1 - standardRss / rowCount, 'The fraction of the variance explained in the fitted rows.'],
    ['global_r2', 'R², global', computeGlobalRSquared({ design, global }, rowCount), GLOBAL_METRIC_HELP],
    ['trace_s', 'Effective parameters', trace, 'The trace of the hat matrix S.'],
    [
      'adjusted_r2',
      'Adjusted R²',
      1 - ((standardRss / rowCount) * (rowCount - 1)) / (degreesOfFreedom - 1),
      'R², allowing for the effective parameters.',
    ],
    ['rss', 'Residual sum of squares', rss, 'Over the fitted rows.'],
    [
      'sigma',
      'Residual standard deviation',
      Math.sqrt(rss / degreesOfFreedom),
      'Allowing for the effective parameters.',
    ],
    ['aic', 'AIC', deviance + 2 * (trace + 1), 'Akaike’s criterion, without the small-sample correction.'],
    ['bic', 'BIC', deviance + Math.log(rowCount) * (trace + 1), 'The Bayesian information criterion.'],
    ['global_rss', 'Residual sum of squares, global', globalRss, GLOBAL_METRIC_HELP],
  ];
}

/** The ordinary regression's coefficients in the reported units. */
export function computeGlobalEstimates(
  { data, design, global }: Pick<Problem, 'data' | 'design' | 'global'>,
  combinations: Float64Array[],
  { centre, sd }: Scale,
): GlobalEstimate[] {
  const errorVariance = global.residualSumOfSquares / (data.x.length - design.names.length);
  return combinations.map((combination, j) => ({
    estimate: sd * dot(combination, global.coefficients) + (j === 0 ? centre : 0),
    error: sd * Math.sqrt(errorVariance * global.unitVariance(combination)),
  }));
}

export function createCoefficientTable(
  names: string[],
  global: GlobalEstimate[],
  local: Float64Array[],
  isStandardised: boolean,
): ResultTable {
  const rows = names.map((name, j) => {
    const { estimate, error } = global[j];
    const sorted = sortFinite(local[j]);
    return [
      name,
      estimate,
      error,
      estimate / error,
      ...[0, 0.5, 1].map((probability) => quantile(sorted, probability)),
    ];
  });
  const title = `Coefficients, ${isStandardised ? 'standardised' : 'in original units'}`;
  return {
    name: 'coefficients',
    title,
    columns: ['Term', 'Global', 'SE', 't', 'Local min', 'Median', 'Max'],
    rows,
  };
}

export function createVariabilityTables(names: string[], probabilities: number[] | undefined): ResultTable[] {
  if (!probabilities) return [];
  const rows = names.map((name, j) => [name, probabilities[j]]);
  return [{ name: 'variability', title: 'Test of spatial variability', columns: ['Term', 'p'], rows }];
}
