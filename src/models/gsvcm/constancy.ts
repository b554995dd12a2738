// The test that one coefficient is the same everywhere: the quasi-likelihood ratio (12) and the wild bootstrap of
// Algorithm 3. An automatic penalty of the tested term is chosen again for every draw, as it was for the data: held
// fixed, a penalty that the noise had made small would make the test reject too often.
import { dot, type Matrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import type { Context, Task } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import type { Plan } from './criterion';
import { iterateToConvergence, fitAtPenalties, COARSE_TOLERANCE, type Solution, type Tuning } from './pirls';
import {
  computeLinearPredictor,
  computeMeans,
  buildPenalty,
  multiplyDesignTransposed,
  filterUnknowns,
  type Problem,
} from './problem';
import { buildProfile, searchProfile, type Profile } from './profile';
import { catchSingular } from './shared-penalty';
import { factorSystem, type System } from './system';
import { computeWorkingWeights, buildWorkingProblem } from './working';

export interface Constancy {
  term: number;
  statistic: number;
  /** NaN where a draw could not be fitted. */
  draws: Float64Array;
  /** The p-value: the fraction of the fitted draws that reach the statistic. */
  probability: number;
}

/** The model with the term held constant, fitted to the data. Every refit starts from it, and at its weights. */
interface Hypothesis {
  problem: Problem;
  plan: Plan;
  tuning: Tuning;
  term: number;
  reduced: Pick<Solution, 'gamma' | 'system'>;
  /** The same fit among all the unknowns, and their ZᵀWZ there. */
  gamma: Float64Array;
  eta: Float64Array;
  gram: Matrix;
  /** Absent if the term's penalty is held. */
  profile?: Profile;
  /** The residuals of the full fit. */
  residuals: Float64Array;
}

const DRAWS_PER_ITEM = 10;
/** Mammen's (1993) two-point distribution, whose first three moments are 0, 1 and 1. */
const ROOT_5 = Math.sqrt(5);
const [LOW, HIGH, LOW_PROBABILITY] = [(1 - ROOT_5) / 2, (1 + ROOT_5) / 2, (ROOT_5 + 1) / (2 * ROOT_5)];

/** The first function of the space is the constant. */
function holdConstant(problem: Problem, held: number): Problem {
  return {
    ...problem,
    unknowns: filterUnknowns(problem.unknowns, (term, index) => term !== held || index === 0),
  };
}

function fitNullHypothesis(problem: Problem, plan: Plan, full: Solution, term: number): Hypothesis {
  const tuning = { lambdas: full.lambdas, theta: full.theta };
  const { gamma: reducedGamma, system } = fitAtPenalties(
    holdConstant(problem, term),
    tuning,
    COARSE_TOLERANCE,
  );
  const { terms, functions } = problem.unknowns;
  let taken = 0;
  const gamma = full.gamma.map((_, i) =>
    terms[i] !== term || functions[i] === 0 ? reducedGamma[taken++] : 0,
  );
  const eta = computeLinearPredictor(problem, gamma);
  const { gram } = buildWorkingProblem(problem, computeWorkingWeights(problem, eta, full.theta));
  const profile = plan.chosen.includes(term)
    ? buildProfile(gram, problem.unknowns, full.lambdas, term, plan)
    : undefined;
  const residuals = computeMeans(problem, computeLinearPredictor(problem, full.gamma)).map(
    (mean, row) => problem.response[row] - mean,
  );
  return {
    problem,
    plan,
    tuning,
    term,
    reduced: { gamma: reducedGamma, system },
    gamma,
    eta,
    gram,
    profile,
    residuals,
  };
}

function choosePenalties({ plan, tuning, term, eta, profile }: Hypothesis, problem: Problem): number[] {
  if (!profile) return tuning.lambdas;
  const { roots, targets } = computeWorkingWeights(problem, eta, tuning.theta);
  const rightHandSide = multiplyDesignTransposed(
    problem,
    roots.map((root, row) => root * targets[row]),
  );
  return tuning.lambdas.with(
    term,
    searchProfile(profile, { rightHandSide, squares: dot(targets, targets) }, plan).lambda,
  );
}

/** Gives (12) for any response. Many draws choose the same penalty, so it keeps the last factor. */
function createStatistic(hypothesis: Hypothesis): (response: Float64Array) => number {
  const { tuning, term, reduced, gamma, gram } = hypothesis;
  let last: { lambda: number; system: System } | undefined;
  function computeStatistic(response: Float64Array): number {
    const problem = { ...hypothesis.problem, response };
    const lambdas = choosePenalties(hypothesis, problem);
    if (last?.lambda !== lambdas[term])
      last = { lambda: lambdas[term], system: factorSystem(gram, buildPenalty(problem.unknowns, lambdas)) };
    const varying = iterateToConvergence(
      problem,
      { ...tuning, lambdas },
      gamma,
      COARSE_TOLERANCE,
      last.system,
    );
    const constant = iterateToConvergence(
      holdConstant(problem, term),
      tuning,
      reduced.gamma,
      COARSE_TOLERANCE,
      reduced.system,
    );
    return varying.hasConverged && constant.hasConverged ? varying.likelihood - constant.likelihood : NaN;
  }
  return (response) => catchSingular(() => computeStatistic(response)) ?? NaN;
}

/**
 * Wild residuals would take a binary response outside [0, 1], and the test then rejects too often. Such a response has
 * no dispersion parameter, so it is drawn from its Bernoulli distribution.
 */
function drawResponse(
  { family, sizes }: Problem,
  means: Float64Array,
  residuals: Float64Array,
  random: Random,
): Float64Array {
  const isBernoulli = family === 'binomial' && sizes.every((trials) => trials === 1);
  if (isBernoulli) return means.map((probability) => Number(random.uniform() < probability));
  const min = family === 'poisson' || family === 'negative-binomial' ? 0 : -Infinity;
  const wild = residuals.map((residual) => residual * (random.uniform() < LOW_PROBABILITY ? LOW : HIGH));
  return means.map((mean, row) => Math.max(min, mean + wild[row]));
}

/** An item is the state of the generator of each of its draws. */
export const bootstrapTask: Task<Hypothesis, Uint32Array[], number[]> = {
  name: 'bootstrap',
  run(hypothesis, states) {
    const { problem, eta, residuals } = hypothesis;
    const [means, computeStatistic] = [computeMeans(problem, eta), createStatistic(hypothesis)];
    return states.map((state) =>
      computeStatistic(drawResponse(problem, means, residuals, Random.resume(state))),
    );
  },
};

/** `scale` is the σ² that divides the quasi-likelihood. */
export async function testConstancy(
  { problem, plan, solution, scale }: { problem: Problem; plan: Plan; solution: Solution; scale: number },
  term: number,
  { count, label }: { count: number; label: string },
  context: Context,
): Promise<Constancy> {
  context.progress(label, 0);
  await context.checkpoint();
  const hypothesis = fitNullHypothesis(problem, plan, solution, term);
  const statistic = createStatistic(hypothesis)(problem.response) / scale;
  const states = Array.from({ length: count }, (_, draw) => context.random(term * count + draw).save());
  const items = splitIntoSpans(count, DRAWS_PER_ITEM).map(({ start, end }) => states.slice(start, end));
  const work = count * (solution.gamma.length ** 3 + 1e4 * plan.rows);
  const outputs = await context.map(bootstrapTask, hypothesis, items, { work, label });
  const draws = Float64Array.from(outputs.flat(), (value) => value / scale);
  const fitted = draws.filter(Number.isFinite);
  const exceedanceCount = Number.isNaN(statistic) ? NaN : fitted.filter((value) => value >= statistic).length;
  return { term, statistic, draws, probability: exceedanceCount / fitted.length };
}
