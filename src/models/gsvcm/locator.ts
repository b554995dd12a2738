// Finds the triangle that contains a point, and evaluates the Bernstein basis there.
import Flatbush from 'flatbush';
import {
  computeBarycentric,
  getTriangleVertices,
  measureDistanceToSegment,
  getHalfEdgeEnds,
  projectOntoSegment,
  type TriangleVertices,
} from '../../geo/mesh/plane';
import { computePolygonBounds, type Position } from '../../geo/polygon';
import { getSegmentBounds, PolygonIndex } from '../../geo/polygon-index';
import { findIndicesWhere } from '../../numeric/matrix';
import { argmin } from '../../numeric/statistics';
import { evaluateBasis } from './bernstein';
import type { Domain, Boundary } from './domain';
import { toChart } from './outline';

export const OUTSIDE = -1;

/** A point with no barycentric coordinate below minus this value is in the triangle. */
const SIDE_TOLERANCE = 1e-9;
/** A point within this distance of the boundary, in chart coordinates, is on it, because its corners were rounded. */
const BOUNDARY_TOLERANCE = 3e-7;

function buildBoxIndex(boxes: [number, number, number, number][]): Flatbush {
  const index = new Flatbush(boxes.length);
  for (const box of boxes) index.add(...box);
  index.finish();
  return index;
}

class BoundaryIndex {
  private readonly interior: PolygonIndex;
  private readonly edges: Flatbush;
  private readonly sidesBySegment: number[][] = [];

  constructor(private readonly boundary: Boundary) {
    const { rings, edges, segmentBySide } = boundary;
    this.interior = new PolygonIndex(rings);
    this.edges = buildBoxIndex(edges.map(getSegmentBounds));
    for (const side of findIndicesWhere(segmentBySide.length, (i) => segmentBySide[i] >= 0))
      (this.sidesBySegment[segmentBySide[side]] ??= []).push(side);
  }

  contains(point: Position): boolean {
    if (this.interior.contains(...point)) return true;
    return this.findEdgesWithin(point, BOUNDARY_TOLERANCE).some(
      (edge) => this.computeDistance(point, edge) <= BOUNDARY_TOLERANCE,
    );
  }

  /** The mesh sides that approximate the nearest boundary edge, which is never across a gap from the point. */
  findNearestSides(point: Position): number[] {
    return this.sidesBySegment[this.boundary.segmentByEdge[this.findNearestEdge(point)]];
  }

  findNearestPoint(point: Position): Position {
    return projectOntoSegment(point, ...this.boundary.edges[this.findNearestEdge(point)]);
  }

  private findNearestEdge(point: Position): number {
    const [candidate] = this.edges.neighbors(...point, 1);
    const near = this.findEdgesWithin(point, this.computeDistance(point, candidate) + BOUNDARY_TOLERANCE);
    return near[argmin(near.map((edge) => this.computeDistance(point, edge)))];
  }

  private computeDistance(point: Position, edge: number): number {
    return measureDistanceToSegment(point, ...this.boundary.edges[edge]);
  }

  private findEdgesWithin([x, y]: Position, radius: number): number[] {
    return this.edges.search(x - radius, y - radius, x + radius, y + radius);
  }
}

export class Locator {
  private readonly corners: TriangleVertices[];
  private readonly triangles: Flatbush;
  private readonly boundary?: BoundaryIndex;

  constructor(
    private readonly domain: Domain,
    private readonly degree: number,
  ) {
    const { mesh, boundary } = domain;
    this.corners = Array.from({ length: mesh.triangles.length / 3 }, (_, i) => getTriangleVertices(mesh, i));
    this.triangles = buildBoxIndex(this.corners.map((corners) => computePolygonBounds([[corners]])));
    this.boundary = boundary && new BoundaryIndex(boundary);
  }

  /** Such a point takes the values of the nearest point on the hull. */
  isBeyondHull(x: number, y: number): boolean {
    return this.domain.boundary?.isHull === true && !this.boundary!.contains(toChart(this.domain, x, y));
  }

  /**
   * Returns the triangle of a point in frame coordinates, or OUTSIDE, and writes the basis there to `values`. Between
   * the mesh and the exact boundary, a surface is extended by its tangent plane at the nearest point of the mesh's
   * edge.
   */
  locate(x: number, y: number, values: Float64Array): number {
    let point = toChart(this.domain, x, y);
    if (this.boundary && !this.boundary.contains(point)) {
      if (!this.domain.boundary!.isHull) return OUTSIDE;
      point = this.boundary.findNearestPoint(point);
    }
    const [u, v] = point;
    for (const triangle of this.triangles.search(
      u - SIDE_TOLERANCE,
      v - SIDE_TOLERANCE,
      u + SIDE_TOLERANCE,
      v + SIDE_TOLERANCE,
    )) {
      const weights = computeBarycentric(this.corners[triangle], point);
      if (Math.min(...weights) < -SIDE_TOLERANCE) continue;
      evaluateBasis(this.degree, weights, values);
      return triangle;
    }
    if (!this.boundary) return OUTSIDE;
    const { mesh } = this.domain;
    const sides = this.boundary.findNearestSides(point);
    const side =
      sides[
        argmin(sides.map((candidate) => measureDistanceToSegment(point, ...getHalfEdgeEnds(mesh, candidate))))
      ];
    const triangle = Math.floor(side / 3);
    const corners = this.corners[triangle];
    const foot = projectOntoSegment(point, ...getHalfEdgeEnds(mesh, side));
    evaluateBasis(this.degree, computeBarycentric(corners, foot), values, computeBarycentric(corners, point));
    return triangle;
  }
}
