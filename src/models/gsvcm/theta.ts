// The negative binomial's θ, by the rule that the Pearson estimate of the scale should be 1.
import { computePearson, type Problem } from './problem';

/** At the upper end the family is Poisson's. */
export const THETA_RANGE = [1e-3, 1e6];
const SCALE_TOLERANCE = 0.01;
const BISECTIONS = 20;

/** For these means, by bisection of ln θ: the scale rises with θ. */
export function solvePearsonTheta(problem: Problem, means: Float64Array, edf: number): number {
  const isTooLarge = (theta: number): boolean => computePearson(problem, means, theta) > means.length - edf;
  let [low, high] = THETA_RANGE;
  if (!isTooLarge(high)) return high;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = Math.sqrt(low * high);
    if (isTooLarge(middle)) high = middle;
    else low = middle;
  }
  return low;
}

/** θ itself if it meets the rule or is as near as it can be, and else a better one to refit with. */
export function updateTheta(problem: Problem, means: Float64Array, edf: number, theta: number): number {
  const scale = computePearson(problem, means, theta) / (means.length - edf);
  return Math.abs(scale - 1) <= SCALE_TOLERANCE ? theta : solvePearsonTheta(problem, means, edf);
}
