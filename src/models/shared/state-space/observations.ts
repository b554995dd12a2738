// The observations of each step, pooled by cell.
import { pick } from '../../../numeric/matrix';

/** One entry for each cell that has an observation at this step, in ascending order of `cells`. */
export interface CellObservations {
  /** Grid cells or, after `reindexObservations`, state rows. */
  cells: Int32Array;
  counts: Float64Array;
  means: Float64Array;
  /** The sum of squares about that mean. */
  squares: Float64Array;
  /** The sum of the logarithms, where the observations are positive. */
  logs: Float64Array;
  /** The sum of the exposures, and the sum of their squares. Without any, each is 1. */
  exposures: Float64Array;
  exposureSquares: Float64Array;
}

export interface ObservationRows {
  cells: Int32Array;
  steps: Float64Array;
  values: Float64Array;
  exposures?: Float64Array;
}

const STATISTICS = ['counts', 'means', 'squares', 'logs', 'exposures', 'exposureSquares'] as const;

function createObservations(
  cells: Int32Array,
  createArray: (name: (typeof STATISTICS)[number]) => Float64Array,
): CellObservations {
  return {
    cells,
    ...Object.fromEntries(STATISTICS.map((name) => [name, createArray(name)])),
  } as CellObservations;
}

export const NO_OBSERVATIONS = createObservations(new Int32Array(), () => new Float64Array());

/** `rows` are sorted first, so that the sums do not depend on the order of the table. */
function poolByCell({ cells, values, exposures }: ObservationRows, rows: Int32Array): CellObservations {
  const getExposure = (row: number): number => exposures?.[row] ?? 1;
  rows.sort((a, b) => cells[a] - cells[b] || values[a] - values[b] || getExposure(a) - getExposure(b));
  const distinct = rows.map((row) => cells[row]).filter((cell, i, all) => cell !== all[i - 1]);
  const pooled = createObservations(distinct, () => new Float64Array(distinct.length));
  let k = 0;
  for (const row of rows) {
    if (cells[row] !== distinct[k]) k++;
    const deviation = values[row] - pooled.means[k];
    pooled.means[k] += deviation / ++pooled.counts[k];
    pooled.squares[k] += deviation * (values[row] - pooled.means[k]);
    pooled.logs[k] += values[row] > 0 ? Math.log(values[row]) : 0;
    pooled.exposures[k] += getExposure(row);
    pooled.exposureSquares[k] += getExposure(row) ** 2;
  }
  return pooled;
}

export function poolObservationsByStep(rows: ObservationRows, stepCount: number): CellObservations[] {
  const byStep = Array.from({ length: stepCount }, (): number[] => []);
  rows.steps.forEach((step, row) => byStep[step].push(row));
  return byStep.map((stepRows) => poolByCell(rows, Int32Array.from(stepRows)));
}

export function pickObservations(observations: CellObservations, entries: number[]): CellObservations {
  return createObservations(
    Int32Array.from(entries, (k) => observations.cells[k]),
    (name) => pick(observations[name], entries),
  );
}

/** Replaces each cell by `rowOfCell[cell]`, and omits those for which that is −1. */
export function reindexObservations(observations: CellObservations, rowOfCell: Int32Array): CellObservations {
  const cells = observations.cells.map((cell) => rowOfCell[cell]);
  const retained = Array.from(cells.keys()).filter((k) => cells[k] >= 0);
  return pickObservations(
    { ...observations, cells },
    retained.sort((a, b) => cells[a] - cells[b]),
  );
}

export function areSameObservations(a: CellObservations, b: CellObservations): boolean {
  return (
    a.cells.length === b.cells.length &&
    (['cells', ...STATISTICS] as const).every((name) => a[name].every((value, k) => value === b[name][k]))
  );
}
