// The connected components of a neighbour graph, and the shortest links that connect them.
import type { Points } from '../numeric/matrix';
import { getAdjacentNodes, type Adjacency, type Link } from './adjacency';
import { listDelaunayLinks } from './delaunay';

export class DisjointSets {
  private readonly parents: Int32Array;

  constructor(count: number) {
    this.parents = new Int32Array(count).map((_, i) => i);
  }

  /** Returns the set's representative, which is its lowest member. */
  findRoot(member: number): number {
    const { parents } = this;
    while (parents[member] !== member) member = parents[member] = parents[parents[member]];
    return member;
  }

  /** Merges the sets of `a` and `b`, and returns whether they were distinct. */
  join(a: number, b: number): boolean {
    const [first, second] = [this.findRoot(a), this.findRoot(b)];
    this.parents[Math.max(first, second)] = Math.min(first, second);
    return first !== second;
  }
}

/** Builds one set for each weakly connected component. */
function buildComponentSets(adjacency: Adjacency): DisjointSets {
  const count = adjacency.starts.length - 1;
  const sets = new DisjointSets(count);
  for (let i = 0; i < count; i++) for (const other of getAdjacentNodes(adjacency, i)) sets.join(i, other);
  return sets;
}

/** Returns the nodes of each weakly connected component, the largest component first. */
export function findConnectedComponents(adjacency: Adjacency): number[][] {
  const sets = buildComponentSets(adjacency);
  const components = new Map<number, number[]>();
  for (let i = 0; i < adjacency.starts.length - 1; i++) {
    const root = sets.findRoot(i);
    if (!components.has(root)) components.set(root, []);
    components.get(root)!.push(i);
  }
  return [...components.values()].sort((a, b) => b.length - a.length);
}

/**
 * Kruskal's algorithm: keeps, in order, the links that join distinct sets, and merges those sets. If `sorted` is in
 * ascending order of weight, the result is the minimum spanning tree.
 */
export function selectSpanningLinks(sorted: Link[], sets: DisjointSets): Link[] {
  return sorted.filter(([from, to]) => sets.join(from, to));
}

export function measureLinkLength({ x, y }: Points, [a, b]: Link): number {
  return Math.hypot(x[a] - x[b], y[a] - y[b]);
}

/** The shortest link between any two sets of points is a Delaunay edge. */
function findShortestLinks(points: Points, sets: DisjointSets): Link[] {
  const candidates = listDelaunayLinks(points).filter(([a, b]) => sets.findRoot(a) !== sets.findRoot(b));
  return selectSpanningLinks(
    candidates.sort((a, b) => measureLinkLength(points, a) - measureLinkLength(points, b)),
    sets,
  );
}

/** Returns the shortest links that make the graph connected. */
export function findConnectingLinks(adjacency: Adjacency, points: Points): Link[] {
  return findShortestLinks(points, buildComponentSets(adjacency));
}

/** Returns the Euclidean minimum spanning tree, its shortest link first. */
export function buildEuclideanSpanningTree(points: Points): Link[] {
  return findShortestLinks(points, new DisjointSets(points.x.length));
}
