// The symbolic Cholesky factorisation, which all matrices with one pattern share. Each part of the dissection is a
// supernode: consecutive columns that are stored as one dense row-major panel of (width + height) × width entries.
import { bisectLeft } from 'd3-array';
import { dissect, type Dissection } from './dissect';
import { expandToFullPattern, type FullPattern, type Pattern } from './pattern';

/** Plain arrays, so that it can be sent to workers. Supernodes are in postorder. */
export interface SymbolicFactor {
  /** The node at each position of the elimination. */
  order: Int32Array;
  /** Supernode s has the positions from `firsts[s]` up to `firsts[s + 1]`. */
  firsts: Int32Array;
  /** The parent of each supernode; −1 for the root, which is last. */
  parents: Int32Array;
  /** The rows below supernode s's diagonal block are `below` in [belowStarts[s], belowStarts[s + 1]), ascending. */
  belowStarts: Int32Array;
  below: Int32Array;
  /** For each of `below`, its row in the parent's panel. */
  inParent: Int32Array;
  /** The offset of each panel in the factor. The last entry is the factor's length. */
  panelStarts: Float64Array;
  /** For each entry of the pattern, its offset in the factor. */
  slots: Int32Array;
  /** The floating-point operations of one factorisation. */
  operations: number;
}

function flattenDissection(
  root: Dissection,
  size: number,
): Pick<SymbolicFactor, 'order' | 'firsts' | 'parents'> {
  const order = new Int32Array(size);
  const [firsts, parents] = [[0], [] as number[]];
  function visit({ nodes, children }: Dissection): number {
    const childIndices = children.map(visit);
    order.set(nodes, firsts.at(-1));
    firsts.push(firsts.at(-1)! + nodes.length);
    const index = parents.push(-1) - 1;
    for (const child of childIndices) parents[child] = index;
    return index;
  }
  visit(root);
  return { order, firsts: Int32Array.from(firsts), parents: Int32Array.from(parents) };
}

/** A supernode's rows are the union of its columns' rows and its children's rows. */
function findRowsBelow(
  graph: FullPattern,
  { order, firsts, parents }: ReturnType<typeof flattenDissection>,
  positions: Int32Array,
): Int32Array[] {
  const childRows = Array.from(parents, (): Int32Array[] => []);
  const lastSupernodeOfRow = new Int32Array(graph.size).fill(-1);
  return Array.from(parents, (parent, s) => {
    const rowPositions: number[] = [];
    const add = (position: number): void => {
      if (position < firsts[s + 1] || lastSupernodeOfRow[position] === s) return;
      lastSupernodeOfRow[position] = s;
      rowPositions.push(position);
    };
    for (const node of order.subarray(firsts[s], firsts[s + 1]))
      for (let entry = graph.starts[node]; entry < graph.starts[node + 1]; entry++)
        add(positions[graph.rows[entry]]);
    for (const rows of childRows[s]) rows.forEach(add);
    const rows = Int32Array.from(rowPositions).sort();
    childRows[parent]?.push(rows);
    return rows;
  });
}

/** Computes the ordering and the factor's structure. `axes` holds the nodes' coordinates, as for `dissect`. */
export function analysePattern(pattern: Pattern, axes: Float64Array[]): SymbolicFactor {
  const graph = expandToFullPattern(pattern);
  const tree = flattenDissection(dissect(graph, axes), pattern.size);
  const { order, firsts, parents } = tree;
  const positions = new Int32Array(pattern.size);
  order.forEach((node, position) => (positions[node] = position));
  const rowLists = findRowsBelow(graph, tree, positions);
  const getPanelRow = (s: number, position: number): number =>
    position < firsts[s + 1]
      ? position - firsts[s]
      : firsts[s + 1] - firsts[s] + bisectLeft(rowLists[s], position);

  const belowStarts = new Int32Array(firsts.length);
  const panelStarts = new Float64Array(firsts.length);
  const slots = new Int32Array(pattern.rows.length);
  let operations = 0;
  rowLists.forEach(({ length: height }, s) => {
    const width = firsts[s + 1] - firsts[s];
    belowStarts[s + 1] = belowStarts[s] + height;
    panelStarts[s + 1] = panelStarts[s] + (width + height) * width;
    operations += width ** 3 / 3 + width * height * (width + height);
    for (let column = firsts[s]; column < firsts[s + 1]; column++) {
      for (let entry = graph.starts[order[column]]; entry < graph.starts[order[column] + 1]; entry++) {
        const row = positions[graph.rows[entry]];
        if (row >= column)
          slots[graph.slots[entry]] = panelStarts[s] + getPanelRow(s, row) * width + column - firsts[s];
      }
    }
  });
  const [below, inParent] = [0, 1].map(() => new Int32Array(belowStarts.at(-1)!));
  rowLists.forEach((rows, s) => {
    below.set(rows, belowStarts[s]);
    inParent.set(
      rows.map((position) => getPanelRow(parents[s], position)),
      belowStarts[s],
    );
  });
  return { ...tree, belowStarts, below, inParent, panelStarts, slots, operations };
}
