// Which rows are drawn as dots and which as areas, on the screen and in print alike.
import type { Geometry } from '../analysis/views/data-view';
import type { Polygon } from '../geo/polygon';
import { findIndicesWhere } from '../numeric/matrix';
import { clamp } from '../numeric/statistics';
import type { Scene } from './scene';

export interface RowShapes {
  /** The rows drawn as points. */
  points: number[];
  polygons: { row: number; polygon: Polygon }[];
}

/** Lengths are in pixels of the screen. */
export interface Dots {
  rows: number[];
  /** The rim included. */
  radius: number;
  rimWidth: number;
  isOverSurface: boolean;
  isDense: boolean;
}

/** Beyond this many, outlines would hide the points' colours. */
export const MAX_OUTLINED_POINTS = 3000;
const MAX_ENLARGED_POINTS = 200;

// deck.gl redoes its work when a value's identity changes, so each is made once for its source.
const shapesByGeometry = new WeakMap<Geometry, RowShapes>();

export function getRowShapes(geometry: Geometry): RowShapes {
  let shapes = shapesByGeometry.get(geometry);
  if (!shapes) {
    const { positions, areas } = geometry;
    // Rows that a join has given one area would only hide each other.
    const drawn = new Set<Polygon[] | null>([null]);
    const polygons = (areas ?? []).flatMap((area, row) =>
      drawn.has(area) ? [] : (drawn.add(area), area!.map((polygon) => ({ row, polygon }))),
    );
    const points = findIndicesWhere(
      positions.x.length,
      (row) => !areas?.[row] && !Number.isNaN(positions.x[row]),
    );
    shapesByGeometry.set(geometry, (shapes = { points, polygons }));
  }
  return shapes;
}

export function computePointRadius(pointCount: number): number {
  return clamp(60 / Math.sqrt(pointCount), 1.4, 4.5);
}

/** Over time, only the sites that have a value at the step. */
function listShownPoints({ geometry, layer, timeSlice }: Scene): number[] {
  const { points } = getRowShapes(geometry);
  const values = timeSlice && layer && (layer.rowValues ?? layer.observed.values);
  return values ? points.filter((site) => !Number.isNaN(values[site])) : points;
}

export function getDots(scene: Scene): Dots | undefined {
  const { geometry, layer, showRows } = scene;
  const { points } = getRowShapes(geometry);
  const isOverSurface = Boolean(layer?.surface);
  if (points.length === 0 || (isOverSurface && (!showRows || layer!.hidesRows)) || geometry.raster)
    return undefined;
  const isMarkOnly = isOverSurface && !layer?.rowValues;
  const isDense = points.length > MAX_OUTLINED_POINTS;
  // Stations that stand in for a surface carry the whole map.
  const enlargement = scene.timeSlice && points.length < MAX_ENLARGED_POINTS ? 1.7 : 1.15;
  const radius = computePointRadius(points.length) * (isMarkOnly ? 0.4 : isOverSurface ? 0.85 : enlargement);
  return {
    rows: listShownPoints(scene),
    radius,
    rimWidth: isMarkOnly || isDense ? 0 : 0.8,
    isOverSurface,
    isDense,
  };
}
