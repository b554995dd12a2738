// One fold: fit to the other rows from scratch, and forecast the rows held out.
import { InputError } from '../../base/errors';
import type { Context, Engine, ModelData, Targets } from '../../models/contract';
import type { Settings } from '../../models/parameters';
import { findValues } from '../../models/result';
import { isConstant } from '../../models/shared/design';
import { findIndicesWhere, createNaNArray, pick, pickPoints, scatter } from '../../numeric/matrix';
import type { DistributionFamily } from '../../numeric/predictive';
import { range, rootMeanSquare, filterFinite } from '../../numeric/statistics';
import { toEngineData } from '../pipeline/engine-data';
import { checkVaries, pickVariable } from '../pipeline/prepare';
import { createRandomFolds, type Fold } from './folds';

/** Predictions of new observations; NaN where there is none. */
export interface Forecasts {
  distribution: DistributionFamily;
  mean: Float64Array;
  sd: Float64Array;
  /** False if the sd is only the size of the errors on folds within the training rows. */
  hasVariance: boolean;
}

const INNER_FOLDS = 5;

export function pickTargets(data: Targets, rows: number[]): Targets {
  return {
    ...pickPoints(data, rows),
    predictors: data.predictors?.map((predictor) => pickVariable(predictor, rows)),
    offset: data.offset && pickVariable(data.offset, rows),
    steps: data.steps && pick(data.steps, rows),
  };
}

export function pickData(data: ModelData, rows: number[]): ModelData {
  const { steps, timeline, variables, batchIndices } = data;
  return {
    ...data,
    ...pickTargets(data, rows),
    timeline: timeline && { ...timeline, count: 1 + range(pick(steps!, rows))[1] },
    variables: variables?.map((variable) => pickVariable(variable, rows)),
    sourceRows: rows.map((row) => data.sourceRows[row]),
    batchIndices: batchIndices && pick(batchIndices, rows),
    response: pickVariable(data.response, rows),
    areas: data.areas && rows.map((row) => data.areas![row]),
  };
}

/** The response of the fold's rows is never read. */
async function fitAndPredict(
  engine: Engine,
  settings: Settings,
  data: ModelData,
  fold: Fold,
  context: Context,
  isFromPast = false,
): Promise<Forecasts & { training: ModelData }> {
  const held = new Set(fold);
  const origin = isFromPast ? range(pick(data.steps!, fold))[0] : Infinity;
  const rest = findIndicesWhere(data.x.length, (row) => !held.has(row) && (data.steps?.[row] ?? 0) < origin);
  // A rare category may lie wholly in the fold. Its effect cannot be learned, so its rows get no forecast.
  const unlearned = data.predictors.filter((predictor) => isConstant(pickVariable(predictor, rest).values));
  const usable = {
    ...data,
    predictors: data.predictors.filter((predictor) => !unlearned.includes(predictor)),
  };
  const usableSettings = Object.entries(settings).filter(
    ([key]) => !unlearned.some(({ name }) => key.endsWith(`.${name}`)),
  );
  const predictable = findIndicesWhere(fold.length, (i) =>
    unlearned.every(({ values }) => values[fold[i]] === values[rest[0]]),
  );

  const heldOutAreas = data.areas && fold.map((row) => data.areas![row]);
  const training = { ...pickData(usable, rest), extentPoints: pickPoints(data, fold), heldOutAreas };
  checkVaries(training);
  const { state } = await engine.fit(toEngineData(training), Object.fromEntries(usableSettings), context);
  const targets = pickTargets(usable, predictable.length > 0 ? predictable.map((i) => fold[i]) : fold);
  const { fields, distribution = 'normal' } = await engine.predict(state, targets, context);
  const [mean, sd] = [findValues(fields, 'mean'), findValues(fields, 'sd_obs')];
  if (!mean) throw new InputError('This model predicts no response, so it cannot be scored. Choose another.');
  return {
    distribution,
    mean: scatter(mean, predictable, fold.length),
    sd: sd ? scatter(sd, predictable, fold.length) : createNaNArray(fold.length),
    hasVariance: sd !== undefined,
    training,
  };
}

async function estimateInnerError(
  engine: Engine,
  settings: Settings,
  data: ModelData,
  context: Context,
): Promise<number> {
  const errors = createNaNArray(data.x.length);
  for (const fold of createRandomFolds(data, INNER_FOLDS, 0)) {
    const { mean } = await fitAndPredict(engine, settings, data, fold, context);
    fold.forEach((row, i) => (errors[row] = mean[i] - data.response.values[row]));
  }
  return rootMeanSquare(filterFinite(errors));
}

export async function forecastFold(
  engine: Engine,
  settings: Settings,
  data: ModelData,
  fold: Fold,
  context: Context,
  isFromPast = false,
): Promise<Forecasts> {
  const { training, ...forecasts } = await fitAndPredict(engine, settings, data, fold, context, isFromPast);
  if (!forecasts.hasVariance)
    forecasts.sd.fill(await estimateInnerError(engine, settings, training, context));
  return forecasts;
}
