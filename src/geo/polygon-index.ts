import Flatbush from 'flatbush';
import { doesRayCross, type Polygon, type Position } from './polygon';

/** Twice the signed area of the triangle a, b, c. */
export function computeTwiceSignedArea(a: Position, b: Position, c: Position): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/** The edges of one polygon, indexed for many queries. */
export class PolygonIndex {
  private readonly edges: [Position, Position][];
  private readonly index: Flatbush;

  constructor(polygon: Polygon) {
    this.edges = polygon.flatMap((ring) =>
      ring.slice(1).map((end, i): [Position, Position] => [ring[i], end]),
    );
    this.index = new Flatbush(this.edges.length);
    for (const edge of this.edges) this.index.add(...getSegmentBounds(edge));
    this.index.finish();
  }

  contains(x: number, y: number): boolean {
    if (!(x >= this.index.minX)) return false;
    const crossed = this.index.search(x, y, Infinity, y, (edge) => doesRayCross(x, y, ...this.edges[edge]));
    return crossed.length % 2 === 1;
  }

  /** Returns the fractions along the segment from a to b at which it crosses an edge. Touching does not count. */
  findSegmentCrossings(a: Position, b: Position): number[] {
    return this.index.search(...getSegmentBounds([a, b])).flatMap((edge) => {
      const [c, d] = this.edges[edge];
      const [fromA, fromB] = [computeTwiceSignedArea(c, d, a), computeTwiceSignedArea(c, d, b)];
      return fromA * fromB >= 0 || computeTwiceSignedArea(a, b, c) * computeTwiceSignedArea(a, b, d) >= 0
        ? []
        : [fromA / (fromA - fromB)];
    });
  }

  /** Returns a point where two edges cross, if there is one. */
  findCrossing(): Position | undefined {
    for (const [a, b] of this.edges) {
      const [fraction] = this.findSegmentCrossings(a, b);
      if (fraction !== undefined) return interpolatePosition(a, b, fraction);
    }
    return undefined;
  }
}

export function interpolatePosition(a: Position, b: Position, fraction: number): Position {
  return [a[0] + fraction * (b[0] - a[0]), a[1] + fraction * (b[1] - a[1])];
}

export function getSegmentBounds([a, b]: [Position, Position]): [number, number, number, number] {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[0], b[0]), Math.max(a[1], b[1])];
}
