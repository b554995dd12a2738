// L-BFGS-B's quadratic model of the objective, and its minimum within the bounds. Sections and equations are those of
// Byrd, Lu, Nocedal and Zhu (1995).
import { invert } from './dense-inverse';
import { addScaled, dot, findIndicesWhere, pick, multiplyMatrixVector, zeros, type Matrix } from './matrix';
import type { Bounds } from './minimise';
import { clamp } from './statistics';

function buildSymmetric(size: number, getEntry: (row: number, column: number) => number): Matrix {
  const matrix = zeros(size, size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) matrix.data[i * size + j] = matrix.data[j * size + i] = getEntry(i, j);
  return matrix;
}

/** The Hessian approximation B = θ I − W M Wᵀ (Eq. 3.2), from the latest steps s and gradient changes y. */
export class CurvatureMemory {
  theta = 1;
  /** The columns of W: every y, then every θ s. */
  basis: Float64Array[] = [];
  /** M⁻¹. Its first diagonal block is negative definite and its second positive, so it inverts without pivoting. */
  middleInverse = zeros(0, 0);
  middle = zeros(0, 0);
  private pairs: { step: Float64Array; change: Float64Array }[] = [];

  constructor(private readonly size: number) {}

  get isEmpty(): boolean {
    return this.pairs.length === 0;
  }

  clear(): void {
    [this.theta, this.basis, this.pairs] = [1, [], []];
    this.middle = this.middleInverse = zeros(0, 0);
  }

  /** Adds a correction pair. A pair without positive curvature is skipped. */
  add(step: Float64Array, gradientChange: Float64Array): void {
    const [curvature, square] = [dot(step, gradientChange), dot(gradientChange, gradientChange)];
    if (!(curvature > Number.EPSILON * square)) return;
    const pairs = (this.pairs = [...this.pairs, { step, change: gradientChange }].slice(-this.size));
    const [pairCount, theta] = [pairs.length, (this.theta = square / curvature)];
    this.basis = [
      ...pairs.map((pair) => pair.change),
      ...pairs.map((pair) => pair.step.map((s) => theta * s)),
    ];
    this.middleInverse = buildSymmetric(2 * pairCount, (i, j) => {
      if (i < pairCount) return i === j ? -dot(pairs[i].step, pairs[i].change) : 0;
      const rowStep = pairs[i - pairCount].step;
      if (j >= pairCount) return theta * dot(rowStep, pairs[j - pairCount].step);
      return i - pairCount > j ? dot(rowStep, pairs[j].change) : 0;
    });
    this.middle = invert(this.middleInverse);
    if (!this.middle.data.every(Number.isFinite)) this.clear();
  }

  /** Wᵀ v */
  project(vector: Float64Array): Float64Array {
    return Float64Array.from(this.basis, (column) => dot(column, vector));
  }
}

/** The generalised Cauchy point: the model's first minimum along the projected steepest-descent path (section 4). */
export function findCauchyPoint(
  memory: CurvatureMemory,
  point: Float64Array,
  gradient: Float64Array,
  { lower, upper }: Bounds,
): Float64Array {
  const { theta, basis, middle } = memory;
  const breakpoints = gradient.map((derivative, i) =>
    derivative === 0 ? 0 : (point[i] - (derivative < 0 ? upper : lower)[i]) / derivative,
  );
  const direction = gradient.map((derivative, i) => (breakpoints[i] > 0 ? -derivative : 0));
  const movingIndices = findIndicesWhere(point.length, (i) => breakpoints[i] > 0).sort(
    (a, b) => breakpoints[a] - breakpoints[b] || a - b,
  );
  // Wᵀ times the direction, and Wᵀ times the displacement so far.
  const [projectedDirection, projectedDisplacement] = [
    memory.project(direction),
    new Float64Array(basis.length),
  ];
  let slope = -dot(direction, direction);
  let curvature = -theta * slope - dot(projectedDirection, multiplyMatrixVector(middle, projectedDirection));
  const minCurvature = Number.EPSILON * curvature;
  let time = 0;
  for (const i of movingIndices) {
    const [interval, partialDerivative] = [breakpoints[i] - time, gradient[i]];
    const stepToMinimum = Math.max(0, -slope / curvature);
    if (stepToMinimum < interval) {
      time += stepToMinimum;
      break;
    }
    const row = Float64Array.from(basis, (column) => column[i]);
    const weighted = multiplyMatrixVector(middle, row);
    addScaled(projectedDisplacement, interval, projectedDirection);
    slope +=
      interval * curvature +
      partialDerivative ** 2 * (1 - theta * breakpoints[i]) -
      partialDerivative * dot(weighted, projectedDisplacement);
    curvature -=
      partialDerivative ** 2 * (theta + dot(weighted, row)) +
      2 * partialDerivative * dot(weighted, projectedDirection);
    curvature = Math.max(minCurvature, curvature);
    addScaled(projectedDirection, partialDerivative, row);
    time = breakpoints[i];
  }
  return point.map((entry, i) => {
    if (direction[i] === 0) return entry;
    return breakpoints[i] <= time ? (direction[i] > 0 ? upper : lower)[i] : entry + time * direction[i];
  });
}

/** The model's Newton step in the variables `free`, from the Cauchy point at `displacement` (Eq. 5.7 and 5.11). */
function computeNewtonStep(
  memory: CurvatureMemory,
  displacement: Float64Array,
  gradient: Float64Array,
  free: number[],
): Float64Array {
  const { theta, basis, middle, middleInverse } = memory;
  const columns = basis.map((column) => pick(column, free));
  const reducedGradient = pick(addScaled(gradient.slice(), theta, displacement), free);
  multiplyMatrixVector(middle, memory.project(displacement)).forEach((weight, k) =>
    addScaled(reducedGradient, -weight, columns[k]),
  );
  const size = columns.length;
  const inner = buildSymmetric(
    size,
    (i, j) => middleInverse.data[i * size + j] - dot(columns[i], columns[j]) / theta,
  );
  const projected = Float64Array.from(columns, (column) => dot(column, reducedGradient));
  multiplyMatrixVector(invert(inner), projected).forEach((weight, k) =>
    addScaled(reducedGradient, weight / theta, columns[k]),
  );
  return reducedGradient.map((derivative) => -derivative / theta);
}

/**
 * Minimises the model over the variables that are free at the Cauchy point. The step is projected onto the bounds if
 * that still gives a descent direction (Morales and Nocedal, 2011), and otherwise truncated at the first bound.
 */
export function minimiseInSubspace(
  memory: CurvatureMemory,
  point: Float64Array,
  gradient: Float64Array,
  cauchyPoint: Float64Array,
  { lower, upper }: Bounds,
): Float64Array {
  const free = findIndicesWhere(point.length, (i) => cauchyPoint[i] > lower[i] && cauchyPoint[i] < upper[i]);
  if (memory.isEmpty || free.length === 0) return cauchyPoint;
  const step = computeNewtonStep(memory, addScaled(cauchyPoint.slice(), -1, point), gradient, free);
  if (!step.every(Number.isFinite)) return cauchyPoint;
  const moveAlongStep = (length: number): Float64Array => {
    const candidate = cauchyPoint.slice();
    free.forEach((i, k) => (candidate[i] = clamp(cauchyPoint[i] + length * step[k], lower[i], upper[i])));
    return candidate;
  };
  const projected = moveAlongStep(1);
  if (dot(gradient, addScaled(projected.slice(), -1, point)) < 0) return projected;
  const maxLengths = free.map((i, k) =>
    step[k] === 0 ? 1 : ((step[k] > 0 ? upper : lower)[i] - cauchyPoint[i]) / step[k],
  );
  return moveAlongStep(maxLengths.reduce((min, length) => Math.min(min, length), 1));
}
