import { InputError } from '../base/errors';
import { formatList, quote } from '../base/format';
import type { Notice } from '../base/notice';
import type { Geometry } from '../geo/geometry';
import type { Polygon, Position } from '../geo/polygon';
import { findIndicesWhere, type Points } from '../numeric/matrix';
import type { RasterAxes } from './raster-axes';
import type { Guess } from './read-options';
import { listTableRows, type RowMapping } from './row-numbers';

/** NaN marks a missing value. */
export interface NumberColumn {
  name: string;
  type: 'number';
  values: Float64Array;
}

export interface TextColumn {
  name: string;
  type: 'text';
  values: (string | null)[];
  /** Set when most entries are numbers: the rows whose entries are not. */
  nonNumericRows?: number[];
  /** Set when the entries are codes such as 12E3: their values, for when they are used as numbers after all. */
  numbers?: Float64Array;
}

export interface DateColumn {
  name: string;
  type: 'date';
  /** The entries as written in the file, which is how they are exported. */
  values: (string | null)[];
  /** Milliseconds since 1970, in UTC. */
  times: Float64Array;
}

export type Column = NumberColumn | TextColumn | DateColumn;

export interface Table extends RowMapping {
  rows: number;
  columns: Column[];
}

export type Shape =
  | {
      type: 'Point';
      coordinates: Position;
      /** The lines or multipoint that this point represents, which exports write in its place. */
      sourceGeometry?: Geometry;
    }
  | { type: 'MultiPolygon'; coordinates: Polygon[] };

export type FeatureId = string | number | null;

/** The result of reading a file. */
export interface Dataset {
  table: Table;
  /** One for each row, if the format has geometry. */
  shapes?: (Shape | null)[];
  /** One for each row, if the format gives features ids apart from their columns. */
  featureIds?: FeatureId[];
  /** Set once rows are appended: each row's 0-based source file index, which is non-decreasing. */
  batchIndices?: Float64Array;
  /** The coordinate system that the file declares, as a code or a definition. */
  crs?: string;
  /** The coordinate columns, if the format declares them. */
  coordinates?: { x: string; y: string };
  /** Set when the rows are cells of a raster. */
  axes?: RasterAxes;
  /** For each column that comes from a raster, a function that samples it at points in world coordinates. */
  rasterSamplers?: Map<string, (world: Points) => Float64Array>;
  notices: Notice[];
  guesses: Guess[];
}

export function findColumn(table: Table, name: string): Column {
  const column = table.columns.find((candidate) => candidate.name === name);
  if (column) return column;
  const names = table.columns.map((candidate) => quote(candidate.name));
  throw new InputError(`There is no column ${quote(name)}. Choose among ${formatList(names, 30)}.`);
}

/** Describes the first non-numeric entry of a mostly numeric column, and lists the rows that have one. */
export function describeNonNumericEntries(
  { name, values, nonNumericRows = [] }: TextColumn,
  mapping: RowMapping = {},
): string {
  return `The column ${quote(name)} holds text among its numbers: ${quote(values[nonNumericRows[0]]!)} (${listTableRows(mapping, nonNumericRows)}).`;
}

export function getNumberColumn(table: Table, name: string): NumberColumn {
  const column = findColumn(table, name);
  if (column.type === 'number') return column;
  if (column.type === 'date')
    throw new InputError(`The column ${quote(name)} holds dates. Choose a column of numbers.`);
  if (column.numbers) return { name, type: 'number', values: column.numbers };
  if (column.nonNumericRows) {
    throw new InputError(
      `${describeNonNumericEntries(column, table)} Say how to read those cells, or choose another column.`,
      'The flags are --decimal, --limits and --type.',
    );
  }
  const example = quote(column.values.find((value) => value !== null) ?? '');
  throw new InputError(
    `The column ${quote(name)} holds text, such as ${example}. Choose a column of numbers.`,
  );
}

/** Whether the column is categorical: dates, or text that is not a numeric column with invalid entries. */
export function isCategoricalColumn(column: Column): boolean {
  return column.type === 'date' || (column.type === 'text' && !column.nonNumericRows && !column.numbers);
}

/** Returns the column's entries at `rows`. An index of −1 gives a missing entry. */
export function pickRows(column: Column, rows: ArrayLike<number>): Column {
  const pickNumbers = (values: Float64Array): Float64Array =>
    new Float64Array(rows.length).map((_, i) => values[rows[i]] ?? NaN);
  if (column.type === 'number') return { ...column, values: pickNumbers(column.values) };
  const values = Array.from(rows, (row) => column.values[row] ?? null);
  if (column.type === 'date') return { ...column, values, times: pickNumbers(column.times) };
  const nonNumericSet = new Set(column.nonNumericRows);
  const nonNumericRows =
    nonNumericSet.size > 0 ? findIndicesWhere(rows.length, (i) => nonNumericSet.has(rows[i])) : [];
  return {
    name: column.name,
    type: 'text',
    values,
    ...(nonNumericRows.length > 0 && { nonNumericRows }),
    ...(column.numbers && { numbers: pickNumbers(column.numbers) }),
  };
}

/** Returns a cell's exported value, which is null if it is missing. */
export function getCellValue(column: Column, row: number): string | number | null {
  const value = column.values[row];
  return typeof value === 'number' && !Number.isFinite(value) ? null : value;
}

/** `name`, or the first of name_2, name_3, … that is not taken. */
export function findUnusedName(name: string, taken: ReadonlySet<string>): string {
  let candidate = name;
  for (let copy = 2; taken.has(candidate); copy++) candidate = `${name}_${copy}`;
  return candidate;
}

/** Builds a table from records that all have the same keys. A key with no string value becomes a numeric column. */
export function createTableFromRecords(records: Record<string, string | number | null>[]): Table {
  const columns = Object.keys(records[0] ?? {}).map((name): Column => {
    const cells = records.map((record) => record[name]);
    return cells.some((cell) => typeof cell === 'string')
      ? { name, type: 'text', values: cells.map((cell) => (cell === null ? null : String(cell))) }
      : { name, type: 'number', values: Float64Array.from(cells, (cell) => Number(cell ?? NaN)) };
  });
  return { rows: records.length, columns };
}
