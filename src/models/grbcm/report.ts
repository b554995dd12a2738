// The metrics, sliders, charts and notices of a fit, apart from the comparison of rules.
import { formatCount } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { addScaled, dot } from '../../numeric/matrix';
import { inverseQuadraticFormPacked } from '../../numeric/packed';
import { clamp } from '../../numeric/statistics';
import type { Chart, Metric, ResultTable, SliderRange } from '../result';
import { computePracticalRange, type Covariance } from '../shared/covariance';
import { createUnstandardisingRows } from '../shared/design';
import { computeSliderRanges, createSkewNotices } from '../shared/gp/report';
import type { Predictor } from './predict';
import { getLogLikelihoodPerPoint, type Trained } from './train';

/** The kernel as a kriging covariance, whose range is that of the major axis. */
export function toCovariance({ committee: { kernel }, sill }: Predictor): Covariance {
  const { family, smoothness, noise, ranges } = kernel;
  const range = Math.max(...ranges);
  const angle = ranges[0] > ranges[1] ? 90 : 0;
  return { family, smoothness, sill, nugget: noise * sill, range, ratio: Math.min(...ranges) / range, angle };
}

export function createSliders({ problem, committee }: Predictor): Record<string, SliderRange> {
  const { range, sill, nugget, smoothness } = computeSliderRanges(problem);
  const half = Math.ceil(problem.response.length / 2);
  const rows = {
    min: clamp(Math.floor(half / 10), 5, 50),
    max: clamp(half, 10, 1000),
    unit: 'rows',
    integer: true,
  };
  return {
    size: rows,
    communication: rows,
    neighbours: { min: 2, max: clamp(committee.blocks.length, 10, 100), unit: 'experts', integer: true },
    aspect: { min: 0.1, max: 10, unit: '' },
    range,
    sill,
    nugget,
    smoothness,
  };
}

export function computeFitMetrics(predictor: Predictor, { likelihood }: Trained): Metric[] {
  return [
    {
      name: 'experts',
      label: 'Experts',
      help: 'The number of groups of rows, the communication set included.',
      value: predictor.committee.blocks.length,
      isHeadline: true,
    },
    {
      name: 'practical_range',
      label: 'Practical range',
      help: 'The distance, along the longer axis, at which correlation has fallen to 0.05.',
      value: computePracticalRange(toCovariance(predictor)),
      unit: 'length',
      isHeadline: true,
    },
    {
      name: 'log_likelihood_per_row',
      label: 'Log likelihood per row',
      help: 'What training maximised. Compare it only between fits with the same experts and estimation.',
      value: getLogLikelihoodPerPoint(likelihood),
    },
  ];
}

export function createTrendTable({ problem, sill, coefficients, trendFactor }: Predictor): ResultTable {
  const { names, scales } = problem.design;
  const isJoint = coefficients.length > 0;
  const estimates = isJoint
    ? addScaled(coefficients.slice(), 1, problem.ordinaryCoefficients)
    : problem.ordinaryCoefficients;
  const rows = createUnstandardisingRows(scales).map((combination, j) => [
    names[j],
    dot(combination, estimates),
    ...(isJoint
      ? [Math.sqrt(sill * inverseQuadraticFormPacked(trendFactor, names.length, combination))]
      : []),
  ]);
  const title = problem.isLog ? 'Trend, on the log scale' : 'Trend';
  return { name: 'trend', title, columns: ['Term', 'Estimate', ...(isJoint ? ['SE'] : [])], rows };
}

export function createTraceChart({ trace }: Trained): Chart {
  const steps = trace.map((_, step) => step);
  return {
    name: 'training',
    title: 'Training',
    x: { label: 'Step', fromZero: true },
    y: { label: 'Log likelihood per row' },
    series: [{ label: 'Likelihood', mark: trace.length > 1 ? 'line' : 'dots', x: steps, y: trace }],
  };
}

export function createFitNotices(
  { problem, committee }: Predictor,
  { outcome, isAtMaxRange }: Trained,
): Notice[] {
  const notices = createSkewNotices(problem);
  if (committee.blocks.length === 2) {
    const rows = formatCount(problem.response.length, 'row');
    notices.push(createInfoNotice(`These ${rows} make only two experts, for which GRBCM is exact kriging.`));
  }
  if (isAtMaxRange)
    notices.push(
      createInfoNotice(
        'The range stopped at its upper limit: the values drift across the whole map. Consider a spatial trend.',
      ),
    );
  if (outcome === 'not-converged')
    notices.push(createWarningNotice('Training did not converge. Check its chart, and the variogram.'));
  return notices;
}
