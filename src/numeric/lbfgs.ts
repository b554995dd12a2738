// A minimiser for many variables within bounds: L-BFGS-B (Byrd, Lu, Nocedal and Zhu, 1995).
import { findCauchyPoint, CurvatureMemory, minimiseInSubspace } from './lbfgs-model';
import { addScaled, dot } from './matrix';
import type { Bounds, MinimiseOptions, Minimum, Objective, ValueAndGradient } from './minimise';
import { clamp } from './statistics';

export interface LbfgsOptions extends Omit<MinimiseOptions, 'searchLine'> {
  maxIterations: number;
  /**
   * No iteration starts after this many evaluations. At a discontinuity in the objective, one iteration takes a dozen.
   */
  maxEvaluations?: number;
  /** The number of correction pairs in the Hessian approximation. */
  memory?: number;
}

interface Trial extends ValueAndGradient {
  at: Float64Array;
  /** The step length along the search direction. `slope` is the directional derivative there. */
  length: number;
  slope: number;
}

const DEFAULT_MEMORY = 10;
const MAX_LINE_SEARCH_TRIALS = 12;
const SUFFICIENT_DECREASE = 1e-3;
const CURVATURE_CONDITION = 0.9;
const STEP_GROWTH = 4;

/**
 * Wraps a function that computes the value and the gradient together. The last result is cached by the point's
 * identity.
 */
export function createGradientObjective(
  evaluate: (point: Float64Array) => ValueAndGradient | Promise<ValueAndGradient>,
): Objective {
  let cache: { at: Float64Array; result: ValueAndGradient } | undefined;
  async function evaluateCached(point: Float64Array): Promise<ValueAndGradient> {
    if (cache?.at !== point) cache = { at: point, result: await evaluate(point) };
    return cache.result;
  }
  return {
    value: async (point) => (await evaluateCached(point)).value,
    gradient: async (point) => (await evaluateCached(point)).gradient,
  };
}

async function evaluateWithGradient(objective: Objective, point: Float64Array): Promise<ValueAndGradient> {
  const value = await objective.value(point);
  const gradient = Number.isFinite(value) ? await objective.gradient(point, value) : point.map(() => NaN);
  return { value: gradient.every(Number.isFinite) ? value : Infinity, gradient };
}

function clampToBounds({ lower, upper }: Bounds, point: Float64Array): Float64Array {
  return point.map((entry, i) => clamp(entry, lower[i], upper[i]));
}

function findMaxStepLength({ lower, upper }: Bounds, point: Float64Array, direction: Float64Array): number {
  return direction.reduce(
    (min, component, i) =>
      component === 0 ? min : Math.min(min, ((component > 0 ? upper : lower)[i] - point[i]) / component),
    Infinity,
  );
}

/** The minimiser of the cubic through two trials, safeguarded away from both (Nocedal and Wright, 2006, Eq. 3.59). */
function interpolateCubic(low: Trial, high: Trial): number {
  const width = high.length - low.length;
  const d1 = low.slope + high.slope - (3 * (high.value - low.value)) / width;
  const d2 = Math.sign(width) * Math.sqrt(d1 ** 2 - low.slope * high.slope);
  const fraction = 1 - (high.slope + d2 - d1) / (high.slope - low.slope + 2 * d2);
  return low.length + width * (Number.isFinite(fraction) ? clamp(fraction, 0.05, 0.9) : 0.3);
}

/** Returns a point that meets the strong Wolfe conditions, or else the lowest trial, if any is lower than `from`. */
async function searchLine(
  objective: Objective,
  from: Trial,
  direction: Float64Array,
  initialLength: number,
  bounds: Bounds,
): Promise<Trial | undefined> {
  const maxLength = Math.max(1, findMaxStepLength(bounds, from.at, direction));
  const origin = { ...from, length: 0, slope: dot(from.gradient, direction) };
  if (!(origin.slope < 0)) return undefined;
  let low: Trial = origin;
  let high: Trial | undefined;
  for (let count = 0, length = initialLength; count < MAX_LINE_SEARCH_TRIALS; count++) {
    const point = clampToBounds(bounds, addScaled(from.at.slice(), length, direction));
    const result = await evaluateWithGradient(objective, point);
    const trial = { ...result, at: point, length, slope: dot(result.gradient, direction) };
    const threshold = Math.min(low.value, origin.value + SUFFICIENT_DECREASE * length * origin.slope);
    if (trial.value < threshold) {
      if (Math.abs(trial.slope) <= -CURVATURE_CONDITION * origin.slope) return trial;
      if (trial.slope * (length - low.length) > 0) high = low;
      low = trial;
      if (!high && length >= maxLength) break;
    } else high = trial;
    length = high ? interpolateCubic(low, high) : Math.min(maxLength, STEP_GROWTH * length);
  }
  return low === origin ? undefined : low;
}

/**
 * A variable whose bounds are equal is fixed. The result's value is Infinity if the objective is undefined at `start`.
 */
export async function minimiseLbfgsb(
  objective: Objective,
  start: Float64Array,
  options: LbfgsOptions,
): Promise<Minimum> {
  const initialPoint = clampToBounds(options, start);
  let best: Trial = {
    ...(await evaluateWithGradient(objective, initialPoint)),
    at: initialPoint,
    length: 0,
    slope: 0,
  };
  const createMinimum = (converged: boolean): Minimum => ({ at: best.at, value: best.value, converged });
  if (!Number.isFinite(best.value)) return createMinimum(false);
  const memory = new CurvatureMemory(options.memory ?? DEFAULT_MEMORY);
  let [decrease, evaluations] = [Infinity, 0];
  const countingObjective: Objective = {
    value: (point) => (evaluations++, objective.value(point)),
    gradient: (point, value) => objective.gradient(point, value),
  };

  for (let iteration = 0; ; iteration++) {
    await options.onIteration?.(iteration, createMinimum(false));
    if (options.isStopping?.()) return createMinimum(false);
    const { at: point, gradient } = best;
    const cauchy = findCauchyPoint(memory, point, gradient, options);
    const direction = addScaled(minimiseInSubspace(memory, point, gradient, cauchy, options), -1, point);
    const predictedDecrease = -dot(gradient, direction) / 2;
    if (predictedDecrease === 0 || Math.max(decrease, Math.abs(predictedDecrease)) < options.tolerance)
      return createMinimum(true);
    if (iteration >= options.maxIterations || evaluations >= (options.maxEvaluations ?? Infinity))
      return createMinimum(false);

    const length = memory.isEmpty ? Math.min(1, 1 / Math.sqrt(dot(direction, direction))) : 1;
    const next = await searchLine(countingObjective, best, direction, length, options);
    if (next) {
      memory.add(addScaled(next.at.slice(), -1, point), addScaled(next.gradient.slice(), -1, gradient));
      [decrease, best] = [best.value - next.value, next];
    } else if (memory.isEmpty) {
      // Steepest descent finds no decrease either, so this is the minimum to within rounding.
      return createMinimum(true);
    } else memory.clear();
  }
}
