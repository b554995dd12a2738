// A GeoPackage 1.3 with one layer of features.
import type { Database, SqlValue } from 'sql.js';
import startSqlite from 'sql.js/dist/sql-wasm-inline.js';
import { InputError } from '../../base/errors';
import { formatCount, formatNumber, formatList, quote } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import { mergeBoundingBoxes } from '../../geo/bounds';
import { WGS84 } from '../../geo/crs';
import { decomposeCrsDefinition, type CrsParts } from '../../geo/crs-parts';
import { formatCrsWkt } from '../../geo/crs-wkt';
import type { Geometry } from '../../geo/geometry';
import { DAY, formatIsoDate } from '../cells/dates';
import { getCellValue, type Column, type DateColumn, type Table } from '../table';
import { CORE_TABLES, quoteSqlIdentifier } from './geopackage-schema';
import { deduplicateIgnoringCase } from './names';
import { computeGeometryBounds, encodeGeometryBlob, getLayerGeometryType } from './wkb';

export interface Layer {
  name: string;
  description: string;
  table: Table;
  /** The columns that keep their names when another's differs only by case. */
  fixedNames: string[];
  /** Ascending integers, because a layer is read in order of id. The default is 1, 2, 3 and so on. */
  ids?: number[];
  geometries: (Geometry | null)[];
  /** Null for planar coordinates. */
  crs: CrsParts | null;
}

interface SqlColumn {
  type: string;
  getValue(row: number): SqlValue;
}

/** SQLite's limit, less the id and the geometry. */
const MAX_COLUMNS = 1998;
const [PLANAR_SRS_ID, CUSTOM_SRS_ID] = [-1, 100_000];
const WHOLE_DATE = /^\w+[-/., ]+\w+[-/., ]+\w+$/;
const ZONED_TIME = /\d:\d\d(:\d\d)?(\.\d+)? ?(Z|UTC|[+-]\d\d(:?\d\d)?)$/;

/** A DATE must be a whole day and a DATETIME is in UTC, so months, and times with no zone, stay as the file's text. */
function toSqlDateColumn({ values, times }: DateColumn): SqlColumn | undefined {
  const isTrueForAll = (test: (text: string, time: number) => boolean): boolean =>
    values.every((text, row) => text === null || (Number.isFinite(times[row]) && test(text, times[row])));
  const createColumn = (type: string, write: (time: number) => string): SqlColumn => ({
    type,
    getValue: (row) => (values[row] === null ? null : write(times[row])),
  });
  if (isTrueForAll((text, time) => time % DAY === 0 && WHOLE_DATE.test(text)))
    return createColumn('DATE', formatIsoDate);
  if (isTrueForAll((text) => ZONED_TIME.test(text)))
    return createColumn('DATETIME', (time) => new Date(time).toISOString());
  return undefined;
}

function toSqlColumn(column: Column): SqlColumn {
  const getValue = (row: number): SqlValue => getCellValue(column, row);
  if (column.type !== 'number')
    return (column.type === 'date' && toSqlDateColumn(column)) || { type: 'TEXT', getValue };
  const present = column.values.filter(Number.isFinite);
  return { type: present.length > 0 && present.every(Number.isSafeInteger) ? 'INTEGER' : 'REAL', getValue };
}

function insertCrs(database: Database, crs: CrsParts): number {
  const id = crs.code ?? CUSTOM_SRS_ID;
  database.run('INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)', [
    crs.name,
    id,
    crs.code ? 'EPSG' : 'NONE',
    id,
    formatCrsWkt(crs),
  ]);
  return id;
}

function addLayer(database: Database, layer: Layer, names: string[], srsId: number): void {
  const { name, description, table, ids, geometries } = layer;
  const [idName, geometryName] = deduplicateIgnoringCase(['fid', 'geom'], names);
  const present = geometries.filter((geometry) => geometry !== null);
  const type = getLayerGeometryType(present);
  const bounds =
    present.length > 0
      ? present.map(computeGeometryBounds).reduce(mergeBoundingBoxes)
      : [null, null, null, null];
  database.run(
    `INSERT INTO gpkg_contents (table_name, data_type, identifier, description, min_x, min_y, max_x, max_y, srs_id)
     VALUES (?, 'features', ?, ?, ?, ?, ?, ?, ?)`,
    [name, name, description, ...bounds, srsId],
  );
  database.run('INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)', [
    name,
    geometryName,
    type,
    srsId,
  ]);

  const columns = table.columns.map(toSqlColumn);
  const declared = [
    `${quoteSqlIdentifier(idName)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL`,
    `${quoteSqlIdentifier(geometryName)} ${type}`,
    ...columns.map((column, i) => `${quoteSqlIdentifier(names[i])} ${column.type}`),
  ];
  database.run(`CREATE TABLE ${quoteSqlIdentifier(name)} (${declared.join(', ')})`);
  const insertion = database.prepare(
    `INSERT INTO ${quoteSqlIdentifier(name)} VALUES (${declared.map(() => '?').join()})`,
  );
  geometries.forEach((geometry, row) => {
    const blob = geometry && encodeGeometryBlob(geometry, type, srsId);
    insertion.run([ids?.[row] ?? row + 1, blob, ...columns.map(({ getValue }) => getValue(row))]);
  });
  insertion.free();
}

function createRenamingNotices(originalNames: string[], names: string[]): Notice[] {
  const changes = originalNames.flatMap((name, i) =>
    name === names[i] ? [] : [`${quote(name)} is ${quote(names[i])}`],
  );
  if (changes.length === 0) return [];
  return [
    createInfoNotice(`A GeoPackage cannot tell names apart by case alone, so in it ${formatList(changes)}.`),
  ];
}

export async function writeGeoPackage(layer: Layer): Promise<{ blob: Blob; notices: Notice[] }> {
  const originalNames = layer.table.columns.map(({ name }) => name);
  if (originalNames.length > MAX_COLUMNS)
    throw new InputError(
      `A GeoPackage holds up to ${formatCount(MAX_COLUMNS, 'column')}, and there are ${formatNumber(originalNames.length)}. Export CSV or GeoJSON.`,
    );
  const names = deduplicateIgnoringCase(originalNames, [], (i) =>
    layer.fixedNames.includes(originalNames[i]),
  );
  const database = new (await startSqlite()).Database();
  try {
    database.exec(CORE_TABLES);
    database.run('BEGIN');
    insertCrs(database, decomposeCrsDefinition(WGS84.name, WGS84.definition, 4326));
    addLayer(database, layer, names, layer.crs ? insertCrs(database, layer.crs) : PLANAR_SRS_ID);
    database.run('COMMIT');
    const blob = new Blob([database.export() as Uint8Array<ArrayBuffer>]);
    return { blob, notices: createRenamingNotices(originalNames, names) };
  } finally {
    database.close();
  }
}
