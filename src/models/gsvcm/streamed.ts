// Algorithm 2, QRGSVCM: each iteration streams the rows into R, f and ‖v‖² afresh, and chooses the penalties again
// from those by (9). A Gaussian's weights never change, so for it this is Algorithm 1's search as well.
import { addScaled, dot, getRowViews } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import type { Context } from '../contract';
import { applySharedPenalty, type Curve, type Plan } from './criterion';
import type { Tuned } from './nested';
import { iterateToConvergence, FINE_TOLERANCE, evaluatePoint, takeStep, type Point } from './pirls';
import { computeMeans, computePearson, buildPenalty, computeRoughness, type Problem } from './problem';
import { searchSharedAtWeights } from './shared-penalty';
import { computeUnknownEdfs, solveSystem, factorSystem, type System } from './system';
import { refineEachPenalty } from './term-penalties';
import { updateTheta } from './theta';
import {
  computeWorkingWeights,
  buildWorkingProblemInPool,
  type Algorithm,
  type WorkingProblem,
} from './working';

interface Choice {
  lambdas: number[];
  curve?: Curve;
}

const MAX_ITERATIONS = 60;
/** The starting weights come from single counts, and would mislead the choice. */
const ITERATIONS_BEFORE_CHOOSING = 3;
/** The penalties can cycle. After this many choices they are held. */
const MAX_CHOICES = 12;
/** Unchanged penalties are final once a step gains less than this in deviance. */
const GAIN_TOLERANCE = 0.5;

/** One shared penalty the first time, and from there each term's own in turn. */
async function choosePenalties(
  { unknowns }: Problem,
  working: WorkingProblem,
  last: Choice,
  plan: Plan,
  context: Context,
): Promise<Choice> {
  let { lambdas, curve } = last;
  if (plan.isShared || !curve) {
    const shared = await searchSharedAtWeights(working, unknowns, plan, context);
    [lambdas, curve] = [applySharedPenalty(plan, shared.lambda), shared.curve];
  }
  if (!plan.isShared) lambdas = await refineEachPenalty(working, unknowns, lambdas, plan, context);
  return { lambdas, curve };
}

/**
 * Whether the search is over. A cycle between two choices ends early, on the one that MAX_CHOICES choices would end on.
 */
function isSearchExhausted(choices: string[]): boolean {
  const [a, b, c, d] = choices.slice(-4);
  const isCycling = d !== undefined && a === c && b === d && a !== b;
  return choices.length === MAX_CHOICES || (isCycling && choices.length % 2 === MAX_CHOICES % 2);
}

/** The move to the working problem's solution, and the fall in penalised deviance that it promises. */
function takeWorkingStep(
  problem: Problem,
  from: Point | undefined,
  { gram, rightHandSide }: WorkingProblem,
  system: System,
  theta: number,
): { point: Point; gain: number } {
  const solved = solveSystem(system, rightHandSide);
  if (problem.family === 'gaussian') return { point: evaluatePoint(problem, solved, theta), gain: 0 };
  if (!from) return { point: evaluatePoint(problem, solved, theta), gain: Infinity };
  const step = addScaled(solved, -1, from.gamma);
  const gain = getRowViews(gram).reduce((total, row, i) => total + step[i] * dot(row, step), 0);
  return {
    point: takeStep(problem, from, step, system.penalty, theta),
    gain: gain + computeRoughness(system.penalty, step),
  };
}

export async function tuneStreamed(
  problem: Problem,
  plan: Plan,
  algorithm: Algorithm,
  context: Context,
): Promise<Tuned> {
  const isGaussian = problem.family === 'gaussian';
  let choice: Choice = { lambdas: plan.lambdas };
  let [theta, penaltiesConverged] = [plan.theta, plan.chosen.length === 0];
  const choices: string[] = [];
  let [point, working]: [Point?, WorkingProblem?] = [];
  for (let iteration = 1; ; iteration++) {
    context.progress('Fitting');
    if (!working || !isGaussian)
      working = await buildWorkingProblemInPool(
        problem,
        computeWorkingWeights(problem, point?.eta, theta),
        algorithm,
        context,
      );
    const before = choice.lambdas;
    const chooses =
      !penaltiesConverged &&
      !isSearchExhausted(choices) &&
      (isGaussian || iteration > ITERATIONS_BEFORE_CHOOSING);
    if (chooses) {
      choice = await choosePenalties(problem, working, choice, plan, context);
      choices.push(choice.lambdas.join());
    }
    const { lambdas, curve } = choice;
    const system = factorSystem(working.gram, buildPenalty(problem.unknowns, lambdas));
    const move = takeWorkingStep(problem, point, working, system, theta);
    point = move.point;

    const means = computeMeans(problem, point.eta);
    const updatedTheta = plan.choosesTheta
      ? updateTheta(problem, means, sum(computeUnknownEdfs(system)), theta)
      : theta;
    const isUnchanged =
      lambdas.every((lambda, term) => lambda === before[term]) || (isGaussian && plan.isShared);
    if (chooses && isUnchanged && updatedTheta === theta && move.gain < GAIN_TOLERANCE)
      penaltiesConverged = true;
    // Large counts leave more rounding in the solution.
    const tolerance = Math.max(FINE_TOLERANCE, 1e-20 * working.squares);
    const hasConverged = updatedTheta === theta && move.gain < tolerance;
    const isHeld = penaltiesConverged || isSearchExhausted(choices);
    if ((hasConverged && isHeld) || iteration === MAX_ITERATIONS) {
      const unknownEdfs = computeUnknownEdfs(system);
      const estimate = { lambdas, theta, gamma: point.gamma, edf: sum(unknownEdfs), hasConverged };
      const pearson = computePearson(problem, means, theta);
      return {
        solution: { ...estimate, deviance: pearson, pearson, working, system, unknownEdfs },
        curve,
        penaltiesConverged,
      };
    }
    if (updatedTheta !== theta)
      [theta, point] = [updatedTheta, evaluatePoint(problem, point.gamma, updatedTheta)];
    else if (isHeld && !isGaussian) {
      // Only the weights still move, and the last factor leads to their fixed point without a pass for each step.
      point = iterateToConvergence(problem, { lambdas, theta }, point.gamma, tolerance / 10, system);
    }
  }
}
