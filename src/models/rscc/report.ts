// The metrics, tables and notices of a fit.
import { formatCount, formatNumber, formatList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { groupByLabel } from '../../numeric/k-means';
import { pick } from '../../numeric/matrix';
import { quantile, sortFinite } from '../../numeric/statistics';
import type { Variable } from '../contract';
import type { Metric, ResultTable } from '../result';
import { INTERCEPT, isConstant } from '../shared/design';
import { isKept } from './chains';
import type { Effect } from './patches';
import type { Stages } from './stages';
import { countDegreesOfFreedom, computeGic, isSaturated } from './tuning';

/** In fewer rows, a predictor is often constant by chance. */
const MIN_PATCH_ROWS_TO_WARN = 4;

export function computeMetrics(
  { solution, initial, problem }: Stages,
  [, ...slopes]: Effect[],
  clusters: number,
): Metric[] {
  const createMetric = (
    name: string,
    label: string,
    help: string,
    value: number,
    isHeadline = false,
  ): Metric => ({
    name,
    label,
    help,
    value,
    isHeadline,
  });
  const unexplained = solution.residualSumOfSquares / problem.response.length;
  const kept = slopes.filter(({ isKept }) => isKept).length;
  return [
    createMetric('kept', 'Predictors kept', `Of ${slopes.length}.`, kept, true),
    createMetric(
      'gic',
      'GIC',
      'Generalised information criterion, of the standardised response. Lower is better.',
      computeGic(solution),
      true,
    ),
    createMetric(
      'df',
      'Degrees of freedom',
      'The predictors kept, and the links cut in their chains.',
      countDegreesOfFreedom(solution),
      true,
    ),
    createMetric(
      'r2',
      'R²',
      'The fraction of the variance that the fit explains, on the rows that it has seen.',
      1 - unexplained,
      true,
    ),
    createMetric(
      'rmse',
      'RMSE',
      'Root mean squared residual.',
      problem.responseScale.sd * Math.sqrt(unexplained),
    ),
    createMetric('clusters', 'Clusters', 'Connected groups of rows that share every coefficient.', clusters),
    createMetric(
      'initial_gic',
      'GIC of the first fit',
      'Before the chains and weights were adapted.',
      computeGic(initial),
    ),
    createMetric(
      'initial_df',
      'Degrees of freedom of the first fit',
      'Before the chains and weights were adapted.',
      countDegreesOfFreedom(initial),
    ),
  ];
}

export function createTables({ problem, initial }: Stages, effects: Effect[]): ResultTable[] {
  const [intercept, ...slopes] = effects;
  const kept = slopes.filter(({ isKept }) => isKept).sort((a, b) => b.strength - a.strength);
  const wasInInitial = (name: string): boolean => isKept(initial.terms[problem.names.indexOf(name)]);
  const tables: ResultTable[] = [
    {
      name: 'kept',
      title: 'Kept, the strongest first',
      columns: ['Variable', 'Lowest', 'Median', 'Highest', 'Patches'],
      rows: [...kept, intercept].map(({ name, values, patches }) => {
        const sorted = sortFinite(values);
        return [name, ...[0, 0.5, 1].map((probability) => quantile(sorted, probability)), patches.count];
      }),
    },
    {
      name: 'dropped',
      title: 'Dropped everywhere',
      columns: ['Variable', 'By'],
      rows: slopes
        .filter(({ isKept }) => !isKept)
        .map(({ name }) => [name, wasInInitial(name) ? 'the second fit' : 'the first fit']),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

function isConstantInAPatch({ values }: Variable, { patches }: Effect): boolean {
  return groupByLabel(Int32Array.from(patches.labels), patches.count + 1).some(
    (rows) => rows.length >= MIN_PATCH_ROWS_TO_WARN && isConstant(pick(values, rows)),
  );
}

export function createNotices({ problem, initial, solution }: Stages, effects: Effect[]): Notice[] {
  const notices = [...problem.notices];
  if (isSaturated(solution))
    notices.push(
      createWarningNotice(
        `This fit has ${formatNumber(countDegreesOfFreedom(solution))} levels for ${formatCount(problem.response.length, 'row')}, so its ` +
          'patches follow the noise. Use the adaptive chains, with both penalties on auto or higher.',
      ),
    );
  if (!initial.isConverged || !solution.isConverged)
    notices.push(
      createWarningNotice(
        `The ${solution.isConverged ? 'first ' : ''}fit had not converged when its steps ran out. Raise its penalties, or standardise the predictors.`,
      ),
    );
  if (!effects.some(({ isKept }) => isKept))
    notices.push(
      createInfoNotice(
        'No predictor was kept, so the fit is the mean of the response. Lighter penalties keep more.',
      ),
    );
  if (effects.slice(1).filter(({ isKept }) => isKept).length > 1)
    notices.push(
      createInfoNotice(
        'Being kept is no test of a predictor. Irrelevant ones are often kept, above all if they are smooth maps themselves.',
      ),
    );
  const locallyConstant = problem.rows.data.predictors.filter(
    (predictor, j) => effects[j + 1].isKept && isConstantInAPatch(predictor, effects[j + 1]),
  );
  if (locallyConstant.length > 0)
    notices.push(
      createWarningNotice(
        `There are patches in which ${formatList(locallyConstant.map(({ name }) => quote(name)))} does not vary. The effect there cannot be ` +
          `told from the ${INTERCEPT}, and is set by the penalties. Read it only where the predictor varies, or raise fusion.`,
      ),
    );
  return notices;
}
