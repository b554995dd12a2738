// Feature geometry for exports: one or more points, lines or polygons.
import { clipPolyline } from 'lineclip';
import { intersection } from 'polyclip-ts';
import type { Bounds } from './bounds';
import { wrapLongitudeNear } from './globe';
import {
  computePolygonBounds,
  transformPolygons,
  type Polygon,
  type Position,
  type Transform,
} from './polygon';

export type Geometry =
  | { type: 'Point'; coordinates: Position }
  | { type: 'MultiPoint'; coordinates: Position[] }
  | { type: 'MultiLineString'; coordinates: Position[][] }
  | { type: 'MultiPolygon'; coordinates: Polygon[] };

export function transformGeometry(geometry: Geometry, transform: Transform): Geometry {
  const { type, coordinates } = geometry;
  if (type === 'Point') return { type, coordinates: transform(...coordinates) };
  if (type === 'MultiPoint') return { type, coordinates: coordinates.map(([x, y]) => transform(x, y)) };
  if (type === 'MultiLineString')
    return { type, coordinates: transformPolygons([coordinates], transform)[0] };
  return { type, coordinates: transformPolygons(coordinates, transform) };
}

export function listGeometryPositions({ type, coordinates }: Geometry): Position[] {
  if (type === 'Point') return [coordinates];
  if (type === 'MultiPoint') return coordinates;
  return type === 'MultiLineString' ? coordinates.flat() : coordinates.flat(2);
}

/**
 * Returns the indices of the 360° world copies that a path spans. Copy 0 is −180° to 180°, and copy 1 is east of it.
 */
function listWorldCopies(path: Position[]): number[] {
  const [west, , east] = computePolygonBounds([[path]]);
  const first = Math.floor((west + 180) / 360);
  const last = Math.max(first, Math.ceil((east - 180) / 360));
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

function getWorldCopyBounds(copyIndex: number): Bounds {
  return [360 * copyIndex - 180, -90, 360 * copyIndex + 180, 90];
}

function shiftToPrimaryWorld(polygons: Polygon[], copyIndex: number): Polygon[] {
  return copyIndex === 0 ? polygons : transformPolygons(polygons, (x, y) => [x - 360 * copyIndex, y]);
}

function splitPolygon(polygon: Polygon): Polygon[] {
  const copyIndices = listWorldCopies(polygon[0]);
  if (copyIndices.length === 1) return shiftToPrimaryWorld([polygon], copyIndices[0]);
  return copyIndices.flatMap((copyIndex) => {
    const [west, south, east, north] = getWorldCopyBounds(copyIndex);
    const box: Position[] = [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
    ];
    return shiftToPrimaryWorld(intersection(polygon, [box]), copyIndex);
  });
}

/** Unwraps longitudes so that no step exceeds 180°. */
function unwrapPath(path: Position[]): Position[] {
  let last = path[0][0];
  return path.map(([x, y]) => [(last = wrapLongitudeNear(x, last)), y]);
}

/**
 * Converts a small ring of longitudes and latitudes to one polygon, even if it crosses the antimeridian or encloses a
 * pole.
 */
export function convertRingToPolygon(ring: Position[]): Polygon {
  const path = unwrapPath(ring);
  const [[start, latitude], [end]] = [path[0], path.at(-1)!];
  if (Math.abs(end - start) < 180) return [path];
  const pole = latitude < 0 ? -90 : 90;
  return [[...path, [end, pole], [start, pole], path[0]]];
}

function splitLine(line: Position[]): Position[][] {
  const unwrappedLine = unwrapPath(line);
  return listWorldCopies(unwrappedLine).flatMap(
    (copyIndex) =>
      shiftToPrimaryWorld(
        [clipPolyline(unwrappedLine, getWorldCopyBounds(copyIndex)) as Position[][]],
        copyIndex,
      )[0],
  );
}

function wrapPosition([x, y]: Position): Position {
  return [Math.abs(x) > 180 ? wrapLongitudeNear(x, 0) : x, y];
}

/** Wraps longitudes to −180° to 180°, and splits geometry at the antimeridian, as RFC 7946 requires. */
export function splitAtAntimeridian({ type, coordinates }: Geometry): Geometry {
  if (type === 'Point') return { type, coordinates: wrapPosition(coordinates) };
  if (type === 'MultiPoint') return { type, coordinates: coordinates.map(wrapPosition) };
  if (type === 'MultiLineString') return { type, coordinates: coordinates.flatMap(splitLine) };
  return { type, coordinates: coordinates.flatMap(splitPolygon) };
}
