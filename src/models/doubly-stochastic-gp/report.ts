// The metrics, charts, table and notices of a fit.
import { formatCount, formatNumber, formatPercentage } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { dot } from '../../numeric/matrix';
import { mean, variance } from '../../numeric/statistics';
import { DIMENSIONLESS } from '../quantity';
import type { Chart, Field, Metric, ResultTable } from '../result';
import { createUnstandardisingRows } from '../shared/design';
import type { Plan } from './descent';
import type { DescentResult, ErrorTrace } from './learn';
import { NEIGHBOURS } from './neighbour-variance';
import type { Fitted, ResponseScaling } from './predict';

/** An excess error above this fraction of the nugget is reported. */
const MAX_EXCESS_FRACTION = 0.25;
/** The trend alone has an error of 1. */
const WORSE_THAN_TREND = 1.1;

/** Turns an error of the standardised surface into an nMSE, which is relative to the response's variance. */
function getNormaliser({ problem, scale }: ResponseScaling): number {
  return scale ** 2 / variance(problem.response);
}

export function createHeldOutField(rowCount: number, heldOut: Int32Array): Field {
  const values = new Float64Array(rowCount);
  for (const row of heldOut) values[row] = 1;
  return {
    name: 'held_out',
    label: 'Held out',
    description: 'Whether the row was excluded from the descent, to track its error.',
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: [
      { label: 'Training', colour: '#b8bec6' },
      { label: 'Held out', colour: '#d1495b' },
    ],
    values,
  };
}

export function computeMetrics(
  fitted: Fitted,
  plan: Plan,
  { expansion, online, heldOut, fromExact }: DescentResult,
): Metric[] {
  const steps = expansion.seeds.length;
  const normaliser = getNormaliser(fitted);
  const metrics: (Metric | false | undefined)[] = [
    heldOut && {
      name: 'held_out_nmse',
      label: 'Held-out nMSE',
      help: 'The mean squared error at the held-out rows, over the variance of the response. 1 is no better than its mean.',
      value: normaliser * heldOut.errors.at(-1)!,
      isHeadline: true,
    },
    plan.isOneSweep && {
      name: 'online_nmse',
      label: 'Online nMSE',
      help: 'The mean squared error of each batch before it was learnt from, over the variance of the response.',
      value: normaliser * mean(Float64Array.from(online.errors)),
      isHeadline: true,
    },
    fromExact && {
      name: 'exact_distance',
      label: 'Distance from kriging',
      help: 'The root mean square difference from the exact surface with this covariance and trend, after any transform.',
      value: fitted.scale * Math.sqrt(fromExact.errors.at(-1)!),
      isHeadline: true,
    },
    {
      name: 'features',
      label: 'Random Fourier features',
      help: 'The random features in the surface.',
      value: steps * plan.spectrum.blockSize,
      isHeadline: true,
    },
    {
      name: 'passes',
      label: 'Passes through the rows',
      help: 'How often the descent saw each row, on average.',
      value: plan.isOneSweep ? steps / plan.steps : (steps * plan.batchSize) / plan.rows,
      isHeadline: true,
    },
    {
      name: 'shortfall',
      label: 'Excess MSE',
      help: 'The mean squared error beyond kriging’s. It is added to the nearest-neighbour variance.',
      value: fitted.excessError,
    },
  ];
  return metrics.filter((metric) => !!metric);
}

export function createCharts(
  scaling: ResponseScaling,
  plan: Plan,
  { online, heldOut, fromExact }: DescentResult,
): Chart[] {
  const normaliser = getNormaliser(scaling);
  const nmse = (error: number): number => normaliser * error;
  const createChart = (
    name: string,
    title: string,
    label: string,
    { steps, errors }: ErrorTrace,
    toValue = nmse,
  ): Chart => ({
    name,
    title,
    x: { label: 'Steps', fromZero: true },
    y: { label, fromZero: true },
    series: [{ label, mark: 'line', x: steps, y: errors.map(toValue) }],
  });
  const charts: Chart[] = [];
  const tracked = heldOut ?? (plan.isOneSweep ? online : undefined);
  if (tracked) {
    const subject = heldOut ? 'Held-out error' : 'Error of each new batch';
    const byFeatures = { ...tracked, steps: tracked.steps.map((step) => step * plan.spectrum.blockSize) };
    charts.push(createChart('error_by_step', `${subject}, by step`, 'nMSE', tracked), {
      ...createChart('error_by_features', `${subject}, by features`, 'nMSE', byFeatures),
      x: { label: 'Random Fourier features', fromZero: true },
    });
  }
  const distance = (error: number): number => scaling.scale * Math.sqrt(error);
  if (fromExact)
    charts.push(
      createChart('exact_distance', 'Distance from exact kriging', 'RMS difference', fromExact, distance),
    );
  return charts;
}

/** Without standard errors: the blocks of rows behind it are not independent. */
export function createTrendTable({ problem, trend }: ResponseScaling): ResultTable {
  const { names, scales } = problem.design;
  const rows = createUnstandardisingRows(scales).map((combination, j) => [
    names[j],
    dot(combination, trend.coefficients),
  ]);
  return {
    name: 'trend',
    title: `Trend${problem.isLog ? ', on the log scale' : ''}`,
    columns: ['Term', 'Estimate'],
    rows,
  };
}

/** Undefined if the descent took all its steps. */
export function describeStop(plan: Plan, { expansion }: DescentResult): string | undefined {
  const steps = expansion.seeds.length;
  if (steps === plan.steps) return undefined;
  return `The descent stopped after ${formatNumber(steps)} of ${formatCount(plan.steps, 'step')}, so the surface has not converged.`;
}

export function collectNotices(
  { operator, excessError, covariance, problem }: Fitted,
  plan: Plan,
  descentResult: DescentResult,
): Notice[] {
  const steps = descentResult.expansion.seeds.length;
  const heldOut = problem.response.length - plan.rows;
  const notices = [
    operator
      ? createWarningNotice(
          'The uncertainty comes from the variance operator, and is rough. It shows gaps in the data, but do not take intervals from it.',
        )
      : createInfoNotice(
          `The uncertainty is that of kriging from the ${Math.min(NEIGHBOURS, plan.rows)} nearest rows, plus the descent’s mean squared error in excess of kriging’s.`,
        ),
  ];
  if (
    steps === plan.steps &&
    excessError > MAX_EXCESS_FRACTION * covariance.nugget &&
    excessError > 0.01 * variance(problem.response)
  )
    notices.push(
      createInfoNotice(
        'The surface falls well short of kriging, and its uncertainty allows for that. Its finest texture is partly the noise of the random features: trust only what another seed also shows. More steps may sharpen it.',
      ),
    );
  if (descentResult.fittedError > WORSE_THAN_TREND)
    notices.push(
      createWarningNotice(
        'The descent was unstable: the surface fits the rows worse than the trend alone. Increase damping, or decrease step_size.',
      ),
    );
  if (heldOut > 0)
    notices.push(
      createInfoNotice(`${formatCount(heldOut, 'row')} were held out of the descent, to track its error.`),
    );
  const seenFraction = (steps * plan.batchSize) / plan.rows;
  if (seenFraction < 1)
    notices.push(
      createInfoNotice(
        `The descent saw ${formatPercentage(seenFraction, 2)} of the rows. More steps, or one sweep, would use them all.`,
      ),
    );
  if (plan.rule === 'preconditioned' && plan.batchSize <= plan.spectrum.blockSize)
    notices.push(
      createWarningNotice(
        'With no more rows in a batch than features in a block, this rule overfits each batch. Use smaller blocks, or the balanced rule.',
      ),
    );
  return notices;
}
