// Each parameter as the fit resolved it, and where its value came from.
import { formatResponseUnit } from '../analysis/views/field-titles';
import { getFixedEstimates, getOrigins, type Origin } from '../analysis/recipe/parameter-origins';
import type { ReportFacts } from '../analysis/views/report-facts';
import { toSentenceCase, getParameterTerm } from '../analysis/recipe/parameter-terms';
import { formatLength, formatNumber } from '../base/format';
import { AUTO, findParameter, type Parameter, type Value } from '../models/parameters';
import { findModel } from '../models/registry';

export interface Setting {
  name: string;
  label: string;
  /** The parameter's name in prose, after "the". Null if the parameter only chooses what is shown. */
  term: string | null;
  value: string;
  origin: Origin;
  /** For the origin "carried": the row count of the fit that gave the value. */
  earlierRowCount?: number;
  parameter?: Parameter;
}

/** Declared units that stand as they are after a number. */
const PLAIN_UNIT = /^(degrees|steps|rows|sites|cycles per step|ranges)$/;

function getUnit(name: string, parameter: Parameter | undefined, facts: ReportFacts): string {
  const { result, unit } = facts;
  const declared = parameter?.type === 'number' ? parameter.unit : '';
  const responseUnit = formatResponseUnit(parameter, result.parameters, facts.recipe);
  if (responseUnit !== undefined) return responseUnit;
  if (result.sliders[name]?.unit) return result.sliders[name].unit;
  if (declared.startsWith('neighbours')) return result.parameters.adaptive ? 'neighbours' : unit;
  if (declared.startsWith('metres')) return declared.replace('metres', unit);
  return PLAIN_UNIT.test(declared) ? declared : '';
}

function formatValue(
  name: string,
  value: Value,
  parameter: Parameter | undefined,
  facts: ReportFacts,
): string {
  if (typeof value === 'boolean') return value ? 'on' : 'off';
  if (parameter?.type === 'choice')
    return toSentenceCase(parameter.choices.find((choice) => choice.value === value)?.label ?? String(value));
  if (typeof value === 'string') return value === AUTO ? 'automatic' : value.replace(/,\s*/g, ', ') || 'none';
  const unit = getUnit(name, parameter, facts);
  if (unit === '°') return formatNumber(value) + unit;
  if (unit === 'm') return formatLength(value, unit);
  const repeatsLabel = parameter?.label.toLowerCase().split(/\W+/).includes(unit);
  return repeatsLabel || unit === '' ? formatNumber(value) : `${formatNumber(value)} ${unit}`;
}

/** In the model's own order, without those that had no effect. One that each term has is given for the terms alone. */
export function listSettings(facts: ReportFacts): Setting[] {
  const model = findModel(facts.recipe.model);
  const { parameters } = model;
  const origins = getOrigins(model, facts.recipe, facts.result.parameters);
  const fixedEstimates = getFixedEstimates(facts.recipe);
  const resolved = Object.entries(facts.result.parameters);
  const getRank = ({ parameter }: Setting): number =>
    parameter ? parameters.indexOf(parameter) : parameters.length;
  return resolved
    .filter(([name]) => origins[name] !== 'unused')
    .filter(([name]) => !resolved.some(([other]) => other.startsWith(`${name}.`)))
    .map(([name, value]): Setting => {
      const parameter = findParameter(parameters, name);
      const [baseName] = name.split('.');
      const regressor = name.slice(baseName.length + 1);
      const suffix = regressor && ` for ${regressor === 'intercept' ? 'the intercept' : regressor}`;
      const label =
        parameter?.label ?? baseName.charAt(0).toUpperCase() + baseName.slice(1).replaceAll('_', ' ');
      const term = getParameterTerm(model, baseName, label);
      const text = formatValue(name, value, parameter, facts);
      const requested = facts.recipe.parameters[name];
      // A model may round or cap a number that the user set.
      const isAdjusted =
        origins[name] === 'set' &&
        typeof requested === 'number' &&
        formatValue(name, requested, parameter, facts) !== text;
      return {
        name,
        label: label + suffix,
        term: term ? term + suffix : null,
        value: isAdjusted ? `${formatValue(name, requested, parameter, facts)} (${text} was used)` : text,
        origin: origins[name],
        earlierRowCount: fixedEstimates[name]?.rows,
        parameter,
      };
    })
    .sort((a, b) => getRank(a) - getRank(b));
}
