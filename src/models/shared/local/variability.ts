// The Monte Carlo test of spatial variability (Brunsdon, Fotheringham and Charlton, 1998).
import { variance } from '../../../numeric/statistics';
import type { Context } from '../../contract';

/** Random streams below this are left to the models. */
const FIRST_STREAM = 1000;

function computeVariances(estimates: Float64Array[]): number[] {
  return estimates.map((values) => variance(values.filter(Number.isFinite)));
}

/**
 * The p-value of each coefficient: the fraction of permutations of the rows over the sites in which its variance is at
 * least the observed one. `refit` gives the coefficients for one permutation, at the same bandwidths.
 */
export async function testVariability(
  observed: Float64Array[],
  permutations: number,
  refit: (order: Int32Array, quietContext: Context) => Promise<Float64Array[]>,
  context: Context,
): Promise<number[] | undefined> {
  if (permutations === 0) return undefined;
  const quietContext: Context = {
    ...context,
    map: (task, shared, items, { work }) => context.map(task, shared, items, { work }),
    progress: () => {},
  };
  const observedVariances = computeVariances(observed);
  const exceedanceCounts = observedVariances.map(() => 1);
  for (let permutation = 0; permutation < permutations; permutation++) {
    context.progress('Testing spatial variability', permutation / permutations);
    await context.checkpoint();
    const order = context.random(FIRST_STREAM + permutation).permutation(observed[0].length);
    computeVariances(await refit(order, quietContext)).forEach(
      (permutedVariance, j) => (exceedanceCounts[j] += Number(!(permutedVariance < observedVariances[j]))),
    );
  }
  return exceedanceCounts.map((count) => count / (permutations + 1));
}
