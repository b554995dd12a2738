// A quasi-Newton minimiser for a few variables within bounds: BFGS on the variables that are not at an active bound.
import { NotPositiveDefinite } from './dense-workspace';
import { cholesky, solveLower, solveUpper } from './dense';
import {
  addScaled,
  addToDiagonal,
  dot,
  fromRows,
  pick,
  getRowView,
  getRowViews,
  findIndicesWhere,
  zeros,
} from './matrix';
import type { Matrix } from './matrix';
import { clamp } from './statistics';

export interface Objective {
  /** Infinity where the objective is undefined. */
  value(point: Float64Array): Promise<number>;
  gradient(point: Float64Array, value: number): Promise<Float64Array>;
  /** A positive definite approximation of the Hessian. If absent, BFGS builds one. */
  hessian?(point: Float64Array): Promise<Matrix>;
}

export interface ValueAndGradient {
  /** Infinity where the objective is undefined. */
  value: number;
  gradient: Float64Array;
}

export interface Bounds {
  lower: Float64Array;
  upper: Float64Array;
}

export interface MinimiseOptions extends Bounds {
  /** The search converges when both the last decrease and the predicted next decrease are below this. */
  tolerance: number;
  onIteration?: (iteration: number, best: Minimum) => unknown;
  /** Polled before each step. Returning true ends the search at the best point so far. */
  isStopping?: () => boolean;
  /** A line search that is tried before backtracking. It returns a lower point along the direction, if it finds one. */
  searchLine?: (from: Minimum, direction: Float64Array) => Promise<Minimum | undefined>;
}

export interface Minimum {
  at: Float64Array;
  value: number;
  converged: boolean;
}

const MAX_ITERATIONS = 100;
const MAX_BACKTRACKS = 12;
/**
 * The maximum change of a variable in one step. Variables should be on a scale, such as the logarithmic, where this is
 * large.
 */
export const MAX_BFGS_STEP = 1.5;
const SUFFICIENT_DECREASE = 1e-4;
const DIFFERENCE_STEP = 1e-5;

/**
 * An objective whose gradient is computed by forward differences. `evaluatePoints` receives all perturbed points in one
 * call, so it can run them in parallel.
 */
export function createFiniteDifferenceObjective(
  evaluatePoints: (points: Float64Array[]) => Promise<number[]>,
): Objective {
  return {
    value: async (point) => (await evaluatePoints([point]))[0],
    async gradient(point, value) {
      const perturbed = Array.from(point, (_, i) =>
        point.map((entry, j) => (i === j ? entry + DIFFERENCE_STEP : entry)),
      );
      const derivatives = (await evaluatePoints(perturbed)).map((next) => (next - value) / DIFFERENCE_STEP);
      return Float64Array.from(derivatives, (derivative) => (Number.isFinite(derivative) ? derivative : 0));
    },
  };
}

function createScaledIdentity(size: number, scale: number): Matrix {
  return addToDiagonal(zeros(size, size), scale);
}

/** Solves B d = −g over the free variables. The direction is 0 in the others. */
function computeNewtonDirection(hessian: Matrix, gradient: Float64Array, free: number[]): Float64Array {
  const direction = new Float64Array(gradient.length);
  if (free.length === 0) return direction;
  const negativeGradient = fromRows([pick(gradient, free).map((derivative) => -derivative)]);
  let solution = negativeGradient;
  try {
    const factor = cholesky(fromRows(free.map((i) => pick(getRowView(hessian, i), free))));
    solution = solveUpper(factor, solveLower(factor, negativeGradient));
  } catch (error) {
    if (!(error instanceof NotPositiveDefinite)) throw error;
  }
  free.forEach((variable, i) => (direction[variable] = solution.data[i]));
  return direction;
}

/**
 * Applies the BFGS update to B in place, for a step s and a gradient change y, with Powell's (1978) damping to keep B
 * positive definite.
 */
export function updateHessian(hessian: Matrix, step: Float64Array, gradientChange: Float64Array): void {
  const rows = getRowViews(hessian);
  const predicted = Float64Array.from(rows, (row) => dot(row, step));
  const expected = dot(step, predicted);
  const observed = dot(step, gradientChange);
  const damping = observed >= 0.2 * expected ? 1 : (0.8 * expected) / (expected - observed);
  const damped = gradientChange.map((entry, i) => damping * entry + (1 - damping) * predicted[i]);
  const curvature = dot(step, damped);
  rows.forEach((row, i) => {
    addScaled(row, damped[i] / curvature, damped);
    addScaled(row, -predicted[i] / expected, predicted);
  });
}

/** Backtracks along the projection of the direction onto the bounds. */
async function searchLine(
  objective: Objective,
  from: Minimum,
  gradient: Float64Array,
  direction: Float64Array,
  { lower, upper }: Bounds,
): Promise<Minimum | undefined> {
  let length = Math.min(1, MAX_BFGS_STEP / Math.max(...direction.map(Math.abs)));
  for (let trial = 0; trial < MAX_BACKTRACKS; trial++, length /= 3) {
    const point = from.at.map((entry, i) => clamp(entry + length * direction[i], lower[i], upper[i]));
    const expected = Math.min(0, dot(gradient, point) - dot(gradient, from.at));
    const value = await objective.value(point);
    if (value < from.value + SUFFICIENT_DECREASE * expected) return { at: point, value, converged: false };
  }
  return undefined;
}

/** `start` must be within the bounds. If the objective is not finite there, `start` is returned as not converged. */
export async function minimiseBfgs(
  objective: Objective,
  start: Float64Array,
  options: MinimiseOptions,
): Promise<Minimum> {
  const { lower, upper, tolerance } = options;
  let best: Minimum = { at: start, value: await objective.value(start), converged: false };
  if (!Number.isFinite(best.value)) return best;
  let gradient = await objective.gradient(best.at, best.value);
  const createInitialHessian = (): Matrix =>
    createScaledIdentity(start.length, Math.sqrt(dot(gradient, gradient)) || 1);
  let hessian = createInitialHessian();
  let isInitialHessian = true;
  let hasStalled = false;
  let decrease = Infinity;

  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    await options.onIteration?.(iteration, best);
    if (options.isStopping?.()) return best;
    const { at: point } = best;
    if (objective.hessian && !hasStalled)
      [hessian, isInitialHessian] = [await objective.hessian(point), false];
    const free = findIndicesWhere(point.length, (i) =>
      gradient[i] > 0 ? point[i] > lower[i] : point[i] < upper[i],
    );
    const direction = computeNewtonDirection(hessian, gradient, free);
    const predictedDecrease = -dot(gradient, direction) / 2;
    if (predictedDecrease === 0 || Math.max(objective.hessian ? 0 : decrease, predictedDecrease) < tolerance)
      return { ...best, converged: true };

    const next =
      (await options.searchLine?.(best, direction)) ??
      (await searchLine(objective, best, gradient, direction, options));
    if (!next) {
      // Steepest descent finds no decrease either, so this is the minimum to within rounding.
      if (isInitialHessian || predictedDecrease < tolerance) return { ...best, converged: true };
      [hessian, isInitialHessian, hasStalled] = [createInitialHessian(), true, true];
      continue;
    }
    const nextGradient = await objective.gradient(next.at, next.value);
    updateHessian(
      hessian,
      addScaled(next.at.slice(), -1, point),
      addScaled(nextGradient.slice(), -1, gradient),
    );
    [decrease, best, gradient, isInitialHessian] = [best.value - next.value, next, nextGradient, false];
  }
  return best;
}
