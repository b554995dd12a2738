// CSV, TSV and space-separated text.
import { InputError } from '../../base/errors';
import { formatRowList, quote } from '../../base/format';
import { createWarningNotice } from '../../base/notice';
import { checkTableSize } from '../limits';
import { deduplicateColumnNames, type RawTable } from '../raw-table';
import { DELIMITERS, getColumnRule, type ReadJob } from '../read-options';
import { forEachRow, findDelimiter, parseHeadRows, findModalWidth, type DelimitedText } from './delimited';
import { countNotes, findLayout, type Layout } from './layout';
import { PlainNumberBuffer } from './plain-numbers';

/** Accumulates one column's cells. It becomes undefined if a column that began with plain numbers has other entries. */
type ColumnBuffer = PlainNumberBuffer | string[] | undefined;

const TAIL_ROWS = 20;

function countLines(text: string): number {
  let lineCount = 1;
  for (let offset = text.indexOf('\n'); offset >= 0; offset = text.indexOf('\n', offset + 1)) lineCount++;
  return lineCount;
}

/** R writes no name over its column of row names. */
function addRowNameHeader(head: string[][]): string[][] {
  const [first, ...rest] = head;
  const isShort =
    rest.length > 1 && rest.every((row, i) => row.length === first.length + 1 && row[0] === String(i + 1));
  return isShort ? [['', ...first], ...rest] : head;
}

/** Passes each cell to its column's buffer. Returns the row count, the rows with too few cells, and the last rows. */
function fillBuffers(
  source: DelimitedText,
  layout: Layout,
  buffers: ColumnBuffer[],
  job: ReadJob,
): { rows: number; short: number[]; tail: string[][] } {
  const width = buffers.length;
  const short: number[] = [];
  const recentRows: string[][] = [];
  let row = -layout.start;
  forEachRow(source, job, (cells) => {
    if (row++ < 0) return;
    if (cells.length < width) short.push(row - 1);
    if (cells.length > width && cells.slice(width).some((cell) => cell.trim() !== '')) {
      throw new InputError(
        `${quote(job.name)} is not an even table: row ${row} has ${cells.length} cells but the header has ` +
          `${width}. Put quotes around cells that hold the delimiter, and give every column a name.`,
      );
    }
    for (let column = 0; column < width; column++) {
      const buffer = buffers[column];
      if (Array.isArray(buffer)) buffer.push(cells[column] ?? '');
      else if (buffer && !buffer.set(row - 1, cells[column] ?? '')) buffers[column] = undefined;
    }
    recentRows[(row - 1) % TAIL_ROWS] = cells;
  });
  const oldest = row % TAIL_ROWS;
  return { rows: row, short, tail: [...recentRows.slice(oldest), ...recentRows.slice(0, oldest)] };
}

/** Reads again, as text, the columns that could not be parsed unambiguously as plain numbers. */
function rereadAsText(
  source: DelimitedText,
  layout: Layout,
  buffers: ColumnBuffer[],
  job: ReadJob,
): (PlainNumberBuffer | string[])[] {
  const hasCommas = (cells: ColumnBuffer): boolean =>
    !cells || (Array.isArray(cells) && cells.some((cell) => /\d,\d/.test(cell)));
  const isAmbiguous = (cells: ColumnBuffer): boolean =>
    cells instanceof PlainNumberBuffer && cells.hasAmbiguousPoint && !cells.pointExample;
  const mayHaveCommas =
    buffers.some(isAmbiguous) &&
    (job.reading.decimal === 'comma' || source.delimiter === 'semicolon' || buffers.some(hasCommas));
  const textBuffers = buffers.map((cells): ColumnBuffer =>
    !cells || (mayHaveCommas && isAmbiguous(cells)) ? [] : undefined,
  );
  if (textBuffers.some(Boolean)) fillBuffers(source, layout, textBuffers, job);
  return buffers.map((cells, column) => (textBuffers[column] ?? cells)!);
}

function isEmpty(cells: PlainNumberBuffer | string[], rows: number): boolean {
  return Array.isArray(cells)
    ? cells.every((cell) => cell.trim() === '')
    : cells.values.subarray(0, rows).every(Number.isNaN);
}

export function readCsv(contents: string, job: ReadJob): RawTable {
  const source = findDelimiter(contents, job);
  const head = addRowNameHeader(parseHeadRows(source));
  if (head.length === 0) throw new InputError(`${quote(job.name)} is empty. Choose a file with data in it.`);
  checkTableSize(job.name, 0, findModalWidth(head).width);
  const layout = findLayout(head, job);
  const lineCount = countLines(source.text);
  checkTableSize(job.name, lineCount - 2, layout.names.length);

  const buffers = deduplicateColumnNames(layout.names, []).map((name, column): ColumnBuffer => {
    const trial = new PlainNumberBuffer(1);
    const isPlain = head.slice(layout.start).every((row) => trial.set(0, row[column] ?? ''));
    return isPlain && !getColumnRule(job.reading.types, name) ? new PlainNumberBuffer(lineCount) : [];
  });
  const firstPass = fillBuffers(source, layout, buffers, job);
  const filledBuffers = rereadAsText(source, layout, buffers, job);
  const rows = firstPass.rows - countNotes(firstPass.tail, layout, job);

  // A delimiter at the start or end of every line produces an empty column.
  const isPadding = layout.names.map(
    (name, column) => name.trim() === '' && isEmpty(filledBuffers[column], rows),
  );
  const [first, end] = [
    source.delimiter === 'bar' ? isPadding.indexOf(false) : 0,
    isPadding.lastIndexOf(false) + 1,
  ];
  const short = end < isPadding.length ? [] : firstPass.short.filter((row) => row < rows);
  if (short.length > 0)
    job.notices.push(
      createWarningNotice(
        `Fewer cells than the header in ${formatRowList(short)}. The last columns are missing there.`,
      ),
    );
  const columns = filledBuffers.map((cells, column) => ({
    name: layout.names[column],
    cells: Array.isArray(cells) ? cells.slice(0, rows) : cells.values.subarray(0, rows),
  }));
  const pointExample = filledBuffers
    .map((cells) => (Array.isArray(cells) ? undefined : cells.pointExample))
    .find(Boolean);
  return { rows, columns: columns.slice(first, end), delimiter: DELIMITERS[source.delimiter], pointExample };
}
