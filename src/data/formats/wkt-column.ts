// Converts a column of well-known text (WKT), such as POINT (5.7 51), to the table's shapes.
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { createFix, createInfoNotice } from '../../base/notice';
import { isMissing } from '../cells/missing';
import { isCoordinateName } from '../guess-coordinates';
import type { Cell, RawColumn, RawTable } from '../raw-table';
import { getColumnRule, type ReadJob } from '../read-options';
import { convertToShapes } from './shapes';

const WKT =
  /^\s*(?:SRID=(\d+);)?\s*(?=((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*(ZM|Z|M)?\s*(\(|EMPTY))/i;

function getText(cell: Cell): string | undefined {
  return typeof cell === 'string' && !isMissing(cell.trim()) ? cell : undefined;
}

function getFirstEntry({ cells }: RawColumn): string {
  return (Array.isArray(cells) && getText(cells.find(getText) ?? null)) || '';
}

export async function addWktShapes(raw: RawTable, job: ReadJob): Promise<RawTable> {
  const getRequestedType = ({ name }: RawColumn): string | undefined =>
    getColumnRule(job.reading.types, name);
  const requestedColumn = raw.columns.find((candidate) => getRequestedType(candidate) === 'geometry');
  const column =
    requestedColumn ??
    (raw.shapes
      ? undefined
      : raw.columns.find((candidate) => WKT.test(getFirstEntry(candidate)) && !getRequestedType(candidate)));
  if (!column) return raw;
  if (!requestedColumn && raw.columns.filter(({ name }) => isCoordinateName(name)).length > 1) {
    const message = `The column ${quote(column.name)} holds geometry, but the coordinate columns are used.`;
    job.notices.push(
      createInfoNotice(message, createFix('Use the geometry', 'type', `${column.name}=geometry`)),
    );
    return raw;
  }
  const { wktToGeoJSON } = await import('betterknown');
  const geometries = Array.from<Cell>(column.cells).map((cell, row) => {
    try {
      return getText(cell) && wktToGeoJSON(getText(cell)!.replace(WKT, '').trim());
    } catch {
      throw new InputError(
        `The geometry in row ${row + 1} of ${quote(column.name)} is damaged: ${quote(String(cell))}. Repair or blank it.`,
      );
    }
  });
  job.notices.push(
    createInfoNotice(
      `The column ${quote(column.name)} holds geometry, which gives the rows their locations.`,
    ),
  );
  const srid = WKT.exec(getFirstEntry(column))?.[1];
  return { ...raw, shapes: convertToShapes(geometries, job), crs: srid && `EPSG:${srid}` };
}
