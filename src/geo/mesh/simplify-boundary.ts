// Simplifies a detailed boundary to a few segments by removing its least significant vertices. No segment crosses
// another, and none reaches across a gap in the domain, however narrow.
import Flatbush from 'flatbush';
import { computePolygonBounds, type Position, type Ring } from '../polygon';
import { computeTwiceSignedArea } from '../polygon-index';
import type { BoundarySegment } from './triangulate-domain';
import { measurePlanarDistance, measureDistanceToSegment } from './plane';

export interface SimplifiedBoundary {
  segments: BoundarySegment[];
  /** For each edge of the input rings, in order, the index of the segment that replaces it. */
  segmentByEdge: Int32Array;
  /** The maximum distance of an input vertex from its segment. */
  deviation: number;
}

// The tolerances below limit how far the boundary may move, as fractions of the target edge length.
/** Applies unconditionally, and removes vertices that are nearly collinear. */
const COLLINEAR_TOLERANCE = 0.02;
/** Applies to the removal of a short edge, which would need small triangles around it. */
const SHORT_EDGE_TOLERANCE = 0.15;
/** Applies while there are more than `maxVertices` vertices. */
const MAX_TOLERANCE = 0.5;
const SHORT_EDGE_FRACTION = 0.35;

class BoundaryVertices {
  readonly positions: Position[];
  readonly isRetained: Uint8Array;
  count: number;
  /** Each vertex's successor in the input ring. `next` and `previous` link the simplified ring. */
  readonly inputNext: Int32Array;
  readonly next: Int32Array;
  readonly previous: Int32Array;
  private readonly rings: Int32Array;
  /** The cached deviation that removing each vertex would cause; NaN until it is computed. */
  private readonly costs: Float64Array;
  private readonly index: Flatbush;

  constructor(rings: Ring[]) {
    this.positions = rings.flatMap((ring) => ring.slice(0, -1));
    this.count = this.positions.length;
    this.inputNext = new Int32Array(this.count).map((_, i) => i + 1);
    this.rings = new Int32Array(this.count);
    rings.reduce((first, ring, i) => {
      const end = first + ring.length - 1;
      this.inputNext[end - 1] = first;
      this.rings.fill(i, first, end);
      return end;
    }, 0);
    this.next = this.inputNext.slice();
    this.previous = new Int32Array(this.count);
    this.next.forEach((after, vertex) => (this.previous[after] = vertex));
    this.isRetained = new Uint8Array(this.count).fill(1);
    this.costs = new Float64Array(this.count).fill(NaN);
    this.index = new Flatbush(this.count);
    for (const [x, y] of this.positions) this.index.add(x, y);
    this.index.finish();
  }

  /** Returns the maximum distance from the segment between two retained vertices to the input vertices between them. */
  measureDeviation(from: number, to: number): number {
    const { positions, inputNext } = this;
    let maxDistance = 0;
    for (let vertex = inputNext[from]; vertex !== to; vertex = inputNext[vertex])
      maxDistance = Math.max(
        maxDistance,
        measureDistanceToSegment(positions[vertex], positions[from], positions[to]),
      );
    return maxDistance;
  }

  getRemovalCost(vertex: number): number {
    if (Number.isNaN(this.costs[vertex]))
      this.costs[vertex] = this.measureDeviation(this.previous[vertex], this.next[vertex]);
    return this.costs[vertex];
  }

  measureShorterEdge(vertex: number): number {
    const { positions, previous, next } = this;
    return Math.min(
      ...[previous, next].map((links) => measurePlanarDistance(positions[vertex], positions[links[vertex]])),
    );
  }

  /** Whether the triangle between a vertex and its neighbours is clear of the rest of the boundary. */
  canRemove(vertex: number): boolean {
    const { positions, previous, next, isRetained } = this;
    const [before, after] = [previous[vertex], next[vertex]];
    if (next[after] === before) return false;
    const [a, b, c] = [positions[before], positions[vertex], positions[after]];
    const growsDomain = computeTwiceSignedArea(a, b, c) < 0;
    const touched = new Set<Position>();
    const obstacles = this.index.search(...computePolygonBounds([[[a, b, c]]]), (other) => {
      if (other === before || other === vertex || other === after) return false;
      if (!isRetained[other] && (!growsDomain || this.isBetween(previous[before], other, next[after])))
        return false;
      const position = positions[other];
      const end = [a, c].find(([x, y]) => x === position[0] && y === position[1]);
      // Another ring may touch at one end. Touching at both, it could come to share the new edge.
      if (end) return touched.add(end).size === 2;
      const orientations = [
        computeTwiceSignedArea(a, b, position),
        computeTwiceSignedArea(b, c, position),
        computeTwiceSignedArea(c, a, position),
      ];
      return Math.min(...orientations) >= 0 || Math.max(...orientations) <= 0;
    });
    return obstacles.length === 0;
  }

  remove(vertex: number): void {
    const [before, after] = [this.previous[vertex], this.next[vertex]];
    [this.next[before], this.previous[after]] = [after, before];
    this.costs[before] = this.costs[after] = NaN;
    this.isRetained[vertex] = 0;
    this.count--;
  }

  private isBetween(from: number, vertex: number, to: number): boolean {
    if (this.rings[vertex] !== this.rings[from]) return false;
    return from < to ? vertex > from && vertex < to : vertex > from || vertex < to;
  }
}

/** No pass removes two adjacent vertices, so a long straight run is halved each time. */
function removeVertices(vertices: BoundaryVertices, shouldRemove: (vertex: number) => boolean): void {
  for (let before = Infinity; vertices.count < before;) {
    before = vertices.count;
    let skippedVertex = -1;
    vertices.isRetained.forEach((isRetained, vertex) => {
      if (!isRetained || vertex === skippedVertex || !shouldRemove(vertex) || !vertices.canRemove(vertex))
        return;
      skippedVertex = vertices.next[vertex];
      vertices.remove(vertex);
    });
  }
}

/**
 * The rings must have the domain on their left. `edgeLength` is the target edge length of the triangles. More than
 * `maxVertices` vertices may remain.
 */
export function simplifyBoundary(rings: Ring[], edgeLength: number, maxVertices: number): SimplifiedBoundary {
  const vertices = new BoundaryVertices(rings);
  for (let fraction = MAX_TOLERANCE / 2 ** 12; fraction < 1.01 * MAX_TOLERANCE; fraction *= Math.SQRT2) {
    removeVertices(vertices, (vertex) => {
      if (vertices.getRemovalCost(vertex) > fraction * edgeLength) return false;
      if (fraction <= COLLINEAR_TOLERANCE || vertices.count > maxVertices) return true;
      return (
        fraction <= SHORT_EDGE_TOLERANCE &&
        vertices.measureShorterEdge(vertex) < SHORT_EDGE_FRACTION * edgeLength
      );
    });
  }
  const { positions, next, inputNext, isRetained } = vertices;
  const starts = [...positions.keys()].filter((vertex) => isRetained[vertex]);
  const segmentByEdge = new Int32Array(positions.length);
  starts.forEach((start, segment) => {
    for (let vertex = start; vertex !== next[start]; vertex = inputNext[vertex])
      segmentByEdge[vertex] = segment;
  });
  return {
    segments: starts.map((start) => [positions[start], positions[next[start]]]),
    segmentByEdge,
    deviation: starts.reduce(
      (maxDeviation, start) => Math.max(maxDeviation, vertices.measureDeviation(start, next[start])),
      0,
    ),
  };
}
