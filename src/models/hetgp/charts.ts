import { findIndicesWhere } from '../../numeric/matrix';
import { normalDensity } from '../../numeric/special';
import { clamp, histogram, range } from '../../numeric/statistics';
import type { Chart, Series } from '../result';
import type { Moments } from './posterior';
import type { Problem } from './problem';
import { computeLikelihoodShift } from './report';
import type { Trained } from './train';

const [BINS, MAX_RESIDUAL] = [40, 5];

function createReplicateCharts(
  { observed: { counts, variances }, space }: Problem,
  { noise }: Moments,
): Chart[] {
  const repeated = findIndicesWhere(counts.length, (site) => counts[site] > 1);
  if (repeated.length === 0) return [];
  const toSd = (variance: number): number => space.response.sd * Math.sqrt(variance);
  const x = repeated.map((site) => toSd(noise[site]));
  const y = repeated.map((site) => toSd((variances[site] * counts[site]) / (counts[site] - 1)));
  const ends = range([...x, ...y]);
  return [
    {
      name: 'spreads',
      title: 'Noise at replicated sites',
      x: { label: 'Fitted sd' },
      y: { label: 'Observed sd' },
      series: [
        { label: 'Sites', mark: 'dots', x, y, weights: repeated.map((site) => counts[site]) },
        { label: 'Equal', mark: 'dashed', x: ends, y: ends },
      ],
    },
  ];
}

function createResidualChart(standardised: Float64Array): Chart {
  const { edges, counts } = histogram(
    standardised.map((z) => clamp(z, -MAX_RESIDUAL, MAX_RESIDUAL)),
    BINS,
    [-MAX_RESIDUAL, MAX_RESIDUAL],
  );
  const expected = edges.map((z) => (normalDensity(z) * standardised.length * 2 * MAX_RESIDUAL) / BINS);
  return {
    name: 'residuals',
    title: 'Standardised residuals',
    x: { label: `Standard deviations, cut off at ±${MAX_RESIDUAL}` },
    y: { label: 'Rows', fromZero: true },
    series: [
      { label: 'Rows', mark: 'bars', x: edges, y: counts },
      { label: 'Normal', mark: 'line', x: edges, y: expected },
    ],
  };
}

function createTraceCharts(problem: Problem, { trace, homoscedastic }: Trained): Chart[] {
  if (trace.length < 2) return [];
  const [x, shift] = [{ label: 'Iteration', fromZero: true }, computeLikelihoodShift(problem)];
  const createSeries = (label: string, y: number[], mark: Series['mark'] = 'line'): Series => ({
    label,
    mark,
    x: y.map((_, i) => i),
    y,
  });
  const smoothings = trace.map(({ smoothing }) => smoothing);
  const charts: Chart[] = [
    {
      name: 'likelihood',
      title: 'Likelihood against the homoscedastic fit',
      x,
      y: { label: 'Log likelihood' },
      series: [
        createSeries(
          'Heteroscedastic',
          trace.map(({ likelihood }) => likelihood + shift),
        ),
        createSeries(
          'Homoscedastic',
          trace.map(() => homoscedastic.objective + shift),
          'dashed',
        ),
      ],
    },
    {
      name: 'training',
      title: 'Training',
      x,
      y: { label: 'Joint objective' },
      series: [
        createSeries(
          'Objective',
          trace.map(({ objective }) => objective + shift),
        ),
      ],
    },
    {
      name: 'smoothing',
      title: 'Latent nugget',
      x,
      y: { label: 'g', log: true },
      series: [createSeries('g', smoothings)],
    },
  ];
  return smoothings.every((smoothing) => smoothing === smoothings[0]) ? charts.slice(0, -1) : charts;
}

export function createCharts(
  problem: Problem,
  trained: Trained,
  atSites: Moments,
  standardised: Float64Array,
): Chart[] {
  return [
    ...createReplicateCharts(problem, atSites),
    createResidualChart(standardised),
    ...createTraceCharts(problem, trained),
  ];
}
