import Papa from 'papaparse';
import { getCellValue, type Table } from './table';

/**
 * Text that a spreadsheet would run as a formula. It gets a leading apostrophe; signed numbers and a lone dash do not.
 */
const FORMULA = /^(?![+-]?[\d.,]*(e[+-]?\d+)?$)[=+\-@\t\r]/i;

/** Text that needs neither quotes nor an apostrophe, such as a date. */
const PLAIN = /^\w[\w.:-]*$/;

/** Rows become text a block at a time, which keeps a wide table's cells from all being objects at once. */
const ROWS_PER_CHUNK = 1000;

/** Only cells that may need it go through the library, which takes several times as long over numbers. */
function formatCell(cell: string | number | null): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  return PLAIN.test(cell) ? cell : Papa.unparse([[cell]], { newline: '\n', escapeFormulae: FORMULA });
}

/** Numbers keep every digit, and missing values are empty cells. */
export function writeCsv({ rows, columns }: Table): Blob {
  const formatLine = (row: number): string =>
    `${columns.map((column) => formatCell(getCellValue(column, row))).join()}\n`;
  const parts = [new Blob([`${columns.map(({ name }) => formatCell(name)).join()}\n`])];
  for (let start = 0; start < rows; start += ROWS_PER_CHUNK) {
    const lines = Array.from({ length: Math.min(ROWS_PER_CHUNK, rows - start) }, (_, i) =>
      formatLine(start + i),
    );
    parts.push(new Blob([lines.join('')]));
  }
  return new Blob(parts);
}
