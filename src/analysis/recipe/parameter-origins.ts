// The provenance of parameter values: set by the user, default, estimated, or carried over from an earlier fit.
import type { Model } from '../../models/contract';
import {
  isApplicable,
  AUTO,
  findParameter,
  resolveSettings,
  type Settings,
  type Value,
} from '../../models/parameters';
import { findModel } from '../../models/registry';
import type { FixedEstimates, Recipe, Run } from './recipe';

/**
 * "automatic" is chosen by a rule or a tuning search, and "reported" is an output of the fit that is no declared
 * parameter. "unused" has no effect on this fit.
 */
export type Origin = 'set' | 'default' | 'estimated' | 'automatic' | 'carried' | 'reported' | 'unused';

type Configuration = Pick<Run, 'parameters' | 'estimates'>;

/** The part of a result that estimates are copied from. */
interface SourceFit {
  model: string;
  parameters: Settings;
  rowsUsed: number;
}

/** A parameter's text box shows four significant digits, so a value committed from it has this relative error. */
const DISPLAY_TOLERANCE = 5e-4;

/** The records that are still valid: a record lapses once its parameter has another value. */
export function getFixedEstimates({ parameters, estimates = {} }: Configuration): FixedEstimates {
  return Object.fromEntries(
    Object.entries(estimates).filter(([name, { value }]) => parameters[name] === value),
  );
}

/** Returns `parameters` with every fixed estimate back on auto, so that a fold cannot use values fitted to its held-out rows. */
export function releaseEstimates(configuration: Configuration): Settings {
  const released = Object.keys(getFixedEstimates(configuration)).map((name) => [name, AUTO]);
  return { ...configuration.parameters, ...Object.fromEntries(released) };
}

function getRequestedValue(model: Model, settings: Settings, name: string): Value | undefined {
  return settings[name] ?? settings[findParameter(model.parameters, name)?.name ?? ''];
}

function isSameNumber(value: Value, fitted: Value | undefined): boolean {
  if (typeof value !== 'number' || typeof fitted !== 'number') return false;
  return Math.abs(value - fitted) <= DISPLAY_TOLERANCE * Math.abs(fitted);
}

/** Returns `after` with a record for each entry of `values` that was on auto in `before`, and without lapsed records. */
function addRecords(before: Recipe, after: Recipe, values: Settings, rows: number): Recipe {
  const model = findModel(before.model);
  const isAuto = (name: string): boolean =>
    (getRequestedValue(model, before.parameters, name) ?? findParameter(model.parameters, name)?.default) ===
    AUTO;
  const added = Object.entries(values)
    .filter(([name]) => isAuto(name))
    .map(([name, value]) => [name, { value, rows }]);
  const estimates = { ...Object.fromEntries(added), ...getFixedEstimates(after) };
  return { ...after, estimates: Object.keys(estimates).length > 0 ? estimates : undefined };
}

/** For any edit of a recipe: a number that leaves auto for the value that `fit` gave it is still that fit's estimate. */
export function trackEstimates(before: Recipe, after: Recipe, fit: SourceFit | undefined): Recipe {
  if (after.parameters === before.parameters) return after;
  const isSameModel = fit?.model === before.model && after.model === before.model;
  const copied = Object.entries(after.parameters).filter(
    ([name, value]) => isSameModel && isSameNumber(value, fit.parameters[name]),
  );
  return addRecords(before, after, Object.fromEntries(copied), fit?.rowsUsed ?? 0);
}

/** Fixes the parameters that `fit` lists in `resumption`, and records that they came from it. */
export function carryEstimates(
  recipe: Recipe,
  fit: (SourceFit & { resumption?: Settings }) | undefined,
): Recipe {
  if (!fit?.resumption) return recipe;
  const after = { ...recipe, parameters: { ...recipe.parameters, ...fit.resumption } };
  return addRecords(recipe, after, fit.resumption, fit.rowsUsed);
}

/** The origin of each entry of `resolved`, which is the `parameters` of the fit of `recipe`. */
export function getOrigins(model: Model, recipe: Recipe, resolved: Settings): Record<string, Origin> {
  const settings = resolveSettings(model.parameters, recipe.parameters);
  const fixedEstimates = getFixedEstimates(recipe);
  const { estimated = [], unused } = model.writeUp ?? {};
  const isEstimated = (name: string): boolean => estimated.includes(name.split('.')[0]);
  const unusedNames = unused?.({
    parameters: resolved,
    hasPredictors: Boolean(recipe.roles.predictors?.length),
    hasTime: Boolean(recipe.roles.time?.length),
  });

  function getOrigin(name: string, value: Value): Origin {
    const parameter = findParameter(model.parameters, name);
    if (!parameter) return isEstimated(name) ? 'estimated' : 'reported';
    // `resolved` decides, since a choice on auto may have resolved to one that the parameter does not apply to.
    if (!isApplicable(parameter, { ...settings, ...resolved }) || unusedNames?.includes(parameter.name))
      return 'unused';
    if (Object.hasOwn(fixedEstimates, name)) return 'carried';
    const requested = getRequestedValue(model, settings, name);
    if (requested === AUTO && isEstimated(name)) return 'estimated';
    if (requested === AUTO && value !== AUTO) return 'automatic';
    return requested === parameter.default ? 'default' : 'set';
  }
  return Object.fromEntries(Object.entries(resolved).map(([name, value]) => [name, getOrigin(name, value)]));
}
