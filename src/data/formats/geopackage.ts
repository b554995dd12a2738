import { wkbToGeojson } from 'hyparquet/src/wkb.js';
import type { Database, SqlValue } from 'sql.js';
import startSqlite from 'sql.js/dist/sql-wasm-inline.js';
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { checkTableSize } from '../limits';
import { toCell, type RawTable } from '../raw-table';
import { chooseLayer, createDamagedFileError, type ReadJob } from '../read-options';
import { quoteSqlIdentifier } from '../write/geopackage-schema';
import { convertToShapes } from './shapes';

/** The size in bytes of the envelope that precedes a geometry, by the code in its flags. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const IS_EMPTY = 0b10000;

function selectRows(database: Database, sql: string, ...values: SqlValue[]): SqlValue[][] {
  return database.exec(sql, values)[0]?.values ?? [];
}

function parseGeometryBlob(blob: unknown): unknown {
  if (!(blob instanceof Uint8Array) || blob[3] & IS_EMPTY) return null;
  const view = new DataView(blob.buffer, blob.byteOffset, blob.byteLength);
  return wkbToGeojson({ view, offset: 8 + ENVELOPE_BYTES[(blob[3] >> 1) & 7] });
}

function readCrs(database: Database, id: SqlValue): string | undefined {
  const sql =
    'SELECT organization, organization_coordsys_id, definition FROM gpkg_spatial_ref_sys WHERE srs_id = ?';
  const [[organisation, code, definition] = []] = selectRows(database, sql, id);
  if (/^epsg$/i.test(String(organisation))) return `EPSG:${code}`;
  return /^\s*(PROJ|GEOG|COMPD|BOUND)/.test(String(definition)) ? String(definition) : undefined;
}

function readLayer(database: Database, job: ReadJob): RawTable {
  const tables = selectRows(database, "SELECT name FROM sqlite_master WHERE type = 'table'").flat();
  if (!tables.includes('gpkg_contents'))
    throw new InputError(
      `${quote(job.name)} is a database, but not a GeoPackage. Export its table as GeoPackage or CSV.`,
    );
  const layers = selectRows(
    database,
    `SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes') AND table_name != 'layer_styles'
     ORDER BY data_type DESC, rowid`,
  );
  const layer = chooseLayer(job, 'layer', layers.flat().map(String));
  const [[shapeColumn, srs] = []] = tables.includes('gpkg_geometry_columns')
    ? selectRows(
        database,
        'SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?',
        layer,
      )
    : [];
  const declared = selectRows(database, 'SELECT name, type, pk FROM pragma_table_info(?)', layer);
  const key = declared.find(([, , isKey]) => isKey);
  const fields = declared.filter(
    // The fid primary key that every layer has is not one of the user's columns.
    ([name, , isKey]) => name !== shapeColumn && !(isKey && name === 'fid'),
  );
  const [[rows]] = selectRows(database, `SELECT count(*) FROM ${quoteSqlIdentifier(layer)}`) as number[][];
  if (rows === 0)
    throw new InputError(`The layer ${quote(layer)} of ${quote(job.name)} is empty. Choose another.`);
  checkTableSize(job.name, rows, fields.length);

  const terms = [...fields, ...(key ? [key] : [])].map(([name]) => {
    const field = quoteSqlIdentifier(name);
    return `CASE WHEN typeof(${field}) = 'integer' AND length(${field}) > 15 THEN CAST(${field} AS TEXT) ELSE ${field} END`;
  });
  const records = selectRows(
    database,
    `SELECT ${[...terms, shapeColumn ? quoteSqlIdentifier(shapeColumn) : 'NULL'].join()} FROM ${quoteSqlIdentifier(layer)}`,
  );
  if (records.length !== rows) throw createDamagedFileError(job, 'some of its rows cannot be read');
  const columns = fields.map(([name], i) => ({
    name: String(name),
    cells: records.map((record) => toCell(record[i])),
  }));
  const featureIds = key && records.map((record) => toCell(record[fields.length]));
  if (!shapeColumn) return { rows, columns, featureIds };
  return {
    rows,
    columns,
    featureIds,
    shapes: convertToShapes(
      records.map((record) => parseGeometryBlob(record.at(-1))),
      job,
    ),
    crs: readCrs(database, srs),
  };
}

export async function readGeoPackage(bytes: Uint8Array, job: ReadJob): Promise<RawTable> {
  const database = new (await startSqlite()).Database(bytes);
  try {
    return readLayer(database, job);
  } finally {
    database.close();
  }
}
