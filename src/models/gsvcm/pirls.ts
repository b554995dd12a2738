// Penalised iteratively reweighted least squares at given penalties: Algorithm 1 of Kim and Wang (2020).
import { addScaled, dot, type Matrix } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import { QUASI_FAMILIES } from './quasi-families';
import {
  computeLinearPredictor,
  computeMeans,
  computePearson,
  buildPenalty,
  computeQuasiLikelihood,
  computeRoughness,
  multiplyDesignTransposed,
  type Problem,
} from './problem';
import { computeUnknownEdfs, solveSystem, factorSystem, type System } from './system';
import { computeWorkingWeights, buildWorkingProblem, type Weighted, type WorkingProblem } from './working';

export interface Tuning {
  /** For each term. */
  lambdas: number[];
  /** The negative binomial's shape θ. */
  theta: number;
}

export interface Point {
  gamma: Float64Array;
  eta: Float64Array;
  /** Σ ℓ_Q */
  likelihood: number;
}

/** The part of a fit that is small enough to send between workers. */
export interface Estimate extends Tuning {
  gamma: Float64Array;
  edf: number;
  /** The residual sum of squares, or for a binary response the deviance, that the criterion scores. */
  deviance: number;
  hasConverged: boolean;
}

export interface Solution extends Estimate {
  pearson: number;
  working: WorkingProblem;
  system: System;
  /** Each unknown's contribution to the edf. */
  unknownEdfs: Float64Array;
}

// The iteration ends when a step would lower the penalised deviance by less than this.
export const COARSE_TOLERANCE = 1e-5;
export const FINE_TOLERANCE = 1e-14;

const MAX_STEPS = 60;
const MAX_HALVINGS = 30;
/** The previous factor is reused while each step's gain is below this fraction of the previous gain. */
const REFACTOR_RATIO = 0.1;

export function evaluatePoint(problem: Problem, gamma: Float64Array, theta: number): Point {
  const eta = computeLinearPredictor(problem, gamma);
  return { gamma, eta, likelihood: computeQuasiLikelihood(problem, eta, theta) };
}

/** Takes the step, halving it while the penalised deviance rises. */
export function takeStep(
  problem: Problem,
  from: Point,
  step: Float64Array,
  penalty: Float64Array,
  theta: number,
): Point {
  const computeLoss = ({ gamma, likelihood }: Point): number =>
    computeRoughness(penalty, gamma) - 2 * likelihood;
  const allowed = computeLoss(from) + 1e-11 * (1 + Math.abs(from.likelihood));
  for (let halvings = 0; halvings < MAX_HALVINGS; halvings++) {
    const point = evaluatePoint(problem, addScaled(from.gamma.slice(), 2 ** -halvings, step), theta);
    if (computeLoss(point) <= allowed) return point;
  }
  return from;
}

/** Under the expected information, a few counts far above their means make the steps overshoot without end. */
function computeObservedGram(problem: Problem, rows: Weighted, eta: Float64Array, theta: number): Matrix {
  const { informationRatio, mean } = QUASI_FAMILIES[problem.family];
  if (!informationRatio) return buildWorkingProblem(problem, rows).gram;
  const roots = rows.roots.map((root, row) => {
    const ratio = informationRatio(problem.response[row], mean(eta[row], problem.sizes[row]), theta);
    return root * Math.sqrt(ratio);
  });
  return buildWorkingProblem(problem, { ...rows, roots }).gram;
}

/**
 * With the present weights' factor, the step M⁻¹(ZᵀW(z − η) − Dγ*) leads to M⁻¹ZᵀWz. With an earlier one, or that of
 * the observed information, it heads for the same fixed point sooner. `initialSystem` is such a factor, for these penalties.
 */
export function iterateToConvergence(
  problem: Problem,
  { lambdas, theta }: Tuning,
  start: Float64Array,
  tolerance: number,
  initialSystem?: System,
): Point & { hasConverged: boolean } {
  const penalty = buildPenalty(problem.unknowns, lambdas);
  let [point, system, lastGain] = [evaluatePoint(problem, start, theta), initialSystem, Infinity];
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const { gamma, eta } = point;
    const rows = computeWorkingWeights(problem, eta, theta);
    system ??= factorSystem(computeObservedGram(problem, rows, eta, theta), penalty);
    const scores = rows.roots.map((root, row) => root * (rows.targets[row] - root * eta[row]));
    const gradient = multiplyDesignTransposed(problem, scores).map(
      (value, i) => value - penalty[i] * gamma[i],
    );
    const step = solveSystem(system, gradient);
    const gain = dot(step, gradient);
    point = takeStep(problem, point, step, penalty, theta);
    if (gain < tolerance) return { ...point, hasConverged: true };
    const isSlow = gain > REFACTOR_RATIO * lastGain;
    [system, lastGain] = isSlow ? [undefined, Infinity] : [system, gain];
  }
  return { ...point, hasConverged: false };
}

/** Without a `start`, the first step is from the family's starting means. */
export function fitAtPenalties(
  problem: Problem,
  tuning: Tuning,
  tolerance: number,
  start?: Float64Array,
): Solution {
  const { lambdas, theta } = tuning;
  const penalty = buildPenalty(problem.unknowns, lambdas);
  if (!start) {
    const { gram, rightHandSide } = buildWorkingProblem(
      problem,
      computeWorkingWeights(problem, undefined, theta),
    );
    start = solveSystem(factorSystem(gram, penalty), rightHandSide);
  }
  const { gamma, eta, likelihood, hasConverged } = iterateToConvergence(problem, tuning, start, tolerance);
  const working = buildWorkingProblem(problem, computeWorkingWeights(problem, eta, theta));
  const system = factorSystem(working.gram, penalty);
  const unknownEdfs = computeUnknownEdfs(system);
  const pearson = computePearson(problem, computeMeans(problem, eta), theta);
  // For 0s and 1s Pearson's sum stays near n however well a fit does, so the deviance is judged.
  const isBinary = problem.family === 'binomial' && problem.sizes.every((size) => size === 1);
  const estimate = {
    lambdas,
    theta,
    gamma,
    edf: sum(unknownEdfs),
    deviance: isBinary ? -2 * likelihood : pearson,
  };
  return { ...estimate, hasConverged, pearson, working, system, unknownEdfs };
}
