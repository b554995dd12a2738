// The sparsity patterns of Jurek and Katzfuss (2023, §3.1 and §5.1), in which every cell is a knot of one node.
import { computePointBounds } from '../../../../geo/bounds';
import { computeMinSquaredDistance } from '../../../../geo/kd-tree';
import { pickPoints, type Points } from '../../../../numeric/matrix';
import { argmin, mean } from '../../../../numeric/statistics';
import { slicePoints, splitIntoSpans, type Span } from '../../chunks';
import type { Branch } from './tree';

/** Consecutive cells lie close together, so a new point is too far from most runs of them to change anything. */
const RUN_LENGTH = 64;

/** The most central point, and then always the one farthest from all before it. */
export function computeMaxminOrder(points: Points, count = points.x.length): number[] {
  const { x, y } = points;
  const [middleX, middleY] = [mean(x), mean(y)];
  const order = [argmin(x.map((coordinate, i) => (coordinate - middleX) ** 2 + (y[i] - middleY) ** 2))];
  const runs = splitIntoSpans(x.length, RUN_LENGTH);
  const boxes = Float64Array.from(runs.flatMap((run) => computePointBounds(slicePoints(points, run))));
  const squares = new Float64Array(x.length).fill(Infinity);
  const farthestIn = Int32Array.from(runs, ({ start }) => start);

  /** Updates the run's squared distances for a newly ordered point, and returns the index of its farthest point. */
  function updateRun({ start, end }: Span, point: number): number {
    let farthest = start;
    for (let i = start; i < end; i++) {
      const square = i === point ? -1 : (x[i] - x[point]) ** 2 + (y[i] - y[point]) ** 2;
      if (square < squares[i]) squares[i] = square;
      if (squares[i] > squares[farthest]) farthest = i;
    }
    return farthest;
  }

  while (order.length < count) {
    const last = order[order.length - 1];
    let best = 0;
    for (let run = 0; run < runs.length; run++) {
      if (computeMinSquaredDistance(boxes, run, x[last], y[last]) <= squares[farthestIn[run]])
        farthestIn[run] = updateRun(runs[run], last);
      if (squares[farthestIn[run]] > squares[farthestIn[best]]) best = run;
    }
    order.push(farthestIn[best]);
  }
  return order;
}

/** Splits the cells at the median of the longer side. Each half keeps the given order. */
function bisectCells(points: Points, cells: number[]): Pick<Branch, 'cuts'> & { halves: number[][] } {
  const [west, south, east, north] = computePointBounds(pickPoints(points, cells));
  const isWide = east - west >= north - south;
  const [primary, secondary] = isWide ? [points.x, points.y] : [points.y, points.x];
  const sorted = cells.toSorted((a, b) => primary[a] - primary[b] || secondary[a] - secondary[b]);
  const middle = sorted.length >> 1;
  const lower = new Set(sorted.slice(0, middle));
  const cut = (primary[sorted[Math.max(0, middle - 1)]] + primary[sorted[middle]]) / 2;
  return {
    halves: [true, false].map((isLower) => cells.filter((cell) => lower.has(cell) === isLower)),
    cuts: [isWide ? [cut, south - 0.5, cut, north + 0.5] : [west - 0.5, cut, east + 0.5, cut]],
  };
}

function createKnotBranch(knots: number[], children: Branch[] = []): Branch {
  return { directCells: knots, knots, rank: knots.length, children };
}

/** `order` is the maxmin order of the cells, whose points are in units of one cell. */
export function buildHierarchy(points: Points, order: number[], knots: number, splitDepth: number): Branch {
  if (splitDepth === 0 || order.length <= knots) return createKnotBranch(order);
  const { halves, cuts } = bisectCells(points, order.slice(knots));
  const children = halves
    .filter((half) => half.length > 0)
    .map((half) => buildHierarchy(points, half, knots, splitDepth - 1));
  return { ...createKnotBranch(order.slice(0, knots), children), cuts };
}

/** The depth at which a leaf has no more cells than a node has knots, and the longest row at that depth. */
function computeDepth(cellCount: number, knots: number): { splitDepth: number; rowLength: number } {
  let [splitDepth, remaining] = [0, cellCount];
  for (; remaining > knots; splitDepth++) remaining = Math.ceil((remaining - knots) / 2);
  return { splitDepth, rowLength: splitDepth * knots + remaining };
}

/** The largest number of knots per node for which no row is longer than `rowLength`; at least one. */
export function chooseTreeShape(cellCount: number, rowLength: number): { knots: number; splitDepth: number } {
  let knots = Math.min(cellCount, rowLength);
  while (knots > 1 && computeDepth(cellCount, knots).rowLength > rowLength) knots--;
  return { knots, splitDepth: computeDepth(cellCount, knots).splitDepth };
}

export function buildHierarchyForRowLength(
  points: Points,
  rowLength: number,
  order = computeMaxminOrder(points),
): Branch {
  const { knots, splitDepth } = chooseTreeShape(order.length, rowLength);
  return buildHierarchy(points, order, knots, splitDepth);
}

/** The first `rank` columns and the diagonal: the modified predictive process. */
export function buildLowRankPattern(order: number[], rank: number): Branch {
  return createKnotBranch(
    order.slice(0, rank),
    order.slice(rank).map((cell) => createKnotBranch([cell])),
  );
}
