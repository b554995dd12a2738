// The union of polygons that share borders.
import { union } from 'polyclip-ts';
import {
  isInPolygon,
  findInteriorPoint,
  orientPolygon,
  computeSignedArea,
  type Polygon,
  type Position,
  type Ring,
} from './polygon';

/** Returns the directed edges whose reverse is in no polygon, as end points keyed by start point. */
function findUnsharedEdges(polygons: Polygon[]): Map<string, Position[]> {
  const outgoingEdges = new Map<string, Position[]>();
  for (const ring of polygons.flatMap(orientPolygon)) {
    for (let i = 1; i < ring.length; i++) {
      const [from, to] = [ring[i - 1], ring[i]];
      const reverseEdges = outgoingEdges.get(to.join()) ?? [];
      const reverseIndex = reverseEdges.findIndex(([x, y]) => x === from[0] && y === from[1]);
      if (reverseIndex >= 0) reverseEdges.splice(reverseIndex, 1);
      else outgoingEdges.set(from.join(), [...(outgoingEdges.get(from.join()) ?? []), to]);
    }
  }
  return outgoingEdges;
}

/** Consumes the edges, and closes a ring whenever the path revisits a vertex. */
function traceRings(outgoingEdges: Map<string, Position[]>): Ring[] {
  const rings: Ring[] = [];
  for (const start of [...outgoingEdges.values()].flat()) {
    const path: Position[] = [];
    const visited = new Map<string, number>();
    for (
      let position: Position | undefined = start;
      position;
      position = outgoingEdges.get(position.join())?.pop()
    ) {
      const previous = visited.get(position.join());
      if (previous !== undefined) {
        const loop = path.splice(previous);
        for (const vertex of loop) visited.delete(vertex.join());
        rings.push([...loop, position]);
      }
      visited.set(position.join(), path.push(position) - 1);
    }
  }
  return rings;
}

/** Shared borders are removed first, which is fast and leaves little work for the exact union. */
export function dissolve(polygons: Polygon[]): Polygon[] {
  if (polygons.length === 1) return polygons.map(orientPolygon);
  const rings = traceRings(findUnsharedEdges(polygons)).map((ring) => ({
    ring,
    area: computeSignedArea(ring),
  }));
  const parts = rings
    .filter(({ area }) => area > 0)
    .sort((a, b) => a.area - b.area)
    .map(({ ring, area }) => ({ polygon: [ring], area }));
  for (const hole of rings.filter(({ area }) => area < 0)) {
    const pointInHole = findInteriorPoint([[hole.ring]]);
    const parent = parts.find(
      ({ polygon, area }) => area > -hole.area && isInPolygon([polygon[0]], ...pointInHole),
    );
    parent?.polygon.push(hole.ring);
  }
  return union(parts.map(({ polygon }) => polygon)).map(orientPolygon);
}
