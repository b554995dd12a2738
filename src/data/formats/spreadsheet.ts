// Excel and OpenDocument workbooks.
import { read, SSF, type CellObject, type WorkSheet } from '@e965/xlsx';
import { DAY, getUtcMidnight, formatIsoDate } from '../cells/dates';
import { checkTableSize } from '../limits';
import type { Cell, RawTable } from '../raw-table';
import { chooseLayer, type ReadJob } from '../read-options';
import { countNotes, findLayout, HEAD_ROWS } from './layout';

/** A format such as 00000 shows a number as a zero-padded code. */
const PADDING_FORMAT = /^0[0 \\-]+$/;

/** A spreadsheet's times have no zone, so none is stated. */
function formatSerialDate(serial: number, from1904: boolean): string {
  const { y, m, d } = SSF.parse_date_code(Math.floor(serial), { date1904: from1904 });
  return formatIsoDate(getUtcMidnight(y, m, d) + 1000 * Math.round(((serial % 1) * DAY) / 1000)).replace(
    /Z$/,
    '',
  );
}

function convertCell(cell: CellObject | undefined, from1904: boolean): Cell {
  if (cell?.v === undefined || cell.t === 'e') return null;
  if (typeof cell.v !== 'number') return String(cell.v);
  const format = String(cell.z ?? '');
  if (PADDING_FORMAT.test(format) && Number.isInteger(cell.v)) return SSF.format(format, cell.v);
  if (!SSF.is_date(format)) return cell.v;
  // A time of day or a duration has no day or year in its format.
  const isDay =
    /[dy]/i.test(format.replace(/\[[^\]]*\]/g, '')) &&
    cell.v >= 1 &&
    cell.v < 2958466 &&
    Math.floor(cell.v) !== 60;
  return isDay ? formatSerialDate(cell.v, from1904) : SSF.format(format, cell.v);
}

function readRows(sheet: WorkSheet, from1904: boolean): Cell[][] {
  const rows = (sheet['!data'] ?? []).flatMap((row) => [
    Array.from(row, (cell) => convertCell(cell, from1904)),
  ]);
  return rows.filter((row) => row.some((cell) => String(cell ?? '').trim() !== ''));
}

export function readSpreadsheet(bytes: Uint8Array, job: ReadJob): RawTable {
  const book = read(bytes, {
    dense: true,
    cellNF: true,
    cellText: false,
    cellFormula: false,
    cellHTML: false,
  });
  const from1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const sheets = new Map(book.SheetNames.map((name) => [name, readRows(book.Sheets[name] ?? {}, from1904)]));
  const nonEmptySheets = book.SheetNames.filter((name) => sheets.get(name)!.length > 1);
  // The first sheet is often a cover sheet or a legend, with few numbers.
  const hasNumbers = (name: string): boolean =>
    sheets.get(name)!.filter((row) => row.filter((cell) => typeof cell === 'number').length > 1).length > 1;
  const sheetRows = sheets.get(chooseLayer(job, 'sheet', nonEmptySheets, nonEmptySheets.find(hasNumbers)))!;

  const width = sheetRows.reduce((maxWidth, row) => Math.max(maxWidth, row.length), 0);
  checkTableSize(job.name, sheetRows.length, width);
  const usedColumns = Array.from({ length: width }, (_, column) => column).filter((column) =>
    sheetRows.some((row) => (row[column] ?? '') !== ''),
  );
  const toText = (rows: Cell[][]): string[][] =>
    rows.map((row) => usedColumns.map((column) => String(row[column] ?? '')));
  const layout = findLayout(toText(sheetRows.slice(0, HEAD_ROWS)), job);
  const bodyRows = sheetRows.slice(layout.start);
  const rows = bodyRows.slice(
    0,
    bodyRows.length - countNotes(toText(bodyRows.slice(-HEAD_ROWS)), layout, job),
  );
  return {
    rows: rows.length,
    columns: usedColumns.map((column, i) => ({
      name: layout.names[i],
      cells: rows.map((row) => row[column] ?? null),
    })),
  };
}
