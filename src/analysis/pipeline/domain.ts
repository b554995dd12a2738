// Where a surface is drawn.
import { InputError } from '../../base/errors';
import { computePointBounds, measureBoundsDiagonal, intersectBounds, type Bounds } from '../../geo/bounds';
import {
  computePolygonBounds,
  orientPolygon,
  computeBufferedHull,
  transformPolygons,
  type Polygon,
} from '../../geo/polygon';
import { projectRegionToFrame, type Region } from '../../geo/region';
import type { ModelData } from '../../models/contract';
import { pickPoints, type Points } from '../../numeric/matrix';
import type { GeoreferencedData } from './georeference';

/** In the frame. The surface covers what lies within every outline, each a union of polygons. */
export interface Domain {
  outlines: Polygon[][];
  bounds: Bounds;
}

/** The margin around the convex hull of the rows, as a fraction of their diagonal. */
export const HULL_MARGIN = 0.025;

/**
 * Each row's polygons in frame coordinates, or undefined if some row has none. Rows that share a shape share one array.
 */
export function getRowPolygons(
  { shapes, frame }: GeoreferencedData,
  data: ModelData,
): Polygon[][] | undefined {
  const areas = data.sourceRows.map((row) => shapes?.[row]);
  if (!areas.every((shape) => shape?.type === 'MultiPolygon')) return undefined;
  const inFrame = new Map(
    [...new Set(areas)].map((shape) => [
      shape,
      transformPolygons(shape.coordinates, frame.fromWorld).map(orientPolygon),
    ]),
  );
  return areas.map((shape) => inFrame.get(shape)!);
}

/** The areas of the fitted rows if they all have one, and else their convex hull. */
function computeRowOutline(georeferenced: GeoreferencedData, data: ModelData): Polygon[] {
  const areas = getRowPolygons(georeferenced, data);
  return areas
    ? [...new Set(areas)].flat()
    : [computeBufferedHull(data, HULL_MARGIN * measureBoundsDiagonal(computePointBounds(data)))];
}

/** Unless some region bounds the surface, each is cut to the neighbourhood of the rows. */
export function projectRegions(
  { frame, world }: GeoreferencedData,
  data: ModelData,
  regions: Region[],
): ModelData['regions'] {
  const near = regions.some(({ role }) => role === 'bound') ? undefined : pickPoints(world, data.sourceRows);
  return regions
    .filter(({ role }) => role !== 'ask' && role !== 'exclude')
    .map((region) => ({
      name: region.name,
      role: region.role,
      polygons: projectRegionToFrame(region, frame, near),
    }));
}

/** Regions that bound the surface replace the rows' own outline. Regions to fit cut into either. */
export function computeDomain(georeferenced: GeoreferencedData, data: ModelData, regions: Region[]): Domain {
  const { frame, world } = georeferenced;
  const [bounding, fitted] = ['bound', 'fit'].map((role) => regions.filter((region) => region.role === role));
  const outlines = [
    bounding.length > 0
      ? bounding.flatMap((region) => projectRegionToFrame(region, frame))
      : computeRowOutline(georeferenced, data),
  ];
  if (fitted.length > 0) {
    const near = bounding.length > 0 ? undefined : pickPoints(world, data.sourceRows);
    outlines.push(fitted.flatMap((region) => projectRegionToFrame(region, frame, near)));
  }
  const bounds = outlines.map(computePolygonBounds).reduce(intersectBounds);
  if (bounds[0] < bounds[2] && bounds[1] < bounds[3]) return { outlines, bounds };
  throw createEmptyDomainError();
}

/** The vertices of the surface's outline, where that may exceed the convex hull of the rows. */
export function computeExtentPoints(
  georeferenced: GeoreferencedData,
  data: ModelData,
  regions: Region[],
): Points | undefined {
  const bounding = regions.filter(({ role }) => role === 'bound');
  if (bounding.length === 0 && !georeferenced.shapes) return undefined;
  const polygons =
    bounding.length > 0
      ? bounding.flatMap((region) => projectRegionToFrame(region, georeferenced.frame))
      : computeRowOutline(georeferenced, data);
  const corners = polygons.flatMap(([outline]) => outline);
  return { x: Float64Array.from(corners, ([x]) => x), y: Float64Array.from(corners, ([, y]) => y) };
}

export function createEmptyDomainError(): InputError {
  return new InputError(
    'The surface is empty: the regions leave no room for it. Widen them, or make them overlap.',
  );
}
