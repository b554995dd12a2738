// Polygons as GeoJSON nests them, in any plane.
import { polygonHull } from 'd3-polygon';
import polylabel from 'polylabel';
import { findIndicesWhere, type Points } from '../numeric/matrix';
import { measureBoundsDiagonal, type Bounds } from './bounds';

export type Position = [number, number];
/** Closed: the last position repeats the first. */
export type Ring = Position[];
/** The exterior ring, then the holes. */
export type Polygon = Ring[];
export type Transform = (x: number, y: number) => Position;

export function transformPoints(points: Points, transform: Transform): Points {
  const x = new Float64Array(points.x.length).fill(NaN);
  const y = x.slice();
  for (let i = 0; i < x.length; i++) {
    if (!Number.isNaN(points.x[i] + points.y[i])) [x[i], y[i]] = transform(points.x[i], points.y[i]);
  }
  return { x, y };
}

export function transformPolygons(polygons: Polygon[], transform: Transform): Polygon[] {
  return polygons.map((rings) => rings.map((ring) => ring.map(([x, y]) => transform(x, y))));
}

export function computePolygonBounds(polygons: Polygon[]): Bounds {
  const bounds: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [outline] of polygons) {
    for (const [x, y] of outline) {
      bounds[0] = Math.min(bounds[0], x);
      bounds[1] = Math.min(bounds[1], y);
      bounds[2] = Math.max(bounds[2], x);
      bounds[3] = Math.max(bounds[3], y);
    }
  }
  return bounds;
}

/** Closes a ring and drops positions that repeat the one before. */
export function closeRing(positions: Position[]): Ring {
  const ring = [...positions, ...positions.slice(0, 1)];
  return ring.filter(([x, y], i) => i === 0 || x !== ring[i - 1][0] || y !== ring[i - 1][1]);
}

/** Returns the signed area and first moments about `origin`. A nearby origin keeps small, distant rings accurate. */
function computeMoments(ring: Ring, origin: Position): [number, number, number] {
  let [area, momentX, momentY] = [0, 0, 0];
  for (let i = 1; i < ring.length; i++) {
    const [ax, ay] = [ring[i - 1][0] - origin[0], ring[i - 1][1] - origin[1]];
    const [bx, by] = [ring[i][0] - origin[0], ring[i][1] - origin[1]];
    const triangle = (ax * by - bx * ay) / 2;
    area += triangle;
    momentX += (triangle * (ax + bx)) / 3;
    momentY += (triangle * (ay + by)) / 3;
  }
  return [area, momentX, momentY];
}

/** Positive when the ring runs anticlockwise. */
export function computeSignedArea(ring: Ring): number {
  return computeMoments(ring, ring[0])[0];
}

export function computePolygonArea(polygons: Polygon[]): number {
  const areas = polygons.flatMap((rings) =>
    rings.map((ring, i) => (i === 0 ? 1 : -1) * Math.abs(computeSignedArea(ring))),
  );
  return areas.reduce((total, area) => total + area, 0);
}

/** Winds the exterior ring anticlockwise and holes clockwise, as GeoJSON and the non-zero fill rule require. */
export function orientPolygon(polygon: Polygon): Polygon {
  return polygon.map((ring, i) => (computeSignedArea(ring) > 0 === (i === 0) ? ring : ring.toReversed()));
}

/** Whether a ray going east from (x, y) crosses the edge from a to b. */
export function doesRayCross(x: number, y: number, a: Position, b: Position): boolean {
  return a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) / (b[1] - a[1])) * (b[0] - a[0]);
}

export function isInPolygon(polygon: Polygon, x: number, y: number): boolean {
  let isInside = false;
  for (const ring of polygon) {
    for (let i = 1; i < ring.length; i++) if (doesRayCross(x, y, ring[i - 1], ring[i])) isInside = !isInside;
  }
  return isInside;
}

/** Groups rings into exterior rings and their holes by nesting depth, regardless of winding order. */
export function nestRings(rings: Ring[]): Polygon[] {
  const sized = rings.map((ring) => ({
    ring,
    size: Math.abs(computeSignedArea(ring)),
    box: computePolygonBounds([[ring]]),
  }));
  const nested: { ring: Ring; box: Bounds; polygon?: Polygon }[] = [];
  for (const { ring, box } of sized.sort((a, b) => b.size - a.size)) {
    const isWithinBox = (outer: Bounds): boolean =>
      outer[0] <= box[0] && outer[1] <= box[1] && outer[2] >= box[2] && outer[3] >= box[3];
    // A hole may touch its exterior ring, so an interior point is tested rather than a vertex.
    const parent = nested.findLast(
      (outer) => isWithinBox(outer.box) && isInPolygon([outer.ring], ...findInteriorPoint([[ring]])),
    );
    parent?.polygon?.push(ring);
    nested.push({ ring, box, polygon: parent?.polygon ? undefined : [ring] });
  }
  return nested.flatMap(({ polygon }) => (polygon ? [polygon] : []));
}

/** Returns the centroid if it lies inside, and otherwise the pole of inaccessibility of the largest part. */
export function findInteriorPoint(polygons: Polygon[]): Position {
  const origin = polygons[0][0][0];
  const total = [0, 0, 0];
  for (const ring of polygons.flatMap(orientPolygon))
    computeMoments(ring, origin).forEach((part, i) => (total[i] += part));
  if (!(total[0] > 0)) return origin;
  const centroid: Position = [origin[0] + total[1] / total[0], origin[1] + total[2] / total[0]];
  if (polygons.some((polygon) => isInPolygon(polygon, ...centroid))) return centroid;

  const getArea = ([outline]: Polygon): number => Math.abs(computeSignedArea(outline));
  const largest = polygons.reduce((best, polygon) => (getArea(polygon) > getArea(best) ? polygon : best));
  const [local] = transformPolygons([largest], (x, y) => [x - origin[0], y - origin[1]]);
  const [x, y] = polylabel(local, (total[0] / measureBoundsDiagonal(computePolygonBounds([largest]))) * 0.01);
  return [origin[0] + x, origin[1] + y];
}

const CORNER_STEPS = 24;

/** Returns the index of the point that is farthest in the direction (east, north). */
export function findExtremePoint({ x, y }: Points, east: number, north: number): number {
  let [farthest, maxProjection] = [0, -Infinity];
  for (let i = 0; i < x.length; i++) {
    const projection = east * x[i] + north * y[i];
    if (projection <= maxProjection) continue;
    farthest = i;
    maxProjection = projection;
  }
  return farthest;
}

/** The eight compass directions, anticlockwise. */
// prettier-ignore
const COMPASS = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

/** Excludes the points inside the octagon of extreme points, which cannot be on the hull (Akl and Toussaint, 1978). */
function findHullCandidates({ x, y }: Points): number[] {
  const corners = COMPASS.map(([east, north]) => findExtremePoint({ x, y }, east, north));
  const edges = corners
    .map((from, k) => [from, corners[(k + 1) % corners.length]])
    .filter(([a, b]) => a !== b);
  const isWithin = (i: number): boolean =>
    edges.every(([a, b]) => (x[b] - x[a]) * (y[i] - y[a]) > (y[b] - y[a]) * (x[i] - x[a]));
  return findIndicesWhere(x.length, (i) => edges.length < 3 || !isWithin(i));
}

/** Returns the convex hull of the points, buffered by `margin` with rounded corners. */
export function computeBufferedHull(points: Points, margin: number): Polygon {
  const [originX, originY] = [points.x[0], points.y[0]];
  const positions = findHullCandidates(points).map((i): Position => [
    points.x[i] - originX,
    points.y[i] - originY,
  ]);
  const buffered = (polygonHull(positions) ?? positions).flatMap(([x, y]) =>
    Array.from({ length: CORNER_STEPS }, (_, step): Position => {
      const angle = (2 * Math.PI * step) / CORNER_STEPS;
      return [x + margin * Math.cos(angle), y + margin * Math.sin(angle)];
    }),
  );
  return [closeRing(polygonHull(buffered)!.map(([x, y]) => [x + originX, y + originY]))];
}

/** Subdivides edges to at most `maxLength`, so that they can curve when projected. Repeated vertices are removed. */
export function densifyLine(line: Position[], maxLength: number): Position[] {
  return line.flatMap((end, i) => {
    if (i === 0) return [end];
    const [x, y] = line[i - 1];
    const length = Math.hypot(end[0] - x, end[1] - y);
    const steps = length > 0 ? Math.max(1, Math.ceil(length / maxLength)) : 0;
    const interpolate = (fraction: number): Position => [
      x + fraction * (end[0] - x),
      y + fraction * (end[1] - y),
    ];
    return Array.from({ length: steps }, (_, step) => interpolate((step + 1) / steps));
  });
}

export function measureEuclideanDistance(a: Position, b: Position): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
