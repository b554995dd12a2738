// Interpolates the state at arbitrary locations. Within the grid, the interpolation is bilinear in the four nearest
// cells. Outside it, the nearest cells' weight decays to the level with their Matérn correlation with the location.
import { formatCount } from '../../../base/format';
import { createWarningNotice, type Notice } from '../../../base/notice';
import type { Grid } from '../../../geo/grid';
import { buildCorrelationMatrix } from '../../../numeric/dense-correlation';
import { findIndicesWhere, pick, type Points } from '../../../numeric/matrix';
import { clamp } from '../../../numeric/statistics';
import { GRID_MARGIN } from './grid';
import type { ProcessParameters } from './system';
import { createMatern } from './tree/covariance';

/** Each location has a weight for four cells and for the level. */
const TERM_COUNT = 5;

export type StateVector = Float64Array | Float32Array;

export interface Interpolation {
  /** The state rows of each location, and their weights (locations × TERM_COUNT). */
  rows: Int32Array;
  weights: Float64Array;
  /** The variance of the surface at each location that the state does not resolve. */
  unresolvedVariances: Float64Array;
  notices: Notice[];
}

/** Moves weight from the cells to the level, for locations outside the grid. `distancesOutside` is in cells. */
function extrapolateOutsideGrid(
  { weights, unresolvedVariances, notices }: Interpolation,
  distancesOutside: Float64Array,
  grid: Grid,
  values: ProcessParameters,
): void {
  const outside = findIndicesWhere(distancesOutside.length, (i) => distancesOutside[i] > 0);
  if (outside.length === 0) return;
  const lags = pick(distancesOutside, outside).map((cells) => (cells * grid.cellSize) / values.range);
  const origin = { x: new Float64Array(1), y: new Float64Array(1) };
  const { data } = buildCorrelationMatrix(createMatern(values.smoothness), origin, {
    x: lags,
    y: new Float64Array(lags.length),
  });
  outside.forEach((i, k) => {
    for (let term = 0; term < TERM_COUNT - 1; term++) weights[TERM_COUNT * i + term] *= data[k];
    weights[TERM_COUNT * (i + 1) - 1] = 1 - data[k];
    unresolvedVariances[i] += Math.max(0, 1 - data[k] ** 2) * values.initial_variance;
  });
  const farCount = outside.filter(
    (i) => distancesOutside[i] > GRID_MARGIN * Math.hypot(grid.columns, grid.rows),
  ).length;
  if (farCount > 0)
    notices.push(
      createWarningNotice(
        `The model’s grid does not reach ${formatCount(farCount, 'location')}. There the estimate fades from the grid’s edge to the ` +
          'level of the whole map. To model them, draw a region that bounds the surface and takes them in.',
      ),
    );
}

/** `rowOfCell` gives the state row of each cell. The level is row 0. */
export function createInterpolation(
  grid: Grid,
  rowOfCell: Int32Array,
  values: ProcessParameters,
  { x, y }: Points,
): Interpolation {
  const { west, north, cellSize, columns } = grid;
  const [rows, weights] = [new Int32Array(TERM_COUNT * x.length), new Float64Array(TERM_COUNT * x.length)];
  const distancesOutside = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) {
    const columnPosition = (x[i] - west) / cellSize - 0.5;
    const rowPosition = (north - y[i]) / cellSize - 0.5;
    const column = clamp(columnPosition, 0, columns - 1);
    const row = clamp(rowPosition, 0, grid.rows - 1);
    for (let corner = 0; corner < 4; corner++) {
      const isRight = corner & 1;
      const isBelow = corner >> 1;
      const cell =
        (isBelow ? Math.ceil(row) : Math.floor(row)) * columns +
        (isRight ? Math.ceil(column) : Math.floor(column));
      rows[TERM_COUNT * i + corner] = rowOfCell[cell];
      weights[TERM_COUNT * i + corner] =
        (isRight ? column % 1 : 1 - (column % 1)) * (isBelow ? row % 1 : 1 - (row % 1));
    }
    const excessX = Math.max(0, Math.abs(columnPosition - column) - 0.5);
    const excessY = Math.max(0, Math.abs(rowPosition - row) - 0.5);
    distancesOutside[i] = Math.sqrt(excessX * excessX + excessY * excessY);
  }
  const interpolation = {
    rows,
    weights,
    unresolvedVariances: new Float64Array(x.length).fill(values.within_cell),
    notices: [],
  };
  extrapolateOutsideGrid(interpolation, distancesOutside, grid, values);
  return interpolation;
}

/** The value at each location, from the state at that location's step. */
export function interpolateState(
  { rows, weights }: Interpolation,
  steps: Float64Array,
  getState: (step: number) => StateVector,
): Float64Array {
  const interpolated = new Float64Array(steps.length);
  let [step, state]: [number, StateVector] = [NaN, interpolated];
  for (let i = 0; i < steps.length; i++) {
    if (steps[i] !== step) state = getState((step = steps[i]));
    for (let j = TERM_COUNT * i; j < TERM_COUNT * (i + 1); j++)
      interpolated[i] += weights[j] * state[rows[j]];
  }
  return interpolated;
}

/** The variance of the surface. The cells' variances are interpolated, so it does not dip between cell centres. */
export function interpolateVariances(
  interpolation: Interpolation,
  steps: Float64Array,
  getState: (step: number) => StateVector,
): Float64Array {
  return interpolateState(interpolation, steps, getState).map(
    (variance, i) => variance + interpolation.unresolvedVariances[i],
  );
}

/**
 * A sampled error at location i, from one column of a block of sampled state errors. Interpolation loses variance,
 * which the standard normal number `normal` restores, together with the unresolved variance.
 */
export function interpolateSampledError(
  { rows, weights, unresolvedVariances }: Interpolation,
  i: number,
  { block, width, column }: { block: StateVector; width: number; column: number },
  normal: number,
): number {
  let mean = 0;
  let square = 0;
  for (let j = TERM_COUNT * i; j < TERM_COUNT * (i + 1); j++) {
    const error = block[rows[j] * width + column];
    mean += weights[j] * error;
    square += weights[j] * error * error;
  }
  return mean + normal * Math.sqrt(unresolvedVariances[i] + Math.max(0, square - mean * mean));
}

/** The indices of the targets at each step that has any, in ascending order of step. */
export function groupTargetsByStep(steps: Float64Array): [step: number, targets: number[]][] {
  const groups = new Map<number, number[]>();
  steps.forEach((step, i) => (groups.get(step) ?? groups.set(step, []).get(step)!).push(i));
  return [...groups].sort(([a], [b]) => a - b);
}
