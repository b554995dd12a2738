// Conditional simulation from the filtered distribution at each step. The steps are drawn independently.
import { choleskyWithJitter, multiplyTransposed } from '../../numeric/dense';
import { zeros, type Matrix } from '../../numeric/matrix';
import { drawStandardNormals } from '../../numeric/normals';
import type { Random } from '../../numeric/random';
import { mean as computeMean } from '../../numeric/statistics';
import type { Context, Targets } from '../contract';
import type { StateDistribution, StateSpaceSystem } from '../shared/state-space/filter';
import { multiplyOnGpu, loadGpuOperations } from '../shared/state-space/gpu';
import type { GpuStateSpace } from '../shared/state-space/shaders/operations';
import {
  interpolateSampledError,
  groupTargetsByStep,
  interpolateState,
} from '../shared/state-space/interpolation';
import { multiplyFactor } from '../shared/state-space/tree/kernels';
import { countLevels } from './filter-run';
import { createTargetInterpolation } from './fields';
import { computeExpectedResponse } from './response';
import type { FilterFit } from './stages';

const FIRST_STREAM = 100;

/** B z (rows × count), where B is the tree factor, or the Cholesky factor of a dense covariance. */
async function drawFromFactor(
  { tree, algebra }: StateSpaceSystem,
  distribution: StateDistribution,
  count: number,
  random: Random,
  gpu?: GpuStateSpace,
): Promise<Matrix> {
  const [{ columns }, data] = [tree, drawStandardNormals(random, tree.columns * count)];
  if (countLevels(tree) === 0) {
    const covariance = { rows: columns, columns, data: distribution.covariance };
    const lower = choleskyWithJitter(
      covariance,
      computeMean(algebra.computeVariances(distribution.covariance)),
    );
    return multiplyTransposed(lower, { rows: count, columns, data });
  }
  const block = { rows: columns, columns: count, data };
  return gpu
    ? multiplyOnGpu(gpu, 'multiplyFactor', tree, distribution.covariance, block)
    : multiplyFactor(tree, distribution.covariance, block);
}

/** The variance that the decomposition omits is drawn independently for each cell. */
function addOmittedNoise(
  { data, columns }: Matrix,
  omittedVariance: Float64Array,
  rows: Set<number>,
  random: Random,
): void {
  for (const row of rows) {
    const [noise, sd] = [drawStandardNormals(random, columns), Math.sqrt(omittedVariance[row])];
    for (let j = 0; j < columns; j++) data[row * columns + j] += sd * noise[j];
  }
}

export async function draw(
  fit: FilterFit,
  targets: Targets,
  count: number,
  context: Context,
): Promise<Matrix> {
  const { run } = fit;
  const [steps, interpolation, gpu] = [
    targets.steps!,
    createTargetInterpolation(fit, run, targets),
    await loadGpuOperations(context.backend),
  ];
  const groups = groupTargetsByStep(steps);
  await run.extendTo(groups.at(-1)?.[0] ?? 0, context.checkpoint);
  const mean = interpolateState(interpolation, steps, (step) => run.steps[step].mean);
  const [draws, usedRows] = [zeros(count, steps.length), new Set(interpolation.rows)];
  for (const [step, group] of groups) {
    const [distribution, random] = [await run.cache.getFiltered(step), context.random(FIRST_STREAM + step)];
    const errors = await drawFromFactor(run.system, distribution, count, random, gpu);
    if (distribution.omittedVariance) addOmittedNoise(errors, distribution.omittedVariance, usedRows, random);
    for (let column = 0; column < count; column++) {
      const [sampled, detail] = [
        { block: errors.data, width: count, column },
        drawStandardNormals(random, group.length),
      ];
      group.forEach((i, k) => {
        const state = mean[i] + interpolateSampledError(interpolation, i, sampled, detail[k]);
        draws.data[column * steps.length + i] = computeExpectedResponse(
          fit,
          state,
          targets.offset?.values[i],
        );
      });
    }
    await context.checkpoint();
  }
  return draws;
}
