// Decides from a column's cells whether it holds numbers, dates or text.
import { quote } from '../../base/format';
import { createFix, createInfoNotice, createWarningNotice } from '../../base/notice';
import { isCoordinateName } from '../guess-coordinates';
import type { Cell, RawColumn } from '../raw-table';
import { listColumnEntries, getColumnRule, type DecimalMark, type ReadJob } from '../read-options';
import type { Column, TextColumn } from '../table';
import { parseAngle, isExplicitAngle } from './angles';
import { parseDateColumn } from './date-column';
import { parseDate } from './dates';
import { isMissing, isMissingNumber } from './missing';
import { finaliseNumberColumn, parseNumberColumn } from './number-column';
import { isNumberLike, extractCensoringLimit, parseNumber, stripUnit } from './numbers';

/** Zero-padded codes, and whole numbers too long for a double to keep every digit. */
const CODE = /^(0\d+|\d{16,})$/;
/** Programs write exponents with a sign or a point, so 12E3 is more likely the name of a plot. */
const EXPONENT_LIKE = /^\d+E\d+$|^\d\d+e\d+$/;
const SAMPLE_SIZE = 500;

const isPresent = (cell: Cell): boolean => cell !== null && cell !== '';

/** Returns an evenly spaced sample of the column's non-missing entries. */
function sampleEntries(cells: Cell[]): string[] {
  const step = Math.ceil(
    cells.reduce<number>((count, cell) => count + Number(isPresent(cell)), 0) / SAMPLE_SIZE,
  );
  const sample: string[] = [];
  let seen = 0;
  for (const cell of cells) if (isPresent(cell) && seen++ % step === 0) sample.push(String(cell).trim());
  return sample.filter((cell) => !isMissingNumber(cell));
}

function isTrueForHalf(sample: string[], test: (cell: string) => boolean): boolean {
  return sample.filter(test).length >= sample.length / 2;
}

export function isMostlyNumbers(cells: Cell[]): boolean {
  return isTrueForHalf(
    sampleEntries(cells),
    (cell) => isNumberLike(stripUnit(cell)) || extractCensoringLimit(cell) !== undefined,
  );
}

/** Numeric cells are formatted with the column's decimal mark, so that they parse back to the same value. */
function toTextColumn(
  { name, cells }: RawColumn,
  mark: DecimalMark | undefined,
  { reading }: ReadJob,
): TextColumn {
  const [missingEntries, literalEntries] = [
    listColumnEntries(reading.missing, name),
    listColumnEntries(reading.keep, name),
  ];
  const values = (Array.isArray(cells) ? cells : Array.from(cells)).map((cell) => {
    if (cell === null || Number.isNaN(cell)) return null;
    const entry =
      typeof cell === 'string' ? cell.trim() : String(cell).replace('.', mark === 'comma' ? ',' : '.');
    return (isMissing(entry) && !literalEntries.includes(entry)) || missingEntries.includes(entry)
      ? null
      : entry;
  });
  return { name, type: 'text', values };
}

/** Among two-letter codes, NA may be Namibia or North America. */
function warnOfNaCode({ name, cells }: RawColumn, { values }: TextColumn, job: ReadJob): void {
  const hasNaAsMissing = values.some((value, row) => value === null && cells[row] === 'NA');
  const isDeclaredMissing = listColumnEntries(job.reading.missing, name).includes('NA');
  if (
    !hasNaAsMissing ||
    isDeclaredMissing ||
    !values.every((value) => value === null || /^[A-Z]{2}$/.test(value))
  )
    return;
  job.notices.push(
    createWarningNotice(
      `"NA" in ${quote(name)} was read as missing, but its other entries are two-letter codes.`,
      createFix('It is a code', 'keep', `${name}=NA`),
      createFix('It is missing', 'missing', `${name}=NA`),
    ),
  );
}

function detectCodeColumn(text: TextColumn, job: ReadJob): TextColumn | undefined {
  const { name, values } = text;
  const findEntry = (pattern: RegExp): string | null | undefined =>
    values.find((cell) => cell !== null && pattern.test(cell));
  const padded = findEntry(CODE);
  const code = padded ?? (findEntry(/[.,+-]/) ? undefined : findEntry(EXPONENT_LIKE));
  if (!code) return undefined;
  const message = `The column ${quote(name)} holds codes such as ${quote(code)}, so it is kept as text.`;
  job.notices.push(createInfoNotice(message, createFix('Read as numbers', 'type', `${name}=number`)));
  if (padded || !values.every((cell) => cell === null || isNumberLike(cell))) return text;
  return { ...text, numbers: Float64Array.from(values, (cell) => parseNumber(cell ?? '', 'point')) };
}

function toNumbers(cells: RawColumn['cells']): Float64Array | undefined {
  if (!Array.isArray(cells)) return cells;
  if (cells.some((cell) => typeof cell === 'string')) return undefined;
  return Float64Array.from(cells, (cell) => (Number.isFinite(cell) ? (cell as number) : NaN));
}

/** `mark` is undefined if the decimal mark is ambiguous and the user has not chosen one. */
export function inferColumn(raw: RawColumn, mark: DecimalMark | undefined, job: ReadJob): Column {
  const { name } = raw;
  const requestedType = getColumnRule(job.reading.types, name);
  const numbers =
    requestedType === undefined || requestedType === 'number' ? toNumbers(raw.cells) : undefined;
  if (numbers) return finaliseNumberColumn(name, numbers, job);

  const text = toTextColumn(raw, mark, job);
  if (requestedType === 'text' || requestedType === 'geometry') return text;
  if (requestedType === 'date') return parseDateColumn(name, text.values, true, job)!;
  if (!mark) return { ...text, nonNumericRows: [text.values.findIndex((cell) => cell?.includes(','))] };
  const sample = sampleEntries(text.values);
  const isAngle = (cell: string): boolean => !Number.isNaN(parseAngle(cell));
  const hasAngles =
    isTrueForHalf(sample, isAngle) && (isCoordinateName(name) || sample.some(isExplicitAngle));
  const style = { mark, hasAngles, isTypeForced: requestedType === 'number' };
  if (style.isTypeForced) return parseNumberColumn(text, style, job);

  const angle = hasAngles && sample.find((cell) => isAngle(cell) && !isNumberLike(cell));
  if (angle)
    job.notices.push(
      createInfoNotice(`${quote(name)} holds angles such as ${angle}, which were read as degrees.`),
    );
  if (
    angle ||
    isTrueForHalf(sample, (cell) => isNumberLike(cell) || extractCensoringLimit(cell) !== undefined)
  )
    return (angle ? undefined : detectCodeColumn(text, job)) ?? parseNumberColumn(text, style, job);
  if (sample.every((cell) => isNumberLike(stripUnit(cell)))) {
    const message = `${quote(name)} holds numbers with a sign, such as ${quote(sample[0])}, so it is kept as text.`;
    job.notices.push(createInfoNotice(message, createFix('Read as numbers', 'type', `${name}=number`)));
    return text;
  }
  const isDate = (cell: string): boolean =>
    !Number.isNaN(parseDate(cell, 'dmy')) || !Number.isNaN(parseDate(cell, 'mdy'));
  const dates = isTrueForHalf(sample, isDate) ? parseDateColumn(name, text.values, false, job) : undefined;
  if (!dates) warnOfNaCode(raw, text, job);
  return dates ?? text;
}
