// Geometric nested dissection (George, 1973): bisect the graph's nodes by a plane, find a minimum vertex separator of
// the two halves, and number the separator last.
import { quickselect } from '../statistics';
import type { FullPattern } from './pattern';
import { findMinimumVertexCover } from './vertex-cover';

/** Nodes that are eliminated together, after all those of the children. */
export interface Dissection {
  nodes: Int32Array;
  children: Dissection[];
}

const MAX_LEAF_SIZE = 20;
/** A smaller set of nodes is cut only along the axes. */
const MIN_NODES_FOR_DIAGONALS = 150;
const [UNASSIGNED, LEFT, RIGHT] = [0, 1, 2];

/** Each direction is the sum of one axis and −1, 0 or 1 times another. */
type Direction = [first: Float64Array, sign: number, second: Float64Array];

class Dissector {
  private readonly partLabels: Uint8Array;
  private readonly localIndex: Int32Array;
  private readonly directions: Direction[];
  /** For each direction and node, the maximum projection of the node's neighbours onto the direction. */
  private readonly maxNeighbourProjections: Float64Array[];

  constructor(
    private readonly graph: FullPattern,
    private readonly axes: Float64Array[],
  ) {
    this.partLabels = new Uint8Array(graph.size);
    this.localIndex = new Int32Array(graph.size).fill(-1);
    const diagonals = axes.flatMap((axis, i) =>
      axes.slice(0, i).flatMap((other) => [1, -1].map((sign): Direction => [axis, sign, other])),
    );
    this.directions = [...axes.map((axis): Direction => [axis, 0, axis]), ...diagonals];
    this.maxNeighbourProjections = this.directions.map(([first, sign, second]) =>
      first.map((_, node) => {
        let maxProjection = -Infinity;
        for (let entry = graph.starts[node]; entry < graph.starts[node + 1]; entry++) {
          const projection = first[graph.rows[entry]] + sign * second[graph.rows[entry]];
          if (projection > maxProjection) maxProjection = projection;
        }
        return maxProjection;
      }),
    );
  }

  dissect(nodes: Int32Array): Dissection[] {
    if (nodes.length === 0) return [];
    const directionCount =
      nodes.length <= MAX_LEAF_SIZE
        ? 0
        : nodes.length < MIN_NODES_FOR_DIAGONALS
          ? this.axes.length
          : this.directions.length;
    let best: { direction: number; separator: number[] } | undefined;
    for (let direction = 0; direction < directionCount; direction++) {
      const separator = this.findSeparator(direction, nodes);
      if (separator && separator.length < (best?.separator.length ?? nodes.length / 2))
        best = { direction, separator };
    }
    if (best) this.bisect(best.direction, nodes);
    for (const node of best?.separator ?? []) this.partLabels[node] = UNASSIGNED;
    const halves = [LEFT, RIGHT].map((part) => nodes.filter((node) => this.partLabels[node] === part));
    for (const node of nodes) this.partLabels[node] = UNASSIGNED;
    if (!best) return [{ nodes, children: [] }];
    const children = halves.flatMap((half) => this.dissect(half));
    return best.separator.length > 0 ? [{ nodes: Int32Array.from(best.separator), children }] : children;
  }

  /**
   * Labels each node LEFT or RIGHT of the median, and returns the median; NaN if the left part has at most a fifth of
   * the nodes.
   */
  private bisect(direction: number, nodes: Int32Array): number {
    const [first, sign, second] = this.directions[direction];
    const keys = new Float64Array(nodes.length);
    for (let i = 0; i < keys.length; i++) keys[i] = first[nodes[i]] + sign * second[nodes[i]];
    quickselect(keys, 0, keys.length, keys.length >> 1);
    const median = keys[keys.length >> 1];
    let belowCount = 0;
    for (const node of nodes) {
      const isBelow = first[node] + sign * second[node] < median;
      this.partLabels[node] = isBelow ? LEFT : RIGHT;
      belowCount += Number(isBelow);
    }
    return belowCount > nodes.length / 5 ? median : NaN;
  }

  private findSeparator(direction: number, nodes: Int32Array): number[] | undefined {
    const median = this.bisect(direction, nodes);
    if (Number.isNaN(median)) return undefined;
    const { partLabels, localIndex, graph } = this;
    const maxProjections = this.maxNeighbourProjections[direction];
    const [left, right, edges]: [number[], number[], number[][]] = [[], [], []];
    for (const node of nodes) {
      if (partLabels[node] !== LEFT || maxProjections[node] < median) continue;
      const crossingEdges: number[] = [];
      for (let entry = graph.starts[node]; entry < graph.starts[node + 1]; entry++) {
        const other = graph.rows[entry];
        if (partLabels[other] !== RIGHT) continue;
        if (localIndex[other] < 0) localIndex[other] = right.push(other) - 1;
        crossingEdges.push(localIndex[other]);
      }
      left.push(node);
      edges.push(crossingEdges);
    }
    for (const node of right) localIndex[node] = -1;
    const [fromLeft, fromRight] = findMinimumVertexCover(edges, right.length);
    return [...fromLeft.map((i) => left[i]), ...fromRight.map((i) => right[i])];
  }
}

/**
 * `axes` holds one coordinate array for each dimension, covering the leading nodes. The remaining nodes, such as fixed
 * effects, may be adjacent to all others and are eliminated last.
 */
export function dissect(graph: FullPattern, axes: Float64Array[]): Dissection {
  const all = new Int32Array(graph.size).map((_, i) => i);
  const locatedCount = axes[0].length;
  return {
    nodes: all.slice(locatedCount),
    children: new Dissector(graph, axes).dissect(all.slice(0, locatedCount)),
  };
}
