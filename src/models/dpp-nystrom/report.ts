// The fields, metrics, chart and notices of a fit.
import { formatCount, formatNumber, formatPercentage } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { solveLower } from '../../numeric/dense';
import { addScaled, dot, fromRows } from '../../numeric/matrix';
import { DIMENSIONLESS } from '../quantity';
import type { Chart, Field, Metric, ResultTable } from '../result';
import { computePracticalRange } from '../shared/covariance';
import { createUnstandardisingRows } from '../shared/design';
import { getDefaultProposalCount, type Draw } from './draw';
import type { MapRegression } from './map-regression';
import type { Sums } from './nystrom';
import type { Fitted } from './predict';
import { MAX_GREEDY_ROWS, type SelectionPlan } from './schemes';

/** Beyond this t / (n τ²), the map is plainly smoother than exact kriging's. */
export const LARGE_TRACE_RATIO = 0.25;

export function createUnexplainedField(values: Float64Array): Field {
  return {
    name: 'unexplained',
    label: 'Unexplained variance fraction',
    description:
      'The fraction of the surface’s variance that the landmarks do not explain: 0 at a landmark, 1 far from all.',
    kind: 'diagnostic',
    quantity: DIMENSIONLESS,
    values,
  };
}

export function createLandmarkField({ order }: MapRegression, landmarkRows: Int32Array): Field {
  const values = new Float64Array(order.length);
  for (const landmarkRow of landmarkRows) values[order[landmarkRow]] = 1;
  return {
    name: 'landmark',
    label: 'Landmark',
    description: 'Whether the row is a landmark of the Nyström approximation.',
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: [
      { label: 'Other row', colour: '#b8bec6' },
      { label: 'Landmark', colour: '#d1495b' },
    ],
    values,
  };
}

export function computeMetrics(
  { covariance, noise }: MapRegression,
  draw: Draw,
  { rows, traceError }: Sums,
): Metric[] {
  const metrics: Metric[] = [
    {
      name: 'unexplained_share',
      label: 'Unexplained variance',
      help: 'The fraction of the surface’s variance at the rows that the landmarks do not explain.',
      value: traceError / rows,
      unit: 'share',
      isHeadline: true,
    },
    {
      name: 'trace_ratio',
      label: 'Trace error ratio',
      help: 'The unexplained variance relative to the nugget, t / (n τ²). Under 0.05, the map is close to exact kriging with this covariance.',
      value: traceError / (rows * noise),
      isHeadline: true,
    },
    {
      name: 'practical_range',
      label: 'Practical range',
      help: 'The greatest distance at which two locations have a correlation of 0.05.',
      value: computePracticalRange(covariance),
      unit: 'length',
      isHeadline: true,
    },
    {
      name: 'trace_error',
      label: 'Trace error',
      help: 't = tr(K − K̃), the unexplained variance summed over the rows.',
      value: covariance.sill * traceError,
    },
    {
      name: 'log_determinant',
      label: 'Log determinant',
      help: 'Of the landmarks’ correlation matrix. Higher is more spread out.',
      value: draw.logDeterminant,
    },
  ];
  if (draw.completed === 0) return metrics;
  const help = 'The fraction of the proposed swaps that were accepted.';
  return [
    ...metrics,
    { name: 'acceptance', label: 'Acceptance rate', help, value: draw.swaps / draw.completed, unit: 'share' },
  ];
}

export function createPathChart({ path }: Draw, { scheme }: SelectionPlan): Chart {
  return {
    name: 'chain',
    title: 'Spread of the landmarks as they were chosen',
    x: { label: scheme === 'greedy' ? 'Round' : 'Proposal', fromZero: true },
    y: { label: 'Log determinant' },
    series: [{ label: 'Log determinant', mark: 'line', ...path }],
  };
}

export function createTrendTable({ problem, covariance, surface }: Fitted): ResultTable {
  const { posterior, factor } = surface;
  const corrections = posterior.weights.subarray(factor.rows);
  const coefficients = addScaled(
    problem.ordinaryCoefficients.slice(),
    Math.sqrt(covariance.sill),
    corrections,
  );
  const rows = createUnstandardisingRows(problem.design.scales).map((combination, j) => {
    const padded = new Float64Array(posterior.weights.length);
    padded.set(combination, factor.rows);
    const { data } = solveLower(posterior.factor, fromRows([padded]));
    const [estimate, error] = [
      dot(combination, coefficients),
      Math.sqrt(covariance.nugget * dot(data, data)),
    ];
    return [problem.design.names[j], estimate, error, estimate / error];
  });
  return {
    name: 'trend',
    title: `Trend${problem.isLog ? ', on the log scale' : ''}`,
    columns: ['Term', 'Estimate', 'SE', 'z'],
    rows,
  };
}

/** Undefined if the selection ran to its end. */
export function describeStop({ completed, total }: Draw): string | undefined {
  if (completed === total) return undefined;
  return `Landmark selection stopped ${formatPercentage(completed / total, 2)} of the way through.`;
}

/** `requested` holds what the user set. */
export function createDrawNotices(
  draw: Draw,
  plan: SelectionPlan,
  rowCount: number,
  requested: Partial<SelectionPlan>,
): Notice[] {
  const notices: Notice[] = [];
  const count = draw.landmarkRows.length;
  if (requested.count !== undefined && count < requested.count) {
    const cause =
      count === rowCount - 1
        ? `there must be fewer than the ${formatCount(rowCount, 'row')}`
        : 'that is the numerical rank: with this range, the other rows repeat their sites or add nothing to them';
    notices.push(
      createInfoNotice(
        `Only ${formatCount(count, 'landmark')} could be used, not ${formatNumber(requested.count)}, because ${cause}.`,
      ),
    );
  }
  const isChain = plan.scheme === 'dpp' || plan.scheme === 'annealed';
  if (
    isChain &&
    draw.completed === draw.total &&
    requested.proposals === undefined &&
    plan.proposals < getDefaultProposalCount(rowCount)
  ) {
    notices.push(
      createInfoNotice(
        `To save time the chain made ${formatCount(plan.proposals, 'proposal')}, not ten for each row. ` +
          'If the chart of its spread is still rising at the end, lengthen it.',
      ),
    );
  }
  if (plan.scheme === 'greedy' && rowCount > MAX_GREEDY_ROWS)
    notices.push(
      createInfoNotice(`The greedy swaps were judged on a sample of ${formatCount(MAX_GREEDY_ROWS, 'row')}.`),
    );
  return notices;
}

export function createTraceNotices(
  { noise }: MapRegression,
  { rows, traceError }: Sums,
  isBound: boolean,
): Notice[] {
  const remedy = 'More landmarks, or another model, would show more.';
  if (isBound)
    return [
      createInfoNotice(
        `The covariance was fitted to what the landmarks can resolve, so any finer detail counts as nugget, and intervals in wide gaps may be too narrow. ${remedy}`,
      ),
    ];
  if (traceError / (rows * noise) <= LARGE_TRACE_RATIO) return [];
  return [
    createWarningNotice(
      `The landmarks are too few for this covariance, so the map lacks detail that exact kriging has. ${remedy}`,
    ),
  ];
}
