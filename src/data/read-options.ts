// The options for reading a file. Any that the user has not set is inferred, and recorded with its evidence.
import { InputError } from '../base/errors';
import { formatList, quote } from '../base/format';
import { createInfoNotice, type Notice } from '../base/notice';

export const DELIMITERS = { tab: '\t', semicolon: ';', comma: ',', bar: '|', space: ' ' } as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;
export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export const COLUMN_TYPES = ['number', 'text', 'date', 'geometry'] as const;
/** The substitution rules for a censored entry such as <0.5. */
export const LIMIT_RULES = ['half', 'limit', 'zero', 'missing'] as const;
/** The wildcard column name, which matches every column. */
export const EVERY_COLUMN = '*';

export type Delimiter = keyof typeof DELIMITERS;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];
export type ColumnType = (typeof COLUMN_TYPES)[number];
export type LimitRule = (typeof LIMIT_RULES)[number];

/** Each record is keyed by column name. */
export interface ColumnRules {
  types?: Record<string, ColumnType>;
  /**
   * `missing` lists entries to treat as missing, and `keep` lists entries to take literally although they look missing.
   */
  missing?: Record<string, string[]>;
  keep?: Record<string, string[]>;
  limits?: Record<string, LimitRule>;
}

export interface ReadOptions extends ColumnRules {
  /** A sheet, layer, variable or member of a zip; a slash joins a member and its own layer. */
  layer?: string;
  encoding?: string;
  delimiter?: Delimiter;
  /** The header's 1-based index among the non-empty lines; 0 if there is no header. */
  header?: number;
  decimal?: DecimalMark;
  dates?: DateOrder;
}

export interface Guess {
  /** The name of the read option, and of the flag, that overrides this guess. */
  setting: 'layer' | 'encoding' | 'delimiter' | 'header' | 'decimal' | 'dates';
  /** Empty if the file is ambiguous and the user must choose. */
  value: string;
  evidence: string;
  /** For a layer: all the layers in the file. */
  choices?: string[];
}

/** The context of one read: the user's options, and the notices and guesses that the readers append. */
export interface ReadJob {
  name: string;
  reading: ReadOptions;
  notices: Notice[];
  guesses: Guess[];
}

export const USER_CHOICE_EVIDENCE = 'As you chose.';

export function getColumnRule<Rule>(
  rules: Record<string, Rule> | undefined,
  column: string,
): Rule | undefined {
  return rules && Object.hasOwn(rules, column) ? rules[column] : undefined;
}

export function listColumnEntries(rules: Record<string, string[]> | undefined, column: string): string[] {
  return [...(getColumnRule(rules, column) ?? []), ...(getColumnRule(rules, EVERY_COLUMN) ?? [])];
}

/** Returns the requested layer, or else `defaultLayer`. `noun` is the format's word for a layer, such as "sheet". */
export function chooseLayer(
  job: ReadJob,
  noun: string,
  choices: string[],
  defaultLayer = choices[0],
): string {
  const requested = job.reading.layer;
  if (choices.length === 0)
    throw new InputError(`${quote(job.name)} is empty: it has no ${noun} with data. Choose another file.`);
  const [names, layerName] = [formatList(choices.map(quote)), requested ?? defaultLayer];
  const value = choices.includes(layerName)
    ? layerName
    : choices.find((name) => name.toLowerCase() === layerName.toLowerCase());
  if (value === undefined)
    throw new InputError(`${quote(job.name)} has no ${noun} ${quote(layerName)}. Choose among ${names}.`);
  if (choices.length === 1) return value;
  const evidence = requested === undefined ? `The file holds ${names}.` : USER_CHOICE_EVIDENCE;
  job.guesses.push({ setting: 'layer', value, evidence, choices });
  if (requested === undefined)
    job.notices.push(createInfoNotice(`Read the ${noun} ${quote(value)}, of ${names}.`));
  return value;
}

export function createDamagedFileError(job: Pick<ReadJob, 'name'>, cause: string): InputError {
  return new InputError(`${quote(job.name)} is damaged or cut short: ${cause}. Copy or export it again.`);
}
