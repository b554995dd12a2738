// The part of a table that the page has in view, in the order and with the filters that it asks for.
import { formatDateCell } from '../../data/cells/date-offsets';
import { findMatchingRows, sortRowsByColumn, type Filter } from '../../data/filter';
import { getCellValue, findColumn, type Column, type Table } from '../../data/table';
import { histogram, quantile, sortFinite, variance, type Histogram } from '../../numeric/statistics';
import { Memo } from '../pipeline/memo';
import { countLevels } from '../pipeline/predictors';

export interface TableQuery {
  filters: Filter[];
  sort: { column: string; isDescending: boolean } | null;
}

export interface ColumnProfile {
  histogram?: Histogram;
  /** The quartiles, and the standard deviation with divisor n − 1. */
  dispersion?: { lower: number; median: number; upper: number; sd: number };
  /** For text: the commonest entries with their counts, and how many different ones there are. */
  common?: [string, number][];
  distinct?: number;
}

const BINS = 24;
const COMMON_ENTRIES = 8;

export function getCellWindow(
  table: Table,
  rows: number[],
  start: number,
  end: number,
): (string | number | null)[][] {
  const formatCell = (column: Column, row: number): string | number | null =>
    column.type === 'date' && column.values[row] !== null
      ? formatDateCell(column, row)
      : getCellValue(column, row);
  return rows.map((row) => table.columns.slice(start, end).map((column) => formatCell(column, row)));
}

export function profileColumn(column: Column): ColumnProfile {
  if (column.type === 'text') {
    const counts = countLevels(column, column.values.keys());
    return { common: counts.slice(0, COMMON_ENTRIES), distinct: counts.length };
  }
  const sorted = sortFinite(column.type === 'date' ? column.times : column.values);
  if (sorted.length === 0) return {};
  const [lower, median, upper] = [0.25, 0.5, 0.75].map((probability) => quantile(sorted, probability));
  const sd = Math.sqrt((variance(sorted) * sorted.length) / (sorted.length - 1));
  return { histogram: histogram(sorted, BINS), dispersion: { lower, median, upper, sd } };
}

export class RowOrders {
  private readonly orders = new Memo<Int32Array>();

  /** The rows that pass the query's filters, in its order. */
  get(table: Table, query: TableQuery): Promise<Int32Array> {
    const { filters, sort } = query;
    return this.orders.get([table, JSON.stringify(query)], () => {
      const rows = findMatchingRows(table, filters);
      return Int32Array.from(
        sort ? sortRowsByColumn(findColumn(table, sort.column), rows, sort.isDescending) : rows,
      );
    });
  }
}
