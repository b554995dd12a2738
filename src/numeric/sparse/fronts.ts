// The layout of each supernode's dense blocks in WASM memory, and their transfer between child and parent.
import type { SymbolicFactor } from './symbolic';

/** The frontal matrix of a supernode. Offsets count f64 entries from the start of the factor. */
export interface Front {
  /** The position of its first column in the elimination order. */
  first: number;
  width: number;
  height: number;
  /** The offsets of the diagonal block (width × width) and of the rows below it (height × width). */
  diagonal: number;
  subdiagonal: number;
  /**
   * The offsets of two height × height blocks: the update matrix for the parent, and the inverse's block from the
   * parent.
   */
  update: number;
  inverse: number;
  rows: Int32Array;
  inParent: Int32Array;
  children: Front[];
  parent?: Front;
}

/** Returns the fronts, and the offset at which their height × height blocks end. */
export function layOutFronts({
  firsts,
  parents,
  belowStarts,
  below,
  inParent,
  panelStarts,
}: SymbolicFactor): {
  fronts: Front[];
  end: number;
} {
  const fronts = Array.from(parents, (_, s): Front => {
    const [width, start, end] = [firsts[s + 1] - firsts[s], belowStarts[s], belowStarts[s + 1]];
    return {
      first: firsts[s],
      width,
      height: end - start,
      diagonal: panelStarts[s],
      subdiagonal: panelStarts[s] + width * width,
      update: 0,
      inverse: 0,
      rows: below.subarray(start, end),
      inParent: inParent.subarray(start, end),
      children: [],
    };
  });
  fronts.forEach((front, s) => (front.parent = fronts[parents[s]])?.children.push(front));

  // Update matrices are stored on two stacks, by the parity of their depth, so that a parent's never overlaps its
  // children's.
  const base = panelStarts.at(-1)!;
  const depths = new Int32Array(fronts.length);
  let end = base;
  for (let s = fronts.length - 1; s >= 0; s--) {
    const { parent, height } = fronts[s];
    depths[s] = parent ? depths[parents[s]] + 1 : 0;
    fronts[s].inverse = parent ? parent.inverse + parent.height ** 2 : base;
    end = Math.max(end, fronts[s].inverse + height ** 2);
  }
  const [stackTops, stackPeaks] = [
    [0, 0],
    [0, 0],
  ];
  fronts.forEach((front, s) => {
    const stack = depths[s] % 2;
    front.update = stackTops[stack];
    stackTops[stack] += front.height ** 2;
    stackPeaks[stack] = Math.max(stackPeaks[stack], stackTops[stack]);
    for (const child of front.children) stackTops[1 - stack] -= child.height ** 2;
  });
  fronts.forEach((front, s) => (front.update += base + (depths[s] % 2) * stackPeaks[0]));
  return { fronts, end: Math.max(end, base + stackPeaks[0] + stackPeaks[1]) };
}

/** The number of the child's rows that are columns of the parent. They are its leading rows. */
function countPanelRows({ inParent, height }: Front, { width }: Front): number {
  let count = 0;
  while (count < height && inParent[count] < width) count++;
  return count;
}

/** Adds the lower triangle of the child's update to the parent's panel and to the parent's update. */
export function extendAdd(memory: Float64Array, child: Front, parent: Front): void {
  const { inParent, height } = child;
  const inPanel = countPanelRows(child, parent);
  for (let i = 0; i < height; i++) {
    const source = child.update + i * height;
    const panelRow = parent.diagonal + inParent[i] * parent.width;
    const updateRow = parent.update + (inParent[i] - parent.width) * parent.height - parent.width;
    const split = Math.min(inPanel, i + 1);
    for (let j = 0; j < split; j++) memory[panelRow + inParent[j]] += memory[source + j];
    for (let j = split; j <= i; j++) memory[updateRow + inParent[j]] += memory[source + j];
  }
}

/** Fills both triangles of the child's block of the inverse from the parent's blocks. */
export function gatherInverse(memory: Float64Array, child: Front, parent: Front): void {
  const { inParent, height, inverse } = child;
  const inPanel = countPanelRows(child, parent);
  for (let i = 0; i < height; i++) {
    const panelRow = parent.diagonal + inParent[i] * parent.width;
    const inverseRow = parent.inverse + (inParent[i] - parent.width) * parent.height - parent.width;
    for (let j = 0; j <= i; j++)
      memory[inverse + i * height + j] = memory[inverse + j * height + i] =
        memory[(j < inPanel ? panelRow : inverseRow) + inParent[j]];
  }
}
