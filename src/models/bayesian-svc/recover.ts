// Composition sampling (§2.3): for a retained θ, draw β, and then w given that β. If they were drawn independently, as
// the paper's text suggests, the variance of their sum would be far too large.
import { choleskyWithJitter } from '../../numeric/dense';
import { addScaled, dot, getRowViews, multiplyMatrixVector } from '../../numeric/matrix';
import { getPackedIndex, solvePacked } from '../../numeric/packed';
import { Random } from '../../numeric/random';
import type { Task } from '../contract';
import {
  conditionOnTheta,
  computeProcessCorrelation,
  solveCovariance,
  type Conditional,
} from './conditional';
import { combineRows, type Problem } from './problem';
import type { Theta } from './theta';

export interface Draw {
  beta: Float64Array;
  /** w: a row of n for each varying term. */
  effects: Float64Array[];
  /** Xβ + Zw */
  fitted: Float64Array;
  noise: number;
}

const drawNormals = (count: number, random: Random): Float64Array =>
  new Float64Array(count).map(() => random.normal());

const multiplyElementwise = (a: Float64Array, b: Float64Array): Float64Array =>
  a.map((value, i) => value * b[i]);

/** Eq. 7, as (W Wᵀ)⁻¹ (Uᵀv + W z). */
function drawBeta({ products, trendFactor }: Conditional, random: Random): Float64Array {
  const z = drawNormals(products.length, random);
  const beta = products.map(
    (value, j) => value + dot(trendFactor.subarray(getPackedIndex(j, 0), getPackedIndex(j + 1, 0)), z),
  );
  solvePacked(trendFactor, beta.length, beta);
  return beta;
}

/** The processes v given y − Xβ: a draw from their prior, moved by what it leaves unexplained. */
function drawProcesses(conditional: Conditional, detrended: Float64Array, random: Random): Float64Array[] {
  const { problem, theta, weights } = conditional;
  const n = detrended.length;
  const correlations = weights.map((_, k) =>
    computeProcessCorrelation(conditional, k, problem.sites, problem.sites),
  );
  const processes = correlations.map((matrix) =>
    multiplyMatrixVector(choleskyWithJitter(matrix, 1), drawNormals(n, random)),
  );
  const unexplained = addScaled(detrended.slice(), -Math.sqrt(theta.noise), drawNormals(n, random));
  processes.forEach((values, k) => addScaled(unexplained, -1, multiplyElementwise(weights[k], values)));
  const alpha = solveCovariance(conditional, unexplained);
  return processes.map((values, k) =>
    addScaled(values, 1, multiplyMatrixVector(correlations[k], multiplyElementwise(weights[k], alpha))),
  );
}

export function drawCoefficients(conditional: Conditional, random: Random): Draw {
  const { problem, theta } = conditional;
  const augmentedDesign = getRowViews(problem.augmentedDesign);
  const beta = drawBeta(conditional, random);
  const fitted = combineRows(beta, augmentedDesign);
  const processes = drawProcesses(
    conditional,
    addScaled(augmentedDesign.at(-1)!.slice(), -1, fitted),
    random,
  );
  const effects = getRowViews(theta.mixing).map((row) => combineRows(row, processes));
  effects.forEach((values, k) => addScaled(fitted, 1, multiplyElementwise(problem.loads[k], values)));
  return { beta, effects, fitted, noise: theta.noise };
}

export const recoverTask: Task<Problem, { theta: Theta; random: Uint32Array }, Draw> = {
  name: 'recover',
  run: (problem, { theta, random }) =>
    drawCoefficients(conditionOnTheta(problem, theta), Random.resume(random)),
};
