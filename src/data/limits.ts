// A file that exceeds any of these limits is rejected before it is unpacked. docs/data.md lists them.
import { InputError } from '../base/errors';
import { formatNumber, quote } from '../base/format';

/** This is below the maximum string length of JavaScript engines. */
const MAX_FILE_BYTES = 400e6;
export const MAX_UNZIPPED_BYTES = 1e9;
const MAX_ROWS = 20e6;
const MAX_COLUMNS = 20_000;
const MAX_CELLS = 200e6;
export const MAX_NESTING_DEPTH = 100;

export function createFileTooLargeError(name: string): InputError {
  return new InputError(
    `${quote(name)} is larger than ${MAX_FILE_BYTES / 1e6} MB. Save fewer rows or columns.`,
  );
}

export function checkFileSize(name: string, bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw createFileTooLargeError(name);
}

export function checkUnzippedSize(name: string, bytes: number): void {
  if (bytes > MAX_UNZIPPED_BYTES)
    throw new InputError(
      `${quote(name)} unzips to more than ${MAX_UNZIPPED_BYTES / 1e9} GB. Save fewer rows or columns.`,
    );
}

function checkCount(name: string, count: number, maxCount: number, noun: string): void {
  if (count <= maxCount) return;
  throw new InputError(
    `${quote(name)} has ${formatNumber(count)} ${noun}, and the limit is ${formatNumber(maxCount)}. Save a part of it.`,
  );
}

export function checkCellCount(name: string, cells: number): void {
  checkCount(name, cells, MAX_CELLS, 'cells');
}

export function checkTableSize(name: string, rows: number, columns: number): void {
  checkCount(name, rows, MAX_ROWS, 'rows');
  checkCount(name, columns, MAX_COLUMNS, 'columns');
  checkCellCount(name, rows * columns);
}

export function createNestingError(name: string): InputError {
  return new InputError(
    `${quote(name)} is nested more than ${MAX_NESTING_DEPTH} levels deep. Export it again, flattened.`,
  );
}
