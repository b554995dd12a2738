// The map shows only longitude and latitude, so planar coordinates are mapped to a small patch at the equator.
import { getBoundsCentre, measureBoundsDiagonal, type Bounds } from './bounds';
import { fromMercator, toMercator } from './globe';
import type { Transform } from './polygon';

export interface PlaneView {
  centre: [number, number];
  degreesPerUnit: number;
}

export function createPlaneView(bounds: Bounds): PlaneView {
  return { centre: getBoundsCentre(bounds), degreesPerUnit: 1 / (measureBoundsDiagonal(bounds) || 1) };
}

/** Returns the transform from world to map coordinates, which is the identity if `plane` is null. */
export function createWorldToMapTransform(plane: PlaneView | null): Transform {
  if (!plane) return (x, y) => [x, y];
  const { centre, degreesPerUnit } = plane;
  return (x, y) => [(x - centre[0]) * degreesPerUnit, fromMercator((y - centre[1]) * degreesPerUnit)];
}

export function createMapToWorldTransform(plane: PlaneView | null): Transform {
  if (!plane) return (x, y) => [x, y];
  const { centre, degreesPerUnit } = plane;
  return (x, y) => [centre[0] + x / degreesPerUnit, centre[1] + toMercator(y) / degreesPerUnit];
}
