import type { Geometry as GeoJsonGeometry } from 'geojson';
import type { Geometry } from '../geo/geometry';
import { orientPolygon } from '../geo/polygon';
import { getCellValue, type FeatureId, type Table } from './table';

const FEATURES_PER_CHUNK = 1000;

/** A single line or polygon is written as a simple geometry, and rings are wound as RFC 7946 requires. */
export function toGeoJsonGeometry(geometry: Geometry): GeoJsonGeometry {
  const { type, coordinates } = geometry;
  if (type === 'MultiLineString' && coordinates.length === 1)
    return { type: 'LineString', coordinates: coordinates[0] };
  if (type !== 'MultiPolygon') return geometry;
  const polygons = coordinates.map(orientPolygon);
  return polygons.length === 1
    ? { type: 'Polygon', coordinates: polygons[0] }
    : { type, coordinates: polygons };
}

function* generateChunks(table: Table, shapes: (Geometry | null)[], ids?: FeatureId[]): Generator<string> {
  const formatFeature = (shape: Geometry | null, row: number): string => {
    const properties = Object.fromEntries(
      table.columns.map((column) => [column.name, getCellValue(column, row)]),
    );
    const geometry = shape && toGeoJsonGeometry(shape);
    return JSON.stringify({ type: 'Feature', id: ids?.[row] ?? undefined, properties, geometry });
  };
  yield '{"type":"FeatureCollection","features":[\n';
  for (let start = 0; start < shapes.length; start += FEATURES_PER_CHUNK) {
    const features = shapes
      .slice(start, start + FEATURES_PER_CHUNK)
      .map((shape, i) => formatFeature(shape, start + i));
    yield (start > 0 ? ',\n' : '') + features.join(',\n');
  }
  yield '\n]}\n';
}

/** One feature to a line, in the table's order. Missing values are null. */
export function writeGeoJson(table: Table, shapes: (Geometry | null)[], ids?: FeatureId[]): string {
  return [...generateChunks(table, shapes, ids)].join('');
}

/** Like `writeGeoJson`, but for output that may exceed the maximum string length. */
export function writeLongGeoJson(table: Table, shapes: (Geometry | null)[], ids?: FeatureId[]): Blob {
  return new Blob(Array.from(generateChunks(table, shapes, ids), (chunk) => new Blob([chunk])));
}
