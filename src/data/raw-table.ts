// The output of a format reader: cells as stored in the file. Column types are inferred afterwards, for all formats.
import { quote } from '../base/format';
import { createInfoNotice, type Notice } from '../base/notice';
import { formatIsoDate } from './cells/dates';
import { checkTableSize } from './limits';
import type { RasterAxes } from './raster-axes';
import { findUnusedName, type Shape } from './table';

export type Cell = string | number | null;

export interface RawColumn {
  name: string;
  cells: Cell[] | Float64Array;
}

export interface RawTable {
  rows: number;
  columns: RawColumn[];
  shapes?: (Shape | null)[];
  featureIds?: Cell[];
  crs?: string;
  axes?: RasterAxes;
  /** The coordinate columns, if the format declares them. */
  coordinates?: { x: string; y: string };
  /** For text files: the delimiter, and an entry that shows the decimal mark to be a point. */
  delimiter?: string;
  pointExample?: string;
}

/** Converts a value from a typed format. An integer that a double would round is kept as a string. */
export function toCell(value: unknown): Cell {
  if (value == null) return null;
  if (typeof value === 'string' || typeof value === 'number') return value;
  if (typeof value === 'bigint') return String(value).length > 15 ? String(value) : Number(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : formatIsoDate(value.getTime());
  if (value instanceof Uint8Array) return `(${value.length} bytes)`;
  return JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? String(part) : part));
}

/** A column for each key of any record, in order of appearance. */
export function convertRecordsToColumns(file: string, records: Map<string, unknown>[]): RawColumn[] {
  const names = new Set<string>();
  for (const record of records) for (const name of record.keys()) names.add(name);
  checkTableSize(file, records.length, names.size);
  return [...names].map((name) => ({ name, cells: records.map((record) => toCell(record.get(name))) }));
}

export function deduplicateColumnNames(header: string[], notices: Notice[]): string[] {
  const taken = new Set(header.map((cell) => cell.trim()));
  const seen = new Set<string>();
  return header.map((cell, i) => {
    const original = cell.trim();
    const name =
      original && !seen.has(original) ? original : findUnusedName(original || `column_${i + 1}`, taken);
    if (name !== original) {
      notices.push(
        createInfoNotice(
          `Column ${i + 1} ${original ? 'repeats a name' : 'has no name'}, so it is called ${quote(name)}.`,
        ),
      );
    }
    taken.add(name);
    seen.add(original);
    return name;
  });
}
