// The penalised normal equations (ZᵀWZ + D)γ* = ZᵀWz, where D is diagonal.
import { cholesky, computeInverseDiagonalRange, solveLower, solveUpper } from '../../numeric/dense';
import { concatenate, dot, zeros, type Matrix } from '../../numeric/matrix';
import { splitIntoSpans } from '../shared/chunks';
import { computeRoughness } from './problem';
import type { WorkingProblem } from './working';

/** M = ZᵀWZ + D, scaled to a unit diagonal before it is factored, because penalties span many powers of ten. */
export interface System {
  lower: Matrix;
  scales: Float64Array;
  penalty: Float64Array;
}

/** Narrow panels let the inverse's diagonal skip most of the factor. */
const PANEL_WIDTH = 128;

/** Throws NotPositiveDefinite if the rows and the penalty leave some direction free. */
export function factorSystem({ rows: count, data }: Matrix, penalty: Float64Array): System {
  const scales = penalty.map((lambda, i) => 1 / Math.sqrt(data[i * count + i] + lambda));
  const scaled = zeros(count, count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < i; j++) scaled.data[i * count + j] = data[i * count + j] * scales[i] * scales[j];
    scaled.data[i * count + i] = 1;
  }
  return { lower: cholesky(scaled), scales, penalty };
}

function scaleColumns(matrix: Matrix, scales: Float64Array): Matrix {
  const { data, columns } = matrix;
  for (let row = 0; row < data.length; row += columns)
    for (let j = 0; j < columns; j++) data[row + j] *= scales[j];
  return matrix;
}

/** Overwrites `rightHandSides`. */
function solveRows({ lower, scales }: System, rightHandSides: Matrix): Matrix {
  return scaleColumns(solveUpper(lower, solveLower(lower, scaleColumns(rightHandSides, scales))), scales);
}

export function solveSystem(system: System, rightHandSide: Float64Array): Float64Array {
  return solveRows(system, { rows: 1, columns: rightHandSide.length, data: rightHandSide.slice() }).data;
}

/** Some rows of M⁻¹. */
export function computeInverseRows(system: System, rows: number[]): Matrix {
  const units = zeros(rows.length, system.scales.length);
  rows.forEach((row, i) => (units.data[i * units.columns + row] = 1));
  return solveRows(system, units);
}

/** The diagonal of M⁻¹ZᵀWZ = I − M⁻¹D, whose sum is the effective degrees of freedom. */
export function computeUnknownEdfs({ lower, scales, penalty }: System): Float64Array {
  const panels = splitIntoSpans(lower.rows, PANEL_WIDTH).map(({ start, end }) =>
    computeInverseDiagonalRange(lower, start, end),
  );
  return concatenate(panels).map((value, i) => 1 - penalty[i] * value * scales[i] ** 2);
}

/** ‖f − Rγ*‖² + ‖v‖² at the solution, where RᵀRγ* = Rᵀf − Dγ*. */
export function computeResidualSquares(
  { rightHandSide, squares }: Omit<WorkingProblem, 'gram'>,
  penalty: Float64Array,
  gamma: Float64Array,
): number {
  return squares - dot(gamma, rightHandSide) - computeRoughness(penalty, gamma);
}
