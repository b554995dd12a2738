// Given θ, everything is jointly normal. With β integrated out, a combination uᵀβ + zᵀw(s) has
//   the mean      uᵀβ̂ + c̃ᵀe, where e = v − Uβ̂,
//   the variance  ‖h‖² − ‖c̃‖² + ‖W⁻¹ (u − Uᵀc̃)‖²,
// for h = Aᵀz and c̃ = Σₖ hₖ L⁻¹ cₖ, where cₖ = gₖ ∘ ρₖ(s, ·) is the covariance of vₖ(s) with the rows (Eq. 6-10).
import { InputError } from '../../base/errors';
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import { solveLower, solveUpper } from '../../numeric/dense';
import { addScaled, fromRows, getRowViews, type Matrix, type Points } from '../../numeric/matrix';
import { solvePacked } from '../../numeric/packed';
import {
  Likelihood,
  scalePoints,
  getCorrelationShape,
  computeProcessWeights,
  type Evaluation,
} from './likelihood';
import type { Problem } from './problem';
import type { Theta } from './theta';

export interface Conditional extends Omit<Evaluation, 'logLikelihood' | 'whitened'> {
  problem: Problem;
  theta: Theta;
  /** gₖ */
  weights: Float64Array[];
  /** β̂ */
  estimates: Float64Array;
  /** [U; e] */
  whitened: Matrix;
}

export function conditionOnTheta(problem: Problem, theta: Theta): Conditional {
  const evaluation = new Likelihood(problem).evaluate(theta);
  if (!evaluation)
    throw new InputError(
      'The rows’ covariance is singular at every sampled θ. Increase noise_scale, or set covariance to exponential.',
    );
  const estimates = evaluation.products.slice();
  solvePacked(evaluation.trendFactor, estimates.length, estimates);
  const terms = getRowViews(evaluation.whitened).map((row) => row.slice());
  estimates.forEach((estimate, j) => addScaled(terms.at(-1)!, -estimate, terms[j]));
  return {
    ...evaluation,
    problem,
    theta,
    weights: computeProcessWeights(theta, problem.loads),
    estimates,
    lower: { ...evaluation.lower, data: evaluation.lower.data.slice() },
    whitened: fromRows(terms),
  };
}

/** ρₖ between two sets of locations. */
export function computeProcessCorrelation(
  { problem, theta }: Conditional,
  process: number,
  a: Points,
  b: Points,
): Matrix {
  const decay = theta.decays[process];
  return buildCorrelationMatrix(
    getCorrelationShape(problem, theta, process),
    scalePoints(decay, a),
    scalePoints(decay, b),
  );
}

/** cₖ of each location (locations × n). */
export function computeCrossCovariance(conditional: Conditional, process: number, locations: Points): Matrix {
  const cross = computeProcessCorrelation(conditional, process, locations, conditional.problem.sites);
  const [{ data, columns }, weights] = [cross, conditional.weights[process]];
  for (let start = 0; start < data.length; start += columns)
    for (let i = 0; i < columns; i++) data[start + i] *= weights[i];
  return cross;
}

/** Σ⁻¹ b */
export function solveCovariance({ lower }: Conditional, rightHandSide: Float64Array): Float64Array {
  return solveUpper(lower, solveLower(lower, fromRows([rightHandSide]))).data;
}
