// How a file was read, for `isopleth inspect` and the page's data panel.
import { formatDateCell } from '../../data/cells/date-offsets';
import type { Column, Table } from '../../data/table';
import { computePointBounds, mergeBoundingBoxes, type Bounds } from '../../geo/bounds';
import { wrapLongitudeNear } from '../../geo/globe';
import { computePolygonBounds } from '../../geo/polygon';
import { range } from '../../numeric/statistics';
import type { GeoreferencedData } from '../pipeline/georeference';

export type ColumnSummary = { name: string; missing: number } & (
  | { type: 'number'; mean: number | null; min: number | null; max: number | null }
  | { type: 'date'; sample: string[]; min: string | null; max: string | null }
  | { type: 'text'; sample: string[] }
);

const SAMPLE_SIZE = 5;

function listFirstDistinct<Value>(values: ArrayLike<Value>, isPresent: (value: Value) => boolean): Value[] {
  const distinct = new Set<Value>();
  for (let row = 0; row < values.length && distinct.size < SAMPLE_SIZE; row++)
    if (isPresent(values[row])) distinct.add(values[row]);
  return [...distinct];
}

function sumFinite(values: Float64Array): { count: number; total: number } {
  let [count, total] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    if (!Number.isFinite(values[row])) continue;
    count++;
    total += values[row];
  }
  return { count, total };
}

function summariseColumn(column: Column): ColumnSummary {
  const { name } = column;
  if (column.type === 'text') {
    const missing = column.values.reduce((count, value) => count + Number(value === null), 0);
    return {
      name,
      type: 'text',
      missing,
      sample: listFirstDistinct(column.values, (value) => value !== null) as string[],
    };
  }
  const values = column.type === 'date' ? column.times : column.values;
  const { count, total } = sumFinite(values);
  const missing = values.length - count;
  const [average, min, max] = [total / count, ...range(values)].map((value) => (count > 0 ? value : null));
  if (column.type === 'number') return { name, type: 'number', missing, mean: average, min, max };
  const formatTime = (time: number): string => formatDateCell(column, values.indexOf(time));
  const [first, last] = [min, max].map((time) => (time === null ? null : formatTime(time)));
  return {
    name,
    type: 'date',
    missing,
    sample: listFirstDistinct(values, Number.isFinite).map(formatTime),
    min: first,
    max: last,
  };
}

export function summariseColumns(table: Table): ColumnSummary[] {
  return table.columns.map(summariseColumn);
}

/** In world coordinates. Across the antimeridian, east is beyond 180. */
export function getExtent({ world, shapes = [] }: GeoreferencedData): Bounds {
  const points = computePointBounds(world);
  const areas = computePolygonBounds(
    [...new Set(shapes)].flatMap((shape) => (shape?.type === 'MultiPolygon' ? shape.coordinates : [])),
  );
  return mergeBoundingBoxes(points, areas);
}

/** As GeoJSON writes a bounding box: across the antimeridian, west is greater than east. */
export function getBoundsInDegrees(georeferenced: GeoreferencedData): Bounds | null {
  if (georeferenced.frame.isPlanar) return null;
  const [west, south, east, north] = getExtent(georeferenced);
  if (east - west >= 360) return [-180, south, 180, north];
  const wrapLongitude = (longitude: number): number =>
    Math.abs(longitude) <= 180 ? longitude : wrapLongitudeNear(longitude, 0);
  return [wrapLongitude(west), south, wrapLongitude(east), north];
}
