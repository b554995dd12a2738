// The edges between neighbouring rows. Those whose two rows have different labels are the borders of clusters.
import type { Points } from '../numeric/matrix';
import { createVertexKeyGetter } from './adjacency';
import { computePointBounds, measureBoundsDiagonal } from './bounds';
import { getNextHalfEdge } from './mesh/mesh';
import { triangulate } from './delaunay';
import type { Polygon, Position } from './polygon';
import { interpolatePosition, PolygonIndex } from './polygon-index';

export type Segment = [Position, Position];

/** Returns the segments that lie between two rows with different labels. */
export type BorderFinder = (labels: ArrayLike<number>) => Segment[];

/** An edge, and the rows on its two sides. */
export interface SharedEdge {
  segment: Segment;
  rows: [number, number];
}

function createBorderFinder(edges: SharedEdge[]): BorderFinder {
  return (labels) =>
    edges.filter(({ rows: [a, b] }) => labels[a] !== labels[b]).map(({ segment }) => segment);
}

export function createAreaBorderFinder(areas: Polygon[][]): BorderFinder {
  return createBorderFinder(findSharedEdges(areas));
}

/** Returns the edges that two areas share. An area with several rows is represented by the first, as on the map. */
export function findSharedEdges(areas: Polygon[][]): SharedEdge[] {
  const getVertexKey = createVertexKeyGetter(areas);
  const [seen, rowByEdge] = [new Set<Polygon[]>(), new Map<string, number>()];
  const shared: SharedEdge[] = [];
  areas.forEach((area, row) => {
    for (const ring of seen.has(area) ? [] : area.flat()) {
      const vertexKeys = ring.map(getVertexKey);
      for (let i = 1; i < ring.length; i++) {
        const key = [vertexKeys[i - 1], vertexKeys[i]].sort().join();
        if (rowByEdge.has(key))
          shared.push({ segment: [ring[i - 1], ring[i]], rows: [rowByEdge.get(key)!, row] });
        else rowByEdge.set(key, row);
      }
    }
    seen.add(area);
  });
  return shared;
}

function computeCircumcentre({ x, y }: Points, [a, b, c]: Uint32Array): Position {
  const [bx, by, cx, cy] = [x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]];
  const [toB, toC, twiceArea] = [bx * bx + by * by, cx * cx + cy * cy, bx * cy - by * cx];
  return [x[a] + (cy * toB - by * toC) / (2 * twiceArea), y[a] + (bx * toC - cx * toB) / (2 * twiceArea)];
}

/** Returns a function that clips a segment to the intersection of the outlines, each a union of polygons. */
function createClipper(outlines: Polygon[][]): (segment: Segment) => Segment[] {
  const indexes = outlines.map((polygons) => polygons.map((polygon) => new PolygonIndex(polygon)));
  const isWithin = (position: Position): boolean =>
    indexes.every((parts) => parts.some((part) => part.contains(...position)));
  return ([a, b]) => {
    const cuts = [0, 1, ...indexes.flat().flatMap((part) => part.findSegmentCrossings(a, b))].sort(
      (s, t) => s - t,
    );
    return cuts
      .slice(1)
      .map((cut, i): Segment => [interpolatePosition(a, b, cuts[i]), interpolatePosition(a, b, cut)])
      .filter(([from, to]) => isWithin(interpolatePosition(from, to, 0.5)));
  };
}

export function createVoronoiBorderFinder(points: Points, outlines: Polygon[][]): BorderFinder {
  return createBorderFinder(computeVoronoiEdges(points, outlines));
}

/** Returns the edges of the points' Voronoi cells, clipped to the outlines. */
export function computeVoronoiEdges(points: Points, outlines: Polygon[][]): SharedEdge[] {
  const { x, y } = points;
  const { triangles, halfedges } = triangulate(points);
  const [clip, farDistance] = [
    createClipper(outlines),
    100 * measureBoundsDiagonal(computePointBounds(points)),
  ];
  const getVoronoiVertex = (edge: number): Position =>
    computeCircumcentre(points, triangles.subarray(edge - (edge % 3), edge - (edge % 3) + 3));
  function getVoronoiEdge(edge: number, a: number, b: number): Segment {
    const start = getVoronoiVertex(edge);
    if (halfedges[edge] >= 0) return [start, getVoronoiVertex(halfedges[edge])];
    // The Voronoi edge dual to a hull edge is unbounded.
    const scale = farDistance / Math.hypot(x[b] - x[a], y[b] - y[a]);
    return [
      start,
      [x[a] / 2 + x[b] / 2 - scale * (y[b] - y[a]), y[a] / 2 + y[b] / 2 + scale * (x[b] - x[a])],
    ];
  }
  const edges: SharedEdge[] = [];
  triangles.forEach((a, edge) => {
    const b = triangles[getNextHalfEdge(edge)];
    if (halfedges[edge] < edge)
      for (const segment of clip(getVoronoiEdge(edge, a, b))) edges.push({ segment, rows: [a, b] });
  });
  return edges;
}
