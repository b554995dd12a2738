// Scores a sparsity pattern's draws on held-out observations (Jurek and Katzfuss, 2023, §5.3 and §6).
import { findIndicesWhere, pickPoints, getRowViews, zeros, type Matrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import type { Context, Task } from '../contract';
import { createVecchiaAlgebra } from '../shared/state-space/algebra';
import type { StateSpaceSystem } from '../shared/state-space/filter';
import { createLattice, type GriddedData } from '../shared/state-space/grid';
import {
  reindexObservations,
  pickObservations,
  type CellObservations,
} from '../shared/state-space/observations';
import {
  FLOW_PARAMETER_NAMES,
  computeObservationVariance,
  createSystem,
  type ModelStructure,
  type ProcessParameters,
} from '../shared/state-space/system';
import { buildTreeWithLevel } from '../shared/state-space/tree/tree';
import { buildPatternRoot, pruneTree, type PatternName } from './patterns';
import { BATCH_WIDTH, drawErrors, createSampler } from './sampler';
import { filterForward, computeSmoothedMeans } from './smoother';

export interface HeldOutScores {
  /** The step of the first score. Steps with nothing held out have NaN. */
  firstStep: number;
  hierarchical: Float64Array;
  lowRank: Float64Array;
}

interface HoldoutProblem extends Pick<GriddedData, 'grid'> {
  structure: ModelStructure;
  values: ProcessParameters;
  rowLength: number;
  seed: number;
  training: CellObservations[];
  heldOut: CellObservations[];
}

/** A record with more cells × steps is scored on its last steps. */
const MAX_SCORED_CELL_STEPS = 250_000;
const NOISE_STREAM = 2 ** 30 + 1;
const HOLDOUT_STREAM = 2 ** 30 + 2;

function computeDistance(a: Float64Array, b: Float64Array): number {
  let square = 0;
  for (let i = 0; i < a.length; i++) square += (a[i] - b[i]) ** 2;
  return Math.sqrt(square);
}

/** (1/m) Σ |qᵢ − truth| − (1/2m²) Σ |qᵢ − qⱼ|, over the m rows q of the ensemble. */
export function computeEnsembleCrps(ensemble: Matrix, truth: Float64Array): number {
  const members = getRowViews(ensemble);
  let [error, pairwiseDistance] = [0, 0];
  members.forEach((member, i) => {
    error += computeDistance(member, truth);
    for (let j = 0; j < i; j++) pairwiseDistance += computeDistance(member, members[j]);
  });
  return error / members.length - pairwiseDistance / members.length ** 2;
}

type SparsePatternName = Exclude<PatternName, 'exact'>;

/**
 * The system on the fewest cells that give the same results at the observations, and the state row of each grid cell.
 */
function createPrunedSystem(
  { grid, structure, values, rowLength, training, heldOut }: HoldoutProblem,
  name: SparsePatternName,
): { system: StateSpaceSystem; rowOfCell: Int32Array } {
  const points = createLattice(grid);
  const fullRoot = buildPatternRoot(name, points, rowLength);
  const { root, cells } = FLOW_PARAMETER_NAMES.every((flow) => values[flow] === 0)
    ? pruneTree(
        fullRoot,
        new Set([...training, ...heldOut].flatMap((stepObservations) => [...stepObservations.cells])),
      )
    : { root: fullRoot, cells: [...points.x.keys()] };
  const [tree, rowOfCell] = [buildTreeWithLevel(root, cells.length), new Int32Array(points.x.length)];
  cells.forEach((cell, i) => (rowOfCell[cell] = tree.rowOfCell[i]));
  const parts = {
    tree,
    algebra: createVecchiaAlgebra(tree),
    observations: training.map((stepObservations) => reindexObservations(stepObservations, rowOfCell)),
  };
  const columns = root === fullRoot ? grid.columns : cells.length;
  return {
    rowOfCell,
    system: createSystem(parts, { ...grid, columns, points: pickPoints(points, cells) }, structure, values),
  };
}

export const heldOutTask: Task<HoldoutProblem, SparsePatternName, Float64Array> = {
  name: 'held-out',
  async run(problem, name) {
    const [{ values, seed, heldOut }, { system, rowOfCell }] = [problem, createPrunedSystem(problem, name)];
    const filtered = await filterForward(system);
    const means = await computeSmoothedMeans(filtered);
    const errors = await drawErrors(createSampler(filtered, seed), { index: 0, width: BATCH_WIDTH });
    const random = new Random(seed, NOISE_STREAM);
    return Float64Array.from(heldOut, ({ cells, counts, means: truth }, step) => {
      const ensemble = zeros(BATCH_WIDTH, cells.length);
      getRowViews(ensemble).forEach((member, draw) =>
        cells.forEach((cell, k) => {
          const row = rowOfCell[cell];
          const noise = Math.sqrt(computeObservationVariance(values) / counts[k]) * random.normal();
          member[k] = values.level + means[step][row] + errors[step][row * BATCH_WIDTH + draw] + noise;
        }),
      );
      // Normalised, so that a step does not score worse merely for having more held-out cells.
      return computeEnsembleCrps(ensemble, truth) / Math.sqrt(cells.length);
    });
  },
};

export async function scoreHeldOut(
  { grid, observations }: GriddedData,
  {
    fraction,
    ...options
  }: Pick<HoldoutProblem, 'structure' | 'values' | 'rowLength' | 'seed'> & { fraction: number },
  context: Context,
): Promise<HeldOutScores | undefined> {
  const cells = grid.columns * grid.rows;
  const scored = observations.slice(-Math.floor(MAX_SCORED_CELL_STEPS / cells));
  const random = new Random(options.seed, HOLDOUT_STREAM);
  const uniforms = scored.map(({ counts }) => counts.map(() => random.uniform()));
  const [heldOut, training] = [true, false].map((isHeldOut) =>
    scored.map((stepObservations, step) =>
      pickObservations(
        stepObservations,
        findIndicesWhere(stepObservations.cells.length, (k) => uniforms[step][k] < fraction === isHeldOut),
      ),
    ),
  );
  if (heldOut.every((stepObservations) => stepObservations.cells.length === 0)) return undefined;
  const [hierarchical, lowRank] = await context.map(
    heldOutTask,
    { grid, training, heldOut, ...options },
    ['hierarchical', 'low-rank'],
    {
      work: 10 * cells * scored.length * options.rowLength ** 2,
      isCpuOnly: true,
    },
  );
  return { firstStep: observations.length - scored.length, hierarchical, lowRank };
}
