// Appends the rows of a second file that has the same columns.
import { InputError } from '../base/errors';
import { formatCount, formatList, quote } from '../base/format';
import { createInfoNotice, createWarningNotice } from '../base/notice';
import { concatenate } from '../numeric/matrix';
import { range } from '../numeric/statistics';
import { checkTableSize } from './limits';
import { pickRows, type Column, type Dataset, type FeatureId } from './table';

function concatenateColumns(existing: Column, appended: Column, file: string): Column {
  if (existing.type === 'number' && appended.type === 'number')
    return { ...existing, values: concatenate([existing.values, appended.values]) };
  if (existing.type === 'date' && appended.type === 'date')
    return {
      ...existing,
      values: [...existing.values, ...appended.values],
      times: concatenate([existing.times, appended.times]),
    };
  if (existing.type === 'text' && appended.type === 'text') {
    const numbers = existing.numbers && appended.numbers && concatenate([existing.numbers, appended.numbers]);
    return { ...existing, values: [...existing.values, ...appended.values], numbers };
  }
  throw new InputError(
    `${quote(existing.name)} is a ${existing.type} column in the data and a ${appended.type} column in ${quote(file)}. ` +
      'Write it there as the data do.',
  );
}

function getFeatureIds({ featureIds, table }: Dataset): FeatureId[] {
  return featureIds ?? new Array<FeatureId>(table.rows).fill(null);
}

export function appendDataset(dataset: Dataset, other: Dataset, file: string): Dataset {
  const [existing, appended] = [dataset.table, other.table];
  const listUnmatchedNames = (columns: Column[], otherColumns: Column[]): string[] =>
    columns
      .filter(({ name }) => !otherColumns.some((column) => column.name === name))
      .map(({ name }) => quote(name));
  const [missingNames, extraNames] = [
    listUnmatchedNames(existing.columns, appended.columns),
    listUnmatchedNames(appended.columns, existing.columns),
  ];
  if (missingNames.length === existing.columns.length)
    throw new InputError(`${quote(file)} has none of the data's columns. Give it the same names for them.`);
  if (other.crs !== dataset.crs || !other.shapes !== !dataset.shapes)
    throw new InputError(
      `${quote(file)} has a different geometry or coordinate system from the data. Save it in the same format and coordinate system.`,
    );
  checkTableSize('The longer table', existing.rows + appended.rows, existing.columns.length);

  const missingRows = new Int32Array(appended.rows).fill(-1);
  const columns = existing.columns.map((column) =>
    concatenateColumns(
      column,
      appended.columns.find(({ name }) => name === column.name) ?? pickRows(column, missingRows),
      file,
    ),
  );
  const firstAdded = existing.fileRows ? range(existing.fileRows)[1] + 1 : existing.rows;
  const fileRows =
    existing.fileRows &&
    Int32Array.from([...existing.fileRows, ...missingRows.map((_, row) => firstAdded + row)]);
  const existingBatches = dataset.batchIndices ?? new Float64Array(existing.rows);
  return {
    ...dataset,
    batchIndices: concatenate([
      existingBatches,
      new Float64Array(appended.rows).fill((existingBatches.at(-1) ?? 0) + 1),
    ]),
    table: { rows: existing.rows + appended.rows, columns, fileRows },
    shapes: dataset.shapes && [...dataset.shapes, ...other.shapes!],
    featureIds: (dataset.featureIds ?? other.featureIds) && [dataset, other].flatMap(getFeatureIds),
    notices: [
      ...dataset.notices,
      createInfoNotice(
        `Added ${formatCount(appended.rows, 'row')} from ${quote(file)}. They are numbered from ${firstAdded + 1}.`,
      ),
      ...(missingNames.length > 0
        ? [
            createWarningNotice(
              `${quote(file)} has no ${formatList(missingNames)}, so that is missing in its rows.`,
            ),
          ]
        : []),
      ...(extraNames.length > 0
        ? [
            createWarningNotice(
              `The data have no ${formatList(extraNames)}, so that was not taken from ${quote(file)}.`,
            ),
          ]
        : []),
    ],
  };
}
