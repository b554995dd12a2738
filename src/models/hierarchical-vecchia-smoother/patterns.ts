// The smoother's sparsity patterns: hierarchical Vecchia, and the low-rank and exact ones that it is compared with.
import { InputError } from '../../base/errors';
import { formatCount } from '../../base/format';
import type { Points } from '../../numeric/matrix';
import { createVecchiaAlgebra, type CovarianceAlgebra } from '../shared/state-space/algebra';
import { createDenseAlgebra } from '../shared/state-space/dense-algebra';
import { createFullTree, buildTreeWithLevel, type Branch, type Tree } from '../shared/state-space/tree/tree';
import {
  buildHierarchyForRowLength,
  buildLowRankPattern,
  computeMaxminOrder,
} from '../shared/state-space/tree/vecchia-pattern';
import type { SmootherSettings } from './parameters';

export type PatternName = SmootherSettings['pattern'];

/** The memory limit for dense covariances, even with checkpoints. */
const MAX_EXACT_BYTES = 1.2e9;

export function buildPatternRoot(
  name: Exclude<PatternName, 'exact'>,
  points: Points,
  rowLength: number,
): Branch {
  if (name === 'hierarchical') return buildHierarchyForRowLength(points, rowLength);
  // Only the order of the knots matters to a low-rank pattern.
  const knots = computeMaxminOrder(points, Math.min(rowLength - 1, points.x.length));
  return buildLowRankPattern([...new Set([...knots, ...points.x.keys()])], knots.length);
}

export function createPattern(
  name: PatternName,
  points: Points,
  rowLength: number,
): { tree: Tree; algebra: CovarianceAlgebra } {
  const cellCount = points.x.length;
  if (name === 'exact')
    return { tree: createFullTree(cellCount, true), algebra: createDenseAlgebra(cellCount + 1) };
  const tree = buildTreeWithLevel(buildPatternRoot(name, points, rowLength), cellCount);
  return { tree, algebra: createVecchiaAlgebra(tree) };
}

/**
 * The nodes on the paths of `requiredCells`, with their cells renumbered by position in the returned `cells`. Without
 * advection or diffusion a row depends on its path alone, so the results at those cells are unchanged.
 */
export function pruneTree(root: Branch, requiredCells: Set<number>): { root: Branch; cells: number[] } {
  const cells: number[] = [];
  function pruneBranch(branch: Branch): Branch[] {
    const children = branch.children.flatMap(pruneBranch);
    if (children.length === 0 && !branch.directCells.some((cell) => requiredCells.has(cell))) return [];
    const directCells = branch.directCells.map((cell) => cells.push(cell) - 1);
    return [{ ...branch, directCells, knots: directCells, children }];
  }
  return { root: pruneBranch(root)[0], cells };
}

export function checkExactMemory(cellCount: number, stepCount: number): void {
  if (8 * cellCount ** 2 * 2 * Math.sqrt(stepCount) <= MAX_EXACT_BYTES) return;
  throw new InputError(
    `The exact smoother has no memory for ${formatCount(cellCount, 'cell')} over ${formatCount(stepCount, 'step')}. ` +
      'Increase cell_size, or set pattern to hierarchical.',
  );
}
