// Algorithm 1 with its search: every penalty that is tried is fitted to convergence, and judged there by (8).
import type { Context } from '../contract';
import { isBetter, type Curve, type Plan } from './criterion';
import { FINE_TOLERANCE, fitAtPenalties, COARSE_TOLERANCE, type Solution } from './pirls';
import { computeLinearPredictor, computeMeans, type Problem } from './problem';
import { buildProfile, searchProfile } from './profile';
import { scoreGridFit, searchSharedAtConvergence, catchSingular } from './shared-penalty';
import { updateTheta } from './theta';

export interface Tuned {
  solution: Solution;
  /** Along the penalty that all the chosen terms share. */
  curve?: Curve;
  /** Whether the penalties converged, as opposed to being held after the maximum number of searches. */
  penaltiesConverged: boolean;
}

const MAX_SWEEPS = 3;
const MAX_THETA_REFITS = 12;
const MAX_SEARCHES = 3;
/** The penalties are searched again if θ has since changed by more than this factor. */
const THETA_CHANGE_FACTOR = 1.5;

async function fitTheta(problem: Problem, fit: Solution, plan: Plan, context: Context): Promise<Solution> {
  for (let refits = 0; plan.choosesTheta && refits < MAX_THETA_REFITS; refits++) {
    await context.checkpoint();
    const theta = updateTheta(
      problem,
      computeMeans(problem, computeLinearPredictor(problem, fit.gamma)),
      fit.edf,
      fit.theta,
    );
    if (theta === fit.theta) break;
    fit = fitAtPenalties(problem, { lambdas: fit.lambdas, theta }, COARSE_TOLERANCE, fit.gamma);
  }
  return fit;
}

/** The term's curve at the present weights proposes a penalty. It, or one halfway to it, is kept if (8) falls. */
function refineTermPenalty(problem: Problem, fit: Solution, term: number, plan: Plan): Solution {
  const { working, lambdas, theta, gamma } = fit;
  const profile = buildProfile(working.gram, problem.unknowns, lambdas, term, plan);
  const proposed = searchProfile(profile, working, plan, lambdas[term]).lambda;
  if (proposed === lambdas[term]) return fit;
  for (const lambda of [proposed, Math.sqrt(proposed * lambdas[term])]) {
    const trial = fitAtPenalties(
      problem,
      { lambdas: lambdas.with(term, lambda), theta },
      COARSE_TOLERANCE,
      gamma,
    );
    if (isBetter(plan, scoreGridFit(plan, trial), scoreGridFit(plan, fit))) return trial;
  }
  return fit;
}

async function refinePenalties(
  problem: Problem,
  fit: Solution,
  plan: Plan,
  context: Context,
): Promise<Solution> {
  const { chosen } = plan;
  for (let turn = 0, unmoved = 0; turn < MAX_SWEEPS * chosen.length && unmoved < chosen.length; turn++) {
    context.progress('Refining each term’s penalty');
    await context.checkpoint();
    const before = fit;
    fit =
      catchSingular(() => refineTermPenalty(problem, before, chosen[turn % chosen.length], plan)) ?? before;
    unmoved = fit === before ? unmoved + 1 : 1;
  }
  return fit;
}

export async function tuneNested(problem: Problem, plan: Plan, context: Context): Promise<Tuned> {
  context.progress('Fitting');
  await context.checkpoint();
  let fit = await fitTheta(problem, fitAtPenalties(problem, plan, COARSE_TOLERANCE), plan, context);
  let curve: Curve | undefined;
  for (let search = 0; plan.chosen.length > 0 && search < MAX_SEARCHES; search++) {
    const { theta } = fit;
    const shared = await searchSharedAtConvergence(problem, fit, plan, context);
    const best = shared.bestFit ?? fit;
    curve = shared.curve;
    fit = fitAtPenalties(problem, best, COARSE_TOLERANCE, best.gamma);
    if (!plan.isShared) fit = await refinePenalties(problem, fit, plan, context);
    fit = await fitTheta(problem, fit, plan, context);
    if (Math.abs(Math.log(fit.theta / theta)) < Math.log(THETA_CHANGE_FACTOR)) break;
  }
  return {
    solution: fitAtPenalties(problem, fit, FINE_TOLERANCE, fit.gamma),
    curve,
    penaltiesConverged: true,
  };
}
