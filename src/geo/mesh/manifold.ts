// The manifold (a plane or a sphere) that a mesh lies on, and the planar chart in which it is triangulated. Lengths are
// in units of the data's extent, so that a mesh does not depend on the units or origin of the coordinates.
import { pickPoints, type Points } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';
import { computePointBounds, getBoundsCentre, measureBoundsDiagonal } from '../bounds';
import { MEAN_RADIUS, computeSphericalMean, RADIANS } from '../globe';
import {
  computePolygonArea,
  findExtremePoint,
  computeBufferedHull,
  transformPoints,
  type Position,
  type Transform,
} from '../polygon';
import type { Vectors } from './mesh';

export interface Manifold {
  /** The length that counts as 1 here, in the frame's units. */
  extent: number;
  /** The sphere's radius; Infinity for the plane. */
  radius: number;
  /** The area of the inner zone, in which the mesh is fine. */
  area: number;
  /** Returns the distance of a chart point from the inner zone, or 0 inside it. */
  measureZoneDistance(x: number, y: number): number;
  /** Returns the chart's scale factor at a point. */
  getScale(x: number, y: number): number;
  toChart(points: Points): Points;
  toVectors(chart: Points): Vectors;
  toFrame(vectors: Vectors): Points;
}

/** The zone extends this far beyond the outermost points, as a predicted surface does. */
const MARGIN = 0.025;
/** On the plane, the zone is a convex polygon with this many evenly spaced edge normals. */
const NORMAL_COUNT = 32;
const NORMALS = Array.from({ length: NORMAL_COUNT }, (_, i): Position => [
  Math.cos((2 * Math.PI * i) / NORMAL_COUNT),
  Math.sin((2 * Math.PI * i) / NORMAL_COUNT),
]);

/** Rounds to a multiple of 2⁻²², removing the digits that depend on the origin of the coordinates. */
export function quantiseCoordinate(value: number): number {
  return Math.round(value * 2 ** 22) / 2 ** 22;
}

export function createPlaneManifold(points: Points): Manifold {
  const bounds = computePointBounds(points);
  const [extent, [east, north]] = [measureBoundsDiagonal(bounds), getBoundsCentre(bounds)];
  const toChart = ({ x, y }: Points): Points => ({
    x: x.map((value) => (value - east) / extent),
    y: y.map((value) => (value - north) / extent),
  });
  const chart = toChart(points);
  const extremes = pickPoints(
    chart,
    NORMALS.map(([nx, ny]) => findExtremePoint(chart, nx, ny)),
  );
  const supportDistances = NORMALS.map(
    ([nx, ny], i) => quantiseCoordinate(nx * extremes.x[i] + ny * extremes.y[i]) + MARGIN,
  );
  return {
    extent,
    radius: Infinity,
    area: computePolygonArea([computeBufferedHull(extremes, MARGIN)]),
    measureZoneDistance: (x, y) =>
      NORMALS.reduce(
        (maxDistance, [nx, ny], i) => Math.max(maxDistance, nx * x + ny * y - supportDistances[i]),
        0,
      ),
    getScale: () => 1,
    toChart,
    toVectors: ({ x, y }) => ({ x, y, z: x.map(() => 1) }),
    toFrame: ({ x, y }) => ({
      x: x.map((value) => east + extent * value),
      y: y.map((value) => north + extent * value),
    }),
  };
}

/**
 * The chart is stereographic about the points' mean. It preserves circles, so its Delaunay triangles are the sphere's.
 */
export function createSphereManifold(points: Points, toDegrees: Transform, fromDegrees: Transform): Manifold {
  const extent = measureBoundsDiagonal(computePointBounds(points));
  const radius = MEAN_RADIUS / extent;
  const [centreLongitude, centreLatitude] = computeSphericalMean(transformPoints(points, toDegrees)).map(
    (degrees) => degrees * RADIANS,
  );
  const [sin, cos] = [Math.sin(centreLatitude), Math.cos(centreLatitude)];

  function project(x: number, y: number): Position {
    const [longitude, latitude] = toDegrees(x, y).map((degrees) => degrees * RADIANS);
    const [east, toward] = [Math.sin, Math.cos].map(
      (trigFunction) => Math.cos(latitude) * trigFunction(longitude - centreLongitude),
    );
    const [north, up] = [cos * Math.sin(latitude) - sin * toward, sin * Math.sin(latitude) + cos * toward];
    // The antipode projects to infinity, so a nearby point is substituted.
    return up > -1 + 1e-12
      ? [(2 * radius * east) / (1 + up), (2 * radius * north) / (1 + up)]
      : [3e6 * radius, 0];
  }
  const toChart = (frame: Points): Points => transformPoints(frame, project);
  const getScale = (x: number, y: number): number => 1 + (x * x + y * y) / (4 * radius * radius);
  const measureArc = (x: number, y: number): number =>
    2 * radius * Math.atan(Math.hypot(x, y) / (2 * radius));
  const chart = toChart(points);
  const capRadius = Math.min(
    Math.PI * radius,
    range(chart.x.map((x, i) => measureArc(x, chart.y[i])))[1] + MARGIN,
  );
  return {
    extent,
    radius,
    area: 2 * Math.PI * radius ** 2 * (1 - Math.cos(capRadius / radius)),
    measureZoneDistance: (x, y) => Math.max(0, measureArc(x, y) - capRadius),
    getScale,
    toChart,
    toVectors({ x, y }) {
      const scales = x.map((_, i) => getScale(x[i], y[i]));
      return {
        x: x.map((value, i) => value / scales[i]),
        y: y.map((value, i) => value / scales[i]),
        z: scales.map((scale) => radius * (2 / scale - 1)),
      };
    },
    toFrame({ x: east, y: north, z: up }) {
      const x = east.map(
        (_, i) => (centreLongitude + Math.atan2(east[i], cos * up[i] - sin * north[i])) / RADIANS,
      );
      const y = north.map(
        (_, i) => Math.asin((sin * up[i] + cos * north[i]) / Math.hypot(east[i], north[i], up[i])) / RADIANS,
      );
      return transformPoints({ x, y }, fromDegrees);
    },
  };
}
