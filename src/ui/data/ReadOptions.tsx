import type { ReactElement } from 'react';
import type { Fix } from '../../base/notice';
import type { Guess } from '../../data/read-options';
import { Select, type Option } from '../controls/Select';

const ENCODINGS = {
  'utf-8': 'UTF-8',
  'utf-16le': 'UTF-16',
  'windows-1252': 'Western (1252)',
  'windows-1250': 'Central European (1250)',
  'windows-1251': 'Cyrillic (1251)',
  'windows-1253': 'Greek (1253)',
  'windows-1254': 'Turkish (1254)',
  'windows-1255': 'Hebrew (1255)',
  'windows-1256': 'Arabic (1256)',
  'windows-1257': 'Baltic (1257)',
  'windows-1258': 'Vietnamese (1258)',
  'windows-874': 'Thai (874)',
  shift_jis: 'Japanese (932)',
  gbk: 'Simplified Chinese (936)',
  'euc-kr': 'Korean (949)',
  big5: 'Traditional Chinese (950)',
  macintosh: 'Mac Roman',
  cp437: 'DOS (437)',
  cp850: 'DOS Western (850)',
};

const SETTINGS: Record<Guess['setting'], { label: string; choices: Record<string, string> }> = {
  layer: { label: 'Sheet or layer', choices: {} },
  encoding: { label: 'Encoding', choices: ENCODINGS },
  delimiter: {
    label: 'Delimiter',
    choices: { comma: 'Comma', semicolon: 'Semicolon', tab: 'Tab', bar: 'Bar', space: 'Spaces' },
  },
  header: {
    label: 'Header',
    choices: Object.fromEntries(
      Array.from({ length: 31 }, (_, line) => [line, line ? `Line ${line}` : 'None']),
    ),
  },
  decimal: { label: 'Decimal mark', choices: { point: 'Point: 1,234.5', comma: 'Comma: 1.234,5' } },
  dates: { label: 'Dates', choices: { dmy: 'Day first', mdy: 'Month first' } },
};

function listOptions({ setting, value, choices }: Guess): Option[] {
  const labels = new Map(
    choices?.map((choice) => [choice, choice]) ?? Object.entries(SETTINGS[setting].choices),
  );
  if (value !== '' && !labels.has(value)) labels.set(value, value);
  return [...labels].map(([choice, label]) => ({ value: choice, label }));
}

/** The choice of layer and any undecided option are always visible. The other detected options are collapsed. */
export function ReadOptions({
  guesses,
  onChange,
}: {
  guesses: Guess[];
  onChange(flags: Fix['flags']): unknown;
}): ReactElement {
  const renderControl = (guess: Guess, i: number): ReactElement => (
    <Select
      key={i}
      label={SETTINGS[guess.setting].label}
      help={guess.evidence}
      value={guess.value}
      options={listOptions(guess)}
      onChange={(value) => onChange([[guess.setting, value]])}
    />
  );
  const isProminent = ({ setting, value }: Guess): boolean => setting === 'layer' || value === '';
  const collapsedGuesses = guesses.filter((guess) => !isProminent(guess));
  return (
    <>
      {guesses.filter(isProminent).map(renderControl)}
      {collapsedGuesses.length > 0 && (
        <details>
          <summary title="See what was guessed about the file, and correct it">How the file was read</summary>
          {collapsedGuesses.map(renderControl)}
        </details>
      )}
    </>
  );
}
