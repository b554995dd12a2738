// The constrained Delaunay triangulation of a polygonal domain, maintained by edge flips (Sloan, 1993). It is meant for
// hundreds of triangles, so its searches are linear scans.
import Delaunator from 'delaunator';
import { InputError } from '../../base/errors';
import type { Position } from '../polygon';
import { interpolatePosition, computeTwiceSignedArea } from '../polygon-index';
import { measureVertexAngle, doSegmentsCross, type TriangleVertices } from './plane';

/** Two node indices. On the boundary, the domain is to the left. */
export type Edge = [number, number];
/** Three nodes, anticlockwise. */
export type Triangle = [number, number, number];

const MAX_NODES = 1 << 15;
/** These enclosing vertices keep the boundary off the convex hull, where collinear nodes make degenerate triangles. */
const ENCLOSING_SQUARE: Position[] = [
  [-8, -8],
  [8, -8],
  [8, 8],
  [-8, 8],
];
/** With this tolerance, four cocircular nodes keep their current diagonal. */
const FLIP_TOLERANCE = 1e-9;

const encodeEdge = (from: number, to: number): number => from * MAX_NODES + to;
const decodeEdge = (key: number): Edge => [Math.floor(key / MAX_NODES), key % MAX_NODES];

function createInvalidBoundaryError(): InputError {
  return new InputError(
    'The domain cannot be triangulated, because its edges cross or nearly touch. Move them apart, or draw a simpler region.',
  );
}

export class ConstrainedDelaunay {
  readonly nodes: Position[];
  /** The third vertex of the triangle to the left of each directed edge. */
  private readonly apexes = new Map<number, number>();
  /** The index of the input segment that each boundary edge belongs to. */
  private readonly segmentByEdge = new Map<number, number>();

  /**
   * `vertices` must be distinct and within the unit square centred on the origin. `segment` is the caller's id for an
   * edge.
   */
  constructor(vertices: Position[], boundary: { edge: Edge; segment: number }[]) {
    this.nodes = [...vertices, ...ENCLOSING_SQUARE];
    const { triangles } = Delaunator.from(this.nodes);
    // Delaunator's triangles run clockwise.
    for (let first = 0; first < triangles.length; first += 3)
      this.addTriangle(triangles[first], triangles[first + 2], triangles[first + 1]);
    for (const { edge, segment } of boundary) {
      this.recoverEdge(edge);
      this.segmentByEdge.set(encodeEdge(...edge), segment);
    }
    this.removeExterior();
    if (this.listTriangles().some((triangle) => Math.max(...triangle) >= vertices.length))
      throw createInvalidBoundaryError();
    this.nodes.length = vertices.length;
    this.restoreDelaunay();
  }

  get triangleCount(): number {
    return this.apexes.size / 3;
  }

  listTriangles(): Triangle[] {
    const triangles: Triangle[] = [];
    for (const [key, apex] of this.apexes) {
      const [from, to] = decodeEdge(key);
      if (from < to && from < apex) triangles.push([from, to, apex]);
    }
    return triangles;
  }

  getVertices([a, b, c]: Triangle): TriangleVertices {
    return [this.nodes[a], this.nodes[b], this.nodes[c]];
  }

  listBoundaryEdges(): Edge[] {
    return [...this.segmentByEdge.keys()].map(decodeEdge);
  }

  /** Returns the edge's segment index, or undefined unless it is a boundary edge. */
  getSegmentIndex(from: number, to: number): number | undefined {
    return this.segmentByEdge.get(encodeEdge(from, to));
  }

  /** Adds a node within a triangle. */
  insert(position: Position, [a, b, c]: Triangle): void {
    const node = this.nodes.push(position) - 1;
    this.addTriangle(a, b, node);
    this.addTriangle(b, c, node);
    this.addTriangle(c, a, node);
  }

  /** Inserts a node at `fraction` of the way along a boundary edge, and returns its index. */
  split([from, to]: Edge, fraction: number): number {
    const [apex, segment] = [this.apexes.get(encodeEdge(from, to))!, this.getSegmentIndex(from, to)!];
    const node = this.nodes.push(interpolatePosition(this.nodes[from], this.nodes[to], fraction)) - 1;
    this.apexes.delete(encodeEdge(from, to));
    this.segmentByEdge.delete(encodeEdge(from, to));
    this.addTriangle(from, node, apex);
    this.addTriangle(node, to, apex);
    this.segmentByEdge.set(encodeEdge(from, node), segment).set(encodeEdge(node, to), segment);
    return node;
  }

  /** Restores the Delaunay property after nodes were added or moved. Each flip increases the minimum angle. */
  restoreDelaunay(): void {
    for (let hasFlipped = true; hasFlipped;) {
      hasFlipped = false;
      for (const [key, left] of this.apexes) {
        const [from, to] = decodeEdge(key);
        const right = from < to ? this.apexes.get(encodeEdge(to, from)) : undefined;
        if (right === undefined) continue;
        const [a, b] = [this.nodes[from], this.nodes[to]];
        const oppositeAngleSum =
          measureVertexAngle(this.nodes[left], a, b) + measureVertexAngle(this.nodes[right], a, b);
        if (oppositeAngleSum < Math.PI + FLIP_TOLERANCE) continue;
        this.flip([from, to], [left, right]);
        hasFlipped = true;
      }
    }
  }

  private addTriangle(a: number, b: number, c: number): void {
    this.apexes.set(encodeEdge(a, b), c).set(encodeEdge(b, c), a).set(encodeEdge(c, a), b);
  }

  private flip([from, to]: Edge, [left, right]: Edge): void {
    this.apexes.delete(encodeEdge(from, to));
    this.apexes.delete(encodeEdge(to, from));
    this.addTriangle(from, right, left);
    this.addTriangle(to, left, right);
  }

  private doEdgesCross([a, b]: Edge, [c, d]: Edge): boolean {
    return doSegmentsCross(this.nodes[a], this.nodes[b], this.nodes[c], this.nodes[d]);
  }

  /**
   * Flips the edges that cross `requiredEdge` until it exists. An edge whose quadrilateral is not convex is requeued.
   */
  private recoverEdge(requiredEdge: Edge): void {
    if (this.apexes.has(encodeEdge(...requiredEdge))) return;
    if (this.listBoundaryEdges().some((edge) => this.doEdgesCross(edge, requiredEdge)))
      throw createInvalidBoundaryError();
    const queue = [...this.apexes.keys()]
      .map(decodeEdge)
      .filter((edge) => edge[0] < edge[1] && this.doEdgesCross(edge, requiredEdge));
    for (
      let remainingAttempts = 10 * queue.length ** 3;
      queue.length > 0 && remainingAttempts > 0;
      remainingAttempts--
    ) {
      const [from, to] = queue.shift()!;
      const diagonal: Edge = [this.apexes.get(encodeEdge(from, to))!, this.apexes.get(encodeEdge(to, from))!];
      if (!this.doEdgesCross([from, to], diagonal)) {
        queue.push([from, to]);
        continue;
      }
      this.flip([from, to], diagonal);
      if (this.doEdgesCross(diagonal, requiredEdge)) queue.push(diagonal);
    }
    if (!this.apexes.has(encodeEdge(...requiredEdge))) throw createInvalidBoundaryError();
  }

  /** Keeps only the triangles that are reachable from the boundary's left side without crossing it. */
  private removeExterior(): void {
    const interiorEdges = new Set<number>();
    const pending = this.listBoundaryEdges();
    while (pending.length > 0) {
      const [from, to] = pending.pop()!;
      const apex = this.apexes.get(encodeEdge(from, to));
      if (apex === undefined || interiorEdges.has(encodeEdge(from, to))) continue;
      const triangle: Triangle = [from, to, apex];
      if (!(computeTwiceSignedArea(...this.getVertices(triangle)) > 0)) throw createInvalidBoundaryError();
      triangle.forEach((start, i) => {
        const end = triangle[(i + 1) % 3];
        interiorEdges.add(encodeEdge(start, end));
        if (!this.segmentByEdge.has(encodeEdge(start, end))) pending.push([end, start]);
      });
    }
    if (this.listBoundaryEdges().some(([from, to]) => interiorEdges.has(encodeEdge(to, from))))
      throw createInvalidBoundaryError();
    for (const key of this.apexes.keys()) if (!interiorEdges.has(key)) this.apexes.delete(key);
  }
}
