// Finds the table on a sheet or in a text file: its header below any title, and its end above any notes.
import { InputError } from '../../base/errors';
import { formatCount, quote } from '../../base/format';
import { createFix, createInfoNotice, createWarningNotice } from '../../base/notice';
import { isMissingNumber } from '../cells/missing';
import { isNumberLike, extractCensoringLimit } from '../cells/numbers';
import { USER_CHOICE_EVIDENCE, listColumnEntries, EVERY_COLUMN, type ReadJob } from '../read-options';

export interface Layout {
  names: string[];
  /** The index of the first row of data. */
  start: number;
  /** The columns that hold numbers. */
  numericColumns: number[];
}

/** How many of the first rows, none of them empty, `findLayout` should be given. */
export const HEAD_ROWS = 200;
const MAX_ROWS_BELOW_HEADER = 2;
const TOTAL = /^(grand )?(totals?|sum|summe|gesamt|totaal|totale):?$/i;

const isFilled = (cell = ''): boolean => cell.trim() !== '';
const isNumber = (cell = ''): boolean =>
  isNumberLike(cell.trim()) || extractCensoringLimit(cell.trim()) !== undefined;
const isWord = (cell = ''): boolean => !isNumber(cell) && !isMissingNumber(cell.trim());
const countFilled = (row: string[]): number => row.filter(isFilled).length;

function countMatches(row: string[], columns: number[], test: (cell?: string) => boolean): number {
  return columns.filter((column) => test(row[column])).length;
}

function findNumericColumns(head: string[][]): number[] {
  const lowerHalf = head.slice(Math.floor(head.length / 2));
  const width = Math.max(...lowerHalf.map((row) => row.length));
  return Array.from({ length: width }, (_, column) => column).filter((column) => {
    const countRows = (test: (cell?: string) => boolean): number =>
      lowerHalf.filter((row) => test(row[column])).length;
    return countRows(isNumber) > countRows(isWord);
  });
}

/** Whether the row is data rather than a header. Years or depths can be column names, but other numbers cannot. */
function isDataRow(row: string[], numericColumns: number[]): boolean {
  const cells = numericColumns.map((column) => row[column]?.trim() ?? '');
  if (numericColumns.length < 2 || cells.some(isWord) || cells.every((cell) => /^(1[89]|20)\d\d$/.test(cell)))
    return false;
  return numericColumns.length === row.length || cells.some((cell) => /[.,]\d\d/.test(cell));
}

/**
 * Returns the index of the row with the most words in numeric columns, above the first data row; -1 if there is no
 * header.
 */
function guessHeader(head: string[][], numericColumns: number[]): number {
  const minFilledCount = Math.max(Math.min(2, head.at(-1)!.length), Math.max(...head.map(countFilled)) / 2);
  const firstFull = Math.max(
    0,
    head.findIndex((row) => countFilled(row) >= minFilledCount),
  );
  const firstData = head.findIndex(
    (row) =>
      countMatches(row, numericColumns, isWord) === 0 &&
      countMatches(row, numericColumns, isNumber) > numericColumns.length / 2,
  );
  const scores = head.slice(0, Math.max(0, firstData)).map((row) => {
    const words = countMatches(row, numericColumns, isWord);
    return words > 0 && countFilled(row) >= Math.min(2, minFilledCount)
      ? words + countFilled(row) / (row.length + 1e3)
      : 0;
  });
  if (scores.some(Boolean)) return scores.indexOf(Math.max(...scores));
  return isDataRow(head[firstFull], numericColumns) ? -1 : firstFull;
}

function buildColumnNames(head: string[][], header: number, start: number): string[] {
  const cleaned = head[header].map((cell, i) => (i === 0 ? cell.replace(/^#\s+(?=\S)/, '') : cell));
  const [above, below] = [head[header - 1], start > header + 1 ? head[header + 1] : undefined];
  // In a header of two rows, each fills gaps that merged cells leave in the other.
  if (below?.some((cell, i) => isFilled(cell) && !isFilled(cleaned[i])))
    return below.map((cell, i) => (isFilled(cell) ? cell : (cleaned[i] ?? '')));
  const isUpperHalf = above?.length === cleaned.length && countFilled(above) > 1;
  return cleaned.map((cell, i) => (isUpperHalf && !isFilled(cell) ? above[i] : cell));
}

/** `head` holds the first rows that are not empty. */
export function findLayout(head: string[][], job: ReadJob): Layout {
  const requested = job.reading.header;
  const numericColumns = findNumericColumns(head);
  const header = requested === undefined ? guessHeader(head, numericColumns) : requested - 1;
  const recordGuess = (evidence: string): number =>
    job.guesses.push({
      setting: 'header',
      value: String(header + 1),
      evidence: requested === undefined ? evidence : USER_CHOICE_EVIDENCE,
    });
  if (header < 0) {
    recordGuess('The first row holds numbers, like those below it.');
    const message = 'The file has no header, so its columns are numbered.';
    if (requested === undefined)
      job.notices.push(createWarningNotice(message, createFix('The first row is the header', 'header', '1')));
    const width = Math.max(...head.map((row) => row.length));
    return { names: Array.from({ length: width }, (_, i) => `column_${i + 1}`), start: 0, numericColumns };
  }

  let start = header + 1;
  const isUnits = (row: string[]): boolean =>
    countMatches(row, numericColumns, isNumber) === 0 &&
    (countMatches(row, numericColumns, isWord) >= Math.min(2, numericColumns.length + 1) ||
      row.every((cell) => /^\s*(:?-+:?)?\s*$/.test(cell)));
  while (
    requested === undefined &&
    start < Math.min(head.length - 1, header + 1 + MAX_ROWS_BELOW_HEADER) &&
    isUnits(head[start])
  )
    start++;
  if (start >= head.length)
    throw new InputError(
      `${quote(job.name)} is not a table: it has no rows below its ${header > 0 ? 'header' : 'first line'}.`,
    );

  const names = buildColumnNames(head, header, start);
  recordGuess(`It reads ${quote(names.filter(isFilled).join(', '))}.`);
  if (header > 0)
    job.notices.push(createInfoNotice(`Skipped ${formatCount(header, 'line')} above the header.`));
  if (start > header + 1) {
    const message = `The line ${quote(head[header + 1].filter(isFilled).join(', '))} was taken as part of the header, not as data.`;
    job.notices.push(createInfoNotice(message, createFix('It is data', 'header', String(header + 1))));
  }
  return { names, start, numericColumns };
}

/** A final row of totals would otherwise be fitted as an observation. */
function isTotal(row: string[] | undefined, job: ReadJob): boolean {
  const label = row?.[0].trim() ?? '';
  if (!TOTAL.test(label) || listColumnEntries(job.reading.keep, EVERY_COLUMN).includes(label)) return false;
  job.notices.push(
    createWarningNotice(
      `Skipped the last row, ${quote(label)}, which seems to sum up the others.`,
      createFix('It is data', 'keep', label),
    ),
  );
  return true;
}

/**
 * Counts the trailing rows that are not data: a row of totals, and notes. A note is a single text cell, where a data
 * row would have more cells or a number.
 */
export function countNotes(tail: string[][], { names, numericColumns }: Layout, job: ReadJob): number {
  const isNote = (row: string[]): boolean =>
    names.length > 1 &&
    countFilled(row) === 1 &&
    isWord(row[0]) &&
    (row.length === 1 || numericColumns.includes(0));
  const noteCount = tail.length - 1 - tail.findLastIndex((row) => !isNote(row));
  if (noteCount === tail.length) return 0;
  if (noteCount > 0)
    job.notices.push(
      createInfoNotice(
        `Skipped ${formatCount(noteCount, 'line')} below the table, from ${quote(tail.at(-noteCount)![0])}.`,
      ),
    );
  return noteCount + Number(tail.length > noteCount + 1 && isTotal(tail.at(-noteCount - 1), job));
}
