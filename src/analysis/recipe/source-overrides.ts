// Changes to how a file is read, by the names of their flags. The command line, the page's controls and the
// buttons under a notice all come through here.
import { InputError } from '../../base/errors';
import { formatList, quote } from '../../base/format';
import type { Fix } from '../../base/notice';
import {
  COLUMN_TYPES,
  DATE_ORDERS,
  DECIMAL_MARKS,
  DELIMITERS,
  EVERY_COLUMN,
  LIMIT_RULES,
  getColumnRule,
  type Delimiter,
} from '../../data/read-options';
import type { Source } from './recipe';

export const READ_FLAGS = ['layer', 'encoding', 'delimiter', 'header', 'decimal', 'dates'];
export const COLUMN_FLAGS = ['type', 'missing', 'keep', 'limits'];

const SPELLINGS: Record<string, Record<string, string>> = {
  delimiter: {
    ...Object.fromEntries(Object.entries(DELIMITERS).map(([name, sign]) => [sign, name])),
    '\\t': 'tab',
  },
  decimal: { '.': 'point', ',': 'comma' },
};

export function parseChoice<Choice extends string>(
  flag: string,
  value: string,
  choices: readonly Choice[],
): Choice {
  const spelled = getColumnRule(SPELLINGS[flag], value) ?? value.toLowerCase();
  const choice = choices.find((candidate) => candidate === spelled);
  if (choice) return choice;
  throw new InputError(`--${flag} cannot be ${quote(value)}. Choose among ${formatList(choices)}.`);
}

/** COLUMN=VALUE. Without a column, a value for every column if `isOptional`. */
function parseAssignment(flag: string, text: string, isOptional = false): [column: string, value: string] {
  const cut = text.lastIndexOf('=');
  if (cut > 0) return [text.slice(0, cut), text.slice(cut + 1)];
  if (isOptional) return [EVERY_COLUMN, text];
  throw new InputError(`--${flag} ${quote(text)} names no column. Write it as COLUMN=VALUE.`);
}

function parseOverride(source: Source, flag: string, text: string): Partial<Source> {
  switch (flag) {
    case 'delimiter':
      return { delimiter: parseChoice(flag, text, Object.keys(DELIMITERS) as Delimiter[]) };
    case 'decimal':
      return { decimal: parseChoice(flag, text, DECIMAL_MARKS) };
    case 'dates':
      return { dates: parseChoice(flag, text, DATE_ORDERS) };
    case 'header':
      if (/^1?\d?\d$/.test(text)) return { header: Number(text) };
      throw new InputError(
        `--header cannot be ${quote(text)}. Give its line, not counting empty ones, or 0 for none.`,
      );
    case 'type': {
      const [column, type] = parseAssignment(flag, text);
      return { types: { ...source.types, [column]: parseChoice(flag, type, COLUMN_TYPES) } };
    }
    case 'limits': {
      const [column, rule] = parseAssignment(flag, text);
      return { limits: { ...source.limits, [column]: parseChoice(flag, rule, LIMIT_RULES) } };
    }
    case 'missing':
    case 'keep': {
      const [column, entry] = parseAssignment(flag, text, true);
      return {
        [flag]: { ...source[flag], [column]: [...(getColumnRule(source[flag], column) ?? []), entry] },
      };
    }
    case 'swap':
      return { swap: !source.swap || undefined };
    case 'pad':
      return { steps: source.steps?.map((step) => (step.kind === 'join' ? { ...step, pad: true } : step)) };
    default:
      return { [flag]: text };
  }
}

export function applyOverrides(source: Source, flags: Fix['flags']): Source {
  return flags.reduce(
    (changed, [flag, text]) => ({ ...changed, ...parseOverride(changed, flag, text) }),
    source,
  );
}
