// The likelihood mainly scores forecasts at sites that were observed before, but most of a map is unobserved. So the
// estimates are also cross-validated at cells whose observations are held out at every step.
import { findIndicesWhere } from '../../../../numeric/matrix';
import { Random } from '../../../../numeric/random';
import { NORMAL_95 } from '../../../../numeric/special';
import type { Context, Task } from '../../../contract';
import { createVecchiaAlgebra } from '../algebra';
import { advanceFilter, createInitialState, computeStateVariances } from '../filter';
import { pickObservations } from '../observations';
import { createSystem, type ModelStructure, type ProcessParameters } from '../system';
import type { EstimationSample } from './sample';
import { prepareLikelihood, type LikelihoodInputs } from './search';

const FOLD_COUNT = 5;

/** Counts the held-out observations, and those within their 95% interval by the score test. */
export const siteCheckTask: Task<
  LikelihoodInputs & { values: ProcessParameters },
  number,
  { total: number; covered: number }
> = {
  name: 'site-check',
  async run({ tree, observations, cells, structure, values }, fold) {
    const order = new Random(1).permutation(tree.cellOfRow.length);
    const [heldOut, training] = [true, false].map((isHeldOut) =>
      observations.map((stepObservations) =>
        pickObservations(
          stepObservations,
          findIndicesWhere(
            stepObservations.cells.length,
            (k) => (order[stepObservations.cells[k]] % FOLD_COUNT === fold) === isHeldOut,
          ),
        ),
      ),
    );
    const system = createSystem(
      { tree, algebra: createVecchiaAlgebra(tree), observations: training },
      cells,
      structure,
      values,
    );
    const [{ likelihood }, counts] = [system, { total: 0, covered: 0 }];
    let distribution = createInitialState(system);
    for (const [step, stepObservations] of heldOut.entries()) {
      distribution = (await advanceFilter(system, distribution, step)).filtered;
      const variances = computeStateVariances(system, distribution);
      stepObservations.cells.forEach((row, k) => {
        const curvature = likelihood.curvature(stepObservations, k, distribution.mean[row]);
        const error = likelihood.gradient(stepObservations, k, distribution.mean[row]) / curvature;
        counts.covered += Number(
          error ** 2 <=
            NORMAL_95 ** 2 *
              (1 / curvature + likelihood.computeOverdispersion(stepObservations, k) + variances[row]),
        );
      });
      counts.total += stepObservations.cells.length;
    }
    return counts;
  },
};

export async function computeHeldOutSiteCoverage(
  sample: EstimationSample,
  structure: ModelStructure,
  values: ProcessParameters,
  context: Context,
): Promise<number> {
  const { shared, work } = prepareLikelihood(sample, structure);
  const foldCounts = await context.map(siteCheckTask, { ...shared, values }, [...Array(FOLD_COUNT).keys()], {
    work: FOLD_COUNT * work,
    isCpuOnly: true,
  });
  const sumCounts = (name: 'total' | 'covered'): number =>
    foldCounts.reduce((sum, counts) => sum + counts[name], 0);
  return sumCounts('covered') / sumCounts('total');
}
