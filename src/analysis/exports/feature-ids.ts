// The ids that GeoJSON and GeoPackage give their features apart from the columns, on their way back out.
import {
  getCellValue,
  createTableFromRecords,
  findUnusedName,
  type Dataset,
  type FeatureId,
  type Table,
} from '../../data/table';
import { appendResults } from './outputs';
import type { Analysis } from '../pipeline/fit';

/** Ids that only count the rows, or that a column repeats, need no column of their own. */
function findIdsToAdd({ table, featureIds }: Dataset): FeatureId[] | undefined {
  if (!featureIds || featureIds.every((id, row) => id === row + 1)) return undefined;
  const isRepeated = table.columns.some((column) =>
    featureIds.every((id, row) => String(getCellValue(column, row)) === String(id)),
  );
  return isRepeated ? undefined : featureIds;
}

/** The input's columns, then the results, then the features' ids if nothing else tells them. */
export function createRowTable({ georeferenced: { dataset }, result }: Analysis): Table {
  const [table, ids] = [appendResults(dataset.table, result.fields), findIdsToAdd(dataset)];
  if (!ids) return table;
  const name = findUnusedName('feature_id', new Set(table.columns.map((column) => column.name)));
  return {
    ...table,
    columns: [...table.columns, ...createTableFromRecords(ids.map((id) => ({ [name]: id }))).columns],
  };
}

/** After a join or a reshape, rows may share an id, which then identifies none. */
export function keepIfDistinct(ids: FeatureId[] | undefined): FeatureId[] | undefined {
  const given = ids?.filter((id) => id !== null) ?? [];
  return new Set(given).size === given.length ? ids : undefined;
}

/** A GeoPackage is read in the order of its ids, so only those that ascend can serve. */
export function keepIfAscending(ids: FeatureId[] | undefined): number[] | undefined {
  const isAscending = (id: FeatureId, row: number): id is number =>
    Number.isSafeInteger(id) && Number(id) > Number(ids![row - 1] ?? -1);
  return ids?.every(isAscending) ? ids : undefined;
}
