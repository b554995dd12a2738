// The update of a forecast by one step's observations: Newton's method for the mode, and the Laplace approximation
// there (Hirano and Ishihara, Algorithm 4). For Gaussian observations the first Newton step is the Kalman update.
import type { CovarianceAlgebra, KalmanUpdate } from './algebra';
import type { CellLikelihood } from './likelihood';
import type { CellObservations } from './observations';

export interface UpdateProblem {
  algebra: CovarianceAlgebra;
  family: CellLikelihood;
  observations: CellObservations;
  /** The forecast's mean and covariance. */
  mean: Float64Array;
  covariance: Float64Array;
  /** For each observed cell, an independent variance that is added to the forecast's. */
  extraVariances: Float64Array;
  tolerance: number;
}

/** With Σ the forecast covariance, the state is the forecast mean plus `shift` = Σ Hᵀ `dualWeights`. */
interface Iterate {
  dualWeights: Float64Array;
  shift: Float64Array;
}

export interface Assimilation extends Iterate {
  kalmanUpdate: KalmanUpdate;
  logLikelihood: number;
  iterations: number;
  isConverged: boolean;
}

const MAX_ITERATIONS = 100;
const MAX_HALVINGS = 60;
/** Keeps the working variance finite when an observation's curvature underflows. */
const MIN_CURVATURE = 1e-12;

/** The state minus the forecast mean at each observed cell, including the cell's independent term. */
function computeIncrements(
  { observations, extraVariances }: UpdateProblem,
  { dualWeights, shift }: Iterate,
): Float64Array {
  return dualWeights.map((dualWeight, k) => shift[observations.cells[k]] + extraVariances[k] * dualWeight);
}

/** ln p(y | x) − ½ |w|² */
function computeLogPosterior(problem: UpdateProblem, iterate: Iterate): number {
  const { family, observations, mean } = problem;
  return computeIncrements(problem, iterate).reduce(
    (total, increment, k) =>
      total +
      family.logDensity(observations, k, mean[observations.cells[k]] + increment) -
      (iterate.dualWeights[k] * increment) / 2,
    0,
  );
}

/** The Kalman update for Gaussian pseudo-observations with the likelihood's gradient and curvature at `from`. */
function takeNewtonStep(
  problem: UpdateProblem,
  from: Iterate,
): { to: Iterate; kalmanUpdate: KalmanUpdate; logDeterminant: number } {
  const { algebra, family, observations, mean, extraVariances } = problem;
  const increments = computeIncrements(problem, from);
  const [precisions, scores] = [0, 1].map(() => new Float64Array(increments.length));
  let logDeterminant = 0;
  increments.forEach((increment, k) => {
    const x = mean[observations.cells[k]] + increment;
    const rawCurvature = family.curvature(observations, k, x);
    const curvature = family.isQuadratic ? rawCurvature : Math.max(MIN_CURVATURE, rawCurvature);
    const damping = 1 + curvature * extraVariances[k];
    precisions[k] = curvature / damping;
    scores[k] = (curvature * increment + family.gradient(observations, k, x)) / damping;
    logDeterminant += Math.log(damping);
  });
  const kalmanUpdate = algebra.prepareUpdate(problem.covariance, observations.cells, precisions);
  const shift = kalmanUpdate.computeShift(scores);
  const dualWeights = scores.map((score, k) => score - precisions[k] * shift[observations.cells[k]]);
  return {
    to: { dualWeights, shift },
    kalmanUpdate,
    logDeterminant: logDeterminant + kalmanUpdate.logDeterminant,
  };
}

function computeMidpoint(from: Iterate, to: Iterate): Iterate {
  const average = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => (value + b[i]) / 2);
  return { dualWeights: average(from.dualWeights, to.dualWeights), shift: average(from.shift, to.shift) };
}

function computeMaxChange(problem: UpdateProblem, from: Iterate, to: Iterate): number {
  const before = computeIncrements(problem, from);
  return computeIncrements(problem, to).reduce(
    (max, increment, k) => Math.max(max, Math.abs(increment - before[k])),
    0,
  );
}

export function assimilate(problem: UpdateProblem): Assimilation {
  let iterate: Iterate = {
    dualWeights: new Float64Array(problem.extraVariances.length),
    shift: new Float64Array(problem.mean.length),
  };
  for (let iterations = 1; ; iterations++) {
    const { to, kalmanUpdate, logDeterminant } = takeNewtonStep(problem, iterate);
    const isConverged =
      problem.family.isQuadratic || computeMaxChange(problem, iterate, to) < problem.tolerance;
    let next = to;
    if (!isConverged) {
      const current = computeLogPosterior(problem, iterate);
      const minAccepted = current - 1e-12 * Math.abs(current);
      for (let i = 0; i < MAX_HALVINGS && !(computeLogPosterior(problem, next) >= minAccepted); i++)
        next = computeMidpoint(iterate, next);
    }
    iterate = next;
    if (isConverged || iterations === MAX_ITERATIONS) {
      const logLikelihood = computeLogPosterior(problem, iterate) - logDeterminant / 2;
      return { ...iterate, kalmanUpdate, logLikelihood, iterations, isConverged };
    }
  }
}
