// Node's own parser keeps every value as text, so a column named 007 or 1e3 arrives as it was typed.
import { parseArgs } from 'node:util';
import { InputError, getErrorMessage } from '../base/errors';
import { quote } from '../base/format';

export const USAGE = `isopleth [--port N]            serve the app on this machine
isopleth models                ids, roles and parameters, as JSON
isopleth inspect FILE [READING]
                               how the file was read, as JSON
isopleth fit FILE --model ID|auto --response COL [--predictors A,B] [READING]
    [--offset COL] [--reference COL=LEVEL]... [--variables A,B] [--time COL [--step LENGTH] [--horizon STEPS]]
    [--region FILE] [--set NAME=VALUE]... [--predict FILE] [--seed N] [--workers N] --out DIR
    [--recalibrate] [HOLDOUT] [SEARCH]
isopleth validate FILE [the flags of fit] --out DIR
                               how well the model predicts held-out rows
isopleth compare FILE [the flags of fit] [--model ID,ID] --out DIR
                               ranks models and baselines on the same folds
isopleth run RECIPE|PROJECT [--only FILE,FILE] [--validate] [--workers N] --out DIR
                               repeats an analysis, and writes its exports and its report

HOLDOUT     --folds N   --scheme random|blocks|leave-one-out|region|table|stations|outages|forecasts
            --holdout REGION_FILE
SEARCH      --budget SECONDS   --question interpolate|effects|clusters|time

READING overrides a guess, or changes the table:
  location  --x COL --y COL   --crs EPSG:N|planar   --swap
  the file  --layer NAME   --encoding NAME   --delimiter comma|semicolon|tab|bar|space   --header LINE
            --decimal point|comma   --dates dmy|mdy
  columns   --type COL=number|text|date|geometry   --missing [COL=]ENTRY   --keep [COL=]ENTRY
            --limits COL=half|limit|zero|missing
  steps     --append FILE   --join FILE --on KEY[=OTHER] [--pad]   --reshape NAME[=FIRST..LAST]   --raster FILE
            --derive NAME=log(A)|sqrt(A)|ratio(A,B)|date(YEAR,MONTH)   --where COL=VALUE|COL>VALUE
`;

/** Flags that take no value. */
const SWITCHES = ['swap', 'pad', 'recalibrate', 'validate'];

export interface Arguments {
  file: string;
  /** The value of a flag that is given at most once. */
  getOptional(flag: string): string | undefined;
  getRequired(flag: string): string;
  getAll(flag: string): string[];
  has(flag: string): boolean;
  getInteger(flag: string, min: number, max: number): number | undefined;
}

/**
 * Rewrites "--missing -9999" as "--missing=-9999", which parseArgs would take for two flags, and "--swap" as "--swap=".
 */
function attachFlagValues(argv: string[]): string[] {
  const isNegative = (i: number): boolean =>
    /^-[\d.]/.test(argv[i] ?? '') && /^--[a-z]+$/.test(argv[i - 1] ?? '');
  return argv.flatMap((token, i) => {
    if (isNegative(i)) return [];
    if (isNegative(i + 1)) return `${token}=${argv[i + 1]}`;
    return SWITCHES.some((flag) => token === `--${flag}`) ? `${token}=` : token;
  });
}

/** `fileName` names the command's one positional argument in messages. Without it, the command takes none. */
export function parseArguments(argv: string[], flags: string[], fileName?: string): Arguments {
  const options = Object.fromEntries(
    flags.map((flag) => [flag, { type: 'string', multiple: true } as const]),
  );
  let parsed;
  try {
    parsed = parseArgs({ args: attachFlagValues(argv), options, allowPositionals: true });
  } catch (error) {
    throw new InputError(
      `${getErrorMessage(error)
        .split(/\.\s|\n/)[0]
        .replace(/\.$/, '')}. See isopleth --help.`,
    );
  }
  const { values, positionals } = parsed;
  const extra = positionals[fileName ? 1 : 0];
  if (extra !== undefined) throw new InputError(`Did not expect ${quote(extra)}. See isopleth --help.`);
  if (fileName && positionals.length === 0)
    throw new InputError(`The ${fileName} is missing. See isopleth --help.`);

  const getAll = (flag: string): string[] => values[flag] ?? [];
  function getOptional(flag: string): string | undefined {
    if (getAll(flag).length > 1) throw new InputError(`--${flag} is given more than once. Give it once.`);
    return getAll(flag)[0];
  }
  return {
    file: positionals[0],
    getAll,
    has: (flag) => getAll(flag).length > 0,
    getOptional,
    getRequired(flag) {
      const value = getOptional(flag);
      if (!value) throw new InputError(`--${flag} is missing. See isopleth --help.`);
      return value;
    },
    getInteger(flag, min, max) {
      const text = getOptional(flag);
      if (text === undefined) return undefined;
      if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
      throw new InputError(`--${flag} cannot be ${quote(text)}. Give a whole number from ${min} to ${max}.`);
    },
  };
}
