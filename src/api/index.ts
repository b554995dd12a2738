// Isopleth from a Node program. Bad input rejects with an error whose name is "InputError". Nothing is printed.
import { createStoredRecipe } from '../analysis/exports/writers';
import { predictSecondTable } from '../analysis/queries/prediction';
import { Loader } from '../analysis/pipeline/load';
import { listAllNotices } from '../analysis/exports/outputs';
import type { Project } from '../analysis/project/project';
import { writeRecipe } from '../analysis/recipe/recipe-file';
import type { Analysis } from '../analysis/pipeline/fit';
import { InputError } from '../base/errors';
import { runRecipe } from '../node/run';
import { copyColumns, toPublicNotices, openInput, runSilently, createRecipeFromOptions } from './translate';
import type { Fit, FitOptions, Input, Reading, Results, Run, RunOptions, Table, Work } from './types.js';

export type * from './types.js';

/** The internal state of each fit, which `predict` needs and the public result does not expose. */
const fitStates = new WeakMap<Fit, { project: Project; analysis: Analysis }>();

/** The table as Isopleth reads it. */
export async function read(input: Input, readOptions: Reading = {}): Promise<Table> {
  const { table, notices } = await new Loader().load(...(await openInput(input, readOptions)));
  const columns = Object.fromEntries(table.columns.map(({ name, values }) => [name, values]));
  return { rows: table.rows, columns, notices: toPublicNotices(notices) };
}

/** Fits a model. Its columns are those that `isopleth fit` adds to rows.csv. */
export async function fit(input: Input, options: FitOptions): Promise<Fit> {
  const {
    model,
    response,
    predictors,
    variables,
    offset,
    time,
    parameters,
    seed,
    workers,
    signal,
    ...readOptions
  } = options;
  const [source, dataFile] = await openInput(input, readOptions);
  const recipe = createRecipeFromOptions(source, {
    model,
    response,
    predictors,
    variables,
    offset,
    time,
    parameters,
    seed,
  });
  const project = { recipe, dataFile, predictFile: null };
  return runSilently({ workers, signal }, ({ session, listener }) =>
    session.analyse(recipe, dataFile, listener, async (analysis) => {
      const { result, prepared } = analysis;
      const fitResult = {
        model,
        n: prepared.data.x.length,
        parameters: { ...result.parameters },
        metrics: Object.fromEntries(result.metrics.map(({ name, value }) => [name, value])),
        columns: copyColumns(result.fields),
        notices: toPublicNotices(listAllNotices(analysis)),
        recipe: writeRecipe(await createStoredRecipe({ query: { session, project, listener }, analysis })),
      };
      fitStates.set(fitResult, { project, analysis });
      return fitResult;
    }),
  );
}

/** Predicts at the rows of another table, which needs coordinates, every predictor, and any offset and time. */
export async function predict(fitResult: Fit, input: Input, options: Reading & Work = {}): Promise<Results> {
  const state = fitStates.get(fitResult);
  if (!state) throw new InputError('This is not a fit. Pass the very object that fit gave, and not a copy.');
  const { workers, signal, ...readOptions } = options;
  const [source, predictFile] = await openInput(input, readOptions);
  const project = { ...state.project, recipe: { ...state.project.recipe, predict: source }, predictFile };
  return runSilently({ workers, signal }, async ({ session, listener }) => {
    const { fields, notices } = await predictSecondTable({ session, project, listener }, state.analysis);
    return { columns: copyColumns(fields), notices: toPublicNotices(notices) };
  });
}

/** Repeats the recipe or project at this path, and writes what `isopleth run` does. */
export function run(path: string, { out, only, validate = false, ...work }: RunOptions): Promise<Run> {
  return runSilently(work, async (context) => {
    if (!out) throw new InputError('The option "out" is missing. Give the output directory.');
    const { files, notices } = await runRecipe(
      path,
      { outputPath: out, only, mustValidate: validate },
      context,
    );
    return { files, notices: toPublicNotices(notices) };
  });
}
