// Runs: their names, and when two are the same.
import { formatNumber, formatList } from '../../base/format';
import {
  isApplicable,
  findParameter,
  resolveSettings,
  type Parameter,
  type Value,
} from '../../models/parameters';
import { findModel } from '../../models/registry';
import { getFixedEstimates } from './parameter-origins';
import type { Recipe, Run } from './recipe';

type UnnamedRun = Omit<Run, 'name'>;

/** The settings that have an effect and differ from the defaults, in the model's own order. */
function listChanges({ model, parameters: given }: UnnamedRun): [name: string, value: Value, Parameter][] {
  const { parameters } = findModel(model);
  const settings = resolveSettings(parameters, given);
  return Object.entries(settings)
    .map(([name, value]): [string, Value, Parameter] => [name, value, findParameter(parameters, name)!])
    .filter(([, value, parameter]) => value !== parameter.default && isApplicable(parameter, settings));
}

function describeChange([name, value, parameter]: [string, Value, Parameter]): string {
  const label = [parameter.label.toLowerCase(), name.slice(parameter.name.length + 1)].join(' ').trim();
  if (parameter.type === 'switch') return value ? label : `not ${label}`;
  if (parameter.type === 'choice') return parameter.choices.find((choice) => choice.value === value)!.label;
  return `${label} ${typeof value === 'number' ? formatNumber(value) : value}`;
}

export function describePredictors({ predictors }: Run['roles']): string {
  return predictors?.length ? ` on ${formatList(predictors, 4)}` : '';
}

export function nameRun(run: UnnamedRun): Run {
  const { model, roles, references, parameters } = run;
  const estimates = getFixedEstimates(run);
  const hasEstimates = Object.keys(estimates).length > 0;
  const changes = listChanges(run)
    .filter(([name]) => !Object.hasOwn(estimates, name))
    .map(describeChange)
    .concat(hasEstimates ? ['earlier estimates'] : []);
  const name = `${findModel(model).title}${changes.length > 0 ? ` (${changes.join(', ')})` : ''}${describePredictors(roles)}`;
  return { name, model, roles, references, parameters, ...(hasEstimates && { estimates }) };
}

/** Equal for runs that give the same numbers. */
export function getRunKey(run: UnnamedRun): string {
  const roles = Object.entries(run.roles).filter(([, columns]) => columns.length > 0);
  const changes = listChanges(run).map(([name, value]) => [name, value]);
  const estimated = Object.keys(getFixedEstimates(run));
  return JSON.stringify([
    run.model,
    ...[roles, Object.entries(run.references), changes, estimated].map((list) => list.sort()),
  ]);
}

/** The recipe's own settings, under the name of the kept run that has them if there is one. */
export function getCurrentRun(recipe: Recipe): Run {
  return recipe.runs.find((run) => getRunKey(run) === getRunKey(recipe)) ?? nameRun(recipe);
}

/** Without repeats, and each under a name of its own. */
export function deduplicateRuns(runs: Run[]): Run[] {
  const distinct = new Map<string, Run>();
  for (const run of runs) {
    const isTaken = (name: string): boolean => [...distinct.values()].some((other) => other.name === name);
    let { name } = run;
    for (let copy = 2; isTaken(name); copy++) name = `${run.name}, ${copy}`;
    if (!distinct.has(getRunKey(run))) distinct.set(getRunKey(run), { ...run, name });
  }
  return [...distinct.values()];
}

export function applyRun(recipe: Recipe, { model, roles, references, parameters, estimates }: Run): Recipe {
  return { ...recipe, model, roles, references, parameters, estimates };
}
