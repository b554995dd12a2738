// The outlines of a surface, and the clipping of lines to them.
import Flatbush from 'flatbush';
import { doesRayCross, type Position } from './polygon';
import { getSegmentBounds } from './polygon-index';

/**
 * Concatenated rings of x, y pairs, in cells from the grid's north-west corner. `ends` are offsets into `coordinates`.
 */
export interface FlatOutline {
  coordinates: Float32Array;
  ends: number[];
}

type Edge = [Position, Position];

interface OutlineIndex {
  edges: Edge[];
  index: Flatbush;
}

/** Crossings closer than this fraction of a segment are merged, such as those of the border between two areas. */
const CROSSING_TOLERANCE = 1e-7;

export function unpackOutlineRings({ coordinates, ends }: FlatOutline): Position[][] {
  return ends.map((end, i) => {
    const ring: Position[] = [];
    for (let offset = ends[i - 1] ?? 0; offset < end; offset += 2)
      ring.push([coordinates[offset], coordinates[offset + 1]]);
    return ring;
  });
}

const indexCache = new WeakMap<FlatOutline, OutlineIndex>();

function getOutlineIndex(outline: FlatOutline): OutlineIndex {
  if (!indexCache.has(outline)) {
    const edges = unpackOutlineRings(outline).flatMap((ring) =>
      ring.map((vertex, i): Edge => [ring.at(i - 1)!, vertex]),
    );
    const index = new Flatbush(edges.length);
    for (const edge of edges) index.add(...getSegmentBounds(edge));
    index.finish();
    indexCache.set(outline, { edges, index });
  }
  return indexCache.get(outline)!;
}

/** Uses the non-zero winding rule, as a canvas clip does, so that areas which touch or overlap form a union. */
function containsPoint({ edges, index }: OutlineIndex, [x, y]: Position): boolean {
  let winding = 0;
  for (const edgeIndex of index.search(x, y, Infinity, y)) {
    const [a, b] = edges[edgeIndex];
    if (doesRayCross(x, y, a, b)) winding += Math.sign(b[1] - a[1]);
  }
  return winding !== 0;
}

/** Returns the ascending fractions along a segment at which it intersects the outline. */
function findIntersections({ edges, index }: OutlineIndex, segment: Edge): number[] {
  const [[x, y], [endX, endY]] = segment;
  const fractions: number[] = [];
  for (const edgeIndex of index.search(...getSegmentBounds(segment))) {
    const [[ax, ay], [bx, by]] = edges[edgeIndex];
    const determinant = (endX - x) * (by - ay) - (endY - y) * (bx - ax);
    const fraction = ((ax - x) * (by - ay) - (ay - y) * (bx - ax)) / determinant;
    const alongEdge = ((ax - x) * (endY - y) - (ay - y) * (endX - x)) / determinant;
    if (Math.max(Math.abs(fraction - 0.5), Math.abs(alongEdge - 0.5)) <= 0.5 + CROSSING_TOLERANCE)
      fractions.push(fraction);
  }
  return fractions.sort((a, b) => a - b);
}

function interpolateEdge([a, b]: Edge, fraction: number): Position {
  return fraction === 1 ? b : [a[0] + fraction * (b[0] - a[0]), a[1] + fraction * (b[1] - a[1])];
}

function clipLine(line: Position[], outlineIndex: OutlineIndex): Position[][] {
  const pieces: Position[][] = [];
  let [isInside, wasInside, isKnown] = [false, false, false];
  for (let i = 1; i < line.length; i++) {
    const segment: Edge = [line[i - 1], line[i]];
    const intersections = findIntersections(outlineIndex, segment);
    let from = 0;
    for (const to of [...intersections.filter((fraction) => fraction < 1 - CROSSING_TOLERANCE), 1]) {
      if (to - from < CROSSING_TOLERANCE) continue;
      if (!isKnown || intersections.length > 0)
        isInside = containsPoint(outlineIndex, interpolateEdge(segment, (from + to) / 2));
      if (isInside && !wasInside) pieces.push([interpolateEdge(segment, from)]);
      if (isInside) pieces.at(-1)!.push(interpolateEdge(segment, to));
      [from, wasInside] = [to, isInside];
    }
    isKnown = intersections.length === 0;
  }
  return pieces;
}

/** Joins the first and last pieces of a closed line, which would otherwise be split at its arbitrary start. */
function joinEndPieces(pieces: Position[][]): Position[][] {
  if (pieces.length < 2) return pieces;
  const [first, last] = [pieces[0], pieces.at(-1)!];
  const isClosed = first[0].every((value, axis) => value === last.at(-1)![axis]);
  return isClosed ? [[...last, ...first.slice(1)], ...pieces.slice(1, -1)] : pieces;
}

/** Returns the parts of the lines that lie within every outline. */
export function clipLinesToOutlines(lines: Position[][], outlines: FlatOutline[]): Position[][] {
  return outlines
    .map(getOutlineIndex)
    .reduce(
      (clipped, outlineIndex) => clipped.flatMap((line) => joinEndPieces(clipLine(line, outlineIndex))),
      lines,
    );
}
