// EM seldom removes an expert that is alone in its region, even where one expert would fit two regions better. So each
// expert is merged with its nearest competitor on trial, and the merge is kept if the penalised bound increases.
import { addScaled, concatenate, dot, fromRows, getRowView, getRowViews } from '../../numeric/matrix';
import { argmin } from '../../numeric/statistics';
import type { Context } from '../contract';
import type { Expert, Problem } from './expert';
import type { Regressor } from './regressor';
import { updateResponsibilities } from './responsibilities';
import {
  computeLowerBound,
  getEffectiveRowCount,
  runSweep,
  updateConcentrations,
  updateRegressors,
  type Mixture,
} from './updates';

/** The merged expert is tuned this many times by so many iterations, and then the whole mixture has some sweeps. */
const [TUNING_ROUNDS, ITERATIONS, SWEEPS] = [2, 5, 4];

/** The bound does not penalise the kernels' hyperparameters, so this subtracts a BIC penalty for each. */
export function computePenalisedBound(problem: Problem, mixture: Mixture): number {
  const parameterCount = problem.outputs.length * (problem.inputs.rows + 2);
  const penalties = mixture.experts.map(
    (expert) => (parameterCount * Math.log1p(getEffectiveRowCount(expert))) / 2,
  );
  return computeLowerBound(problem, mixture) - penalties.reduce((a, b) => a + b);
}

/** Keeps the larger expert's kernel, with the leading active points of each in proportion to their rows. */
function mergeRegressors(
  maxCount: number,
  large: Regressor,
  small: Regressor,
  smallFraction: number,
): Regressor {
  const [largeActive, smallActive] = [large.basis.active, small.basis.active];
  const taken = Math.min(
    smallActive.columns,
    Math.max(Math.round(maxCount * smallFraction), maxCount - largeActive.columns),
  );
  const rows = getRowViews(largeActive).map((row, k) =>
    concatenate([row.subarray(0, maxCount - taken), getRowView(smallActive, k).subarray(0, taken)]),
  );
  return { ...large, basis: { ...large.basis, active: fromRows(rows) } };
}

function mergeExperts({ active, clusters }: Problem, pair: Expert[]): Expert {
  const [large, small] = pair.toSorted((a, b) => getEffectiveRowCount(b) - getEffectiveRowCount(a));
  const smallFraction =
    getEffectiveRowCount(small) / (getEffectiveRowCount(small) + getEffectiveRowCount(large));
  return {
    ...large,
    regressors: large.regressors.map((regressor, output) =>
      mergeRegressors(active, regressor, small.regressors[output], smallFraction),
    ),
    responsibilities: addScaled(large.responsibilities.slice(), 1, small.responsibilities),
    clusters: [...large.clusters, ...small.clusters]
      .sort((a, b) => b.moments.count - a.moments.count)
      .slice(0, clusters),
  };
}

/** Joins an expert to the one that would take most of its rows if it were gone. */
async function mergeWithNearest(
  problem: Problem,
  mixture: Mixture,
  index: number,
  context: Context,
): Promise<Mixture> {
  const [expert, others] = [mixture.experts[index], mixture.experts.toSpliced(index, 1)];
  const reassignedExperts = (await updateResponsibilities(problem, others, context)).experts;
  const partner = argmin(
    reassignedExperts.map(({ responsibilities }) => -dot(responsibilities, expert.responsibilities)),
  );
  let merged = [mergeExperts(problem, [expert, others[partner]])];
  for (let round = 0; round < TUNING_ROUNDS; round++)
    merged = await updateRegressors(problem, merged, context, ITERATIONS);
  let trial = { ...mixture, experts: updateConcentrations(problem, others.with(partner, merged[0])) };
  for (let step = 0; step < SWEEPS; step++) trial = await runSweep(problem, trial, context);
  return trial;
}

/** One pass, from the smallest expert up. `onStep` sees each mixture that is kept. */
export async function tryMerges(
  problem: Problem,
  start: Mixture,
  context: Context,
  onStep: (mixture: Mixture) => Promise<void>,
): Promise<void> {
  let mixture = start;
  for (let rank = 0; rank < mixture.experts.length - 1 && !context.isStopping();) {
    const sizes = mixture.experts.map(getEffectiveRowCount);
    const trial = await mergeWithNearest(
      problem,
      mixture,
      [...sizes.keys()].sort((a, b) => sizes[a] - sizes[b])[rank],
      context,
    );
    if (computePenalisedBound(problem, trial) > computePenalisedBound(problem, mixture))
      await onStep((mixture = trial));
    else rank++;
  }
}
