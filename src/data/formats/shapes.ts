// Converts GeoJSON geometry, which every vector reader produces, to a dataset's points and polygons.
import { InputError } from '../../base/errors';
import { formatRowList, quote } from '../../base/format';
import { createWarningNotice } from '../../base/notice';
import { closeRing, type Polygon, type Position } from '../../geo/polygon';
import { argmin } from '../../numeric/statistics';
import { checkTableSize } from '../limits';
import { convertRecordsToColumns, toCell, type RawTable } from '../raw-table';
import type { ReadJob } from '../read-options';
import type { Shape } from '../table';

export type JsonObject = Record<string, unknown>;

interface Parts {
  points: Position[];
  lines: Position[][];
  polygons: Polygon[];
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function collectParts(geometry: unknown, parts: Parts, feature: number): void {
  const throwInvalid = (): never => {
    throw new InputError(
      `The coordinates of feature ${feature + 1} are damaged. Repair or remove that feature.`,
    );
  };
  const toArray = (value: unknown): unknown[] => (Array.isArray(value) ? value : throwInvalid());
  const toNumber = (value: unknown): number => {
    const parsed = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    return Number.isFinite(parsed) ? (parsed as number) : throwInvalid();
  };
  const toPosition = (value: unknown): Position => [toNumber(toArray(value)[0]), toNumber(toArray(value)[1])];
  const toLine = (value: unknown): Position[] =>
    toArray(value).length > 0 ? toArray(value).map(toPosition) : throwInvalid();
  // Binary formats write an empty point as NaN, and exports write a row with no location as null.
  const isBlank = (value: unknown): boolean =>
    toArray(value).every((part) => part === null || part === '' || Number.isNaN(part));

  if (!isObject(geometry)) return;
  const { type, coordinates } = geometry;
  if (type === 'GeometryCollection')
    return toArray(geometry.geometries).forEach((part) => collectParts(part, parts, feature));
  const [, isMulti, kind] = /^(multi)?(point|linestring|polygon)$/.exec(String(type).toLowerCase()) ?? [];
  if (!kind) {
    throw new InputError(
      `Feature ${feature + 1} is a ${quote(String(type))}. Convert it to points, lines or polygons.`,
    );
  }
  if (coordinates === null) return;
  for (const part of (isMulti ? toArray(coordinates) : [coordinates]).filter(
    (candidate) => !isBlank(candidate),
  )) {
    if (kind === 'point') parts.points.push(toPosition(part));
    else if (kind === 'linestring') parts.lines.push(toLine(part));
    else parts.polygons.push(toArray(part).map((ring) => closeRing(toLine(ring))));
  }
}

/** Returns the point at half the total length of the lines, taken in order. */
function findMidpoint(lines: Position[][]): Position {
  const segments = lines.flatMap((line) => line.slice(1).map((end, i) => [line[i], end]));
  const measureLength = ([a, b]: Position[]): number => Math.hypot(b[0] - a[0], b[1] - a[1]);
  let remainingLength = segments.reduce((total, segment) => total + measureLength(segment), 0) / 2;
  for (const [a, b] of segments) {
    const fraction = remainingLength / measureLength([a, b]);
    if (fraction <= 1) return [a[0] + fraction * (b[0] - a[0]), a[1] + fraction * (b[1] - a[1])];
    remainingLength -= measureLength([a, b]);
  }
  return lines[0][0];
}

function findCentralPoint(points: Position[]): Position {
  const [x, y] = [0, 1].map(
    (axis) => points.reduce((total, point) => total + point[axis], 0) / points.length,
  );
  return points[argmin(points.map((point) => Math.hypot(point[0] - x, point[1] - y)))];
}

export function convertToShapes(geometries: unknown[], job: ReadJob): (Shape | null)[] {
  const reducedRows: number[] = [];
  const shapes = geometries.map((geometry, row): Shape | null => {
    const parts: Parts = { points: [], lines: [], polygons: [] };
    collectParts(geometry, parts, row);
    const { points, lines, polygons } = parts;
    if (polygons.length > 0) return { type: 'MultiPolygon', coordinates: polygons };
    if (lines.length > 0 || points.length > 1) reducedRows.push(row);
    if (lines.length > 0)
      return {
        type: 'Point',
        coordinates: findMidpoint(lines),
        sourceGeometry: { type: 'MultiLineString', coordinates: lines },
      };
    if (points.length > 1)
      return {
        type: 'Point',
        coordinates: findCentralPoint(points),
        sourceGeometry: { type: 'MultiPoint', coordinates: points },
      };
    return points.length > 0 ? { type: 'Point', coordinates: points[0] } : null;
  });
  if (reducedRows.length > 0) {
    job.notices.push(
      createWarningNotice(
        `A line or a group of points stands at its middle point, on the map and in the fit: ${formatRowList(reducedRows)}.`,
      ),
    );
  }
  return shapes;
}

/** A feature's id becomes a column, unless one of its properties is named "id". */
export function convertFeaturesToTable(features: unknown[], job: ReadJob): RawTable {
  if (features.length === 0)
    throw new InputError(`${quote(job.name)} is empty: it holds no features. Choose another file.`);
  checkTableSize(job.name, features.length, 1);
  const objects = features.map((feature) => (isObject(feature) ? feature : {}));
  const records = objects.map(({ id, properties }) => {
    const record = new Map(Object.entries(isObject(properties) ? properties : {}));
    return id == null || record.has('id') ? record : new Map([['id', id], ...record]);
  });
  const shapes = convertToShapes(
    objects.map(({ geometry }) => geometry),
    job,
  );
  const ids = objects.map(({ id }) => toCell(id));
  const featureIds = ids.some((id) => id !== null) ? ids : undefined;
  return { rows: features.length, columns: convertRecordsToColumns(job.name, records), shapes, featureIds };
}
