// Spatial neighbour graphs: contiguity, distance band and k nearest neighbours.
import { InputError } from '../base/errors';
import { formatNumber } from '../base/format';
import type { Points } from '../numeric/matrix';
import { measureBoundsDiagonal } from './bounds';
import { buildKdTree } from './kd-tree';
import { findNearestNeighbours, createNeighbourSearch } from './neighbours';
import { computePolygonBounds, type Polygon, type Position } from './polygon';

/** Compressed sparse rows: node i's neighbours are `targets[starts[i]]` to `targets[starts[i + 1] - 1]`, ascending. */
export interface Adjacency {
  starts: Int32Array;
  targets: Int32Array;
}

export type Link = [from: number, to: number];

export const MAX_NEIGHBOUR_COUNT = 2000;
const MAX_LINK_COUNT = 20_000_000;
/** Vertices are snapped to a grid whose spacing is this fraction of the bounding box's diagonal. */
const SNAP_TOLERANCE = 1e-9;

export function getAdjacentNodes({ starts, targets }: Adjacency, i: number): Int32Array {
  return targets.subarray(starts[i], starts[i + 1]);
}

/** Calls `findNeighbours` for each node, and throws an InputError as soon as a size limit is exceeded. */
function buildAdjacency(nodeCount: number, findNeighbours: (i: number) => ArrayLike<number>): Adjacency {
  const starts = new Int32Array(nodeCount + 1);
  let targets = new Int32Array(MAX_NEIGHBOUR_COUNT);
  for (let i = 0; i < nodeCount; i++) {
    const neighbours = findNeighbours(i);
    starts[i + 1] = starts[i] + neighbours.length;
    if (neighbours.length > MAX_NEIGHBOUR_COUNT || starts[i + 1] > MAX_LINK_COUNT)
      throw new InputError(
        `That makes too many neighbours: the limits are ${formatNumber(MAX_NEIGHBOUR_COUNT)} for a row and ` +
          `${formatNumber(MAX_LINK_COUNT)} in all. Choose a shorter distance, or a few nearest.`,
      );
    if (starts[i + 1] > targets.length) {
      const previousTargets = targets;
      (targets = new Int32Array(2 * previousTargets.length)).set(previousTargets);
    }
    targets.set(neighbours, starts[i]);
    targets.subarray(starts[i], starts[i + 1]).sort();
  }
  return { starts, targets: targets.slice(0, starts[nodeCount]) };
}

/** Returns a function that gives coincident vertices of `areas` the same key. */
export function createVertexKeyGetter(areas: Polygon[][]): (vertex: Position) => string {
  const step = SNAP_TOLERANCE * measureBoundsDiagonal(computePolygonBounds(areas.flat()));
  return ([x, y]) => `${Math.round(x / step)} ${Math.round(y / step)}`;
}

/**
 * As in spdep's poly2nb: areas that share one vertex are queen neighbours, and those that share two are rook
 * neighbours.
 */
export function buildContiguityAdjacency(areas: Polygon[][], rule: 'queen' | 'rook'): Adjacency {
  const getVertexKey = createVertexKeyGetter(areas);
  const areasByVertex = new Map<string, number[]>();
  const incidentAreas = areas.map((polygons, area) => {
    const keys = new Set(polygons.flat(2).map(getVertexKey));
    return Array.from(keys, (key) => {
      if (!areasByVertex.has(key)) areasByVertex.set(key, []);
      areasByVertex.get(key)!.push(area);
      return areasByVertex.get(key)!;
    });
  });
  return buildAdjacency(areas.length, (area) => {
    const sharedVertexCounts = new Map<number, number>();
    for (const other of incidentAreas[area].flat())
      sharedVertexCounts.set(other, (sharedVertexCounts.get(other) ?? 0) + 1);
    return [...sharedVertexCounts.keys()].filter(
      (other) => other !== area && sharedVertexCounts.get(other)! >= (rule === 'queen' ? 1 : 2),
    );
  });
}

export function buildDistanceBandAdjacency(points: Points, distance: number): Adjacency {
  const tree = buildKdTree(points);
  const search = createNeighbourSearch(tree);
  return buildAdjacency(points.x.length, (i) => {
    search.gather(points.x[i], points.y[i], -1, (distance * (1 + 1e-12)) ** 2);
    return search.positions
      .subarray(0, search.matchCount)
      .map((position) => tree.order[position])
      .filter((other) => other !== i);
  });
}

/** The graph is not symmetric: a point need not be among its neighbours' nearest neighbours. */
export function buildKnnAdjacency(points: Points, neighbourCount: number): Adjacency {
  if (neighbourCount >= points.x.length || neighbourCount * points.x.length > MAX_LINK_COUNT)
    throw new InputError(
      `${formatNumber(points.x.length)} rows cannot each have ${neighbourCount} neighbours. Choose fewer.`,
    );
  const { indices } = findNearestNeighbours(buildKdTree(points), points, neighbourCount + 1);
  return buildAdjacency(points.x.length, (i) =>
    indices
      .subarray(i * (neighbourCount + 1), (i + 1) * (neighbourCount + 1))
      .filter((other) => other !== i)
      .subarray(0, neighbourCount),
  );
}

/** Returns a copy of `adjacency` with each link added in both directions. */
export function addAdjacencyLinks(adjacency: Adjacency, links: Link[]): Adjacency {
  const added = new Map<number, number[]>();
  for (const [from, to] of links.flatMap((link) => [link, link.toReversed()]))
    added.set(from, [...(added.get(from) ?? []), to]);
  return buildAdjacency(adjacency.starts.length - 1, (i) =>
    added.has(i) ? [...getAdjacentNodes(adjacency, i), ...added.get(i)!] : getAdjacentNodes(adjacency, i),
  );
}
