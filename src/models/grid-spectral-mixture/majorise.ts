// Sequential majorisation-minimisation (Yin et al., 2019, Algorithm 1). With the gradient zᵢ = tr(C⁻¹Kᵢ) of ln det C
// fixed, each iteration minimises the convex yᵀC⁻¹y + Σ zᵢαᵢ. Its gradient is zᵢ − qᵢ, where qᵢ = aᵀKᵢa and a = C⁻¹y.
import { isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { solveLower } from '../../numeric/dense';
import { dot, findIndicesWhere, pick, getRowView } from '../../numeric/matrix';
import { minimiseNonNegative } from '../../numeric/non-negative';
import { range } from '../../numeric/statistics';
import { computeMeanRowGram } from '../shared/gp/gram';
import { invertFromCholesky, computeObjective, evaluateWeights } from './objective';
import type { Checkpoint, Evaluation, Problem, Solution } from './objective';

const WARM_UP_UPDATES = 10;
/** After the warm-up, a weight below this fraction of the largest is not a peak. */
const MIN_RELATIVE_WEIGHT = 1e-6;
const MAX_NEWTON_STEPS = 60;
const MAX_HALVINGS = 25;
const OPTIMALITY_TOLERANCE = 1e-4;
const SUFFICIENT_DECREASE = 1e-4;

/** Whether no value within `radius` indices of i is larger. */
function isPeak(values: Float64Array, i: number, radius: number): boolean {
  for (let offset = 1; offset <= radius; offset++)
    if (values[i - offset] >= values[i] || values[i + offset] > values[i]) return false;
  return true;
}

/** Sub-kernels within this many indices of each other are too similar for the series to distinguish. */
function computePeakRadius({ kernels, values }: Problem): number {
  return Math.max(1, Math.round(kernels.count / (2 * values.length)));
}

/** αᵢ ← αᵢ √(qᵢ / zᵢ), which never raises the convex objective. */
function rescaleWeights(
  problem: Problem,
  { weights, solved }: Evaluation,
  traces: Float64Array,
): Float64Array {
  const quadratics = problem.kernels.quadratics(solved);
  return weights.map((weight, i) => weight * Math.sqrt(Math.max(0, quadratics[i] / traces[i])));
}

/** From equal weights to a sparse start for Newton's method: each peak takes the weights around it. */
async function computeWarmStart(
  problem: Problem,
  traces: Float64Array,
  checkpoint: Checkpoint,
): Promise<Evaluation> {
  const { values, kernels } = problem;
  let weights: Float64Array = traces.map(() => dot(values, values) / values.length / kernels.count);
  for (let update = 0; update < WARM_UP_UPDATES; update++) {
    weights = rescaleWeights(problem, evaluateWeights(problem, weights), traces);
    await checkpoint();
  }
  const [minWeight, radius] = [MIN_RELATIVE_WEIGHT * range(weights)[1], computePeakRadius(problem)];
  const peaks = findIndicesWhere(weights.length, (i) => weights[i] > minWeight && isPeak(weights, i, radius));
  const sparse = new Float64Array(weights.length);
  for (let i = 0, nearest = 0; i < weights.length && peaks.length > 0; i++) {
    if (peaks[nearest + 1] - i < i - peaks[nearest]) nearest++;
    sparse[peaks[nearest]] += weights[i];
  }
  return evaluateWeights(problem, sparse);
}

/** The minimum of the quadratic model over the working set. The Hessian is 2 (Kᵢa)ᵀ C⁻¹ (Kⱼa). */
function solveNewtonSubproblem(
  problem: Problem,
  point: Evaluation,
  working: number[],
  gradient: Float64Array,
): Float64Array {
  const whitened = solveLower(point.lower, problem.kernels.products(working, point.solved));
  // The mean Gram matrix is the Hessian over 2n, so the gradient is divided likewise.
  const [hessian, scale] = [computeMeanRowGram(whitened), 2 * whitened.columns];
  const start = pick(point.weights, working);
  const rightHandSide = start.map(
    (_, k) => dot(getRowView(hessian, k), start) - gradient[working[k]] / scale,
  );
  const target = new Float64Array(gradient.length);
  minimiseNonNegative(hessian, rightHandSide, start).forEach((weight, k) => (target[working[k]] = weight));
  return target;
}

function backtrack(
  problem: Problem,
  from: Evaluation,
  target: Float64Array,
  traces: Float64Array,
  gradient: Float64Array,
): Evaluation | undefined {
  const direction = target.map((weight, i) => weight - from.weights[i]);
  const [predictedDecrease, linearPart] = [dot(gradient, direction), dot(traces, direction)];
  for (
    let halving = 0, stepLength = 1;
    halving < MAX_HALVINGS && predictedDecrease < 0;
    halving++, stepLength /= 2
  ) {
    try {
      const trial = evaluateWeights(
        problem,
        from.weights.map((weight, i) => weight + stepLength * direction[i]),
      );
      if (
        trial.quadraticForm - from.quadraticForm + stepLength * linearPart <=
        SUFFICIENT_DECREASE * stepLength * predictedDecrease
      )
        return trial;
    } catch (error) {
      if (!isError(error, NotPositiveDefinite)) throw error;
    }
  }
  return undefined;
}

/** Ends when qᵢ / zᵢ is 1 on the support and at most 1 off it, or when rounding hides any further gain. */
async function minimiseMajorant(
  problem: Problem,
  start: Evaluation,
  traces: Float64Array,
  checkpoint: Checkpoint,
): Promise<Evaluation> {
  const radius = computePeakRadius(problem);
  let point = start;
  for (let step = 0; step < MAX_NEWTON_STEPS; step++) {
    const { weights } = point;
    const quadratics = problem.kernels.quadratics(point.solved);
    const excess = quadratics.map((quadratic, i) => quadratic / traces[i] - 1);
    if (excess.every((value, i) => (weights[i] > 0 ? Math.abs(value) : value) <= OPTIMALITY_TOLERANCE)) break;
    const working = findIndicesWhere(
      weights.length,
      (i) => weights[i] > 0 || (excess[i] > 0 && isPeak(excess, i, radius)),
    );
    const gradient = traces.map((trace, i) => trace - quadratics[i]);
    const next = backtrack(
      problem,
      point,
      solveNewtonSubproblem(problem, point, working, gradient),
      traces,
      gradient,
    );
    if (!next) break;
    point = next;
    await checkpoint();
  }
  return point;
}

export async function solveByMajorisation(
  problem: Problem,
  start: Float64Array,
  { steps, tolerance }: { steps: number; tolerance: number },
  checkpoint: Checkpoint,
): Promise<Solution> {
  let point = evaluateWeights(problem, start);
  const objectives = [computeObjective(point)];
  let isConverged = false;
  for (let step = 0; step < steps && !isConverged; step++) {
    const traces = problem.kernels.traces(invertFromCholesky(point.lower));
    const from =
      step === 0
        ? await computeWarmStart(problem, traces, checkpoint)
        : evaluateWeights(problem, rescaleWeights(problem, point, traces));
    point = await minimiseMajorant(problem, from, traces, checkpoint);
    objectives.push(computeObjective(point));
    // The objective shifts with the response's units, so its change is compared with the number of observations.
    isConverged = Math.abs(objectives[step] - objectives[step + 1]) <= tolerance * problem.values.length;
    await checkpoint();
  }
  return { weights: point.weights, objectives, isConverged };
}
