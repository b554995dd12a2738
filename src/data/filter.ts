// Filters and sorts table rows.
import { InputError } from '../base/errors';
import { quote } from '../base/format';
import { findIndicesWhere } from '../numeric/matrix';
import { getLocalTimes } from './cells/date-offsets';
import { DAY, parseDate, parseUtcOffset } from './cells/dates';
import { getCellValue, findColumn, type Column, type Table } from './table';
import { parseTypedNumber } from './typed-number';

/** `test` is a value, a comparison such as ">5" or "!=Ah", a range such as "1..3", "missing" or "!missing". */
export interface Filter {
  column: string;
  test: string;
  /** The column type that `test` was written for, and is evaluated under. Defaults to the column's current type. */
  type?: Column['type'];
}

export interface RowSubset {
  filters: Filter[];
  /** If given, only rows with these 1-based file row numbers can pass. */
  rows?: number[];
}

type Comparison = (value: number, low: number, high: number) => boolean;

/** A date stands for its whole day, so each bound is a span from `low` to `high`. */
const COMPARISONS: Record<string, Comparison> = {
  '=': (value, low, high) => value >= low && value <= high,
  '!=': (value, low, high) => value < low || value > high,
  '<': (value, low) => value < low,
  '<=': (value, _, high) => value <= high,
  '>': (value, _, high) => value > high,
  '>=': (value, low) => value >= low,
};

/** Returns the numeric values by which a column is compared and sorted, or undefined for text. */
function getComparableValues(column: Column): Float64Array | undefined {
  return column.type === 'text' ? undefined : column.type === 'date' ? column.times : column.values;
}

function parseBound(column: Column, text: string): [number, number] {
  const isDay = column.type === 'date' && /^\d{4}-\d\d-\d\d$/.test(text);
  const value =
    column.type === 'date' ? (/^\d{4}/.test(text) ? parseDate(text, 'dmy') : NaN) : parseTypedNumber(text);
  if (!Number.isNaN(value)) return [value, isDay ? value + DAY - 1 : value];
  const example = column.type === 'date' ? '">2020-02-27"' : '">5", "1..3"';
  throw new InputError(
    `${quote(column.name)} cannot be compared with ${quote(text)}. Write a filter such as ${example} or "missing".`,
  );
}

/** A text column as numbers, if every entry is one. */
function convertNumericText({ name, values }: Column): Column | undefined {
  const entries = values as (string | null)[];
  const numbers = Float64Array.from(entries, (entry) => parseTypedNumber(entry ?? ''));
  const isNumeric = entries.every((entry, row) => entry === null || !Number.isNaN(numbers[row]));
  return isNumeric ? { name, type: 'number', values: numbers } : undefined;
}

function createRowPredicate(column: Column, test: string): (row: number) => boolean {
  if (/^!?missing$/i.test(test))
    return (row) => (getCellValue(column, row) === null) !== test.startsWith('!');
  const [, sign, operand] = /^([<>!]=|[<>=])?\s*([^]*)$/.exec(test)!;
  const comparableValues = getComparableValues(column);
  if (comparableValues) {
    const [from, to = from] = operand.split(/\.\.(.*)/, 2).map((substring) => substring.trim());
    const [[low], [, high]] = [parseBound(column, from), parseBound(column, to)];
    // A bound with a UTC offset is an instant. One without is in each row's local time.
    const localTimes = column.type === 'date' ? getLocalTimes(column) : comparableValues;
    const [lowValues, highValues] = [from, to].map((bound) =>
      Number.isNaN(parseUtcOffset(bound)) ? localTimes : comparableValues,
    );
    return (row) =>
      COMPARISONS[sign ?? '='](lowValues[row], low, high + (lowValues[row] - highValues[row] || 0));
  }
  const isOrdered = /^[<>]/.test(test) || operand.includes('..');
  const numeric = isOrdered && convertNumericText(column);
  if (numeric) return createRowPredicate(numeric, test);
  const values = column.values as (string | null)[];
  if (sign === '=' || sign === '!=')
    return (row) => values[row] !== null && (values[row] === operand) === (sign === '=');
  const substring = test.toLowerCase();
  return (row) => values[row]?.toLowerCase().includes(substring) ?? false;
}

/**
 * Returns the indices of the rows that pass every filter. Text passes if it contains the test, or with "=" if it equals
 * it.
 */
export function findMatchingRows(table: Table, filters: Filter[]): number[] {
  const predicates = filters.map(({ column, test }) =>
    createRowPredicate(findColumn(table, column), test.trim()),
  );
  return findIndicesWhere(table.rows, (row) => predicates.every((passes) => passes(row)));
}

function rankTextValues(values: (string | null)[]): Float64Array {
  const distinct = [...new Set(values)].filter((value) => value !== null);
  const sorted = distinct.sort(new Intl.Collator('en', { numeric: true }).compare);
  const ranks = new Map<string | null, number>(sorted.map((value, rank) => [value, rank]));
  return Float64Array.from(values, (value) => ranks.get(value) ?? NaN);
}

/** The sort is stable, and missing values come last in both directions. */
export function sortRowsByColumn(column: Column, rows: number[], isDescending: boolean): number[] {
  const keys = getComparableValues(column) ?? rankTextValues(column.values as (string | null)[]);
  const sign = isDescending ? -1 : 1;
  const present = rows.filter((row) => !Number.isNaN(keys[row])).sort((a, b) => sign * (keys[a] - keys[b]));
  return present.concat(rows.filter((row) => Number.isNaN(keys[row])));
}
