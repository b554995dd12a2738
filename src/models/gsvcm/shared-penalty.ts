// The search for one penalty for all the terms, down a grid of half decades, a few points at a time across the pool.
import { isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { sum } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import {
  findBestScore,
  createPenaltyGrid,
  scoreFit,
  applySharedPenalty,
  type Curve,
  type Plan,
} from './criterion';
import { fitAtPenalties, COARSE_TOLERANCE, type Estimate, type Tuning } from './pirls';
import { buildPenalty, type Problem, type Unknowns } from './problem';
import { computeUnknownEdfs, computeResidualSquares, solveSystem, factorSystem } from './system';
import type { WorkingProblem } from './working';

interface GridFit {
  edf: number;
  deviance: number;
  hasConverged: boolean;
}

export interface SharedChoice<Fit> {
  curve: Curve;
  lambda: number;
  bestFit?: Fit;
}

const GRID_BATCH_SIZE = 4;
const LABEL = 'Choosing the penalty';

/** Undefined if the system is singular, as it can be under a very small penalty. */
export function catchSingular<Output>(work: () => Output): Output | undefined {
  try {
    return work();
  } catch (error) {
    if (isError(error, NotPositiveDefinite)) return undefined;
    throw error;
  }
}

export const solveTask: Task<{ working: WorkingProblem; unknowns: Unknowns }, number[], GridFit | undefined> =
  {
    name: 'solve',
    run: ({ working, unknowns }, lambdas) =>
      catchSingular(() => {
        const system = factorSystem(working.gram, buildPenalty(unknowns, lambdas));
        const deviance = computeResidualSquares(
          working,
          system.penalty,
          solveSystem(system, working.rightHandSide),
        );
        return { edf: sum(computeUnknownEdfs(system)), deviance, hasConverged: true };
      }),
  };

export const convergeTask: Task<Problem, Tuning & { start: Float64Array }, Estimate | undefined> = {
  name: 'converge',
  run: (problem, item) =>
    catchSingular(() => {
      const { lambdas, theta, gamma, edf, deviance, hasConverged } = fitAtPenalties(
        problem,
        item,
        COARSE_TOLERANCE,
        item.start,
      );
      return { lambdas, theta, gamma, edf, deviance, hasConverged };
    }),
};

export function scoreGridFit(plan: Plan, fit?: GridFit): number {
  return fit?.hasConverged ? scoreFit(plan, fit.deviance, fit.edf) : Infinity;
}

async function searchPenaltyGrid<Fit extends GridFit>(
  plan: Plan,
  context: Context,
  fitAll: (lambdas: number[][], last?: Fit) => Promise<(Fit | undefined)[]>,
): Promise<SharedChoice<Fit>> {
  const geometricGrid = createPenaltyGrid(plan.weight, 2);
  const fits: (Fit | undefined)[] = [];
  let scores: number[] = [];
  for (const { start, end } of splitIntoSpans(geometricGrid.length, GRID_BATCH_SIZE)) {
    context.progress(LABEL, start / geometricGrid.length);
    const tried = geometricGrid.slice(start, end).map((lambda) => applySharedPenalty(plan, lambda));
    fits.push(...(await fitAll(tried, fits.at(-1))));
    scores = fits.map((fit) => scoreGridFit(plan, fit));
    if (findBestScore(scores).isOver || scores.at(-1) === Infinity) break;
  }
  const { best } = findBestScore(scores);
  return {
    curve: { lambdas: geometricGrid.slice(0, scores.length), scores },
    lambda: geometricGrid[best],
    bestFit: fits[best],
  };
}

/** Searches by criterion (9), at fixed weights. */
export function searchSharedAtWeights(
  working: WorkingProblem,
  unknowns: Unknowns,
  plan: Plan,
  context: Context,
): Promise<SharedChoice<GridFit>> {
  const shared = { working, unknowns };
  const work = GRID_BATCH_SIZE * working.rightHandSide.length ** 3;
  return searchPenaltyGrid(plan, context, (tried) => context.map(solveTask, shared, tried, { work }));
}

/** Searches by criterion (8), with each penalty fitted to convergence. */
export function searchSharedAtConvergence(
  problem: Problem,
  pilot: Estimate,
  plan: Plan,
  context: Context,
): Promise<SharedChoice<Estimate>> {
  const work = GRID_BATCH_SIZE * (4 * pilot.gamma.length ** 3 + 1e4 * plan.rows);
  return searchPenaltyGrid<Estimate>(plan, context, (tried, last = pilot) => {
    const items = tried.map((lambdas) => ({ lambdas, theta: pilot.theta, start: last.gamma }));
    return context.map(convergeTask, problem, items, { work });
  });
}
