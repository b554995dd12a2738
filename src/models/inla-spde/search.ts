// Step 1: the mode of p(θ | y).
import { InputError } from '../../base/errors';
import { getRowView, type Matrix } from '../../numeric/matrix';
import { MAX_BFGS_STEP, minimiseBfgs, type Minimum, type Objective } from '../../numeric/minimise';
import { clamp } from '../../numeric/statistics';
import { createDifferenceObjective, searchInParallel } from './differences';
import { estimateFlops, type Evaluation, type Evaluator } from './evaluate';
import { computeLogPriorDensity, type HyperSpace } from './hyperparameters';

export interface SearchOptions {
  gradient: 'exact' | 'smart' | 'central';
  isLineParallel: boolean;
  /** The mode only starts another search, so a loose tolerance suffices. */
  isRough?: boolean;
  /** Called before each step. */
  onStep(step: number, best: Minimum): unknown;
  isStopping(): boolean;
}

export interface Mode extends Minimum {
  /** The objective before each step. */
  trace: number[];
  /** The average information, which approximates the Hessian, if the search used it. */
  information?: Matrix;
}

/** Beyond this cost of an evaluation, a fit is large: its search takes Newton's steps, and stops within the noise. */
const LARGE_COST = 5e8;
const TOLERANCE = { small: 1e-5, large: 0.5, overTime: 0.05 };

function isLarge({ latent }: Evaluator): boolean {
  return estimateFlops(latent) > LARGE_COST;
}

/** Over time there are more hyperparameters, and BFGS would take too many steps on any mesh. */
export function usesNewtonSteps(evaluator: Evaluator): boolean {
  return isLarge(evaluator) || evaluator.latent.dynamic !== undefined;
}

function getTolerance(evaluator: Evaluator, { gradient, isRough }: SearchOptions): number {
  if (isRough || isLarge(evaluator)) return TOLERANCE.large;
  return evaluator.latent.dynamic && gradient === 'exact' ? TOLERANCE.overTime : TOLERANCE.small;
}

function addPriorCurvature(information: Matrix, { free }: HyperSpace, at: Float64Array): Matrix {
  const sum = { ...information, data: information.data.slice() };
  free.forEach(({ prior }, i) => {
    const [below, here, above] = [-0.01, 0, 0.01].map((step) => computeLogPriorDensity(prior, at[i] + step));
    getRowView(sum, i)[i] += (2 * here - below - above) / 0.01 ** 2;
  });
  return sum;
}

/** Nearly every step is accepted, so each value comes with its gradient. */
function createExactObjective(
  evaluator: Evaluator,
): Objective & { getInformation(at: Float64Array): Matrix | undefined } {
  const evaluations = new Map<Float64Array, Evaluation>();
  const getInformation = (at: Float64Array): Matrix | undefined => {
    const { information } = evaluations.get(at)!;
    return information && addPriorCurvature(information, evaluator.space, at);
  };
  // Without damping, a parameter with a large gradient and little curvature would dominate the step.
  async function getDampedHessian(at: Float64Array): Promise<Matrix> {
    const hessian = getInformation(at)!;
    evaluations
      .get(at)!
      .gradient!.forEach(
        (derivative, i) => (getRowView(hessian, i)[i] += Math.abs(derivative) / (2 * MAX_BFGS_STEP)),
      );
    return hessian;
  }
  async function evaluate(at: Float64Array): Promise<Evaluation> {
    if (!evaluations.has(at))
      evaluations.set(at, {
        ...(await evaluator.evaluate([at], usesNewtonSteps(evaluator) ? 'information' : 'gradient'))[0],
        mode: undefined,
        covariance: undefined,
      });
    return evaluations.get(at)!;
  }
  return {
    value: async (at) => (await evaluate(at)).value,
    gradient: async (at) => (await evaluate(at)).gradient!,
    hessian: usesNewtonSteps(evaluator) ? getDampedHessian : undefined,
    getInformation,
  };
}

export async function findMode(evaluator: Evaluator, options: SearchOptions): Promise<Mode> {
  const { free } = evaluator.space;
  const evaluatePoints = (points: Float64Array[]): Promise<number[]> => evaluator.values(points);
  const exact = options.gradient === 'exact' && free.length > 0 ? createExactObjective(evaluator) : undefined;
  const bounds = {
    lower: Float64Array.from(free, ({ lower }) => lower),
    upper: Float64Array.from(free, ({ upper }) => upper),
  };
  const trace: number[] = [];
  const start = Float64Array.from(free, (hyper) => clamp(hyper.start, hyper.lower, hyper.upper));
  const minimum = await minimiseBfgs(
    exact ?? createDifferenceObjective(evaluatePoints, options.gradient === 'smart'),
    start,
    {
      ...bounds,
      tolerance: getTolerance(evaluator, options),
      isStopping: options.isStopping,
      searchLine: options.isLineParallel
        ? (from, direction) => searchInParallel(evaluatePoints, bounds, from, direction)
        : undefined,
      onIteration(step, best) {
        trace.push(best.value);
        return options.onStep(step, best);
      },
    },
  );
  if (minimum.value === Infinity)
    throw new InputError(
      'The posterior cannot be computed with these settings: the range is too long, or the noise too small, for so fine a mesh. ' +
        'Set them to auto, or increase edge and merge.',
    );
  return { ...minimum, trace, information: exact?.getInformation(minimum.at) };
}
