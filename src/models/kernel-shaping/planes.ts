// Weighted least squares on all the inputs together, in the terms a = [1, u], or a = 1 for a constant model.
import {
  factorPacked,
  FACTORED,
  inverseQuadraticFormPacked,
  getPackedLength,
  solvePacked,
} from '../../numeric/packed';
import { evaluateKernel, VAGUE_PRIOR, type Problem } from './problem';

/** The factor of Σ₀⁻¹ + Σ w a aᵀ, and Σ w y a. Undefined if rounding leaves it singular. */
function buildNormalEquations(
  { inputs, response, isLinear }: Problem,
  centre: Float64Array,
  weights: Float64Array,
): { factor: Float64Array; rightHandSide: Float64Array } | undefined {
  const size = isLinear ? 1 + inputs.rows : 1;
  const [factor, terms, rightHandSide] = [getPackedLength(size), size, size].map(
    (length) => new Float64Array(length),
  );
  terms[0] = 1;
  for (let i = 0; i < weights.length; i++) {
    for (let m = 1; m < size; m++) terms[m] = inputs.data[(m - 1) * inputs.columns + i] - centre[m - 1];
    for (let a = 0, at = 0; a < size; a++) {
      const weighted = weights[i] * terms[a];
      rightHandSide[a] += weighted * response[i];
      for (let b = 0; b <= a; b++) factor[at++] += weighted * terms[b];
    }
  }
  for (let a = 1; a <= size; a++) factor[getPackedLength(a) - 1] += VAGUE_PRIOR;
  return factorPacked(factor, size, 0, 0) === FACTORED ? { factor, rightHandSide } : undefined;
}

/** The variance of the level, over that of the noise. */
export function computeLeverage(problem: Problem, centre: Float64Array, weights: Float64Array): number {
  const equations = buildNormalEquations(problem, centre, weights);
  if (!equations) return 1 / VAGUE_PRIOR;
  const first = equations.rightHandSide.fill(0).fill(1, 0, 1);
  return inverseQuadraticFormPacked(equations.factor, first.length, first);
}

/**
 * Returns the initial level and slopes, in standard units. The paper starts from 0, where every row fits badly, so with
 * little noise the kernel collapses before the plane is found. An accelerated fit starts from the weighted
 * least-squares plane under the initial kernel.
 */
export function computeInitialPlane(problem: Problem, centre: Float64Array, leftOut?: number): Float64Array {
  const { inputs, response, localised, power, isAccelerated } = problem;
  const plane = new Float64Array(1 + inputs.rows);
  if (!isAccelerated) return plane;
  const kernel = { centre, bandwidths: centre.map((_, m) => Number(m < localised)) };
  const weights = response.map((_, i) => (i === leftOut ? 0 : evaluateKernel(kernel, power, inputs, i)));
  const equations = buildNormalEquations(problem, centre, weights);
  if (!equations) return plane;
  solvePacked(equations.factor, equations.rightHandSide.length, equations.rightHandSide);
  plane.set(equations.rightHandSide);
  return plane;
}
