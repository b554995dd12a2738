// The sparsity pattern of both filters' factors. Each node of a tree owns a few columns, which are zero outside the
// rows of its subtree. A "tree matrix" stores, for each row, the columns of the nodes on its path, the root's first.
import type { Bounds } from '../../../../geo/bounds';

/** The specification of a subtree. Cells are identified by their index in the list of points. */
export interface Branch {
  /** The cells that belong to no child. */
  directCells: number[];
  /** Cells of this subtree that its columns are made from. */
  knots: number[];
  /** The number of its columns. */
  rank: number;
  children: Branch[];
  /** The line segments that separate its children, each as x, y, x, y. */
  cuts?: Bounds[];
}

export interface TreeNode {
  /** The subtree has the rows from `start` up to `end`. Those up to `directEnd` belong to no child. */
  start: number;
  directEnd: number;
  end: number;
  /** Where its columns begin within a stored row, and among all the columns. */
  offset: number;
  first: number;
  rank: number;
  /**
   * The knots' row indices. In a matrix of rows against the knots on their paths, their columns start at `knotOffset`.
   */
  knots: Int32Array;
  knotOffset: number;
  /** −1 for the root. */
  parent: number;
  depth: number;
  cuts: Bounds[];
}

export interface Tree {
  /** In pre-order: each node precedes its children. */
  nodes: TreeNode[];
  /** The cell in each row, and the row of each cell. */
  cellOfRow: Int32Array;
  rowOfCell: Int32Array;
  /** The last node on each row's path. */
  nodeOfRow: Int32Array;
  /** The maximum numbers of columns and of knots on any path. */
  width: number;
  knotWidth: number;
  columns: number;
  /** If true, row 0 is the level of the whole map, whose cell index follows those of the cells. */
  hasLevel: boolean;
  /** For the kernels: start, directEnd, offset, rank, first and parent of each node. */
  table: Int32Array;
}

export function buildTree(root: Branch, hasLevel = false): Tree {
  const nodes: TreeNode[] = [];
  const [cells, nodeIndices]: number[][] = [[], []];
  let columns = 0;

  function addNode(branch: Branch, parent: number): void {
    const [index, parentNode] = [nodes.length, nodes[parent] as TreeNode | undefined];
    const node: TreeNode = {
      start: cells.length,
      directEnd: cells.length + branch.directCells.length,
      end: 0,
      offset: parentNode ? parentNode.offset + parentNode.rank : 0,
      first: columns,
      rank: branch.rank,
      knots: Int32Array.from(branch.knots),
      knotOffset: parentNode ? parentNode.knotOffset + parentNode.knots.length : 0,
      parent,
      depth: parentNode ? parentNode.depth + 1 : 0,
      cuts: branch.cuts ?? [],
    };
    nodes.push(node);
    columns += branch.rank;
    for (const cell of branch.directCells) nodeIndices[cells.push(cell) - 1] = index;
    for (const child of branch.children) addNode(child, index);
    node.end = cells.length;
  }

  addNode(root, -1);
  const rowOfCell = new Int32Array(cells.length);
  cells.forEach((cell, row) => (rowOfCell[cell] = row));
  for (const node of nodes) node.knots = node.knots.map((cell) => rowOfCell[cell]);
  return {
    nodes,
    cellOfRow: Int32Array.from(cells),
    rowOfCell,
    nodeOfRow: Int32Array.from(nodeIndices),
    width: nodes.reduce((max, { offset, rank }) => Math.max(max, offset + rank), 0),
    knotWidth: nodes.reduce((max, { knotOffset, knots }) => Math.max(max, knotOffset + knots.length), 0),
    columns,
    hasLevel,
    table: Int32Array.from(
      nodes.flatMap(({ start, directEnd, offset, rank, first, parent }) => [
        start,
        directEnd,
        offset,
        rank,
        first,
        parent,
      ]),
    ),
  };
}

/** Adds the level as the parent of `root`, so that every row has a column for it. */
export function buildTreeWithLevel(root: Branch, cellCount: number): Tree {
  return buildTree({ directCells: [cellCount], knots: [cellCount], rank: 1, children: [root] }, true);
}

/** A single node with every cell as a knot, so that nothing is approximated. */
export function createFullTree(cellCount: number, hasLevel = false): Tree {
  const directCells = [...(hasLevel ? [cellCount] : []), ...Array(cellCount).keys()];
  return buildTree({ directCells, knots: directCells, rank: directCells.length, children: [] }, hasLevel);
}

/** The diagonal of B Bᵀ. */
export function computeRowSquaredNorms(
  { nodes, width, cellOfRow }: Tree,
  factor: Float64Array,
): Float64Array {
  const squares = new Float64Array(cellOfRow.length);
  for (const { start, directEnd, offset, rank } of nodes) {
    for (let i = start; i < directEnd; i++) {
      let total = 0;
      for (let j = i * width, end = j + offset + rank; j < end; j++) total += factor[j] * factor[j];
      squares[i] = total;
    }
  }
  return squares;
}
