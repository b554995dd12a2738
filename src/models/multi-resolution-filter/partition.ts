// The tree of regions of equal area, and their random knots (Hirano and Ishihara, §3).
import { computePointBounds, getBoundsCentre, padBounds, type Bounds } from '../../geo/bounds';
import type { Points } from '../../numeric/matrix';
import type { Branch } from '../shared/state-space/tree/tree';

export interface PartitionDesign {
  parts: 2 | 4;
  /** r and r′ by level, from the whole map down to the leaves. */
  knots: number[];
  ranks: number[];
}

function splitBox(box: Bounds, parts: PartitionDesign['parts']): { boxes: Bounds[]; cuts: Bounds[] } {
  const [[west, south, east, north], [x, y]] = [box, getBoundsCentre(box)];
  const isWide = east - west >= north - south;
  const xs = parts === 4 || isWide ? [west, x, east] : [west, east];
  const ys = parts === 4 || !isWide ? [south, y, north] : [south, north];
  return {
    boxes: xs.slice(1).flatMap((right, i) => ys.slice(1).map((top, j): Bounds => [xs[i], ys[j], right, top])),
    cuts: [
      ...xs.slice(1, -1).map((): Bounds => [x, south, x, north]),
      ...ys.slice(1, -1).map((): Bounds => [west, y, east, y]),
    ],
  };
}

/**
 * `order` is a random permutation of the cells, whose points are in units of one cell. A region's knots are its first
 * cells in that order that are not knots of an ancestor. A region with no unused cells left is not split again.
 */
export function partitionCells(
  points: Points,
  order: ArrayLike<number>,
  { parts, knots, ranks }: PartitionDesign,
): Branch {
  const isKnot = new Uint8Array(order.length);
  const isInBox = ([west, south, east, north]: Bounds, cell: number): boolean =>
    points.x[cell] >= west && points.x[cell] < east && points.y[cell] >= south && points.y[cell] < north;

  function buildRegion(box: Bounds, cells: number[], level: number): Branch {
    const unused = cells.filter((cell) => !isKnot[cell]);
    const regionKnots = unused.slice(0, knots[level]);
    for (const cell of regionKnots) isKnot[cell] = 1;
    const region = { knots: regionKnots, rank: Math.min(ranks[level], regionKnots.length) };
    if (level === knots.length - 1 || regionKnots.length === unused.length)
      return { ...region, directCells: cells, children: [] };
    const { boxes, cuts } = splitBox(box, parts);
    const children = boxes.flatMap((part) => {
      const inside = cells.filter((cell) => isInBox(part, cell));
      return inside.length > 0 ? [buildRegion(part, inside, level + 1)] : [];
    });
    return { ...region, directCells: [], children, cuts };
  }

  return buildRegion(padBounds(computePointBounds(points), 0.5), Array.from(order), 0);
}
