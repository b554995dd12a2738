// Regions are stored in world coordinates. Their edges are straight on the Mercator map where they are drawn, so that
// what appears inside a region is what is counted inside it.
import { clipPolygon } from 'lineclip';
import { InputError } from '../base/errors';
import { formatNumber, quote } from '../base/format';
import type { Points } from '../numeric/matrix';
import { computePointBounds, getBoundsCentre, measureBoundsDiagonal, padBounds } from './bounds';
import type { Frame } from './frame';
import { fromMercator, toMercator } from './globe';
import {
  computePolygonBounds,
  closeRing,
  isInPolygon,
  densifyLine,
  orientPolygon,
  computeSignedArea,
  transformPoints,
  transformPolygons,
} from './polygon';
import type { Polygon, Position, Transform } from './polygon';
import { PolygonIndex } from './polygon-index';

export const REGION_ROLES = ['fit', 'exclude', 'bound', 'ask', 'cluster'] as const;

/**
 * "fit" fits only the rows inside, "exclude" omits them, "bound" clips the surface to the region, "ask" only queries
 * it, and "cluster" gives it a sub-model.
 */
export type RegionRole = (typeof REGION_ROLES)[number];

export interface Region {
  name: string;
  role: RegionRole;
  /** If true, the coordinates are planar, not longitude and latitude. */
  planar: boolean;
  polygons: Polygon[];
}

const SEGMENTS_PER_DIAGONAL = 64;

/** Returns the regions that affect a fit or its surface. */
export function selectFitRegions(regions: Region[]): Region[] {
  return regions.filter(({ role }) => role !== 'ask');
}

export function selectQueryRegions(regions: Region[]): Region[] {
  return regions.filter(({ role }) => role === 'ask');
}

function getDrawingTransforms(isPlanar: boolean): { forward: Transform; inverse: Transform } {
  if (isPlanar) return { forward: (x, y) => [x, y], inverse: (x, y) => [x, y] };
  return { forward: (x, y) => [x, toMercator(y)], inverse: (x, y) => [x, fromMercator(y)] };
}

/** Throws unless the region encloses an area and none of its edges cross. */
export function checkRegion({ name, planar, polygons }: Region): void {
  const { forward, inverse } = getDrawingTransforms(planar);
  const createError = (cause: string): InputError => new InputError(`The region ${quote(name)} ${cause}`);
  const emptyError = createError(
    'is empty: it encloses no area. Give it at least three corners that are not in a line.',
  );
  if (polygons.length === 0) throw emptyError;
  for (const polygon of transformPolygons(polygons, forward)) {
    if (polygon.length === 0 || polygon.some((ring) => ring.length < 4)) throw emptyError;
    const crossing = new PolygonIndex(polygon).findCrossing();
    if (crossing) {
      const position = inverse(...crossing).map((coordinate) => formatNumber(coordinate, 7));
      throw createError(
        `crosses itself near (${position.join('; ')}). Move its corners so that no two edges cross.`,
      );
    }
    const [outline, ...holes] = polygon;
    if (
      Math.abs(computeSignedArea(outline)) <=
      1e-12 * measureBoundsDiagonal(computePolygonBounds([polygon])) ** 2
    )
      throw emptyError;
    if (holes.some((hole) => !hole.some((vertex) => isInPolygon([outline], ...vertex)))) {
      throw createError('has a hole outside its outline. Move the hole inside.');
    }
  }
}

/**
 * Returns the region in drawing coordinates, each part shifted by a multiple of 360° to the data's side of the
 * antimeridian.
 */
function toDrawingCoordinates(region: Region, frame: Frame): Polygon[] {
  if (region.planar !== frame.isPlanar) {
    const [regionSpace, dataSpace] = region.planar
      ? ['a bare plane', 'the Earth']
      : ['the Earth', 'a bare plane'];
    throw new InputError(
      `The region ${quote(region.name)} lies on ${regionSpace}, but the data now lie on ${dataSpace}. ` +
        'Delete the region, or change the coordinate system back.',
    );
  }
  const { forward } = getDrawingTransforms(region.planar);
  return region.polygons.flatMap((polygon) => {
    const centre = getBoundsCentre(computePolygonBounds([polygon]));
    const shift = frame.nearData(...centre)[0] - centre[0];
    return transformPolygons([polygon], (x, y) => forward(x + shift, y));
  });
}

/** Returns a mask that is 1 for each point of `world` inside the region. */
export function maskPointsInRegion(region: Region, frame: Frame, world: Points): Uint8Array {
  const parts = toDrawingCoordinates(region, frame).map((polygon) => new PolygonIndex(polygon));
  const { x, y } = transformPoints(world, getDrawingTransforms(region.planar).forward);
  return Uint8Array.from(x, (_, i) => Number(parts.some((part) => part.contains(x[i], y[i]))));
}

/** A region far larger than the data may extend to where their projection fails, so it is clipped to their vicinity. */
function clipToVicinity(polygons: Polygon[], points: Points): Polygon[] {
  const bounds = computePointBounds(points);
  const window = padBounds(bounds, measureBoundsDiagonal(bounds) / 4);
  return polygons
    .map((rings) => rings.map((ring) => closeRing(clipPolygon(ring, window) as Position[])))
    .filter(([outline]) => outline.length >= 4)
    .map((rings) => rings.filter((ring) => ring.length >= 4));
}

/**
 * Projects the region to frame coordinates. If `near` is given, it is first clipped to the vicinity of those world
 * points.
 */
export function projectRegionToFrame(region: Region, frame: Frame, near?: Points): Polygon[] {
  const { forward, inverse } = getDrawingTransforms(region.planar);
  const unclipped = toDrawingCoordinates(region, frame);
  const polygons = near ? clipToVicinity(unclipped, transformPoints(near, forward)) : unclipped;
  const maxLength = measureBoundsDiagonal(computePolygonBounds(polygons)) / SEGMENTS_PER_DIAGONAL;
  const dense = polygons.map((rings) => rings.map((ring) => densifyLine(ring, maxLength)));
  const projected = transformPolygons(dense, (x, y) => frame.fromWorld(...inverse(x, y)));
  if (Number.isNaN(measureBoundsDiagonal(computePolygonBounds(projected)))) {
    throw new InputError(
      `The region ${quote(region.name)} reaches too far from the data to be mapped. Make it smaller.`,
    );
  }
  return projected.map(orientPolygon);
}

/** Projects a line drawn on the map to frame coordinates, densified so that it follows the projection's curvature. */
export function projectLineToFrame(line: Position[], frame: Frame): Position[] {
  const { forward, inverse } = getDrawingTransforms(frame.isPlanar);
  const drawnLine = line.map((position) => forward(...position));
  const maxLength = measureBoundsDiagonal(computePolygonBounds([[drawnLine]])) / SEGMENTS_PER_DIAGONAL;
  return densifyLine(drawnLine, maxLength).map((position) => frame.fromWorld(...inverse(...position)));
}
