// Row numbers as the user sees them: 1-based positions in the file, which no step changes.
import { formatRowList } from '../base/format';

/** Anything that maps table indices to file rows, such as a `Table`. */
export interface RowMapping {
  /** The 0-based file row of each table row. Undefined if they are equal. Appended files continue the numbering. */
  fileRows?: Int32Array;
}

export function getFileRow({ fileRows }: RowMapping, index: number): number {
  return fileRows?.[index] ?? index;
}

export function getRowNumber(mapping: RowMapping, index: number): number {
  return getFileRow(mapping, index) + 1;
}

export function pickFileRows(mapping: RowMapping, indices: ArrayLike<number>): Int32Array {
  return Int32Array.from(indices, (index) => getFileRow(mapping, index));
}

/** "rows 3, 8 and 9", by the row numbers of these table indices. */
export function listTableRows(mapping: RowMapping, indices: readonly number[]): string {
  return formatRowList([...pickFileRows(mapping, indices)]);
}
