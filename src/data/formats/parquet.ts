// Parquet, with or without GeoParquet's geometry.
import { parquetMetadata, parquetReadObjects, parquetSchema, type FileMetaData } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { LONGITUDE_LATITUDE } from '../../geo/crs-ids';
import { checkTableSize, checkUnzippedSize } from '../limits';
import { toCell, type RawTable } from '../raw-table';
import { createDamagedFileError, type ReadJob } from '../read-options';
import { isObject, convertToShapes } from './shapes';

interface GeoColumn {
  name: string;
  encoding: string;
  /** PROJJSON or a code. Undefined means longitude and latitude; null means unknown. */
  crs?: unknown;
  covering?: { bbox?: { xmin?: string[] } };
}

function findGeoColumn({ key_value_metadata: entries = [], schema }: FileMetaData): GeoColumn | undefined {
  const geo = JSON.parse(entries.find(({ key }) => key === 'geo')?.value ?? 'null');
  if (geo) return { ...geo.columns[geo.primary_column], name: geo.primary_column };
  for (const { name, logical_type: logical } of schema)
    if (logical?.type === 'GEOMETRY' || logical?.type === 'GEOGRAPHY')
      return { name, encoding: 'WKB', crs: logical.crs };
  return undefined;
}

function readCrs({ crs }: GeoColumn): string | undefined {
  if (!isObject(crs)) return crs === undefined ? LONGITUDE_LATITUDE : ((crs as string | null) ?? undefined);
  return isObject(crs.id) && /^(EPSG|OGC)$/.test(String(crs.id.authority))
    ? `${crs.id.authority}:${crs.id.code}`
    : JSON.stringify(crs);
}

/** GeoArrow nests lists of {x, y} as GeoJSON nests lists of pairs. */
function convertGeoArrow(value: unknown): unknown {
  return Array.isArray(value) ? value.map(convertGeoArrow) : isObject(value) ? [value.x, value.y] : null;
}

export async function readParquet(bytes: Uint8Array, job: ReadJob): Promise<RawTable> {
  const file = bytes.slice().buffer;
  const metadata = parquetMetadata(file);
  const geo = findGeoColumn(metadata);
  const skipped = [geo?.name, geo?.covering?.bbox?.xmin?.[0]];
  const names = parquetSchema(metadata)
    .children.map(({ element }) => element.name)
    .filter((name) => !skipped.includes(name));
  const rows = Number(metadata.num_rows);
  checkTableSize(job.name, rows, names.length);
  checkUnzippedSize(
    job.name,
    metadata.row_groups.reduce((total, group) => total + Number(group.total_byte_size), 0),
  );

  const records = await parquetReadObjects({ file, metadata, compressors });
  if (records.length !== rows)
    throw createDamagedFileError(job, `it should hold ${rows} rows, and holds ${records.length}`);
  const columns = names.map((name) => ({ name, cells: records.map((record) => toCell(record[name])) }));
  if (!geo) return { rows, columns };
  const geometries = records.map(({ [geo.name]: value }) =>
    geo.encoding === 'WKB' ? value : { type: geo.encoding, coordinates: convertGeoArrow(value) },
  );
  return { rows, columns, shapes: convertToShapes(geometries, job), crs: readCrs(geo) };
}
