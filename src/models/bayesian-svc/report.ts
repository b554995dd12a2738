// The tables, charts and metrics of a fit.
import { dot, getRowView } from '../../numeric/matrix';
import type { Chart, Metric, ResultTable } from '../result';
import { summariseDraws, type Criteria } from './row-summaries';
import { listCoefficientCombinations, restoreUnits, type Problem } from './problem';
import { computeProcessCovariance, type MonitoredQuantity } from './quantities';
import type { Draw } from './recover';
import { selectEvenly, type Run } from './sampling';
import { listAxes, decodeTheta, type Theta } from './theta';

const TRACE_POINTS = 400;
const INTERVAL_COLUMNS = ['Median', '2.5%', '97.5%'];

function computeInterval(draws: Float64Array): number[] {
  const { median, lower, upper } = summariseDraws(draws);
  return [median, lower, upper];
}

export function createMeanEffectsTable(problem: Problem, draws: Draw[]): ResultTable {
  const rows = listCoefficientCombinations(problem).map(({ u }, j) => {
    const values = Float64Array.from(draws, ({ beta }) => dot(u, beta));
    return [problem.names[j], ...computeInterval(restoreUnits(problem, values, j === 0))];
  });
  return { name: 'mean_effects', title: 'Mean effects', columns: ['Term', ...INTERVAL_COLUMNS], rows };
}

export function createParameterTable(monitored: MonitoredQuantity[]): ResultTable {
  return {
    name: 'covariance_parameters',
    title: 'Variances and ranges',
    columns: ['Parameter', ...INTERVAL_COLUMNS, 'R-hat', 'Effective n', 'Accepted'],
    rows: monitored.map(({ label, median, lower, upper, rHat, effectiveSize, acceptance }) => [
      label,
      ...[median, lower, upper, Number.isFinite(rHat) ? rHat : null, Math.round(effectiveSize), acceptance],
    ]),
  };
}

export function createCorrelationTables(problem: Problem, thetas: Theta[]): ResultTable[] {
  const terms = problem.isCoregionalised ? problem.varying.map((j) => problem.names[j]) : [];
  const rows = terms.flatMap((term, k) =>
    terms.slice(0, k).map((other, l) => {
      const correlations = Float64Array.from(thetas, (theta) => {
        const getCovariance = (a: number, b: number): number =>
          computeProcessCovariance(problem, theta, a, b);
        return getCovariance(k, l) / Math.sqrt(getCovariance(k, k) * getCovariance(l, l));
      });
      return [`${term} with ${other}`, ...computeInterval(correlations)];
    }),
  );
  const table = { name: 'correlations', title: 'Correlations between the effects', rows };
  return rows.length > 0 ? [{ ...table, columns: ['Pair', ...INTERVAL_COLUMNS] }] : [];
}

export function createCriteriaTable(models: Record<string, Criteria>): ResultTable {
  return {
    name: 'criteria',
    title: 'Model comparison criteria: lower is better',
    columns: ['Model', 'pD', 'DIC', 'G', 'P', 'D'],
    rows: Object.entries(models).map(([name, { effectiveParameters, dic, goodnessOfFit, penalty }]) => [
      name,
      ...[effectiveParameters, dic, goodnessOfFit, penalty, goodnessOfFit + penalty],
    ]),
  };
}

export function createTraceCharts(
  problem: Problem,
  { traces }: Run,
  samples: number,
  monitored: MonitoredQuantity[],
): Chart[] {
  const [axes, steps] = [listAxes(problem), selectEvenly([...Array(samples).keys()], TRACE_POINTS)];
  const thetas = traces.map((trace) =>
    steps.map((step) => decodeTheta(problem, axes, getRowView(trace, step))),
  );
  return monitored.map(({ name, label, isPositive, evaluate }) => ({
    name: `trace.${name}`,
    title: `Trace: ${label}`,
    x: { label: 'Sample, burn-in included' },
    y: { label, log: isPositive },
    series: thetas.map((chain, tone) => ({
      label: `Chain ${tone + 1}`,
      mark: 'line',
      tone,
      x: steps,
      y: chain.map(evaluate),
    })),
  }));
}

export function computeMetrics(
  { effectiveParameters, dic, goodnessOfFit, penalty }: Criteria,
  monitored: MonitoredQuantity[],
): Metric[] {
  const rHat = Math.max(...monitored.map((quantity) => quantity.rHat));
  const entries: [string, string, number, string, boolean?][] = [
    ['dic', 'DIC', dic, 'The deviance information criterion. Lower is better.', true],
    ['r_hat', 'Largest R-hat', rHat, 'Near 1 when the chains agree. Above 1.1, run them for longer.', true],
    [
      'effective_samples',
      'Minimum effective sample size',
      Math.round(Math.min(...monitored.map(({ effectiveSize }) => effectiveSize))),
      'How many independent samples the chains are worth, for the parameter that moves most slowly.',
      true,
    ],
    [
      'pd',
      'Effective parameters',
      effectiveParameters,
      'pD: the mean deviance less that at the posterior means.',
    ],
    [
      'g',
      'Goodness of fit G',
      goodnessOfFit,
      'The sum of squared differences between the rows and their replicates’ means.',
    ],
    ['p', 'Penalty P', penalty, 'The sum of the replicates’ variances.'],
    ['d', 'Predictive loss D', goodnessOfFit + penalty, 'G + P. Lower is better.'],
  ];
  const acceptance = monitored.reduce((total, quantity) => total + quantity.acceptance, 0) / monitored.length;
  return [
    ...entries
      .filter(([, , value]) => Number.isFinite(value))
      .map(([name, label, value, help, isHeadline]) => ({ name, label, value, help, isHeadline })),
    {
      name: 'acceptance',
      label: 'Acceptance rate',
      help: 'After burn-in.',
      value: acceptance,
      unit: 'share',
      isHeadline: true,
    },
  ];
}
