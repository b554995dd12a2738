import Delaunator from 'delaunator';
import type { Points } from '../numeric/matrix';
import type { Link } from './adjacency';
import { getNextHalfEdge } from './mesh/mesh';

/** Coordinates are taken relative to the first point, which preserves precision far from the origin. */
export function triangulate({ x, y }: Points): Delaunator<Float64Array> {
  return new Delaunator(
    new Float64Array(2 * x.length).map((_, i) => (i % 2 ? y[i >> 1] - y[0] : x[i >> 1] - x[0])),
  );
}

/**
 * Returns each Delaunay edge once. A point in no triangle (a duplicate, or one of a collinear set) is linked to its
 * predecessor and successor from west to east.
 */
export function listDelaunayLinks(points: Points): Link[] {
  const { x, y } = points;
  const { triangles, halfedges } = triangulate(points);
  const isVertex = new Uint8Array(x.length);
  const links: Link[] = [];
  triangles.forEach((vertex, edge) => {
    isVertex[vertex] = 1;
    if (halfedges[edge] < edge) links.push([vertex, triangles[getNextHalfEdge(edge)]]);
  });
  const sorted = Array.from(x.keys()).sort((a, b) => x[a] - x[b] || y[a] - y[b]);
  for (let i = 1; i < sorted.length; i++)
    if (!isVertex[sorted[i - 1]] || !isVertex[sorted[i]]) links.push([sorted[i - 1], sorted[i]]);
  return links;
}
