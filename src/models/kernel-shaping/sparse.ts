// The sparse set of local models (Section 4.2), and the surface that blends any set of them.
import { addScaled, getRowViews, transposeMatrix, type Matrix } from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { splitColumns } from '../shared/chunks';
import { fitOnCpu, createRowQueries } from './local-fits';
import { evaluateKernel, type LocalModel, type Problem } from './problem';

export interface SparseFit {
  models: LocalModel[];
  wasStopped: boolean;
}

/**
 * The number of rows fitted in parallel. A fit at a row that an earlier one covers is discarded, so this does not
 * affect the result.
 */
const CANDIDATES = 8;
const LOCATIONS_PER_ITEM = 512;

/** Visits the rows in `order`, and fits a model at each that none so far gives a weight of `threshold`. */
export async function fitSparseModels(
  problem: Problem,
  order: Int32Array,
  threshold: number,
  context: Context,
  onModels: (models: LocalModel[]) => Promise<void>,
): Promise<SparseFit> {
  const models: LocalModel[] = [];
  let uncovered = order;
  while (uncovered.length > 0) {
    const candidates = uncovered.slice(0, CANDIDATES);
    const fitted = await fitOnCpu(problem, createRowQueries(problem, candidates, false), context);
    fitted.forEach((model, i) => {
      if (uncovered[0] !== candidates[i]) return;
      models.push(model);
      uncovered = uncovered
        .subarray(1)
        .filter((row) => evaluateKernel(model, problem.power, problem.inputs, row) < threshold);
    });
    context.progress('Covering the rows with local models', 1 - uncovered.length / order.length);
    await onModels(models);
    if (context.isStopping()) break;
  }
  return { models, wasStopped: uncovered.length > 0 };
}

interface Blend {
  models: LocalModel[];
  power: number;
}

/** Averages the models with their kernels as weights, and h on the log scale. Their variance adds to the leverage. */
function blendChunk({ models, power }: Blend, locations: Matrix): LocalModel[] {
  const logBandwidths = models.map(({ bandwidths }) => bandwidths.map((value) => Math.log(value || 1)));
  return getRowViews(transposeMatrix(locations)).map((centre, i) => {
    const [slopes, logs] = [new Float64Array(centre.length), new Float64Array(centre.length)];
    let [total, level, square, noiseVariance, support, leverage] = [0, 0, 0, 0, 0, 0];
    models.forEach((model, j) => {
      const weight = evaluateKernel(model, power, locations, i);
      let estimate = model.level;
      for (let m = 0; m < centre.length; m++) estimate += model.slopes[m] * (centre[m] - model.centre[m]);
      total += weight;
      level += weight * estimate;
      square += weight * estimate * estimate;
      noiseVariance += weight * model.noiseVariance;
      support += weight * model.support;
      leverage += weight * model.leverage;
      addScaled(slopes, weight, model.slopes);
      addScaled(logs, weight, logBandwidths[j]);
    });
    return {
      centre: centre.slice(),
      level: level / total,
      slopes: slopes.map((slope) => slope / total),
      bandwidths: logs.map((value, m) => models[0].bandwidths[m] && Math.exp(value / total)),
      noiseVariance: noiseVariance / total,
      support: (support / total) * Math.min(1, total),
      leverage: leverage / total + Math.max(0, square - level ** 2 / total) / noiseVariance,
    };
  });
}

export const blendTask: Task<Blend, Matrix, LocalModel[]> = { name: 'blend', run: blendChunk };

export async function blendModels(
  models: LocalModel[],
  power: number,
  locations: Matrix,
  context: Context,
  label?: string,
): Promise<LocalModel[]> {
  const options = { work: 100 * models.length * locations.columns, label, isCpuOnly: true };
  return (
    await context.map(blendTask, { models, power }, splitColumns(locations, LOCATIONS_PER_ITEM), options)
  ).flat();
}
