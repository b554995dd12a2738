import { formatCount } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { median, quantile, sortFinite } from '../../numeric/statistics';
import type { Metric, SliderRange } from '../result';
import { createGrossErrorNotices } from '../shared/inputs/gross-errors';
import type { QueryResults } from './estimate';
import type { Problem } from './problem';

/** Below this the weights all but cancel. */
const MIN_AGREEMENT = 0.1;

export function createSliders(rows: number): Record<string, SliderRange> {
  return {
    iterations: { min: 5, max: 1000, unit: '', integer: true },
    tolerance: { min: 1e-6, max: 0.5, unit: '' },
    lift: { min: 0, max: 10, unit: '' },
    ridge: { min: 1e-8, max: 1, unit: '' },
    neighbours: { min: 1, max: Math.min(rows, 100), unit: '', integer: true },
    bandwidth: { min: 1e-3, max: 100, unit: '' },
  };
}

/** `meanSquare` is that of the held-out errors, in standard units. */
export function computeMetrics(
  { space }: Problem,
  { analogues, reconstructionError }: QueryResults,
  meanSquare: number,
): Metric[] {
  const scale = space.isLog ? ' of logs' : '';
  return [
    {
      name: 'held_out_rmse',
      label: `Held-out RMSE${scale}`,
      help: 'Each row is estimated from the other sites.',
      value: space.response.sd * Math.sqrt(meanSquare),
      isHeadline: true,
    },
    {
      name: 'held_out_r2',
      label: `Held-out R²${scale}`,
      help: 'The fraction of the variance that those estimates explain.',
      value: 1 - meanSquare,
      isHeadline: true,
    },
    {
      name: 'analogues',
      label: 'Analogues per row',
      help: 'The median of their effective number.',
      value: median(analogues),
      isHeadline: true,
    },
    {
      name: 'mismatch',
      label: 'Reconstruction error',
      help: 'The median distance of a sparse combination from its row’s inputs, as a fraction of their length.',
      value: median(reconstructionError),
    },
  ];
}

export function createCancellationNotices({ agreement }: QueryResults, noun: string): Notice[] {
  const count = agreement.filter((value) => value < MIN_AGREEMENT).length;
  if (count === 0) return [];
  return [
    createWarningNotice(
      `At ${formatCount(count, noun)} the signed weights nearly cancel, so the estimate is unstable. Set signs to absolute.`,
    ),
  ];
}

/** An outlier also spoils the estimates of the rows that it resembles, but their own values are ordinary. */
function createOutlierNotices(
  { library: { response }, sorted }: Problem,
  { estimate }: QueryResults,
): Notice[] {
  const errors = response.map((value, row) => Math.abs(value - estimate[row]));
  const [middle, typicalError] = [median(response), quantile(sortFinite(errors), 0.75)];
  const outlierScores = errors.map((error, row) => Math.min(error, Math.abs(response[row] - middle)));
  return typicalError > 0
    ? createGrossErrorNotices(
        outlierScores,
        typicalError,
        (row) => sorted.data.sourceRows[row],
        'their analogues’ estimate',
      )
    : [];
}

export function createNotices(problem: Problem, { lift }: { lift: number }, results: QueryResults): Notice[] {
  const remedy =
    lift > 0 ? 'The lift makes up for some of that' : 'Without a lift they lie along a ray from the centre';
  const coordinatesOnlyWarning = createWarningNotice(
    `On coordinates alone, analogues are a poor way to interpolate. ${remedy}. Add predictors, or use kriging.`,
  );
  return [
    ...(problem.sorted.data.predictors.length === 0 ? [coordinatesOnlyWarning] : []),
    ...createCancellationNotices(results, 'row'),
    ...createOutlierNotices(problem, results),
    createInfoNotice(
      'SPARROW has no variance of its own. The uncertainty of a new measurement comes from held-out errors.',
    ),
  ];
}
