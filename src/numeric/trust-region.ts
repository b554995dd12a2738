// A trust-region minimiser within bounds (Nocedal and Wright, 2006, chapter 4). The model's curvature comes
// from BFGS updates, and the region is a box, so that it and the bounds are one constraint.
import { addScaled, dot, getRowViews, zeros, type Matrix } from './matrix';
import { updateHessian, type Bounds, type ValueAndGradient } from './minimise';
import { clamp } from './statistics';

export interface TrustRegionOptions extends Bounds {
  /** The initial Hessian approximation, or its diagonal. */
  curvature: Matrix | Float64Array;
  /** The search converges when the model's predicted decrease is below this. */
  tolerance: number;
  /** Polled before each step. Returning true ends the search at the best point so far. */
  shouldStop(): boolean;
}

const INITIAL_RADIUS = 0.7;
const MIN_RADIUS = 1e-3;
const MAX_STEPS = 80;
const MODEL_SWEEPS = 60;

/** Minimises g·s + ½ sᵀ B s over a box, one coordinate at a time. */
function solveSubproblem(
  hessian: Matrix,
  gradient: Float64Array,
  { lower, upper }: Bounds,
): { step: Float64Array; predictedDecrease: number } {
  const rows = getRowViews(hessian);
  const step = new Float64Array(gradient.length);
  for (let sweep = 0; sweep < MODEL_SWEEPS; sweep++) {
    rows.forEach(
      (row, i) => (step[i] = clamp(step[i] - (gradient[i] + dot(row, step)) / row[i], lower[i], upper[i])),
    );
  }
  const curvature = rows.reduce((sum, row, i) => sum + step[i] * dot(row, step), 0);
  return { step, predictedDecrease: -dot(gradient, step) - curvature / 2 };
}

export async function minimiseInTrustRegion<Evaluation extends ValueAndGradient>(
  objective: (point: Float64Array) => Promise<Evaluation>,
  start: Float64Array,
  options: TrustRegionOptions,
): Promise<{ at: Float64Array; evaluation: Evaluation; converged: boolean }> {
  let [point, evaluation, radius] = [start, await objective(start), INITIAL_RADIUS];
  const hessian = zeros(start.length, start.length);
  if ('data' in options.curvature) hessian.data.set(options.curvature.data);
  else options.curvature.forEach((value, i) => (hessian.data[i * (start.length + 1)] = value));

  for (
    let iteration = 0;
    iteration < MAX_STEPS && Number.isFinite(evaluation.value) && !options.shouldStop();
    iteration++
  ) {
    const lower = point.map((value, i) => Math.max(-radius, options.lower[i] - value));
    const upper = point.map((value, i) => Math.min(radius, options.upper[i] - value));
    const { step, predictedDecrease } = solveSubproblem(hessian, evaluation.gradient, { lower, upper });
    if (predictedDecrease < options.tolerance || radius < MIN_RADIUS)
      return { at: point, evaluation, converged: true };

    const next = addScaled(point.slice(), 1, step);
    const trial = await objective(next);
    const reductionRatio = (evaluation.value - trial.value) / predictedDecrease;
    if (Number.isFinite(trial.value))
      updateHessian(hessian, step, addScaled(trial.gradient.slice(), -1, evaluation.gradient));
    const length = Math.max(...step.map(Math.abs));
    if (!(reductionRatio > 0.25)) radius = length / 3;
    else if (reductionRatio > 0.75) radius = Math.min(2 * INITIAL_RADIUS, Math.max(radius, 2 * length));
    if (reductionRatio > 0) [point, evaluation] = [next, trial];
  }
  return { at: point, evaluation, converged: false };
}
