// Measures of triangles and segments in a plane.
import { clamp } from '../../numeric/statistics';
import { interpolatePosition, computeTwiceSignedArea } from '../polygon-index';
import type { Position } from '../polygon';
import { createTriangleMesh, getNextHalfEdge, type Mesh } from './mesh';

export type TriangleVertices = [Position, Position, Position];

export function measurePlanarDistance(a: Position, b: Position): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);
}

/** Returns the point of the segment from a to b that is nearest to `position`. */
export function projectOntoSegment(position: Position, a: Position, b: Position): Position {
  const [east, north] = [b[0] - a[0], b[1] - a[1]];
  const fraction =
    ((position[0] - a[0]) * east + (position[1] - a[1]) * north) / (east * east + north * north);
  return interpolatePosition(a, b, clamp(fraction || 0, 0, 1));
}

export function measureDistanceToSegment(position: Position, a: Position, b: Position): number {
  return measurePlanarDistance(position, projectOntoSegment(position, a, b));
}

/** Returns the angle at `vertex` between the directions to a and b, from 0 to π. */
export function measureVertexAngle(vertex: Position, a: Position, b: Position): number {
  const dotProduct = (a[0] - vertex[0]) * (b[0] - vertex[0]) + (a[1] - vertex[1]) * (b[1] - vertex[1]);
  return Math.atan2(Math.abs(computeTwiceSignedArea(vertex, a, b)), dotProduct);
}

export function measureMinAngle([a, b, c]: TriangleVertices): number {
  return Math.min(measureVertexAngle(a, b, c), measureVertexAngle(b, c, a), measureVertexAngle(c, a, b));
}

export function computeCircumcentre([a, b, c]: TriangleVertices): Position {
  const [toB, toC, divisor] = [
    measurePlanarDistance(a, b) ** 2,
    measurePlanarDistance(a, c) ** 2,
    2 * computeTwiceSignedArea(a, b, c),
  ];
  return [
    a[0] + ((c[1] - a[1]) * toB - (b[1] - a[1]) * toC) / divisor,
    a[1] + ((b[0] - a[0]) * toC - (c[0] - a[0]) * toB) / divisor,
  ];
}

/** Returns the barycentric coordinates of `position`. All are positive inside the triangle. */
export function computeBarycentric([a, b, c]: TriangleVertices, position: Position): number[] {
  const twiceArea = computeTwiceSignedArea(a, b, c);
  return [
    computeTwiceSignedArea(position, b, c) / twiceArea,
    computeTwiceSignedArea(position, c, a) / twiceArea,
    computeTwiceSignedArea(position, a, b) / twiceArea,
  ];
}

/** Whether the segments ab and cd cross properly; touching does not count. */
export function doSegmentsCross(a: Position, b: Position, c: Position, d: Position): boolean {
  return (
    computeTwiceSignedArea(a, b, c) * computeTwiceSignedArea(a, b, d) < 0 &&
    computeTwiceSignedArea(c, d, a) * computeTwiceSignedArea(c, d, b) < 0
  );
}

export function getTriangleVertices({ x, y, triangles }: Mesh, triangle: number): TriangleVertices {
  const getVertex = (vertex: number): Position => {
    const node = triangles[3 * triangle + vertex];
    return [x[node], y[node]];
  };
  return [getVertex(0), getVertex(1), getVertex(2)];
}

/** Returns the end points of a half-edge. */
export function getHalfEdgeEnds({ x, y, triangles }: Mesh, halfEdge: number): [Position, Position] {
  const [from, to] = [triangles[halfEdge], triangles[getNextHalfEdge(halfEdge)]];
  return [
    [x[from], y[from]],
    [x[to], y[to]],
  ];
}

export function createPlanarMesh(nodes: Position[], vertexIndices: number[]): Mesh {
  const [x, y] = [0, 1].map((axis) => Float64Array.from(nodes, (node) => node[axis]));
  return createTriangleMesh({ x, y, z: x.map(() => 1) }, vertexIndices);
}
