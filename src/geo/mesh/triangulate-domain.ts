// Triangulates a polygonal domain to a target triangle count by Delaunay refinement (Chew, 1993), worst triangle first.
import { argmin } from '../../numeric/statistics';
import type { Position } from '../polygon';
import { interpolatePosition, computeTwiceSignedArea } from '../polygon-index';
import { ConstrainedDelaunay, type Edge, type Triangle } from './constrained';
import { getNextHalfEdge, type Mesh } from './mesh';
import {
  measureVertexAngle,
  computeBarycentric,
  computeCircumcentre,
  measurePlanarDistance,
  measureDistanceToSegment,
  createPlanarMesh,
  doSegmentsCross,
  measureMinAngle,
} from './plane';

/** A straight segment of the boundary, with the domain on its left. */
export type BoundarySegment = [Position, Position];

export interface DomainTriangulation {
  mesh: Mesh;
  /** For each half-edge of the mesh, the index of its boundary segment, or −1 in the interior. */
  segmentByHalfEdge: Int32Array;
}

const MIN_ANGLE = (22 * Math.PI) / 180;
/** A thin triangle is refined before well-shaped ones up to this many times its size. */
const THIN_PRIORITY_FACTOR = 2;
/** To eliminate thin triangles, the mesh may grow to this multiple of the target count. */
const MAX_COUNT_RATIO = 1.25;
/** Grading down to an edge shorter than this fraction of the target edge length would take too many triangles. */
const MIN_EDGE_FRACTION = 0.1;
/** If a boundary edge would subtend a wider angle at a new node, the edge is split instead. */
const ENCROACHMENT_ANGLE = (100 * Math.PI) / 180;
const SMOOTHING_PASSES = 4;

/** Returns the edge length of `triangleCount` equilateral triangles whose total area is `area`. */
export function computeTargetEdgeLength(area: number, triangleCount: number): number {
  return Math.sqrt((4 * area) / (Math.sqrt(3) * triangleCount));
}

/** Rings that touch share a node, and a segment is split at any vertex that lies on it. */
function triangulateBoundary(segments: BoundarySegment[]): ConstrainedDelaunay {
  const vertices = [...new Map(segments.map(([start]) => [start.join(), start])).values()];
  const boundary = segments.flatMap(([start, end], segment) => {
    const isOnSegment = (vertex: Position): boolean =>
      computeTwiceSignedArea(start, end, vertex) === 0 &&
      measureDistanceToSegment(vertex, start, end) < 1e-12;
    const nodes = [...vertices.keys()]
      .filter((node) => isOnSegment(vertices[node]))
      .sort((a, b) => measurePlanarDistance(start, vertices[a]) - measurePlanarDistance(start, vertices[b]));
    return nodes.slice(1).map((node, i) => ({ edge: [nodes[i], node] as Edge, segment }));
  });
  return new ConstrainedDelaunay(vertices, boundary);
}

function subdivideBoundary(triangulation: ConstrainedDelaunay, edgeLength: number): void {
  for (const [from, to] of triangulation.listBoundaryEdges()) {
    let start = from;
    for (
      let remainingCount = Math.round(
        measurePlanarDistance(triangulation.nodes[from], triangulation.nodes[to]) / edgeLength,
      );
      remainingCount > 1;
      remainingCount--
    )
      start = triangulation.split([start, to], 1 / remainingCount);
  }
  triangulation.restoreDelaunay();
}

/** Whether refinement can improve a thin triangle. It cannot widen a sharp angle of the boundary itself. */
function isImprovable(triangulation: ConstrainedDelaunay, triangle: Triangle, edgeLength: number): boolean {
  const vertices = triangulation.getVertices(triangle);
  if (measureMinAngle(vertices) >= MIN_ANGLE) return false;
  const oppositeLengths = vertices.map((_, i) =>
    measurePlanarDistance(vertices[(i + 1) % 3], vertices[(i + 2) % 3]),
  );
  const sharpest = argmin(oppositeLengths);
  const [tip, after, before] = [0, 1, 2].map((i) => triangle[(sharpest + i) % 3]);
  const isBoundaryAngle =
    triangulation.getSegmentIndex(before, tip) !== undefined &&
    triangulation.getSegmentIndex(tip, after) !== undefined;
  return !isBoundaryAngle && oppositeLengths[sharpest] > MIN_EDGE_FRACTION * edgeLength;
}

/** Inserts a node at the triangle's circumcentre or, if that encroaches on the boundary, splits the boundary edge. */
function splitTriangle(triangulation: ConstrainedDelaunay, triangle: Triangle): void {
  const vertices = triangulation.getVertices(triangle);
  const [centre, centroid] = [
    computeCircumcentre(vertices),
    interpolatePosition(vertices[0], interpolatePosition(vertices[1], vertices[2], 0.5), 2 / 3),
  ];
  const getEndPoints = ([from, to]: Edge): BoundarySegment => [
    triangulation.nodes[from],
    triangulation.nodes[to],
  ];
  const containingTriangle = triangulation
    .listTriangles()
    .find((other) => Math.min(...computeBarycentric(triangulation.getVertices(other), centre)) > -1e-12);
  const encroachedEdges = triangulation.listBoundaryEdges().filter((edge) => {
    const [a, b] = getEndPoints(edge);
    return (
      doSegmentsCross(centroid, centre, a, b) ||
      (computeTwiceSignedArea(a, b, centroid) > 0 && measureVertexAngle(centre, a, b) > ENCROACHMENT_ANGLE)
    );
  });
  if (encroachedEdges.length > 0) {
    const nearest = argmin(
      encroachedEdges.map((edge) => measureDistanceToSegment(centroid, ...getEndPoints(edge))),
    );
    triangulation.split(encroachedEdges[nearest], 0.5);
  } else if (containingTriangle) triangulation.insert(centre, containingTriangle);
  else triangulation.insert(centroid, triangle);
  triangulation.restoreDelaunay();
}

/** Splits the triangle of highest positive priority until there are `triangleCount`, or no priority is positive. */
function refineToCount(
  triangulation: ConstrainedDelaunay,
  triangleCount: number,
  getPriority: (triangle: Triangle) => number,
): void {
  while (triangulation.triangleCount < triangleCount) {
    const triangles = triangulation.listTriangles();
    const negatedPriorities = triangles.map((triangle) => -getPriority(triangle));
    const worst = argmin(negatedPriorities);
    if (!(negatedPriorities[worst] < 0)) return;
    splitTriangle(triangulation, triangles[worst]);
  }
}

/**
 * Laplacian smoothing: moves each interior node to the mean of its neighbours, unless that lowers the minimum angle.
 */
function smoothNodes(triangulation: ConstrainedDelaunay): void {
  const boundaryNodes = new Set(triangulation.listBoundaryEdges().flat());
  for (let pass = 0; pass < SMOOTHING_PASSES; pass++) {
    const triangles = triangulation.listTriangles();
    triangulation.nodes.forEach((before, node) => {
      if (boundaryNodes.has(node)) return;
      const star = triangles.filter((triangle) => triangle.includes(node));
      const neighbours = star.map(
        (triangle) => triangulation.nodes[triangle[(triangle.indexOf(node) + 1) % 3]],
      );
      const measureQuality = (): number =>
        Math.min(
          ...star.map((triangle) => {
            const vertices = triangulation.getVertices(triangle);
            return Math.sign(computeTwiceSignedArea(...vertices)) * measureMinAngle(vertices);
          }),
        );
      const qualityBefore = measureQuality();
      triangulation.nodes[node] = neighbours.reduce((mean, other, i) =>
        interpolatePosition(mean, other, 1 / (i + 1)),
      );
      if (measureQuality() < qualityBefore) triangulation.nodes[node] = before;
    });
    triangulation.restoreDelaunay();
  }
}

/**
 * The boundary must lie within the unit square centred on the origin. One with very many vertices gets more than
 * `triangleCount` triangles.
 */
export function triangulateDomain(segments: BoundarySegment[], triangleCount: number): DomainTriangulation {
  const triangulation = triangulateBoundary(segments);
  const area = triangulation
    .listTriangles()
    .reduce((sum, triangle) => sum + computeTwiceSignedArea(...triangulation.getVertices(triangle)) / 2, 0);
  const perimeter = segments.reduce((sum, segment) => sum + measurePlanarDistance(...segment), 0);
  // Each boundary edge takes a triangle, so a long thin domain needs longer edges.
  const edgeLength = Math.max(computeTargetEdgeLength(area, triangleCount), perimeter / triangleCount);
  const measureSize = (triangle: Triangle): number => {
    const vertices = triangulation.getVertices(triangle);
    return Math.min(
      measurePlanarDistance(vertices[0], computeCircumcentre(vertices)),
      Math.sqrt(computeTwiceSignedArea(...vertices)),
    );
  };
  subdivideBoundary(triangulation, 1.1 * edgeLength);
  refineToCount(
    triangulation,
    triangleCount,
    (triangle) =>
      measureSize(triangle) * (isImprovable(triangulation, triangle, edgeLength) ? THIN_PRIORITY_FACTOR : 1),
  );
  smoothNodes(triangulation);
  refineToCount(triangulation, MAX_COUNT_RATIO * triangleCount, (triangle) =>
    isImprovable(triangulation, triangle, edgeLength) ? measureSize(triangle) : 0,
  );
  smoothNodes(triangulation);
  const mesh = createPlanarMesh(triangulation.nodes, triangulation.listTriangles().flat());
  const { triangles } = mesh;
  return {
    mesh,
    segmentByHalfEdge: triangles.map(
      (node, halfEdge) => triangulation.getSegmentIndex(node, triangles[getNextHalfEdge(halfEdge)]) ?? -1,
    ),
  };
}
