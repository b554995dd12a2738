// A table with a geometry for each row, and the three formats that hold one.
import { geoJSONToWkt } from 'betterknown';
import type { Notice } from '../../base/notice';
import { findUnusedName, type FeatureId, type Table } from '../../data/table';
import { writeCsv } from '../../data/write-csv';
import { toGeoJsonGeometry, writeLongGeoJson } from '../../data/write-geojson';
import type { Crs } from '../../geo/crs';
import { decomposeCrs } from '../../geo/crs-parts';
import { splitAtAntimeridian, type Geometry } from '../../geo/geometry';
import { keepIfAscending, keepIfDistinct } from './feature-ids';
import { createExportedFile, type ExportedFile } from './job';

export type Geometries = (Geometry | null)[];

/** What GeoJSON and CSV need. */
export interface WorldFeatures {
  table: Table;
  ids?: FeatureId[];
  isPlanar: boolean;
  getWorldGeometries(): Geometries;
  notices: Notice[];
}

export interface Features extends WorldFeatures {
  name: string;
  description: string;
  /** The columns that scripts know by name. */
  fixedNames: string[];
  /** The data's own system, and the geometry in it. */
  crs: Crs;
  getNativeGeometries(): Geometries;
}

export type GeometrySource = Pick<
  Features,
  'crs' | 'isPlanar' | 'getWorldGeometries' | 'getNativeGeometries'
>;

function getStoredGeometries({ getWorldGeometries, isPlanar }: WorldFeatures): Geometries {
  return isPlanar
    ? getWorldGeometries()
    : getWorldGeometries().map((geometry) => geometry && splitAtAntimeridian(geometry));
}

/** The geometry is the last column, under the name by which GDAL and QGIS know it. */
export function exportCsv(features: WorldFeatures): ExportedFile {
  const { table, notices } = features;
  const values = getStoredGeometries(features).map(
    (geometry) => geometry && geoJSONToWkt(toGeoJsonGeometry(geometry)),
  );
  const name = findUnusedName('WKT', new Set(table.columns.map((column) => column.name)));
  return createExportedFile(
    writeCsv({ ...table, columns: [...table.columns, { name, type: 'text', values }] }),
    notices,
  );
}

export function exportGeoJson(features: WorldFeatures): ExportedFile {
  const { table, ids, notices } = features;
  return createExportedFile(
    writeLongGeoJson(table, getStoredGeometries(features), keepIfDistinct(ids)),
    notices,
  );
}

export async function exportGeoPackage(features: Features): Promise<ExportedFile> {
  const { writeGeoPackage } = await import('../../data/write/geopackage');
  const { blob, notices } = await writeGeoPackage({
    ...features,
    ids: keepIfAscending(features.ids),
    geometries: features.getNativeGeometries(),
    crs: await decomposeCrs(features.crs),
  });
  return { blob, notices: [...features.notices, ...notices] };
}
