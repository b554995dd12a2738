// Searches for each term's penalty, with the IRLS weights held fixed.
import type { Context, Task } from '../contract';
import type { Plan } from './criterion';
import type { Unknowns } from './problem';
import { buildProfile, searchProfile } from './profile';
import { catchSingular } from './shared-penalty';
import type { WorkingProblem } from './working';

/** The number of terms whose penalties are searched in parallel. */
const TERM_BATCH_SIZE = 2;
/** With fewer unknowns a search is too quick to be worth sending to another worker. */
const MIN_PARALLEL_UNKNOWNS = 500;

/** Returns one term's best penalty, with the other penalties held fixed. */
export const refineTask: Task<
  { working: WorkingProblem; unknowns: Unknowns; plan: Plan },
  { term: number; lambdas: number[] },
  number
> = {
  name: 'refine',
  run({ working, unknowns, plan }, { term, lambdas }) {
    const profile = catchSingular(() => buildProfile(working.gram, unknowns, lambdas, term, plan));
    return profile ? searchProfile(profile, working, plan, lambdas[term]).lambda : lambdas[term];
  },
};

/**
 * Refines the penalties by coordinate search. Most do not change, so the next term's search runs speculatively in
 * parallel, and is discarded if the previous term's penalty changes.
 */
export async function refineEachPenalty(
  working: WorkingProblem,
  unknowns: Unknowns,
  lambdas: number[],
  plan: Plan,
  context: Context,
): Promise<number[]> {
  const shared = { working, unknowns, plan };
  const batchSize = working.rightHandSide.length < MIN_PARALLEL_UNKNOWNS ? 1 : TERM_BATCH_SIZE;
  for (let searchedCount = 0; searchedCount < plan.chosen.length;) {
    context.progress('Refining each term’s penalty');
    const items = plan.chosen
      .slice(searchedCount, searchedCount + batchSize)
      .map((term) => ({ term, lambdas }));
    const proposals = await context.map(refineTask, shared, items, {
      work: batchSize * working.rightHandSide.length ** 3,
    });
    const changedIndex = items.findIndex(({ term }, i) => proposals[i] !== lambdas[term]);
    if (changedIndex >= 0) lambdas = lambdas.with(items[changedIndex].term, proposals[changedIndex]);
    searchedCount += changedIndex >= 0 ? changedIndex + 1 : items.length;
  }
  return lambdas;
}
