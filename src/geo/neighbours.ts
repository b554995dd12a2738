import type { Points } from '../numeric/matrix';
import { quickselect } from '../numeric/statistics';
import { measureGreatCircle } from './globe';
import { buildKdTree, computeMaxSquaredDistance, computeMinSquaredDistance, type KdTree } from './kd-tree';

const MAX_TREE_DEPTH = 64;
const BUCKET_COUNT = 48;
const ROUNDING_MARGIN = 1e-9;

/** Range and nearest-neighbour queries on a k-d tree. Each query overwrites the previous one's results. */
export class NeighbourSearch {
  /** The nodes that lie wholly within the inner radius. `enclosed` is the number of points in them. */
  readonly nodes: Int32Array;
  nodeCount = 0;
  enclosed = 0;
  /** Tree positions and squared distances of the other points in range, unordered. */
  readonly positions: Int32Array;
  readonly squares: Float64Array;
  matchCount = 0;

  private readonly stack = new Int32Array(MAX_TREE_DEPTH);
  private readonly counts = new Int32Array(BUCKET_COUNT);
  private readonly candidates: Float64Array;
  private readonly last = { x: 0, y: 0, rank: 0, distance: 0 };

  constructor(readonly tree: KdTree) {
    this.nodes = new Int32Array(tree.firstLeaf + 1);
    this.positions = new Int32Array(tree.x.length);
    this.squares = new Float64Array(tree.x.length);
    this.candidates = new Float64Array(tree.x.length);
  }

  /**
   * Finds every point with distance² ≤ `outer`. A node wholly within distance² `inner` is listed in `nodes` instead of
   * point by point; pass −1 to list every point individually.
   */
  gather(x: number, y: number, inner: number, outer: number): void {
    const { stack, nodes, positions, squares } = this;
    const { boxes, starts, ends, firstLeaf, x: xs, y: ys } = this.tree;
    let nodeCount = 0;
    let enclosed = 0;
    let matchCount = 0;
    stack[0] = 0;
    for (let depth = 1; depth > 0;) {
      const node = stack[--depth];
      const nearest = computeMinSquaredDistance(boxes, node, x, y);
      if (nearest > outer) continue;
      const farthest = computeMaxSquaredDistance(boxes, node, x, y);
      if (farthest <= inner) {
        nodes[nodeCount++] = node;
        enclosed += ends[node] - starts[node];
      } else if (node < firstLeaf && (nearest <= inner || farthest > outer)) {
        stack[depth++] = 2 * node + 2;
        stack[depth++] = 2 * node + 1;
      } else {
        // This loop is branchless, because near the radius the comparison is unpredictable.
        for (let i = starts[node], end = ends[node]; i < end; i++) {
          const square = (xs[i] - x) * (xs[i] - x) + (ys[i] - y) * (ys[i] - y);
          positions[matchCount] = i;
          squares[matchCount] = square;
          matchCount += +(square <= outer);
        }
      }
    }
    this.nodeCount = nodeCount;
    this.enclosed = enclosed;
    this.matchCount = matchCount;
  }

  /**
   * Returns the squared distance to the `rank`-th nearest point, counting from 1. That distance differs from the
   * previous result by at most the distance between the two queries, so queries in spatial order search only a thin
   * annulus. Afterwards the search holds all points within that distance, and `positions` may hold a few beyond it.
   */
  findNthSquaredDistance(x: number, y: number, rank: number): number {
    const { last } = this;
    const displacement = last.rank === rank ? this.measureDistance(x, y, last.x, last.y) : Infinity;
    const slack = displacement + ROUNDING_MARGIN * (displacement + last.distance);
    const inner = last.distance > slack ? (last.distance - slack) ** 2 : -Number.MIN_VALUE;
    const outer = (last.distance + slack) ** 2;
    this.gather(x, y, inner, outer);
    const square = this.selectMatch(rank - 1 - this.enclosed, inner, outer);
    last.x = x;
    last.y = y;
    last.rank = rank;
    last.distance = Math.sqrt(square);
    return square;
  }

  /**
   * Discards the previous result, which determines the nodes listed whole, and hence the rounding of sums over them.
   */
  resetWarmStart(): void {
    this.last.rank = 0;
  }

  protected measureDistance(x: number, y: number, otherX: number, otherY: number): number {
    return Math.sqrt((x - otherX) ** 2 + (y - otherY) ** 2);
  }

  /** Selects the `index`-th smallest of `squares`, which must be above `inner` and at most `outer`. */
  private selectMatch(index: number, inner: number, outer: number): number {
    const { squares, candidates, counts, matchCount } = this;
    let candidateCount = 0;
    for (let i = 0; i < matchCount; i++) {
      candidates[candidateCount] = squares[i];
      candidateCount += +(squares[i] > inner);
    }
    index -= matchCount - candidateCount;

    // A histogram narrows the candidates with no branches to mispredict.
    if (candidateCount > BUCKET_COUNT && outer > 0 && outer < Infinity) {
      const [count, scale] = [candidateCount, (BUCKET_COUNT - 1) / (outer - inner)];
      counts.fill(0);
      for (let i = 0; i < count; i++) counts[((candidates[i] - inner) * scale) | 0]++;
      let bucket = 0;
      for (; index >= counts[bucket]; bucket++) index -= counts[bucket];
      candidateCount = 0;
      for (let i = 0; i < count; i++) {
        candidates[candidateCount] = candidates[i];
        candidateCount += +((((candidates[i] - inner) * scale) | 0) === bucket);
      }
    }
    quickselect(candidates, 0, candidateCount, index);
    return candidates[index];
  }
}

/** A brute-force search by great-circle distance, which lists every point individually. */
class SphereSearch extends NeighbourSearch {
  override gather(x: number, y: number, _inner: number, outer: number): void {
    const { x: longitudes, y: latitudes } = this.tree;
    this.matchCount = 0;
    for (let i = 0; i < longitudes.length; i++) {
      this.positions[this.matchCount] = i;
      this.squares[this.matchCount] = measureGreatCircle(x, y, longitudes[i], latitudes[i]) ** 2;
      if (this.squares[this.matchCount] <= outer) this.matchCount++;
    }
  }

  protected override measureDistance(x: number, y: number, otherX: number, otherY: number): number {
    return measureGreatCircle(x, y, otherX, otherY);
  }
}

export function createNeighbourSearch(tree: KdTree): NeighbourSearch {
  return tree.isOnSphere ? new SphereSearch(tree) : new NeighbourSearch(tree);
}

/**
 * Returns the `count` nearest tree points of each of `targets`, nearest first (targets × count). Ties go to the lower
 * index.
 */
export function findNearestNeighbours(
  tree: KdTree,
  targets: Points,
  count: number,
): { indices: Int32Array; distances: Float64Array } {
  const search = createNeighbourSearch(tree);
  const { positions, squares } = search;
  const indices = new Int32Array(targets.x.length * count);
  const distances = new Float64Array(indices.length);
  for (const target of buildKdTree(targets).order) {
    const [x, y] = [targets.x[target], targets.y[target]];
    search.gather(x, y, -1, search.findNthSquaredDistance(x, y, count));
    const matches = Array.from({ length: search.matchCount }, (_, i) => i);
    matches.sort((a, b) => squares[a] - squares[b] || tree.order[positions[a]] - tree.order[positions[b]]);
    for (let rank = 0; rank < count; rank++) {
      indices[target * count + rank] = tree.order[positions[matches[rank]]];
      distances[target * count + rank] = Math.sqrt(squares[matches[rank]]);
    }
  }
  return { indices, distances };
}
