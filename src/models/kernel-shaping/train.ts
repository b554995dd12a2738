// Training and prediction in each of the three modes.
import { scatter, type Matrix } from '../../numeric/matrix';
import { NORMAL_95 } from '../../numeric/special';
import { clamp, argmin, mean, quantile } from '../../numeric/statistics';
import type { Context } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { fitLocally, fitOnCpu, createRowQueries } from './local-fits';
import type { LocalModel, Problem } from './problem';
import { fitProcess, fitTempering, predictLeaveOneOut, predictProcess, type Process } from './process';
import { blendModels, fitSparseModels } from './sparse';

export type Mode = 'local' | 'process' | 'sparse';

/** Each array has one entry for each location, in standard units. */
export interface LocalEstimates {
  models: LocalModel[];
  mean: Float64Array;
  variance: Float64Array;
  noise: Float64Array;
}

export interface Trained {
  problem: Problem;
  mode: Mode;
  /** Estimates at the rows. In the local and process modes they are leave-one-out. */
  atRows: LocalEstimates;
  process?: Process;
  sparse?: LocalModel[];
  wasStopped?: boolean;
}

export type OnModels = (models: LocalModel[]) => Promise<void>;

export const SMOOTHING_CANDIDATES = [1.1, 1.4, 2, 2.8, 4];
const WITHIN_ONE_SD = 0.6827;
/** Where most rows tie with their neighbours, their errors are 0. */
const MIN_SCALING = 0.1;
const MAX_VALIDATION_ROWS = 200;
const ROWS_PER_INTERIM = 128;

export function collectEstimates(models: LocalModel[]): LocalEstimates {
  const collect = (read: (model: LocalModel) => number): Float64Array => Float64Array.from(models, read);
  return {
    models,
    mean: collect(({ level }) => level),
    // Where the rows do not determine a slope, the variance is capped at the error of predicting the overall mean.
    variance: collect(({ level, leverage, noiseVariance }) =>
      Math.min(leverage * noiseVariance, 1 + level * level),
    ),
    noise: collect(({ noiseVariance }) => noiseVariance),
  };
}

function createVisitOrder({ response }: Problem, context: Context): Int32Array {
  return context.random(0).permutation(response.length);
}

/** Selects κ by the leave-one-out mean absolute error at a sample of rows, which is robust to outliers. */
export async function selectSmoothing(
  problem: Problem,
  context: Context,
): Promise<{ errors: number[]; best: number }> {
  const rows = createVisitOrder(problem, context).slice(0, MAX_VALIDATION_ROWS);
  const errors: number[] = [];
  for (const peak of SMOOTHING_CANDIDATES) {
    context.progress('Trying degrees of smoothing', errors.length / SMOOTHING_CANDIDATES.length);
    const models = await fitOnCpu({ ...problem, peak }, createRowQueries(problem, rows, true), context);
    errors.push(
      mean(Float64Array.from(models, ({ level }, i) => Math.abs(level - problem.response[rows[i]]))),
    );
  }
  return { errors, best: SMOOTHING_CANDIDATES[argmin(errors)] };
}

async function fitAtRows(
  problem: Problem,
  isLeftOut: boolean,
  context: Context,
  onModels: OnModels,
): Promise<LocalModel[]> {
  const order = createVisitOrder(problem, context);
  const visited: LocalModel[] = [];
  for (const { start, end } of splitIntoSpans(order.length, ROWS_PER_INTERIM)) {
    visited.push(
      ...(await fitLocally(problem, createRowQueries(problem, order.slice(start, end), isLeftOut), context)),
    );
    context.progress('Shaping a kernel at each row', end / order.length);
    await onModels(visited);
  }
  const visitIndices = scatter(Float64Array.from(order.keys()), order, order.length);
  return Array.from(visitIndices, (visitIndex) => visited[visitIndex]);
}

export async function train(
  problem: Problem,
  { mode, threshold, isTempered }: { mode: Mode; threshold: number; isTempered: boolean },
  context: Context,
  onModels: OnModels = async () => {},
): Promise<Trained> {
  if (mode === 'sparse') {
    const { models, wasStopped } = await fitSparseModels(
      problem,
      createVisitOrder(problem, context),
      threshold,
      context,
      onModels,
    );
    const atRows = collectEstimates(
      await blendModels(models, problem.power, problem.inputs, context, 'Blending at the rows'),
    );
    return { problem, mode, atRows, sparse: models, wasStopped };
  }
  const models = await fitAtRows(problem, mode === 'local' || isTempered, context, onModels);
  if (mode === 'local') return { problem, mode, atRows: collectEstimates(models) };
  const tempering = isTempered
    ? await fitTempering(models, problem.response, createVisitOrder(problem, context), context)
    : undefined;
  const process = await fitProcess(models, problem.response, context, tempering);
  const noise = problem.response.map(() => process.nugget);
  return {
    problem,
    mode,
    process,
    atRows: { models, noise, ...predictLeaveOneOut(process, problem.response) },
  };
}

/** `locations` is inputs × locations. */
export async function predictEstimates(
  { problem, sparse, process }: Trained,
  locations: Matrix,
  context: Context,
  label?: string,
): Promise<LocalEstimates> {
  if (sparse) return collectEstimates(await blendModels(sparse, problem.power, locations, context, label));
  const models = await fitLocally(problem, { locations }, context, label);
  if (!process) return collectEstimates(models);
  const noise = new Float64Array(models.length).fill(process.nugget);
  return { models, noise, ...(await predictProcess(process, models, context)) };
}

/** Returns each row's error divided by its predictive standard deviation. */
export function computeStandardisedErrors({ problem, atRows }: Trained): Float64Array {
  return problem.response.map(
    (value, i) => (value - atRows.mean[i]) / Math.sqrt(atRows.variance[i] + atRows.noise[i]),
  );
}

/** Factors that multiply the standard deviations. */
export interface Calibration {
  /** The factor at which the 95% intervals cover 95% of the rows. */
  measurement: number;
  /**
   * The factor at which one standard deviation covers 68% of the rows, if that is smaller. It excludes the effect of
   * outliers.
   */
  surface: number;
}

export function computeCalibration(trained: Trained): Calibration {
  const absoluteScores = computeStandardisedErrors(trained).map(Math.abs).sort();
  const measurement = Math.max(MIN_SCALING, quantile(absoluteScores, 0.95) / NORMAL_95);
  return { measurement, surface: clamp(quantile(absoluteScores, WITHIN_ONE_SD), MIN_SCALING, measurement) };
}
