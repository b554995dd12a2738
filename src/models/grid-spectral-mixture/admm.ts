// Nonlinearly constrained ADMM (Yin et al., 2019, Eqs. 26 to 35 and Algorithm 2). S stands for C⁻¹, and
// Lρ = yᵀSy − ln det S + ⟨Λ, SC − I⟩ + ρ/2 ‖SC − I‖². Where a factor is symmetric, A Bᵀ is A B.
import { multiplyTransposed } from '../../numeric/dense';
import { addScaled, addToDiagonal, dot, transposeMatrix, zeros, addScaledMatrix } from '../../numeric/matrix';
import { minimiseOverPrecision, computeGap, computeNorm, type DescentOptions, type Iterate } from './descent';
import { computeCovariance, invertFromCholesky, computeObjective, evaluateWeights } from './objective';
import type { Checkpoint, Problem, Solution } from './objective';

export interface AdmmOptions extends DescentOptions {
  maxIterations: number;
}

/** The convergence threshold on ‖Δα‖, as a fraction of the noise variance. */
const WEIGHT_TOLERANCE = 1e-6;

/** Eq. 34, for each weight in turn: αᵢ ← max(0, αᵢ + tr[Kᵢ S (I − SC − Λ/ρ)] / ‖S Kᵢ‖²). */
export function sweepWeights(
  { kernels }: Problem,
  start: Float64Array,
  iterate: Iterate,
  penalty: number,
): Float64Array {
  const { precision, dual } = iterate;
  const [weights, unit] = [start.slice(), new Float64Array(start.length)];
  const squared = multiplyTransposed(precision, precision);
  /** S (SC − I + Λ/ρ), kept up to date as C changes. */
  const residualProduct = multiplyTransposed(
    precision,
    transposeMatrix(addScaledMatrix(computeGap(iterate), 1 / penalty, dual)),
  );
  const computeGradient = (): Float64Array =>
    kernels.traces(addScaledMatrix(residualProduct, 1, transposeMatrix(residualProduct)));
  let gradient = computeGradient();
  for (let i = 0; i < weights.length; i++) {
    const negativeGradient = -gradient[i] / 2;
    if (weights[i] === 0 && negativeGradient <= 0) continue;
    unit[i] = 1;
    const subKernel = kernels.mix(unit);
    unit[i] = 0;
    const product = multiplyTransposed(squared, subKernel).data;
    const change = Math.max(-weights[i], negativeGradient / dot(subKernel.data, product));
    weights[i] += change;
    addScaled(residualProduct.data, change, product);
    gradient = computeGradient();
  }
  return weights;
}

/** The objective need not decrease at every iteration, so the weights returned are those where it was lowest. */
export async function solveByAdmm(
  problem: Problem,
  start: Float64Array,
  options: AdmmOptions,
  checkpoint: Checkpoint,
): Promise<Solution> {
  const [n, first] = [problem.values.length, evaluateWeights(problem, start)];
  const iterate = {
    precision: invertFromCholesky(first.lower),
    covariance: computeCovariance(problem, start),
    dual: addToDiagonal(zeros(n, n), 1),
  };
  const [objectives, gaps] = [[computeObjective(first)], [] as number[]];
  let [weights, best, isConverged] = [start, start, false];
  for (let iteration = 0; iteration < options.maxIterations && !isConverged; iteration++) {
    iterate.precision = await minimiseOverPrecision(problem.values, iterate, options, checkpoint);
    const next = sweepWeights(problem, weights, iterate, options.penalty);
    isConverged = computeNorm(addScaled(next.slice(), -1, weights)) <= WEIGHT_TOLERANCE * problem.noise;
    [weights, iterate.covariance] = [next, computeCovariance(problem, next)];
    const gap = computeGap(iterate);
    iterate.dual = addScaledMatrix(iterate.dual, options.penalty / 2, gap);
    const objective = computeObjective(evaluateWeights(problem, weights));
    if (objective < Math.min(...objectives)) best = weights;
    objectives.push(objective);
    gaps.push(computeNorm(gap.data));
    await checkpoint();
  }
  return { weights: best, objectives, gaps, isConverged };
}
