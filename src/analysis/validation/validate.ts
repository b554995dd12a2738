// How well the recipe's model predicts rows that it has not seen.
import { InputError } from '../../base/errors';
import { formatCount, formatList } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { listTableRows } from '../../data/row-numbers';
import type { Table } from '../../data/table';
import { transformPoints } from '../../geo/polygon';
import { findParameter } from '../../models/parameters';
import { createQuantity, DIMENSIONLESS } from '../../models/quantity';
import { findModel } from '../../models/registry';
import type { Chart, Field, Metric } from '../../models/result';
import { pick, pickPoints, scatter, type Points } from '../../numeric/matrix';
import { createObservationDistribution } from '../../numeric/predictive';
import { NORMAL_95 } from '../../numeric/special';
import { createFrameToMap } from '../views/data-view';
import type { QueryContext } from '../queries/query';
import { getFixedEstimates, releaseEstimates } from '../recipe/parameter-origins';
import { prepareData } from '../pipeline/prepare';
import { getCurrentRun } from '../recipe/runs';
import { scatterFields } from '../pipeline/fit';
import { getHeldOut, type HeldOut, type ValidationTrial } from './held-out';
import { createPlan, type ValidationPlan } from './plan';
import { checkScheme } from './schemes';
import * as scoring from './scores';

export interface Validation {
  description: string;
  folds: number;
  rowsScored: number;
  metrics: Metric[];
  calibration: Chart;
  /** Over time: the errors at each step. */
  byStep?: Chart;
  /** One value for each row of the table that was held out from. */
  fields: Field[];
  /** Where those rows lie on the map, if the table is the second one. */
  positions: Points | null;
  /** By how much the intervals would have to be widened to hold 95%; null if that cannot be told. */
  widening: number | null;
  notices: Notice[];
}

export async function createTrial(query: QueryContext): Promise<ValidationTrial> {
  const { recipe, dataFile } = query.project;
  const model = findModel(recipe.model);
  checkScheme(recipe.validation, model);
  const georeferenced = await query.session.georeference(recipe.data, dataFile);
  const prepared = prepareData(georeferenced, model, recipe);
  const plan = await createPlan(query, georeferenced, prepared);
  const notices = [...prepared.notices, ...plan.notices];
  return { run: getCurrentRun(recipe), model, georeferenced, plan: { ...plan, notices } };
}

/**
 * The split conformal quantile (Lei et al., 2018): the ⌈0.95 (n + 1)⌉-th smallest absolute z-score of the held-out
 * errors. For a model with no variance, the errors themselves are ranked. Null with fewer than 19 rows, and for a
 * binary response.
 */
export function computeConformalQuantile(heldOut: HeldOut): number | null {
  const { distribution, mean, sd, observed, hasVariance } = heldOut;
  const sizes = Float64Array.from(scoring.listPredictedEntries(heldOut), (i) =>
    Math.abs(
      createObservationDistribution(distribution, mean[i], hasVariance ? sd[i] : 1).toZScore(observed[i]),
    ),
  );
  const conformalQuantile = sizes.sort()[Math.ceil(0.95 * (sizes.length + 1)) - 1];
  return distribution !== 'binary' && Number.isFinite(conformalQuantile) ? conformalQuantile : null;
}

function createValidationFields(
  { distribution, mean, sd, observed }: HeldOut,
  { folds, data }: ValidationPlan,
): Field[] {
  const { name } = data.response;
  const logScale = distribution === 'lognormal';
  return [
    {
      name: 'cv_error',
      label: 'Held-out error',
      description: `Predicted minus observed ${name}, with the row left out of the fit.`,
      kind: 'residual',
      quantity: createQuantity(name),
      values: mean.map((value, i) => value - observed[i]),
    },
    {
      name: 'cv_z',
      label: 'Held-out z-score',
      description: `The error${logScale ? ' on the log scale' : ''} over its standard deviation. Beyond ±3 is suspect.`,
      kind: 'statistic',
      quantity: DIMENSIONLESS,
      values: mean.map(
        (value, i) => -createObservationDistribution(distribution, value, sd[i]).toZScore(observed[i]),
      ),
    },
    {
      name: 'cv_mean',
      label: `Held-out estimate of ${name}`,
      description: 'Each row predicted by a fit to the rows outside its fold.',
      kind: 'estimate',
      quantity: createQuantity(name),
      logScale,
      values: mean,
    },
    {
      name: 'cv_sd',
      label: 'Held-out predictive SD',
      description: 'Standard deviation of each row’s measurement, predicted from outside its fold.',
      kind: 'sd',
      quantity: createQuantity(name),
      values: sd,
    },
    {
      name: 'fold',
      label: 'Fold',
      description: 'The rows of one fold were held out together.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: Float64Array.from(folds.flatMap((fold, i) => fold.map(() => i + 1))),
    },
  ];
}

function listCaveats({ run, model, plan }: ValidationTrial, heldOut: HeldOut): Notice[] {
  const blank = heldOut.sourceRows.filter((_, i) => !Number.isFinite(heldOut.mean[i] + heldOut.sd[i]));
  const fixed = Object.entries(releaseEstimates(run))
    .filter(
      ([name, value]) =>
        typeof value === 'number' && findParameter(model.parameters, name)?.default === 'auto',
    )
    .map(([name]) => name);
  const notices: Notice[] = [];
  if (blank.length > 0)
    notices.push(
      createWarningNotice(
        `The scores leave out ${formatCount(blank.length, 'row')} that the other folds could not predict, as with a ` +
          `category that only one fold has: ${listTableRows(
            plan.table,
            blank.sort((a, b) => a - b),
          )}.`,
      ),
    );
  if (fixed.length > 0)
    notices.push(
      createInfoNotice(
        `You set ${formatList(fixed)}, so the folds did not estimate that again. Values tuned on all the rows flatter the scores.`,
      ),
    );
  const estimateNames = Object.keys(getFixedEstimates(run));
  if (estimateNames.length > 0)
    notices.push(
      createInfoNotice(
        `The map holds ${formatList(estimateNames, 4)} at the values of an earlier fit. That fit may have seen the held-out rows, ` +
          'so each fold estimated them again from its own training rows.',
      ),
    );
  if (!heldOut.hasVariance)
    notices.push(
      createInfoNotice(
        'This model has no variance of its own. Its intervals come from folds within each fold’s training rows.',
      ),
    );
  return notices;
}

function getHeldOutPositions({ georeferenced, plan }: ValidationTrial, { sourceRows }: HeldOut): Points {
  const { x, y } = transformPoints(pickPoints(plan.data, plan.folds.flat()), createFrameToMap(georeferenced));
  return { x: scatter(x, sourceRows, plan.table.rows), y: scatter(y, sourceRows, plan.table.rows) };
}

/** With the table that the fields belong to. */
export async function validateWithTable(query: QueryContext): Promise<[Validation, Table]> {
  const trial = await createTrial(query);
  const { plan } = trial;
  const heldOut = await getHeldOut(query, trial);
  const entries = scoring.listPredictedEntries(heldOut);
  if (entries.length === 0)
    throw new InputError('None of the held-out rows could be predicted from the rest. Hold out other rows.');
  const judgements = scoring.scoreEntries(heldOut, entries);
  const scores = scoring.computeScores(scoring.computeErrors(heldOut, entries), judgements);
  const metrics = Object.entries(scores).map(([name, value]) => ({
    name,
    value,
    ...scoring.SCORES[name as keyof typeof scores],
  }));
  const conformalQuantile = heldOut.hasVariance ? computeConformalQuantile(heldOut) : null;
  const validation = {
    description: plan.description,
    folds: plan.folds.length,
    rowsScored: entries.length,
    metrics: [...metrics, ...scoring.computeLogScaleMetrics(heldOut, entries)],
    calibration: scoring.createCalibrationChart(judgements),
    byStep:
      plan.data.steps && scoring.createErrorChart(heldOut, entries, pick(plan.data.steps, plan.folds.flat())),
    fields: scatterFields(createValidationFields(heldOut, plan), heldOut.sourceRows, plan.table.rows),
    positions:
      query.project.recipe.validation.scheme === 'table' ? getHeldOutPositions(trial, heldOut) : null,
    widening: conformalQuantile && conformalQuantile / NORMAL_95,
    notices: [
      scoring.describeCoverage(scores.coverage95, entries.length),
      ...listCaveats(trial, heldOut),
      ...plan.notices,
    ],
  };
  return [validation, plan.table];
}

export async function validate(query: QueryContext): Promise<Validation> {
  return (await validateWithTable(query))[0];
}
