// The schema of a model's parameters. Controls, --set and `isopleth models` all come from it.
import { InputError } from '../base/errors';
import { formatList, quote } from '../base/format';

export type Value = number | string | boolean;

/** The settings of any model, for code that handles all models. A model's own code uses `InferSettings`. */
export type Settings = Record<string, Value>;

export const AUTO = 'auto';
/** The value of a per-term parameter that makes the term spatially constant. */
export const GLOBAL = 'global';

/** The declared units of parameters that scale with the response, such as variances. */
export const RESPONSE_UNITS = ['response', 'response²', 'linear predictor'];

interface BaseParameter {
  name: string;
  label: string;
  help: string;
  /** Folded away on the page. */
  expert?: boolean;
  /** The parameter has effect only while another has one of these values. */
  onlyWhen?: { parameter: string; is: Value[] };
  /** It has effect only with a time column or, if false, only without one. */
  overTime?: boolean;
  /** Parameters whose meaning or unit this one changes. The page sets them back to their defaults. */
  resets?: string[];
  /** Changing it on the page shows the model's overlays. */
  showsOverlays?: boolean;
  /** Changing it on the page shows the field of this name. */
  showsLayer?: string;
}

export interface NumberParameter extends BaseParameter {
  type: 'number';
  default: number | typeof AUTO;
  /** The model can choose the value itself. */
  auto: boolean;
  unit: string;
  log: boolean;
  /** The bounds that the model accepts. A fit gives a narrower slider range that suits the data. */
  min: number;
  max?: number;
  /** `min` itself is not allowed. */
  aboveMin?: boolean;
  /** Each term of the regression has its own, named NAME.TERM, which may be "global". NAME alone sets them all. */
  perTerm?: boolean;
}

export interface ChoiceParameter extends BaseParameter {
  type: 'choice';
  default: string;
  choices: { value: string; label: string }[];
}

export interface SwitchParameter extends BaseParameter {
  type: 'switch';
  default: boolean;
}

/** Some of the predictors, as their names with commas between. */
export interface ColumnsParameter extends BaseParameter {
  type: 'columns';
  default: typeof AUTO;
}

export type Parameter = NumberParameter | ChoiceParameter | SwitchParameter | ColumnsParameter;

type ValueOf<P> = P extends { type: 'switch' }
  ? boolean
  : P extends { type: 'choice'; choices: { value: infer Choice }[] }
    ? Choice
    : P extends { type: 'number'; auto: infer IsAuto }
      ? | number
        | (IsAuto extends true ? typeof AUTO : never)
        | (P extends { perTerm: true } ? typeof GLOBAL : never)
      : string;

type NamesOf<P extends Parameter> =
  P['name'] | (P extends { perTerm: true } ? `${P['name']}.${string}` : never);

/** The settings of a parameter list: each parameter's name, with the type of its values. */
export type InferSettings<List extends Parameter[]> = { [P in List[number] as NamesOf<P>]: ValueOf<P> };

/** Returns its argument, with the literal types that `InferSettings` needs. */
export function defineParameter<const P extends Parameter>(parameter: P): P {
  return parameter;
}

export function defineParameters<const List extends Parameter[]>(parameters: List): List {
  return parameters;
}

function parseNumber(parameter: NumberParameter, given: Value): Value | undefined {
  if (parameter.perTerm && String(given).toLowerCase() === GLOBAL) return GLOBAL;
  if (String(given).toLowerCase() === AUTO) return parameter.auto ? AUTO : undefined;
  const value = typeof given === 'boolean' || String(given).trim() === '' ? NaN : Number(given);
  const isHighEnough = parameter.aboveMin ? value > parameter.min : value >= parameter.min;
  return isHighEnough && value <= (parameter.max ?? Number.MAX_VALUE) ? value : undefined;
}

function parseValue(parameter: Parameter, given: Value): Value | undefined {
  const word = String(given).toLowerCase();
  if (parameter.type === 'number') return parseNumber(parameter, given);
  if (parameter.type === 'columns') return word === AUTO ? AUTO : String(given);
  if (parameter.type === 'choice') return parameter.choices.find(({ value }) => value === word)?.value;
  return /^(true|yes|on|1)$/.test(word) ? true : /^(false|no|off|0)$/.test(word) ? false : undefined;
}

export function isValidValue(parameter: Parameter, value: Value): boolean {
  return parseValue(parameter, value) !== undefined;
}

function describeAllowed(parameter: Parameter): string {
  if (parameter.type === 'switch') return 'true or false';
  if (parameter.type === 'columns') return 'names of predictors';
  if (parameter.type === 'choice') return `one of ${formatList(parameter.choices.map(({ value }) => value))}`;
  const lowest = `${parameter.aboveMin ? 'above' : 'of at least'} ${parameter.min}`;
  const highest = parameter.max === undefined ? '' : ` and at most ${parameter.max}`;
  return `a number ${lowest}${highest}${parameter.auto ? ', or auto' : ''}${parameter.perTerm ? ', or global' : ''}`;
}

export function findParameter(parameters: Parameter[], name: string): Parameter | undefined {
  const isPerTerm = (parameter: Parameter): boolean =>
    parameter.type === 'number' && parameter.perTerm === true;
  return parameters.find(
    (parameter) => parameter.name === name || (isPerTerm(parameter) && name.startsWith(`${parameter.name}.`)),
  );
}

/** Checks the given values, which may be text from the command line, and fills in the defaults. */
export function resolveSettings(parameters: Parameter[], given: Record<string, Value>): Settings {
  const settings: Settings = Object.fromEntries(
    parameters.map((parameter) => [parameter.name, parameter.default]),
  );
  for (const [name, value] of Object.entries(given)) {
    const parameter = findParameter(parameters, name);
    if (!parameter) {
      const names = parameters.map((candidate) => candidate.name);
      throw new InputError(
        `This model has no parameter ${quote(name)}. Choose among ${formatList(names, 30)}.`,
      );
    }
    const checked = parseValue(parameter, value);
    if (checked === undefined) {
      throw new InputError(
        `The parameter ${name} cannot be ${quote(String(value))}. Give ${describeAllowed(parameter)}.`,
      );
    }
    settings[name] = checked;
  }
  return settings;
}

export function isApplicable({ onlyWhen }: Pick<Parameter, 'onlyWhen'>, settings: Settings): boolean {
  return !onlyWhen || onlyWhen.is.includes(settings[onlyWhen.parameter]);
}

export function matchesTimeColumn({ overTime }: Parameter, hasTime: boolean): boolean {
  return (overTime ?? hasTime) === hasTime;
}

/** The number that the user set, or undefined for "auto". */
export function getFixedValue(value: Value): number | undefined {
  return typeof value === 'number' ? value : undefined;
}

/** Those of `names` that a list of columns has. A name may itself hold commas. */
export function parseColumnList(list: Value, names: string[]): string[] {
  const delimitNames = (text: string): string => `,${text.replaceAll(/\s*,\s*/g, ',').trim()},`;
  return names.filter((name) => delimitNames(String(list)).includes(delimitNames(name)));
}

/** The setting of a parameter for one term. Throws if some setting names a term that is not among `terms`. */
export function getTermSettings(settings: Settings, name: string, terms: string[]): Value[] {
  const keys = terms.map((term) => `${name}.${term}`);
  const unknownKey = Object.keys(settings).find((key) => key.startsWith(`${name}.`) && !keys.includes(key));
  if (unknownKey === undefined) return keys.map((key) => settings[key] ?? settings[name]);
  throw new InputError(
    `${quote(unknownKey)} names no term of the model. The terms are ${formatList(terms.map(quote), 30)}.`,
  );
}
