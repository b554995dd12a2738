// Transformations of a table after it is read. Each step returns a new dataset and does not modify its input.
import { InputError } from '../base/errors';
import { formatCount, quote } from '../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../base/notice';
import { findIndicesWhere, pick } from '../numeric/matrix';
import { getUtcMidnight, formatIsoDate } from './cells/dates';
import { inferColumnTypes } from './cells/type-table';
import { findMatchingRows, type RowSubset } from './filter';
import { checkTableSize } from './limits';
import type { Cell } from './raw-table';
import type { ReadOptions } from './read-options';
import { getRowNumber, listTableRows, pickFileRows } from './row-numbers';
import {
  getCellValue,
  findColumn,
  getNumberColumn,
  pickRows,
  type Column,
  type Dataset,
  type Table,
} from './table';

/** The operations that derive a column: the minimum and maximum number of input columns, and the row-wise function. */
export const OPERATIONS = {
  log: { inputs: [1, 1], apply: Math.log },
  sqrt: { inputs: [1, 1], apply: Math.sqrt },
  ratio: {
    inputs: [2, 2],
    apply: (numerator: number, denominator: number): number => numerator / denominator,
  },
  date: {
    inputs: [2, 3],
    apply: (year: number, month: number, day = 1): number => getUtcMidnight(year, month, day),
  },
} as const;

export interface Derivation {
  name: string;
  operation: keyof typeof OPERATIONS;
  columns: string[];
}

export interface Reshaping {
  columns: string[];
  /** The names of the new columns, for the old columns' names and for their values. */
  time: string;
  value: string;
}

export function addDatasetColumns(dataset: Dataset, columns: Column[], notices: Notice[] = []): Dataset {
  const { table } = dataset;
  for (const [i, { name }] of columns.entries()) {
    if (name.trim() === '') throw new InputError('The new column has no name. Give it one.');
    if ([...table.columns, ...columns.slice(0, i)].some((column) => column.name === name))
      throw new InputError(`There is already a column ${quote(name)}. Choose another name.`);
  }
  return {
    ...dataset,
    table: { ...table, columns: [...table.columns, ...columns] },
    notices: [...dataset.notices, ...notices],
  };
}

/** Returns a dataset of the given row indices, which may repeat. */
export function selectDatasetRows(dataset: Dataset, rows: ArrayLike<number>): Dataset {
  const { table, shapes, featureIds, batchIndices } = dataset;
  return {
    ...dataset,
    batchIndices: batchIndices && pick(batchIndices, rows),
    table: {
      rows: rows.length,
      columns: table.columns.map((column) => pickRows(column, rows)),
      fileRows: pickFileRows(table, rows),
    },
    shapes: shapes && Array.from(rows, (row) => shapes[row] ?? null),
    featureIds: featureIds && Array.from(rows, (row) => featureIds[row] ?? null),
  };
}

/** Applies `operation` row by row. The result is NaN where an input is missing or the operation is undefined. */
export function computeDerivedValues(
  operation: Derivation['operation'],
  inputs: Float64Array[],
): Float64Array {
  const apply: (...values: number[]) => number = OPERATIONS[operation].apply;
  return inputs[0].map((_, row) => {
    const value = apply(...inputs.map((values) => values[row]));
    return Number.isFinite(value) ? value : NaN;
  });
}

export function deriveColumn(dataset: Dataset, { name, operation, columns }: Derivation): Dataset {
  const [minInputs, maxInputs] = OPERATIONS[operation].inputs;
  if (columns.length < minInputs || columns.length > maxInputs)
    throw new InputError(
      `${operation} takes ${minInputs < maxInputs ? `${minInputs} or ` : ''}${formatCount(maxInputs, 'column')}. Give it that many.`,
    );
  const inputs = columns.map((column) => getNumberColumn(dataset.table, column).values);
  const values = computeDerivedValues(operation, inputs);
  const undefinedRows = findIndicesWhere(
    values.length,
    (row) => Number.isNaN(values[row]) && inputs.every((input) => !Number.isNaN(input[row])),
  );
  const example = `${operation}(${inputs.map((input) => input[undefinedRows[0]]).join(', ')})`;
  const notices =
    undefinedRows.length > 0
      ? [
          createWarningNotice(
            `${quote(name)} is missing in ${listTableRows(dataset.table, undefinedRows)}, because there is no ${example}.`,
          ),
        ]
      : [];
  if (operation !== 'date') return addDatasetColumns(dataset, [{ name, type: 'number', values }], notices);
  const isoDates = Array.from(values, (time) => (Number.isNaN(time) ? null : formatIsoDate(time)));
  return addDatasetColumns(dataset, [{ name, type: 'date', values: isoDates, times: values }], notices);
}

/** `typedTable` has the rows of `dataset`, with the column types that the filters were written for. */
export function filterDatasetRows(dataset: Dataset, subset: RowSubset, typedTable = dataset.table): Dataset {
  const rowNumbers = subset.rows && new Set(subset.rows);
  const rows = findMatchingRows(typedTable, subset.filters).filter(
    (row) => rowNumbers?.has(getRowNumber(dataset.table, row)) ?? true,
  );
  if (rows.length === 0) throw new InputError('No row passes the filter. Widen it.');
  const filterNotice = createInfoNotice(
    `The filter keeps ${formatCount(rows.length, 'row')} of ${dataset.table.rows.toLocaleString('en')}.`,
  );
  return { ...selectDatasetRows(dataset, rows), notices: [...dataset.notices, filterNotice] };
}

/** Strips the common non-numeric prefix from names such as "tmax_2020-01" and "X2020.01.15". */
function extractTimeLabels(names: string[]): string[] {
  const prefix = /^\D*/.exec(names[0])![0];
  const isShared = names.every((name) => name.startsWith(prefix) && /^\d/.test(name.slice(prefix.length)));
  return isShared
    ? names.map((name) =>
        name
          .slice(prefix.length)
          .replaceAll('_', '-')
          .replace(/^(\d{4})\.(\d\d)$/, '$1-$2'),
      )
    : names;
}

/** The largest set of columns whose names are dates or years, after any prefix that they share. */
export function findDatedColumns({ columns }: Table): string[] {
  const groups = new Map<string, string[]>();
  for (const { name } of columns) {
    const prefix = /^(\D*)((1[89]|2\d)\d\d\b|\d{4}[_\d]|\d\d?[-/. ]\w+[-/. ]\d\d)/.exec(name)?.[1];
    const key =
      prefix !== undefined &&
      /^[a-z]{3,9}[- ]$/i.test(prefix) &&
      /^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)/i.test(prefix)
        ? 'month'
        : prefix;
    if (key !== undefined) groups.set(key, [...(groups.get(key) ?? []), name]);
  }
  return (
    [...groups.values()].filter((names) => names.length > 1).sort((a, b) => b.length - a.length)[0] ?? []
  );
}

/**
 * Reshapes from wide to long, with a row for each input row and each of `columns`. The types of the two new columns are
 * inferred as when a file is read.
 */
export function reshapeToLong(
  dataset: Dataset,
  { columns, time, value }: Reshaping,
  reading: ReadOptions,
): Dataset {
  if (columns.length < 2)
    throw new InputError('Reshaping needs at least two columns of values. Choose them.');
  const { table } = dataset;
  const wideColumns = columns.map((name) => findColumn(table, name));
  const idColumns = table.columns.filter((column) => !wideColumns.includes(column));
  const rows = table.rows * wideColumns.length;
  checkTableSize('The reshaped table', rows, idColumns.length + 2);

  const sourceRows = new Int32Array(rows).map((_, row) => Math.floor(row / wideColumns.length));
  const labels = extractTimeLabels(columns);
  const buildCells = (getCell: (column: number, row: number) => Cell): Cell[] =>
    Array.from(sourceRows, (row, i) => getCell(i % wideColumns.length, row));
  const stacked = [
    {
      name: time,
      cells: buildCells((column) =>
        /^\d{8}$/.test(labels[column]) ? labels[column].replace(/(....)(..)/, '$1-$2-') : labels[column],
      ),
    },
    { name: value, cells: buildCells((column, row) => getCellValue(wideColumns[column], row)) },
  ];
  const job = { name: 'The reshaped table', reading, notices: [], guesses: [] };
  const added = inferColumnTypes({ rows, columns: stacked }, job).columns;
  const isAboutWide = ({ message }: Notice): boolean => columns.some((name) => message.includes(quote(name)));
  const idDataset = {
    ...dataset,
    table: { ...table, columns: idColumns },
    notices: dataset.notices.filter((notice) => !isAboutWide(notice)),
  };
  return addDatasetColumns(
    { ...selectDatasetRows(idDataset, sourceRows), guesses: [...dataset.guesses, ...job.guesses] },
    added,
    job.notices,
  );
}
