// The criterion against the penalties, each term's degrees of freedom, and the bootstrap's draws.
import { formatNumber } from '../../base/format';
import { findIndicesWhere } from '../../numeric/matrix';
import { histogram, range, filterFinite } from '../../numeric/statistics';
import type { Chart, Series } from '../result';
import type { Constancy } from './constancy';
import { findBestScore, computeCriterion, type Curve } from './criterion';
import type { Run } from './run';

const BINS = 20;
/** The low-penalty end of a curve is clipped where it exceeds this multiple of its minimum. */
const CLIP_RATIO = 1.3;

export function sumEdfByTerm({ setup, solution }: Run): number[] {
  const edfs = setup.names.map(() => 0);
  setup.problem.unknowns.terms.forEach((term, i) => (edfs[term] += solution.unknownEdfs[i]));
  return edfs;
}

/** In the response's own units, the smallest penalty first. */
export function getCurvePoints({ lambdas, scores }: Curve, { setup }: Run): { x: number[]; y: number[] } {
  const { best } = findBestScore(scores);
  const isShown = (i: number): boolean =>
    Number.isFinite(scores[i]) && (i <= best || scores[i] < CLIP_RATIO * scores[best]);
  const shown = findIndicesWhere(scores.length, isShown).reverse();
  return {
    x: shown.map((i) => lambdas[i]),
    y: shown.map((i) => scores[i] * setup.responseScale.sd ** 2),
  };
}

function createCriterionChart(run: Run): Chart[] {
  const { plan, setup, solution, curve, termCurves } = run;
  const label = plan.criterion === 'gcv' ? 'GCV' : 'Cp per row';
  const series = termCurves.flatMap((termCurve, term): Series[] =>
    termCurve
      ? [{ label: setup.names[term], mark: 'line', tone: term, ...getCurvePoints(termCurve, run) }]
      : [],
  );
  if (curve) series.unshift({ label: 'One penalty for all', mark: 'dashed', ...getCurvePoints(curve, run) });
  const score = computeCriterion(plan.criterion, plan.rows, solution.deviance, solution.edf);
  const lambda = solution.lambdas[plan.chosen[0]];
  const isSharedPenalty =
    plan.chosen.length > 0 && plan.chosen.every((term) => solution.lambdas[term] === lambda);
  const marker = { x: lambda, y: score * setup.responseScale.sd ** 2, label: formatNumber(lambda, 2) };
  const axes = { x: { label: 'Penalty λ', log: true }, y: { label } };
  if (series.every(({ x }) => x.length === 0)) return [];
  return [
    {
      name: 'criterion',
      title: `${label} against the penalty`,
      ...axes,
      series,
      ...(isSharedPenalty && { marker }),
    },
  ];
}

function createEdfChart(run: Run): Chart {
  const { names } = run.setup;
  return {
    name: 'edf',
    title: 'Effective degrees of freedom by term',
    x: { label: 'Effective parameters', fromZero: true },
    y: { label: 'Term', names },
    series: [{ label: 'A plane has 3', mark: 'dots', x: sumEdfByTerm(run), y: [...names.keys()], radius: 4 }],
  };
}

/** If no draw reaches the statistic, p is only known to be below 1 / (number of draws). */
export function describeProbability({ probability, draws }: Constancy): string {
  return probability > 0
    ? `p = ${formatNumber(probability, 2)}`
    : `p < ${formatNumber(1 / filterFinite(draws).length, 2)}`;
}

function createBootstrapChart(test: Constancy, name: string): Chart {
  const draws = filterFinite(test.draws);
  const { edges, counts } = histogram(draws, BINS);
  const top = range(counts)[1];
  return {
    name: `bootstrap_${name}`,
    title: `Constancy test of ${name}: ${describeProbability(test)}`,
    x: { label: 'Quasi-likelihood ratio' },
    y: { label: 'Draws', fromZero: true },
    series: [
      { label: 'Null distribution', mark: 'bars', x: edges, y: counts },
      { label: 'Observed', mark: 'line', tone: 'selected', x: [test.statistic, test.statistic], y: [0, top] },
    ],
  };
}

export function createCharts(run: Run): Chart[] {
  const tests = run.tests.filter(({ probability }) => !Number.isNaN(probability));
  return [
    ...createCriterionChart(run),
    createEdfChart(run),
    ...tests.map((test) => createBootstrapChart(test, run.setup.names[test.term])),
  ];
}
