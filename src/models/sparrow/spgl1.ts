// Basis pursuit denoising (Eq. 15) by SPGL1, of van den Berg and Friedlander (2008): spectral projected gradient steps
// within the ball ‖s‖₁ ≤ τ, and a Newton step on τ whenever they stall.
import { addScaled, dot } from '../../numeric/matrix';
import { clamp, range } from '../../numeric/statistics';
import type { Code, Dictionary } from './dictionary';

interface Iterate {
  /** One of the dictionary's dense codes. */
  code: Float64Array;
  /** ‖s − s′‖² from the iterate before. */
  squaredMove: number;
  residual: Float64Array;
  /** ‖r‖² / 2 */
  objective: number;
}

interface Problem {
  dictionary: Dictionary;
  query: Float64Array;
  /** τ */
  radius: number;
}

const [MIN_STEP, MAX_STEP] = [1e-16, 1e5];
const STALL_TOLERANCE = 1e-4;
const ROOT_TOLERANCE = 1e-4;
/** A residual with less correlation than this with every atom is the least-squares residual. */
const LEAST_SQUARES_TOLERANCE = 1e-6;
const SUFFICIENT_DECREASE = 1e-4;
const MAX_BACKTRACKS = 10;
/** A step need only improve on the worst of this many recent objective values. */
const NON_MONOTONE_WINDOW = 3;

function takeStep({ dictionary, query, radius }: Problem, from: Iterate, step: number): Iterate {
  const code = dictionary.denseCodes.find((dense) => dense !== from.code)!;
  const squaredMove = dictionary.takeProjectedStep(from.code, step, radius, code);
  const residual = dictionary.computeResidual(query, dictionary.toSparse(code));
  return { code, squaredMove, residual, objective: dot(residual, residual) / 2 };
}

/** Backtracks along the projected arc. Undefined if nothing on it is low enough. */
function searchArc(
  problem: Problem,
  from: Iterate,
  correlations: Float64Array,
  step: number,
  worst: number,
): Iterate | undefined {
  let [fraction, scale, lastMove, resets] = [1, 1, 0, 0];
  for (let trial = 0; trial <= MAX_BACKTRACKS; trial++, fraction /= 2) {
    const next = takeStep(problem, from, fraction * scale * step);
    // The gradient is −Dᵀr, so its product with the move is rᵀ(r′ − r).
    const derivative = scale * step * (dot(from.residual, next.residual) - 2 * from.objective);
    if (!(derivative < 0)) return undefined;
    if (next.objective < worst + SUFFICIENT_DECREASE * fraction * derivative) return next;
    // Halving a very long step lands on the same corner of the ball, so it is cut to the length of the move.
    const move = Math.sqrt(next.squaredMove);
    if (Math.abs(move - lastMove) <= 1e-6 * move)
      scale = move / (step * Math.sqrt(dot(correlations, correlations))) / 2 ** resets++;
    lastMove = move;
  }
  return undefined;
}

/** The step of Barzilai and Borwein: ‖Δs‖² / ‖D Δs‖². */
function computeSpectralStep(from: Iterate, to: Iterate): number {
  const change = addScaled(to.residual.slice(), -1, from.residual);
  const curvature = dot(change, change);
  return curvature > 0 ? to.squaredMove / curvature : Infinity;
}

function hasStalled(objective: number, before: number, tolerance: number): boolean {
  const norm = Math.sqrt(2 * objective);
  const allowed = norm > 2 * tolerance ? STALL_TOLERANCE : 0.1 * Math.abs(norm - tolerance);
  return Math.abs(objective - before) <= allowed * objective;
}

/** `query` has unit length. `maxIterations` counts gradient steps. */
export function spgl1(
  dictionary: Dictionary,
  query: Float64Array,
  tolerance: number,
  maxIterations: number,
): Code {
  const problem = { dictionary, query, radius: 0 };
  let current: Iterate = {
    code: dictionary.denseCodes[0].fill(0),
    squaredMove: 0,
    residual: query,
    objective: dot(query, query) / 2,
  };
  const objectives = [current.objective];
  let [step, maxStep, before, wasRadiusUpdated] = [MAX_STEP, MAX_STEP, current.objective, false];
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const norm = Math.sqrt(2 * current.objective);
    if (Math.abs(norm - tolerance) <= ROOT_TOLERANCE) break;
    let correlations = dictionary.correlate(current.residual);
    wasRadiusUpdated = !wasRadiusUpdated && hasStalled(current.objective, before, tolerance);
    if (wasRadiusUpdated) {
      const steepest = Math.max(...range(correlations).map(Math.abs));
      if (steepest <= LEAST_SQUARES_TOLERANCE * norm) break;
      problem.radius = Math.max(0, problem.radius + (norm * (norm - tolerance)) / steepest);
      if (norm < tolerance) {
        current = takeStep(problem, current, 0);
        correlations = dictionary.correlate(current.residual);
        objectives.push(current.objective);
      }
    }
    before = current.objective;
    const next = searchArc(
      problem,
      current,
      correlations,
      step,
      Math.max(...objectives.slice(-NON_MONOTONE_WINDOW)),
    );
    if (next) [step, current] = [clamp(computeSpectralStep(current, next), MIN_STEP, maxStep), next];
    else step = Math.min(step, (maxStep /= 10));
    objectives.push(current.objective);
  }
  const { rows, values } = dictionary.toSparse(current.code);
  return { rows: rows.slice(), values: values.slice() };
}
