// A field's title and unit, derived from its quantity and the units of the table's columns.
import { RESPONSE_UNITS, type Parameter, type Settings } from '../../models/parameters';
import { describeScaledVariable, describeVariable, type Quantity } from '../../models/quantity';
import type { Field } from '../../models/result';
import { INTERCEPT } from '../../models/shared/design';
import type { Recipe } from '../recipe/recipe';
import type { Style } from '../recipe/style';

type Units = Style['units'];

/** Brackets at the end of a name. "log(zinc)" has no unit, and "income (2010)" has a year. */
const BRACKETED = /^(.*\S)(?:\s+\(([^()]*[^\d\s().,–-][^()]*)\)|\s*\[([^[\]]*[^\d\s[\]][^[\]]*)\])$/;
/** A derived column keeps the names of its source columns, but not their units. */
const DERIVED = /^(log\d*|ln|sqrt)[\s_(]|_per_/i;

function parseUnit(column: string): string {
  const [, , round, square] = (!DERIVED.test(column) && BRACKETED.exec(column)) || [];
  return (round ?? square ?? '').trim();
}

/** The unit typed for the column or else the one in its name, as in "zinc (ppm)". Empty if it has none. */
export function getColumnUnit(column: string, units: Units): string {
  return Object.hasOwn(units, column) ? units[column] : parseUnit(column);
}

function stripUnit(column: string, units: Units): string {
  return parseUnit(column) && getColumnUnit(column, units).trim() ? BRACKETED.exec(column)![1] : column;
}

/** Undefined for the intercept and for an indicator (COLUMN=LEVEL), whose coefficients are plain differences. */
function getPredictor({ term }: Quantity): string | undefined {
  return term && term.name !== INTERCEPT && !term.name.includes('=') ? term.name : undefined;
}

/** The columns whose units determine the quantity's. */
export function listUnitColumns(quantity: Quantity): string[] {
  const { variable, offset, scale, term } = quantity;
  if (variable === undefined) return [];
  const outcome = scale === 'identity' || scale === 'log' ? [variable, offset] : [];
  const predictor = term?.scale === 'standardised' ? undefined : getPredictor(quantity);
  return [...outcome, predictor].filter((column) => column !== undefined);
}

/** Empty where no unit is known. */
function formatOutcomeUnit({ variable, offset, scale }: Quantity, units: Units): string {
  if (scale === 'standardised') return `SD of ${variable}`;
  if (scale === 'logit') return 'log odds';
  const unit = getColumnUnit(variable!, units).trim();
  if (scale === 'log') return offset !== undefined ? 'log rate' : unit && `log ${unit}`;
  if (offset === undefined) return unit;
  const offsetUnit = getColumnUnit(offset, units).trim();
  return (unit || offsetUnit) && `${unit || variable} per ${offsetUnit || 'unit'}`;
}

/** The unit of a quantity, such as "ppm", "log ppm" or "ppm per m". Empty for a pure number or an unknown unit. */
export function formatUnit(quantity: Quantity, units: Units): string {
  const { variable, scale, term, perLength, unit = '' } = quantity;
  if (variable === undefined) return unit;
  const numerator = formatOutcomeUnit(quantity, units);
  const divideBy = (denominator: string): string =>
    `${numerator || describeScaledVariable(quantity)} per ${denominator}`;
  if (perLength !== undefined) return divideBy(perLength.replace(/s$/, ''));
  if (term?.scale === 'standardised' && term.name !== INTERCEPT) return divideBy('SD');
  const predictor = getPredictor(quantity);
  if (predictor === undefined) return numerator;
  const predictorUnit = getColumnUnit(predictor, units).trim();
  if (term!.scale === 'log') return divideBy(`log ${predictorUnit || 'unit'}`);
  return numerator || predictorUnit || scale !== 'identity' ? divideBy(predictorUnit || 'unit') : '';
}

function mentions(label: string, name: string): boolean {
  const pad = (text: string): string => ` ${text.replace(/[,:=]/g, ' ')} `;
  return pad(label).includes(pad(name));
}

/** Completes a label such as "Residual" with the variable that it is the residual of. */
function addVariable({ label, kind, quantity }: Field): string {
  const { variable, term } = quantity;
  const isOfVariable = kind === 'estimate' || kind === 'sd' || kind === 'residual';
  if (variable === undefined || term || !isOfVariable || mentions(label, variable)) return label;
  const [, head, tail = ''] = /^([^,:(]*?)(\s*[,:(].*)?$/s.exec(label)!;
  return `${head}${/\b(to|from|at|in|alone)\b/.test(head) ? ', for' : ' of'} ${describeVariable(quantity)}${tail}`;
}

function appendUnit(label: string, { quantity }: Field, units: Units): string {
  const columns = [quantity.variable, quantity.offset, quantity.term?.name].filter(
    (name) => name !== undefined,
  );
  const stripUnits = (text: string): string =>
    columns.reduce((rest, column) => rest.replaceAll(column, () => stripUnit(column, units)), text);
  const isLogUnstated = quantity.scale === 'log' && !/\blog\b/.test(label);
  const unit = formatUnit(quantity, units) || (isLogUnstated ? 'log scale' : '');
  return unit ? `${stripUnits(label)} (${stripUnits(unit)})` : stripUnits(label);
}

/** The field's label with its unit, for a list in which the variable is evident. */
export function formatLabel(field: Field, units: Units): string {
  return appendUnit(field.label, field, units);
}

/** A title that stands alone, in a legend or a file's metadata: the label, the variable and the unit. */
export function formatTitle(field: Field, units: Units): string {
  return appendUnit(addVariable(field), field, units);
}

/**
 * The unit of a parameter that is measured in the response's unit or its square; undefined for any other parameter.
 * Empty if that unit is unknown, or if `settings` put the model on a log or link scale.
 */
export function formatResponseUnit(
  parameter: Parameter | undefined,
  settings: Settings,
  { roles, style }: Recipe,
): string | undefined {
  if (parameter?.type !== 'number' || !RESPONSE_UNITS.includes(parameter.unit)) return undefined;
  const { transform = 'none', family = 'gaussian' } = settings;
  const unit =
    transform === 'none' && family === 'gaussian'
      ? getColumnUnit(roles.response?.[0] ?? '', style.units).trim()
      : '';
  if (!unit || parameter.unit !== 'response²') return unit;
  return /^[\p{L}°%]+$/u.test(unit) ? `${unit}²` : `(${unit})²`;
}
