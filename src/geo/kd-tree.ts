// A balanced k-d tree in typed arrays, so that workers can share it. Its nodes are public, because local regression
// sums over a whole node at once.
import type { Points } from '../numeric/matrix';
import { quickselect } from '../numeric/statistics';
import { computePointBounds, type Bounds } from './bounds';

/** Node 0 is the root and node i has children 2i + 1 and 2i + 2. `x` and `y` are in tree order. */
export interface KdTree extends Points {
  /** The input index of the point at each position. */
  order: Int32Array;
  /** Nodes from this one on are leaves. */
  firstLeaf: number;
  /** A node holds the positions from its start up to its end. */
  starts: Int32Array;
  ends: Int32Array;
  /** West, south, east and north of each node. */
  boxes: Float64Array;
  /** If true, x and y are degrees and distances are great-circle distances. The boxes then only order the points. */
  isOnSphere?: boolean;
}

export function buildKdTree(points: Points, maxLeafSize = 16): KdTree {
  const pointCount = points.x.length;
  const firstLeaf = 2 ** Math.max(0, Math.ceil(Math.log2(pointCount / maxLeafSize))) - 1;
  const nodeCount = 2 * firstLeaf + 1;
  const order = Int32Array.from({ length: pointCount }, (_, i) => i);
  const [x, y] = [points.x.slice(), points.y.slice()];
  const [starts, ends, boxes] = [
    new Int32Array(nodeCount),
    new Int32Array(nodeCount),
    new Float64Array(4 * nodeCount),
  ];
  ends[0] = pointCount;

  /** Partitions the range at the median of its longer axis, and returns its bounding box. */
  function partitionAtMedian(start: number, end: number): Bounds {
    const box = computePointBounds({ x: x.subarray(start, end), y: y.subarray(start, end) });
    const [keys, others, source] = box[2] - box[0] >= box[3] - box[1] ? [x, y, points.y] : [y, x, points.x];
    quickselect(keys, start, end, (start + end) >> 1, order);
    for (let i = start; i < end; i++) others[i] = source[order[i]];
    return box;
  }

  for (let node = 0; node < nodeCount; node++) {
    const [start, end] = [starts[node], ends[node]];
    const middle = (start + end) >> 1;
    boxes.set(partitionAtMedian(start, end), 4 * node);
    if (node < firstLeaf) {
      starts.set([start, middle], 2 * node + 1);
      ends.set([middle, end], 2 * node + 1);
    } else {
      // Each search starts from the previous result, so it is faster when consecutive points are close.
      partitionAtMedian(start, middle);
      partitionAtMedian(middle, end);
    }
  }
  return { x, y, order, firstLeaf, starts, ends, boxes };
}

/** max(value, 0). Math.max is several times slower here, because it handles NaN and −0. */
function getPositivePart(value: number): number {
  return (value + Math.abs(value)) / 2;
}

/** Returns the squared distance from (x, y) to the nearest point of a node's bounding box. */
export function computeMinSquaredDistance(boxes: Float64Array, node: number, x: number, y: number): number {
  const dx = getPositivePart(boxes[4 * node] - x) + getPositivePart(x - boxes[4 * node + 2]);
  const dy = getPositivePart(boxes[4 * node + 1] - y) + getPositivePart(y - boxes[4 * node + 3]);
  return dx * dx + dy * dy;
}

/** Returns the squared distance from (x, y) to the farthest corner of a node's bounding box. */
export function computeMaxSquaredDistance(boxes: Float64Array, node: number, x: number, y: number): number {
  const dx = Math.max(x - boxes[4 * node], boxes[4 * node + 2] - x);
  const dy = Math.max(y - boxes[4 * node + 1], boxes[4 * node + 3] - y);
  return dx * dx + dy * dy;
}

/** Below this mean number of points per site, sorting is faster than hashing. */
const MIN_POINTS_PER_SITE = 10;

/**
 * Groups point indices by location, in order of first appearance. Returns undefined if there are over `maxSiteCount`
 * sites.
 */
export function groupSitesUpTo({ x, y }: Points, maxSiteCount: number): number[][] | undefined {
  const sitesByX = new Map<number, Map<number, number[]>>();
  const sites: number[][] = [];
  for (let point = 0; point < x.length; point++) {
    let sitesByY = sitesByX.get(x[point]);
    if (!sitesByY) sitesByX.set(x[point], (sitesByY = new Map()));
    let site = sitesByY.get(y[point]);
    if (!site) {
      sitesByY.set(y[point], (site = []));
      if (sites.push(site) > maxSiteCount) return undefined;
    }
    site.push(point);
  }
  return sites;
}

/** Like `groupPointsBySite`, but returns undefined unless sites have at least MIN_POINTS_PER_SITE points on average. */
export function groupRepeatedSites({ x, y }: Points): number[][] | undefined {
  return groupSitesUpTo({ x, y }, x.length / MIN_POINTS_PER_SITE)?.sort(
    ([a], [b]) => x[a] - x[b] || y[a] - y[b],
  );
}

/** Groups point indices by distinct location, from west to east. */
export function groupPointsBySite({ x, y }: Points): number[][] {
  const stations = groupRepeatedSites({ x, y });
  if (stations) return stations;
  const order = Int32Array.from(x, (_, i) => i).sort((a, b) => x[a] - x[b] || y[a] - y[b] || a - b);
  const sites: number[][] = [];
  order.forEach((point, i) => {
    if (x[point] === x[order[i - 1]] && y[point] === y[order[i - 1]]) sites.at(-1)!.push(point);
    else sites.push([point]);
  });
  return sites;
}

/** Returns the size of the largest group of coincident points, and the index of its first point. */
export function findLargestCoincidentGroup(points: Points): { count: number; index: number } {
  const group = groupPointsBySite(points).reduce(
    (largest, site) => (site.length > largest.length ? site : largest),
    [0],
  );
  return { count: group.length, index: group[0] };
}
