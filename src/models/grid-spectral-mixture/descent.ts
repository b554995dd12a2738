// ADMM's step in S (Yin et al., 2019, Eqs. 28, 31 and 32). Where a factor is symmetric, A Bᵀ is A B.
import { isError } from '../../base/errors';
import { logDeterminant, NotPositiveDefinite } from '../../numeric/dense-workspace';
import { cholesky, multiplyTransposed } from '../../numeric/dense';
import { symmetricEigen } from '../../numeric/eigen';
import {
  addToDiagonal,
  dot,
  fromRows,
  addScaledMatrix,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { invertFromCholesky, type Checkpoint } from './objective';

export interface DescentOptions {
  innerSteps: number;
  /** ρ. The dual step ρ′ is half of it. */
  penalty: number;
  isScaled: boolean;
}

export interface Iterate {
  /** S */
  precision: Matrix;
  /** C */
  covariance: Matrix;
  /** Λ */
  dual: Matrix;
}

/** δ: while ‖SC − I‖ is within it, C stands in for S⁻¹ in steepest descent. */
const MAX_GAP_FOR_APPROXIMATION = 1;
const ARMIJO = { first: 1e-4, shrink: 0.2, decrease: 1e-5, tries: 16 };
const MIN_DECREASE = 1e-6;

export function computeNorm(values: Float64Array): number {
  return Math.sqrt(dot(values, values));
}

/** SC − I */
export function computeGap({ precision, covariance }: Iterate): Matrix {
  return addToDiagonal(multiplyTransposed(precision, covariance), -1);
}

/** Eq. 32: G + Gᵀ − diag(G), where G = yyᵀ − S⁻¹ + multipliers · C, and the multipliers are Λ + ρ(SC − I). */
export function computePrecisionGradient(
  values: Float64Array,
  inverse: Matrix,
  multipliers: Matrix,
  covariance: Matrix,
): Matrix {
  const n = values.length;
  const gradient = multiplyTransposed(multipliers, covariance);
  const { data } = gradient;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const symmetricPart = 2 * (values[i] * values[j] - inverse.data[i * n + j]);
      data[i * n + j] = data[j * n + i] = symmetricPart + data[i * n + j] + data[j * n + i];
    }
    data[i * n + i] += values[i] ** 2 - inverse.data[i * n + i];
  }
  return gradient;
}

/** Returns a trial step for a gradient, and the decrease in Lρ that Armijo's rule compares it with. */
type DirectionRule = (gradient: Matrix) => { direction: Matrix; predictedDecrease: number };

const computeSteepestDirection: DirectionRule = (gradient) => {
  const gradientNorm = computeNorm(gradient.data);
  const direction = addScaledMatrix(
    zeros(gradient.rows, gradient.rows),
    -ARMIJO.first / gradientNorm,
    gradient,
  );
  return { direction, predictedDecrease: ARMIJO.first * gradientNorm };
};

/** Near S = C⁻¹ the curvature of Lρ is diagonal in C's eigenvectors: cᵢcⱼ + ρ(cᵢ² + cⱼ²) / 2. */
function createScaledDirectionRule(covariance: Matrix, penalty: number): DirectionRule {
  const { values: c, vectors } = symmetricEigen(covariance);
  const [n, inverseRotation] = [c.length, transposeMatrix(vectors)];
  const rotate = (matrix: Matrix, rotation: Matrix): Matrix =>
    multiplyTransposed(multiplyTransposed(rotation, matrix), rotation);
  return (gradient) => {
    const doubled = { ...gradient, data: gradient.data.slice() };
    for (let i = 0; i < n; i++) doubled.data[i * (n + 1)] *= 2;
    const { data } = rotate(doubled, vectors);
    let predictedDecrease = 0;
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) {
        const derivative = data[i * n + j] / 2;
        data[i * n + j] = -derivative / (c[i] * c[j] + (penalty * (c[i] ** 2 + c[j] ** 2)) / 2);
        predictedDecrease -= derivative * data[i * n + j];
      }
    return { direction: rotate({ ...gradient, data }, inverseRotation), predictedDecrease };
  };
}

function factorIfDefinite(matrix: Matrix): Matrix | undefined {
  try {
    return cholesky(matrix);
  } catch (error) {
    if (isError(error, NotPositiveDefinite)) return undefined;
    throw error;
  }
}

/** Lowers Lρ over S, by Armijo steps that keep it positive definite. */
export async function minimiseOverPrecision(
  values: Float64Array,
  iterate: Iterate,
  options: DescentOptions,
  checkpoint: Checkpoint,
): Promise<Matrix> {
  const { covariance, dual } = iterate;
  const { penalty, isScaled } = options;
  const computeDirection = isScaled
    ? createScaledDirectionRule(covariance, penalty)
    : computeSteepestDirection;
  let { precision } = iterate;
  let [lower, gap] = [cholesky(precision), computeGap(iterate)];
  for (let step = 0, hasMoved = true; step < options.innerSteps && hasMoved; step++) {
    const multipliers = addScaledMatrix(dual, penalty, gap);
    const inverse =
      !isScaled && computeNorm(gap.data) <= MAX_GAP_FOR_APPROXIMATION
        ? covariance
        : invertFromCholesky(lower);
    const { direction, predictedDecrease } = computeDirection(
      computePrecisionGradient(values, inverse, multipliers, covariance),
    );
    if (isScaled && predictedDecrease < MIN_DECREASE) break;
    // Along the direction, Lρ is quadratic apart from the determinant.
    const change = multiplyTransposed(direction, covariance);
    const derivative =
      dot(multiplyTransposed(fromRows([values]), direction).data, values) +
      dot(multipliers.data, change.data);
    const curvature = (penalty / 2) * dot(change.data, change.data);
    // −ln det is convex, so its tangent rules out long steps without a factorisation.
    const tangent = -dot(inverse.data, direction.data);
    hasMoved = false;
    for (
      let attempt = 0, length = 1;
      attempt < ARMIJO.tries && !hasMoved;
      attempt++, length *= ARMIJO.shrink
    ) {
      const allowed = -length * (ARMIJO.decrease * predictedDecrease + derivative + length * curvature);
      if (length * tangent > allowed) continue;
      const trial = addScaledMatrix(precision, length, direction);
      const factor = factorIfDefinite(trial);
      if (!factor || logDeterminant(lower) - logDeterminant(factor) > allowed) continue;
      [precision, lower, gap, hasMoved] = [trial, factor, addScaledMatrix(gap, length, change), true];
    }
    await checkpoint();
  }
  return precision;
}
