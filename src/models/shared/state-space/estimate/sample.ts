// The subset of the data that the parameters are estimated from. Its size is in cells × steps, to which the time of a
// filter pass is proportional.
import { buildKdTree } from '../../../../geo/kd-tree';
import { findNearestNeighbours } from '../../../../geo/neighbours';
import { findIndicesWhere, pickPoints, type Points } from '../../../../numeric/matrix';
import { Random } from '../../../../numeric/random';
import { clamp, sum } from '../../../../numeric/statistics';
import { createLattice, type GriddedData } from '../grid';
import { reindexObservations, type CellObservations } from '../observations';
import type { CellLayout } from '../system';
import { computeMaxminOrder } from '../tree/vecchia-pattern';

export interface EstimationSample extends CellLayout {
  /** The observations of the last steps, indexed by position in `points`. */
  observations: CellObservations[];
}

const DEFAULT_SIZE = 15_000;
/** The sample size is doubled, at most MAX_DOUBLINGS times, until the sample has this many observations. */
const TARGET_OBSERVATIONS = 2000;
const MAX_DOUBLINGS = 3;
const MIN_STEPS = { withoutFlow: 40, withFlow: 12 };
const CLUSTER_COUNT = 6;
const WINDOW_CELLS = 3000;
/** With advection or diffusion the sample includes unobserved cells, so it is this many times as large. */
const FLOW_SIZE_FACTOR = 3;

export function countObservations(observations: CellObservations[]): number {
  return observations.reduce((total, { counts }) => total + sum(counts), 0);
}

function listObservedCells(observations: CellObservations[], cellCount: number): number[] {
  const isObserved = new Uint8Array(cellCount);
  for (const step of observations) for (const cell of step.cells) isObserved[cell] = 1;
  return findIndicesWhere(cellCount, (cell) => isObserved[cell] === 1);
}

/** Half of the cells lie in a few clusters, which inform short distances, and the rest are chosen at random. */
function subsampleCells(points: Points, count: number): number[] {
  const seeds = pickPoints(points, computeMaxminOrder(points, CLUSTER_COUNT));
  const chosen = new Set(
    findNearestNeighbours(buildKdTree(points), seeds, Math.ceil(count / (2 * CLUSTER_COUNT))).indices,
  );
  for (const cell of new Random(1).permutation(points.x.length)) if (chosen.size < count) chosen.add(cell);
  return [...chosen].sort((a, b) => a - b);
}

function restrictSample(
  { grid, observations }: GriddedData,
  cells: number[],
  steps: number,
): EstimationSample {
  const indices = new Int32Array(grid.columns * grid.rows).fill(-1);
  cells.forEach((cell, i) => (indices[cell] = i));
  return {
    points: pickPoints(createLattice(grid), cells),
    columns: cells.length,
    cellSize: grid.cellSize,
    observations: observations
      .slice(-steps)
      .map((stepObservations) => reindexObservations(stepObservations, indices)),
  };
}

/** Without advection or diffusion, cells that are never observed do not affect the likelihood, and are omitted. */
export function selectSampleWithoutFlow(griddedData: GriddedData, size: number): EstimationSample {
  const { grid, observations } = griddedData;
  const cellCount = grid.columns * grid.rows;
  // Counts observed steps, since after a long gap the last steps alone would hold too few observations.
  const observedSteps = findIndicesWhere(observations.length, (step) => observations[step].cells.length > 0);
  const minSteps = observations.length - (observedSteps.at(-MIN_STEPS.withoutFlow) ?? 0);
  const steps = clamp(
    Math.floor(size / listObservedCells(observations, cellCount).length),
    minSteps,
    observations.length,
  );
  const observed = listObservedCells(observations.slice(-steps), cellCount);
  const maxCells = Math.max(2 * CLUSTER_COUNT, Math.floor(size / Math.min(steps, 4 * MIN_STEPS.withoutFlow)));
  if (observed.length <= maxCells) return restrictSample(griddedData, observed, steps);
  const selected = subsampleCells(pickPoints(createLattice(grid), observed), maxCells).map(
    (i) => observed[i],
  );
  return restrictSample(griddedData, selected, steps);
}

export function chooseSampleSize(griddedData: GriddedData): number {
  const targetCount = Math.min(TARGET_OBSERVATIONS, countObservations(griddedData.observations));
  const maxSize = DEFAULT_SIZE * 2 ** MAX_DOUBLINGS;
  let size = DEFAULT_SIZE;
  while (
    size < maxSize &&
    countObservations(selectSampleWithoutFlow(griddedData, size).observations) < targetCount
  )
    size *= 2;
  return size;
}

/** A rectangle of the grid around the median observation. */
export function selectSampleWithFlow(griddedData: GriddedData, size: number): EstimationSample {
  const { grid, observations } = griddedData;
  const maxCells = Math.max(WINDOW_CELLS, (FLOW_SIZE_FACTOR * size) / observations.length);
  const rows = Math.min(grid.rows, Math.floor(Math.max(Math.sqrt(maxCells), maxCells / grid.columns)));
  const columns = Math.min(grid.columns, Math.floor(maxCells / rows));
  const observed = pickPoints(createLattice(grid), listObservedCells(observations, grid.columns * grid.rows));
  const findWindowStart = (coordinates: Float64Array, length: number, gridLength: number): number =>
    clamp(coordinates.map(Math.abs).sort()[coordinates.length >> 1] - (length >> 1), 0, gridLength - length);
  const [left, top] = [
    findWindowStart(observed.x, columns, grid.columns),
    findWindowStart(observed.y, rows, grid.rows),
  ];
  const cells = Array.from(
    { length: columns * rows },
    (_, i) => (top + Math.floor(i / columns)) * grid.columns + left + (i % columns),
  );
  const steps = Math.max(MIN_STEPS.withFlow, Math.floor((FLOW_SIZE_FACTOR * size) / cells.length));
  return { ...restrictSample(griddedData, cells, steps), columns };
}
