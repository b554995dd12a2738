// Runs one model through all the folds of a plan.
import { Cancelled, InputError, isError } from '../../base/errors';
import type { Model } from '../../models/contract';
import { resolveSettings, type Settings } from '../../models/parameters';
import { MODELS } from '../../models/registry';
import { checkEnoughRows } from '../../models/shared/design';
import { cpuBackend } from '../../numeric/backend';
import { concatenate, pick } from '../../numeric/matrix';
import { createContext, type Progress } from '../pipeline/context';
import type { QueryContext } from '../queries/query';
import { memoise } from '../pipeline/memo';
import { releaseEstimates } from '../recipe/parameter-origins';
import type { GeoreferencedData } from '../pipeline/georeference';
import type { Run } from '../recipe/recipe';
import { foldTask, type FoldWork } from './fold-task';
import { forecastFold, type Forecasts } from './forecast';
import type { ValidationPlan } from './plan';

/** One entry for each row that was held out, fold after fold. */
export interface HeldOut extends Forecasts {
  observed: Float64Array;
  /** Rows of the plan's table. */
  sourceRows: number[];
  seconds: number;
}

export interface ValidationTrial {
  run: Run;
  model: Model;
  georeferenced: GeoreferencedData;
  plan: ValidationPlan;
}

/** A larger fit keeps the pool busy on its own, and several at once would take too much memory. */
const MAX_ROWS_FOR_PARALLEL_FOLDS = 3000;

async function runFoldsInParallel(
  { session, project, listener }: QueryContext,
  trial: ValidationTrial,
  settings: Settings,
): Promise<Forecasts[]> {
  const { model, plan, georeferenced, run } = trial;
  const shared: FoldWork = {
    model: model.id,
    settings,
    seed: project.recipe.seed,
    data: { ...plan.data, toDegrees: undefined, fromDegrees: undefined },
    projection: georeferenced.frame.projection,
    isFromPast: plan.isFromPast,
  };
  const context = session.createContext({ ...project.recipe, model: model.id }, cpuBackend, listener);
  return context.map(foldTask, shared, plan.folds, { work: Infinity, label: `Validating ${run.name}` });
}

async function runFoldsInSequence(
  { session, project, listener }: QueryContext,
  { model, plan, run }: ValidationTrial,
  settings: Settings,
): Promise<Forecasts[]> {
  const engine = await model.load();
  const forecasts: Forecasts[] = [];
  const report = ({ fraction = 0 }: Partial<Progress>): void =>
    listener.onProgress?.({
      label: `Validating ${run.name}`,
      fraction: (forecasts.length + fraction) / plan.folds.length,
    });
  const context = createContext({
    model: model.id,
    seed: project.recipe.seed,
    backend: cpuBackend,
    executor: session.resources.executor,
    needsCharts: false,
    signal: listener.signal,
    // A fit's steps each run from 0 to 1, so only a lone fold shows them.
    onProgress: (progress) => report(plan.folds.length === 1 ? progress : {}),
  });
  for (const fold of plan.folds) {
    await context.checkpoint();
    forecasts.push(await forecastFold(engine, settings, plan.data, fold, context, plan.isFromPast));
    report({});
  }
  return forecasts;
}

async function runFolds(query: QueryContext, trial: ValidationTrial, settings: Settings): Promise<HeldOut> {
  const { model, plan } = trial;
  const { data, folds } = plan;
  const started = performance.now();
  const isPooled =
    query.session.resources.executor &&
    MODELS.includes(model) &&
    folds.length > 1 &&
    data.x.length <= MAX_ROWS_FOR_PARALLEL_FOLDS;
  let parts: Forecasts[];
  try {
    const minTrainingRows = data.x.length - Math.max(...folds.map((fold) => fold.length));
    checkEnoughRows(minTrainingRows, model.getMinRowCount(data.predictors.length), model.title);
    parts = await (isPooled ? runFoldsInParallel : runFoldsInSequence)(query, trial, settings);
  } catch (error) {
    if (query.listener.signal?.aborted) throw new Cancelled('The work was cancelled.');
    throw isError(error, InputError)
      ? new InputError(`With some rows held out, the fit failed. ${error.message}`)
      : error;
  }
  const rows = folds.flat();
  return {
    ...parts[0],
    mean: concatenate(parts.map(({ mean }) => mean)),
    sd: concatenate(parts.map(({ sd }) => sd)),
    observed: pick(data.response.values, rows),
    sourceRows: rows.map((row) => data.sourceRows[row]),
    seconds: (performance.now() - started) / 1000,
  };
}

/** Tells one list of rows from another without keeping it. */
function hashRows(rows: number[]): [number, number] {
  return [rows.length, rows.reduce((hash, row) => (Math.imul(hash, 31) + row) | 0, 0)];
}

export function getHeldOut(query: QueryContext, trial: ValidationTrial): Promise<HeldOut> {
  const { recipe, predictFile } = query.project;
  const { run, model, plan, georeferenced } = trial;
  const settings = resolveSettings(model.parameters, releaseEstimates(run));
  const rows = [plan.data.sourceRows, plan.folds.flatMap((fold) => [...fold, -1])].map(hashRows);
  const second = recipe.validation.scheme === 'table' && [predictFile?.id, recipe.predict];
  const key = [
    model.id,
    settings,
    run.roles,
    run.references,
    recipe.seed,
    recipe.time.step,
    plan.isFromPast,
    rows,
    second,
  ];
  return memoise(georeferenced, key, () => runFolds(query, trial, settings));
}
