// The polygons of the domain, in chart coordinates whose diagonal is 1, so that nothing depends on the units or the
// origin.
import { intersection } from 'polyclip-ts';
import { InputError } from '../../base/errors';
import { computePointBounds, getBoundsCentre, measureBoundsDiagonal } from '../../geo/bounds';
import { dissolve } from '../../geo/dissolve';
import { quantiseCoordinate } from '../../geo/mesh/manifold';
import { measurePlanarDistance } from '../../geo/mesh/plane';
import {
  computePolygonBounds,
  closeRing,
  orientPolygon,
  computeBufferedHull,
  computeSignedArea,
  transformPolygons,
  type Polygon,
  type Position,
  type Ring,
} from '../../geo/polygon';
import { concatenate, type Points } from '../../numeric/matrix';
import type { ModelData } from '../contract';

export interface ChartTransform {
  centre: Position;
  /** The length that counts as 1, in the frame's units. */
  extent: number;
}

export interface Outline extends ChartTransform {
  source: 'regions' | 'areas' | 'hull';
  /** In the chart. They do not overlap, and have the land on their left. */
  polygons: Polygon[];
}

/** As far beyond the outermost rows as a surface is drawn. */
const HULL_MARGIN = 0.025;
/** A gap between areas that is narrower than this fraction of the extent is a digitising artefact. */
const SLIVER_WIDTH = 5e-4;

export function fitChartTransform(polygons: Polygon[]): ChartTransform {
  const bounds = computePolygonBounds(polygons);
  return { centre: getBoundsCentre(bounds), extent: measureBoundsDiagonal(bounds) };
}

export function toChart({ centre, extent }: ChartTransform, x: number, y: number): Position {
  return [(x - centre[0]) / extent, (y - centre[1]) / extent];
}

export function toFrame({ centre, extent }: ChartTransform, { x, y }: Points): Points {
  return { x: x.map((value) => centre[0] + extent * value), y: y.map((value) => centre[1] + extent * value) };
}

/** Corners go to a fine lattice, on which the mesher's tests of left and right are exact. */
function snapPolygons(
  polygons: Polygon[],
  transform: ChartTransform = { centre: [0, 0], extent: 1 },
): Polygon[] {
  const hasArea = (ring: Ring): boolean => ring.length >= 4 && computeSignedArea(ring) !== 0;
  return transformPolygons(polygons, (x, y) => toChart(transform, x, y).map(quantiseCoordinate) as Position)
    .map((rings) => rings.map(closeRing))
    .filter(([outer]) => hasArea(outer))
    .map((rings) => orientPolygon(rings.filter(hasArea)));
}

function isSliver(ring: Ring): boolean {
  const perimeter = ring.reduce(
    (sum, corner, i) => sum + measurePlanarDistance(corner, ring[Math.max(0, i - 1)]),
    0,
  );
  return (2 * Math.abs(computeSignedArea(ring))) / perimeter < SLIVER_WIDTH;
}

/** The polygons of the regions that bound the surface, then of those to fit, where there are any. */
export function listDrawnLayers({ regions = [] }: ModelData): Polygon[][] {
  return ['bound', 'fit']
    .map((role) => regions.filter((region) => region.role === role).flatMap(({ polygons }) => polygons))
    .filter((polygons) => polygons.length > 0);
}

function computeHull({ x, y, extentPoints }: ModelData): Polygon {
  const locations = extentPoints
    ? { x: concatenate([x, extentPoints.x]), y: concatenate([y, extentPoints.y]) }
    : { x, y };
  return computeBufferedHull(locations, HULL_MARGIN * measureBoundsDiagonal(computePointBounds(locations)));
}

/** The intersection of the layers. */
function intersectLayers(layers: Polygon[][]): Omit<Outline, 'source'> {
  const transform = fitChartTransform(layers[0]);
  const [first, second] = layers.map((layer) => dissolve(snapPolygons(layer, transform)));
  if (!second) return { ...transform, polygons: snapPolygons(first) };
  const common = intersection(first, second);
  if (common.length === 0)
    throw new InputError('The regions to fit and to bound the surface do not overlap. Move or delete one.');
  const { centre, extent } = transform;
  const inFrame = transformPolygons(common, (x, y) => [centre[0] + extent * x, centre[1] + extent * y]);
  const commonTransform = fitChartTransform(inFrame);
  return { ...commonTransform, polygons: snapPolygons(inFrame, commonTransform) };
}

/** The drawn regions; with none, the rows' areas; with none of those, the rows' hull. */
export function buildOutline(data: ModelData): Outline {
  const drawn = listDrawnLayers(data);
  if (drawn.length > 0) return { source: 'regions', ...intersectLayers(drawn) };
  if (!data.areas) return { source: 'hull', ...intersectLayers([[computeHull(data)]]) };
  const whole = intersectLayers([[...new Set([...data.areas, ...(data.heldOutAreas ?? [])])].flat()]);
  const polygons = whole.polygons.map((rings) => rings.filter((ring, i) => i === 0 || !isSliver(ring)));
  return { ...whole, source: 'areas', polygons };
}
