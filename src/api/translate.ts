// Converts between the package's public types and those of the analysis layer.
import type { SourceFile } from '../analysis/pipeline/load';
import { createRecipe, type Recipe, type Source } from '../analysis/recipe/recipe';
import { parseRecipe, writeRecipe } from '../analysis/recipe/recipe-file';
import { adaptHoldout } from '../analysis/validation/schemes';
import { InputError } from '../base/errors';
import { formatList, quote } from '../base/format';
import { withCommandContext, type CommandContext } from '../node/execute';
import { openFile } from '../node/files';
import { resolveSettings } from '../models/parameters';
import { findModel } from '../models/registry';
import type { Field } from '../models/result';
import type { FitOptions, Input, Notice, Reading, Work } from './types.js';

const READ_OPTION_NAMES: string[] = [
  'x',
  'y',
  'crs',
  'layer',
  'encoding',
  'decimal',
  'dates',
] satisfies (keyof Reading)[];

export async function openInput(input: Input, readOptions: Reading): Promise<[Source, SourceFile]> {
  // A misspelt option would otherwise be ignored silently.
  const unknown = Object.keys(readOptions).filter((name) => !READ_OPTION_NAMES.includes(name));
  if (unknown.length > 0)
    throw new InputError(`There is no option ${formatList(unknown.map(quote))}. See the package's types.`);
  if (typeof input === 'string') return [{ ...readOptions, file: input }, await openFile(input)];
  return [
    { ...readOptions, file: input.name },
    { id: input.name, blob: new Blob([input.contents as BlobPart]) },
  ];
}

export function createRecipeFromOptions(source: Source, options: FitOptions): Recipe {
  const { response, predictors, variables, offset, time, parameters = {}, seed } = options;
  if (!response) throw new InputError('There is no response. Name its column as "response".');
  const model = findModel(options.model);
  const defaults = createRecipe(source, model.id);
  const roles = {
    response: [response],
    predictors,
    variables,
    offset: offset && [offset],
    time: time && [time],
  };
  const recipe = {
    ...defaults,
    roles: Object.fromEntries(Object.entries(roles).filter(([, columns]) => columns)) as Recipe['roles'],
    parameters: resolveSettings(model.parameters, parameters),
    seed: seed ?? defaults.seed,
    validation: adaptHoldout(model, defaults.validation),
  };
  // Plain JavaScript can pass anything, and the recipe's schema says what is wrong with it.
  return parseRecipe('the options', writeRecipe(recipe));
}

/** Copies, so that a program cannot change the fit by writing to them. */
export function copyColumns(fields: Field[]): Record<string, Float64Array> {
  return Object.fromEntries(fields.map(({ name, values }) => [name, values.slice()]));
}

export function toPublicNotices(notices: Notice[]): Notice[] {
  return notices.map(({ level, message }) => ({ level, message }));
}

/** Runs `work` without progress output. The workers end with it, so they never keep a program from exiting. */
export function runSilently<Output>(
  { workers, signal }: Work,
  work: (context: CommandContext) => Promise<Output>,
): Promise<Output> {
  return withCommandContext(workers, { signal }, work);
}
