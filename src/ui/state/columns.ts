// Actions that change the model or the roles of columns, and drop the settings that no longer apply.
import type { DataView } from '../../analysis/views/data-view';
import type { Recipe } from '../../analysis/recipe/recipe';
import { adaptHoldout } from '../../analysis/validation/schemes';
import { formatList } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { findRole, type Model } from '../../models/contract';
import {
  isApplicable,
  parseColumnList,
  findParameter,
  resolveSettings,
  matchesTimeColumn,
  type Settings,
  type Value,
} from '../../models/parameters';
import { findModel } from '../../models/registry';
import { transferSettings, type TransferredSettings } from '../../models/transfer-settings';
import { getProject, editRecipe, showModelSwitch } from './store';

/** The number of other variables that a multivariate model is given by default. */
const MAX_DEFAULT_VARIABLES = 5;

function filterRecord<Value>(
  record: Record<string, Value>,
  predicate: (key: string, value: Value) => boolean,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).filter(([key, value]) => predicate(key, value)));
}

/** Returns the member of `columns` that a per-term parameter, such as bandwidth.wall=brick, belongs to. */
function findParameterColumn(parameter: string, columns: string[]): string | undefined {
  const term = parameter.slice(parameter.indexOf('.') + 1);
  return parameter.includes('.')
    ? columns.find((column) => term === column || term.startsWith(`${column}=`))
    : undefined;
}

export function filterApplicableRoles(
  model: Model,
  roles: Recipe['roles'],
  settings: Settings,
): Recipe['roles'] {
  return filterRecord(roles, (name) =>
    model.roles.some((role) => role.name === name && isApplicable(role, settings)),
  );
}

/** Sets the roles, and drops the reference levels and parameters of columns that have lost theirs. */
export function replaceRoles(recipe: Recipe, roles: Recipe['roles']): Recipe {
  const removed = (recipe.roles.predictors ?? []).filter((column) => !roles.predictors?.includes(column));
  const isNewResponse = roles.response?.[0] !== recipe.roles.response?.[0];
  const refersToRemovedColumn = (name: string, value: Value): boolean =>
    findParameter(findModel(recipe.model).parameters, name)?.type === 'columns' &&
    parseColumnList(value, removed).length > 0;
  return {
    ...recipe,
    roles,
    questions: isNewResponse ? { ...recipe.questions, threshold: null } : recipe.questions,
    references: filterRecord(recipe.references, (column) => !removed.includes(column)),
    // Numbers tuned for one response, such as its variance, would be wrong for another.
    parameters: filterRecord(
      recipe.parameters,
      (name, value) =>
        matchesTimeColumn(
          findParameter(findModel(recipe.model).parameters, name)!,
          Boolean(roles.time?.length),
        ) &&
        !findParameterColumn(name, removed) &&
        !refersToRemovedColumn(name, value) &&
        !(isNewResponse && typeof value === 'number'),
    ),
  };
}

/** A column has at most one role, so `columns` are removed from any other. */
export function assignRole(role: string, columns: string[]): void {
  const { recipe } = getProject();
  const otherEntries = Object.entries(recipe.roles).map(([name, assignedColumns]) => [
    name,
    assignedColumns.filter((column) => !columns.includes(column)),
  ]);
  editRecipe(replaceRoles(recipe, { ...Object.fromEntries(otherEntries), [role]: columns }));
}

export function setReference(column: string, level: string): void {
  const { parameters, references } = getProject().recipe;
  editRecipe({
    references: { ...references, [column]: level },
    parameters: filterRecord(parameters, (name) => !findParameterColumn(name, [column])),
  });
}

function describeDroppedValue({ parameter, name, value }: TransferredSettings['dropped'][number]): string {
  const term = name.slice(parameter.name.length + 1);
  const choice = parameter.type === 'choice' && parameter.choices.find((option) => option.value === value);
  const text = choice ? choice.label : typeof value === 'boolean' ? (value ? 'on' : 'off') : String(value);
  return `${parameter.label}${term && ` of ${term}`} (${text})`;
}

/** The roles of `recipe` with the columns that have no role in `roles`. */
function describeDroppedRoles(recipe: Recipe, roles: Recipe['roles']): string[] {
  const assignedColumns = Object.values(roles).flat();
  return findModel(recipe.model).roles.flatMap(({ name, label }) => {
    const columns = recipe.roles[name]?.filter((column) => !assignedColumns.includes(column)) ?? [];
    return columns.length > 0 ? [`${label} (${columns.join(', ')})`] : [];
  });
}

/**
 * Keeps the roles and parameter values that `model` can take, the regions, the style, and a coefficient that is in
 * view. Records the rest in `modelSwitch`. `overrides` replace transferred values.
 */
function switchModel(model: Model, overrides: Settings, requestedRoles: Recipe['roles']): void {
  const { recipe } = getProject();
  const { style, validation } = recipe;
  const source = findModel(recipe.model);
  const transferred = transferSettings(
    source.parameters,
    model.parameters,
    recipe.parameters,
    requestedRoles,
  );
  const parameters = { ...transferred.parameters, ...overrides };
  const roles = filterApplicableRoles(model, requestedRoles, resolveSettings(model.parameters, parameters));
  editRecipe({
    model: model.id,
    validation: adaptHoldout(model, validation),
    parameters,
    roles,
    ...(!findRole(model, 'predictors') && { references: {} }),
    style: { ...style, layer: /^(beta|se)_/.test(style.layer ?? '') ? style.layer : null },
  });
  const dropped = [
    ...transferred.dropped.filter(({ name }) => !(name in overrides)).map(describeDroppedValue),
    ...describeDroppedRoles(recipe, roles),
  ];
  if (dropped.length === 0) return;
  const notice = createWarningNotice(
    `${model.title} could not keep ${formatList(dropped)}. Undo restores the previous model.`,
  );
  showModelSwitch({ parameters, notices: [notice] });
}

/**
 * Returns `roles` with a time column and other variables if `question` needs them, and otherwise with no time column.
 */
export function getDefaultRoles(
  question: Model['question'],
  roles: Recipe['roles'],
  { times, measurements }: DataView,
): Recipe['roles'] {
  if (question !== 'time' && question !== 'links') return filterRecord(roles, (name) => name !== 'time');
  const time = roles.time?.length ? roles.time : times.slice(0, 1);
  const isUnassigned = (name: string): boolean => !time.includes(name) && !roles.response?.includes(name);
  const otherEntries = (roles.predictors?.length ? roles.predictors : measurements)
    .filter(isUnassigned)
    .slice(0, MAX_DEFAULT_VARIABLES);
  const variables = roles.variables?.length ? roles.variables : otherEntries;
  return { ...roles, time, ...(question === 'links' && { variables }) };
}

export function selectModel(model: Model, question: Model['question'], data: DataView): void {
  switchModel(model, {}, getDefaultRoles(question, getProject().recipe.roles, data));
}

export function applyRemedy({ model, parameters }: NonNullable<Notice['remedy']>): void {
  switchModel(findModel(model), parameters, getProject().recipe.roles);
}

/** Sets some of the current model's parameters, as a click on a chart does. */
export function setParameters(parameters: Settings): void {
  editRecipe({ parameters: { ...getProject().recipe.parameters, ...parameters } });
}
