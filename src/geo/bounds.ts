import type { Points } from '../numeric/matrix';
import { range } from '../numeric/statistics';

/** West, south, east, north. */
export type Bounds = [number, number, number, number];

/** Returns the bounding box of the points, ignoring NaN coordinates. */
export function computePointBounds(points: Points): Bounds {
  const [[west, east], [south, north]] = [range(points.x), range(points.y)];
  return [west, south, east, north];
}

export function measureBoundsDiagonal([west, south, east, north]: Bounds): number {
  return Math.hypot(east - west, north - south);
}

export function getBoundsCentre([west, south, east, north]: Bounds): [number, number] {
  return [(west + east) / 2, (south + north) / 2];
}

export function padBounds([west, south, east, north]: Bounds, margin: number): Bounds {
  return [west - margin, south - margin, east + margin, north + margin];
}

export function intersectBounds(a: Bounds, b: Bounds): Bounds {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}

export function couldBeDegrees([west, south, east, north]: Bounds): boolean {
  return west >= -180.001 && east <= 360.001 && south >= -90.001 && north <= 90.001;
}

export function mergeBoundingBoxes(a: Bounds, b: Bounds): Bounds {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
}
