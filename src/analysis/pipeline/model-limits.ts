// Refuses data that are past a model's limits, and names a model that takes them.
import { InputError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { groupSitesUpTo } from '../../geo/kd-tree';
import { answersQuestion, findRole, type Model, type Role, type DataSize } from '../../models/contract';
import { findParameter, resolveSettings } from '../../models/parameters';
import { MODELS } from '../../models/registry';
import { transferSettings } from '../../models/transfer-settings';
import { pickPoints, type Points } from '../../numeric/matrix';
import type { Recipe } from '../recipe/recipe';

/** The data that a recipe asks a model to fit. */
export interface FitRequest {
  recipe: Recipe;
  /** The locations of all the table's rows. */
  points: Points;
  /** The indices of the rows to fit. */
  rows: number[];
  /** Each level of a category but its reference counts as one. */
  predictors: number;
  /** The number of time steps, once it is known. */
  steps?: number;
}

const LIMITED_COUNTS = {
  rows: { noun: 'row', remedy: 'Filter the rows, or restrict them with a region.' },
  predictors: { noun: 'predictor', remedy: 'Each category counts as one. Remove some.' },
  variables: { noun: 'variable', remedy: 'Remove some.' },
};

type LimitName = keyof typeof LIMITED_COUNTS;

function getCounts({ recipe, rows, predictors }: FitRequest): Record<LimitName, number> {
  return { rows: rows.length, predictors, variables: 1 + (recipe.roles.variables?.length ?? 0) };
}

function findExceededLimit({ limits }: Model, request: FitRequest): LimitName | undefined {
  const counts = getCounts(request);
  return (Object.keys(LIMITED_COUNTS) as LimitName[]).find(
    (name) => counts[name] > (limits[name] ?? Infinity),
  );
}

/** Beyond this many, each row is taken for a site of its own. */
const MAX_COUNTED_SITES = 20_000;

function measureDataSize({ points, rows, predictors, steps = 0 }: FitRequest): DataSize {
  const sites = groupSitesUpTo(pickPoints(points, rows), MAX_COUNTED_SITES);
  const readings = sites?.reduce((max, { length }) => Math.max(max, length), 0) ?? 1;
  return { rows: rows.length, predictors, steps, sites: sites?.length ?? rows.length, readings };
}

/** Rows with predictors are taken to be sites of their own, and a series to be all the rows of a site. */
function canTakeData(other: Model, model: Model, size: DataSize, recipe: Recipe): boolean {
  const { sites = Infinity, readings = Infinity } = other.limits;
  const { rows, predictors } = size;
  if (rows < other.getMinRowCount(predictors)) return false;
  if ((predictors > 0 ? rows : size.sites) > sites || size.readings > readings) return false;
  const { parameters } = transferSettings(
    model.parameters,
    other.parameters,
    recipe.parameters,
    recipe.roles,
  );
  const settings = resolveSettings(other.parameters, parameters);
  return other.canFit?.(size, settings) ?? true;
}

function acceptsRoles(model: Model, { roles }: Recipe): boolean {
  const given = Object.keys(roles).filter((name) => roles[name].length > 0) as Role['name'][];
  return (
    given.every((name) => findRole(model, name)) &&
    model.roles.every(({ name, required }) => !required || given.includes(name))
  );
}

/** Counts must not be sent to a model of measurements. */
function acceptsFamily(other: Model, model: Model, { parameters }: Recipe): boolean {
  const { family = 'gaussian' } = resolveSettings(model.parameters, parameters);
  const offered = findParameter(other.parameters, 'family');
  if (offered?.type !== 'choice') return family === 'gaussian';
  return offered.choices.some(({ value }) => value === family);
}

function findAlternativeModel(request: FitRequest, current: Model): Model | undefined {
  const { recipe } = request;
  const question = recipe.roles.time?.length && answersQuestion(current, 'time') ? 'time' : current.question;
  const candidates = MODELS.filter(
    (other) =>
      other !== current &&
      answersQuestion(other, question) &&
      acceptsRoles(other, recipe) &&
      acceptsFamily(other, current, recipe) &&
      !findExceededLimit(other, request),
  );
  const size = measureDataSize(request);
  const ordered = [...candidates.filter((other) => other.question === question), ...candidates];
  return ordered.find((other) => canTakeData(other, current, size, recipe));
}

const formatSuggestion = ({ title, id }: Model): string => `${title} (${id}) takes these data.`;

/** The model that a limit error suggests. Only an error's message crosses from a worker to the page. */
export function findSuggestedModel(message: string): Model | undefined {
  return MODELS.find((model) => message.endsWith(formatSuggestion(model)));
}

/** `reason` gives the limit, and how to come within it. */
export function createLimitError(reason: string, model: Model, request: FitRequest): InputError {
  const other = findAlternativeModel(request, model);
  const suggestion = other
    ? `Or change the model: ${formatSuggestion(other)}`
    : 'No other model for this question takes these data.';
  return new InputError(`${reason} ${suggestion}`);
}

export function checkLimits(model: Model, request: FitRequest): void {
  const name = findExceededLimit(model, request);
  if (!name) return;
  const { noun, remedy } = LIMITED_COUNTS[name];
  const [max, count] = [formatCount(model.limits[name]!, noun), formatNumber(getCounts(request)[name])];
  throw createLimitError(
    `${model.title} takes up to ${max}, and there are ${count}. ${remedy}`,
    model,
    request,
  );
}
