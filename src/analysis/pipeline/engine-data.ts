import { getFileRow } from '../../data/row-numbers';
import type { ModelData } from '../../models/contract';

/** Engines reuse work between fits by the identity of their data. */
const cache = new WeakMap<ModelData, ModelData>();

/** `data` with `sourceRows` as file rows, so that an engine's messages name the rows as the file and the table do. */
export function toEngineData(data: ModelData): ModelData {
  if (!data.fileRows) return data;
  if (!cache.has(data)) {
    const sourceRows = data.sourceRows.map((index) => getFileRow(data, index));
    cache.set(data, { ...data, sourceRows, fileRows: undefined });
  }
  return cache.get(data)!;
}
