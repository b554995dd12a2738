// Turns map locations into a model's targets, with the predictors' values if rasters supply them all.
import { InputError } from '../../base/errors';
import { formatList, quote } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import type { Column } from '../../data/table';
import { transformPoints } from '../../geo/polygon';
import type { Targets } from '../../models/contract';
import { findIndicesWhere, pick, pickPoints } from '../../numeric/matrix';
import type { GeoreferencedData } from './georeference';
import { encodePredictors, selectRowsWithFittedLevels } from './predictors';
import { selectCompleteRows, pickVariable, type PreparedData } from './prepare';

/** The predictor columns that no raster supplies. */
export function listUnmappedPredictors({ dataset }: GeoreferencedData, { codings }: PreparedData): string[] {
  return codings.map(({ column }) => column).filter((column) => !dataset.rasterSamplers?.has(column));
}

/** The offset is sampled only together with predictors. Otherwise the map is of the rate. */
export function isOffsetMapped(georeferenced: GeoreferencedData, prepared: PreparedData): boolean {
  const { offset } = prepared.data;
  return (
    offset !== undefined &&
    hasMappedPredictors(georeferenced, prepared) &&
    georeferenced.dataset.rasterSamplers!.has(offset.name)
  );
}

function hasMappedPredictors(georeferenced: GeoreferencedData, prepared: PreparedData): boolean {
  return prepared.codings.length > 0 && listUnmappedPredictors(georeferenced, prepared).length === 0;
}

/** `locations` are in frame coordinates. `rows` gives the index of each target among them, if some were dropped. */
export function createMapTargets(
  locations: Targets,
  georeferenced: GeoreferencedData,
  prepared: PreparedData,
): { targets: Targets; rows?: number[]; notices: Notice[] } {
  if (!hasMappedPredictors(georeferenced, prepared)) return { targets: locations, notices: [] };
  const { dataset, frame } = georeferenced;
  const { data, codings } = prepared;
  const offset = isOffsetMapped(georeferenced, prepared) ? data.offset : undefined;
  const world = transformPoints(locations, frame.toWorld);
  const names = [...codings.map(({ column }) => column), ...(offset ? [offset.name] : [])];
  const columns = names.map(
    (name) => ({ name, type: 'number', values: dataset.rasterSamplers!.get(name)!(world) }) satisfies Column,
  );
  const table = { rows: locations.x.length, columns };
  const rows = selectRowsWithFittedLevels(
    table,
    codings,
    selectCompleteRows(
      findIndicesWhere(table.rows, () => true),
      columns,
      [],
    ),
    [],
  );
  const columnNames = formatList(names.map(quote));
  if (rows.length === 0)
    throw new InputError(
      `The rasters have no value of ${columnNames} there. Keep to the area that they cover.`,
    );
  return {
    targets: {
      ...pickPoints(locations, rows),
      steps: locations.steps && pick(locations.steps, rows),
      predictors: encodePredictors(table, codings, rows),
      offset: offset && pickVariable(columns.at(-1)!, rows),
    },
    rows,
    notices:
      rows.length < table.rows
        ? [createInfoNotice(`The surface is blank where the rasters have no usable value of ${columnNames}.`)]
        : [],
  };
}
