// Builds a project from the flags of `fit`.
import type { Project } from '../analysis/project/project';
import { readRegions } from '../analysis/pipeline/read-regions';
import {
  FOLDED_SCHEMES,
  FOLDS,
  createRecipe,
  SCHEMES,
  type Holdout,
  type Recipe,
  type TimeSettings,
} from '../analysis/recipe/recipe';
import { parseChoice } from '../analysis/recipe/source-overrides';
import { adaptHoldout } from '../analysis/validation/schemes';
import { InputError } from '../base/errors';
import { quote } from '../base/format';
import { readDataset } from '../data/read';
import { MAX_FORECAST_STEPS } from '../data/time/timeline';
import type { Region } from '../geo/region';
import { findRole, type Model } from '../models/contract';
import { resolveSettings } from '../models/parameters';
import { findModel } from '../models/registry';
import type { Arguments } from './arguments';
import { openProject, type CommandContext } from '../node/execute';
import { openFile } from '../node/files';
import { checkRuledColumns, SOURCE_FLAGS, parseSource } from './source-flags';

const MODEL_FLAGS = [
  'model',
  'response',
  'predictors',
  'offset',
  'reference',
  'variables',
  'time',
  'step',
  'horizon',
  'region',
  'set',
  'seed',
];
const VALIDATION_FLAGS = ['folds', 'scheme', 'holdout', 'recalibrate', 'budget', 'question'];
export const FIT_FLAGS = [...SOURCE_FLAGS, ...MODEL_FLAGS, ...VALIDATION_FLAGS, 'predict'];

/** The flags whose value is a file to read. */
const INPUT_FLAGS = ['predict', 'append', 'join', 'raster', 'region', 'holdout'];

export function listInputPaths(args: Arguments): string[] {
  return [args.file, ...INPUT_FLAGS.flatMap((flag) => args.getAll(flag))];
}

/** A parameter's name may hold "=", as in bandwidth.wall=brick, and so may a level. */
function parseAssignments(args: Arguments, flag: 'set' | 'reference'): Record<string, string> {
  return Object.fromEntries(
    args.getAll(flag).map((assignment) => {
      const separatorIndex = flag === 'set' ? assignment.lastIndexOf('=') : assignment.indexOf('=');
      if (separatorIndex < 1)
        throw new InputError(`--${flag} ${quote(assignment)} has no value. Write it as NAME=VALUE.`);
      return [assignment.slice(0, separatorIndex).trim(), assignment.slice(separatorIndex + 1).trim()];
    }),
  );
}

function parseHoldout(args: Arguments, defaults: Holdout): Holdout {
  const schemeName = args.getOptional('scheme')?.replace(/^stations$/i, 'random');
  const scheme =
    schemeName === undefined
      ? args.has('holdout')
        ? 'region'
        : defaults.scheme
      : parseChoice('scheme', schemeName, SCHEMES);
  if (args.has('folds') && !FOLDED_SCHEMES.includes(scheme))
    throw new InputError(`The scheme ${scheme} makes its own folds. Leave out --folds.`);
  if (args.has('holdout') && scheme !== 'region')
    throw new InputError(`The scheme ${scheme} holds out no region. Leave out --holdout or --scheme.`);
  return { ...defaults, scheme, folds: args.getInteger('folds', FOLDS.min, FOLDS.max) ?? defaults.folds };
}

function splitColumnLists(lists: string[]): string[] {
  return lists.flatMap((list) => list.split(',').map((name) => name.trim())).filter(Boolean);
}

/** A multivariate model has no predictors, so --response, --predictors and --variables all supply its variables. */
function parseRoles(args: Arguments, model: Model): Recipe['roles'] {
  const response = args.getRequired('response');
  const [predictors, variables] = [
    splitColumnLists(args.getAll('predictors')),
    splitColumnLists(args.getAll('variables')),
  ];
  const [first, ...others] = splitColumnLists([response]);
  const roles: Recipe['roles'] = findRole(model, 'variables')
    ? { response: [first], variables: [...others, ...predictors, ...variables] }
    : { response: [response], predictors, ...(variables.length > 0 && { variables }) };
  for (const role of ['offset', 'time']) {
    const column = args.getOptional(role);
    if (column !== undefined) roles[role] = [column];
  }
  return roles;
}

function parseTimeSettings(args: Arguments, defaults: TimeSettings): TimeSettings {
  const unusableFlag = ['step', 'horizon'].find((flag) => args.has(flag) && !args.has('time'));
  if (unusableFlag) throw new InputError(`--${unusableFlag} needs a time column. Name one with --time.`);
  return {
    step: args.getOptional('step') ?? defaults.step,
    horizon: args.getInteger('horizon', 0, MAX_FORECAST_STEPS) ?? defaults.horizon,
  };
}

export async function createProjectFromFlags(
  args: Arguments,
  model: string,
  { session, warmUp }: CommandContext,
): Promise<Project> {
  const recipe = createRecipe({ file: args.file }, model);
  recipe.roles = parseRoles(args, findModel(model));
  recipe.time = parseTimeSettings(args, recipe.time);
  recipe.references = parseAssignments(args, 'reference');
  recipe.parameters = resolveSettings(findModel(model).parameters, parseAssignments(args, 'set'));
  recipe.seed = args.getInteger('seed', 0, 2 ** 32 - 1) ?? recipe.seed;
  recipe.validation = parseHoldout(args, adaptHoldout(findModel(model), recipe.validation));
  recipe.recalibrate = args.has('recalibrate');
  const predictPath = args.getOptional('predict');
  if (predictPath !== undefined) recipe.predict = { file: predictPath };
  recipe.data = await parseSource(args, (...args) => session.read(...args));

  const project = await openProject(recipe);
  warmUp(project);
  checkRuledColumns(recipe.data, await session.read(recipe.data, project.dataFile));
  const readRegionFile = async (path: string): Promise<Region[]> => {
    const { location, world } = await session.georeference(recipe.data, project.dataFile);
    return readRegions(path, await readDataset(path, (await openFile(path)).blob), location.crs, world);
  };
  for (const path of args.getAll('region')) recipe.regions.push(...(await readRegionFile(path)));
  for (const path of args.getAll('holdout'))
    recipe.regions.push(
      ...(await readRegionFile(path)).map((region) => ({ ...region, role: 'ask' as const })),
    );
  return project;
}
