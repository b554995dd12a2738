// Chooses the tree, its knots and its ranks, and builds the algebra of each filter on it.
import { InputError } from '../../base/errors';
import { mean } from '../../numeric/statistics';
import { getFixedValue, type Settings } from '../parameters';
import { getFixedCount } from '../shared/counts';
import { createTreeAlgebra, type CovarianceAlgebra } from '../shared/state-space/algebra';
import { createDenseAlgebra } from '../shared/state-space/dense-algebra';
import type { CellLayout, ProcessParameters } from '../shared/state-space/system';
import {
  createKnotCovariance,
  computeKnotCorrelations,
  createMatern,
} from '../shared/state-space/tree/covariance';
import { createFullTree, buildTreeWithLevel, type Tree } from '../shared/state-space/tree/tree';
import { MAX_DEPTH, MAX_KNOTS, TIERS, type FilterSettings } from './parameters';
import { partitionCells, type PartitionDesign } from './partition';
import { createDecomposition, projectOntoEigenvectors, projectOntoKnots } from './projection';

export type FilterName = FilterSettings['filter'];

/** The cells, and a random order of them that the knots are taken in. */
export interface OrderedCells extends CellLayout {
  order: Int32Array;
}

/** The paper's knots and ranks by tier, for splits into 2 and 4 parts. */
const PAPER_DESIGN = {
  2: { knots: [50, 50, 10], ranks: [10, 10, 5] },
  4: { knots: [100, 50, 20], ranks: [30, 20, 10] },
};
const MAX_CELLS_FOR_BISECTION = 4000;
const MAX_LEAF_CELLS = 80;
const RANK_FACTORS = [1, 1.6, 2.4, 3.2];
const PART_COUNTS = { 2: 2, 4: 4, auto: undefined } as const;
/** The first level of each tier. */
const TIER_STARTS = [0, 1, 3];

export function createFilter(
  { points, order }: OrderedCells,
  name: FilterName,
  design: PartitionDesign,
): { tree: Tree; algebra: CovarianceAlgebra } {
  if (name === 'exact')
    return { tree: createFullTree(order.length, true), algebra: createDenseAlgebra(order.length + 1) };
  const filterDesign = name === 'plain' ? { ...design, knots: design.ranks } : design;
  const tree = buildTreeWithLevel(partitionCells(points, order, filterDesign), order.length);
  return {
    tree,
    algebra: createTreeAlgebra(
      tree,
      createDecomposition(name === 'plain' ? projectOntoKnots : projectOntoEigenvectors),
    ),
  };
}

/** The mean fraction of the spatial field's variance that the decomposition retains. */
function computeRetainedFraction(
  cells: OrderedCells,
  name: FilterName,
  design: PartitionDesign,
  { smoothness, range }: ProcessParameters,
): number {
  const { tree, algebra } = createFilter(cells, name, design);
  const correlations = computeKnotCorrelations(
    tree,
    cells.points,
    createMatern(smoothness),
    range / cells.cellSize,
  );
  const { omittedVariance } = algebra.initialise(
    createKnotCovariance(tree, correlations, { field: 1, level: 1, nugget: 1e-8 }),
  );
  return 1 - mean(omittedVariance!.subarray(1));
}

function resolveTier(
  settings: FilterSettings,
  tier: number,
  parts: PartitionDesign['parts'],
  rankFactor: number,
): { knots: number; rank: number } {
  const names = [`knots_${TIERS[tier]}`, `rank_${TIERS[tier]}`] as const;
  const [fixedKnots, fixedRank] = [
    settings.filter === 'projected' ? getFixedCount(settings, names[0]) : undefined,
    getFixedCount(settings, names[1]),
  ];
  const rank =
    fixedRank ?? Math.min(fixedKnots ?? MAX_KNOTS, Math.round(rankFactor * PAPER_DESIGN[parts].ranks[tier]));
  const knots = fixedKnots ?? Math.min(MAX_KNOTS, Math.max(PAPER_DESIGN[parts].knots[tier], 2 * rank));
  if (rank <= knots) return { knots, rank };
  throw new InputError(
    `A region cannot keep ${rank} basis functions from ${knots} knots. Decrease ${names[1]}, or increase ${names[0]}.`,
  );
}

/** Ranks on auto are `rankFactor` times the paper's. Throws if a rank exceeds its number of knots. */
export function resolveDesign(
  settings: FilterSettings,
  cellCount: number,
  rankFactor = 1,
): { design: PartitionDesign; resolvedSettings: Settings } {
  const parts = PART_COUNTS[settings.parts] ?? (cellCount <= MAX_CELLS_FOR_BISECTION ? 2 : 4);
  const requiredDepth = Math.ceil(Math.log(cellCount / MAX_LEAF_CELLS) / Math.log(parts));
  const depth = getFixedCount(settings, 'depth') ?? Math.min(MAX_DEPTH, Math.max(1, requiredDepth));
  const tiers = TIERS.map((_, tier) => resolveTier(settings, tier, parts, rankFactor));
  const levels = Array.from(
    { length: depth + 1 },
    (_, level) => tiers[TIER_STARTS.findLastIndex((start) => start <= level)],
  );
  const byTier = tiers.flatMap(({ knots, rank }, tier) => [
    [`knots_${TIERS[tier]}`, knots],
    [`rank_${TIERS[tier]}`, rank],
  ]);
  return {
    design: { parts, knots: levels.map(({ knots }) => knots), ranks: levels.map(({ rank }) => rank) },
    resolvedSettings: { parts: String(parts), depth, ...Object.fromEntries(byTier) },
  };
}

/** Increases the ranks that are on auto until they retain the fraction `kept` of the variance. */
export function chooseDesign(
  settings: FilterSettings,
  cells: OrderedCells,
  values: ProcessParameters,
): ReturnType<typeof resolveDesign> {
  const name = settings.filter;
  const candidates = RANK_FACTORS.map((rankFactor) =>
    resolveDesign(settings, cells.order.length, rankFactor),
  );
  if (name === 'exact' || TIERS.every((tier) => getFixedValue(settings[`rank_${tier}`])))
    return candidates[0];
  const isSufficient = ({ design }: (typeof candidates)[number]): boolean =>
    computeRetainedFraction(cells, name, design, values) >= settings.kept;
  return candidates.slice(0, -1).find(isSufficient) ?? candidates.at(-1)!;
}
