// Local models at many locations: across the pool, or on the GPU and checked against the CPU.
import { pickColumns, getRowViews, transposeMatrix } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { listIndices, splitIntoSpans } from '../shared/chunks';
import { assertGpuAccuracy, selectProbes } from '../shared/gpu-check';
import { computeLeverage } from './planes';
import { getWorkingUnits, estimateFlops, type LocalModel, type Problem, type Queries } from './problem';
import { Shaper, type KernelFit } from './shaper';

/** The operations in one item for the worker pool, and in one GPU dispatch. */
const [FLOPS_PER_ITEM, FLOPS_PER_DISPATCH] = [2e8, 3e10];
const MAX_DISPATCH_SIZE = 2048;
const PROBES = 8;
/** The GPU's estimate may differ from the CPU's by this fraction of the noise's standard deviation, and Σ w by this fraction. */
const TOLERANCE = 0.02;

function createLocalModel(problem: Problem, centre: Float64Array, shaped: KernelFit): LocalModel {
  const { scale, variance } = getWorkingUnits(problem);
  return {
    centre: centre.slice(),
    level: shaped.level / scale,
    slopes: shaped.slopes.map((slope) => slope / scale),
    bandwidths: shaped.bandwidths,
    noiseVariance: (variance + sum(shaped.latentVariances)) / scale ** 2,
    support: sum(shaped.weights),
    leverage: computeLeverage(problem, centre, shaped.weights),
  };
}

/** Fits one local model, and also returns each row's posterior weight w. */
export function fitAtLocation(
  problem: Problem,
  centre: Float64Array,
  leftOut?: number,
): { model: LocalModel; weights: Float64Array } {
  const shaped = new Shaper(problem).shape(centre, leftOut);
  return { model: createLocalModel(problem, centre, shaped), weights: shaped.weights };
}

function fitQueries(problem: Problem, { locations, leftOut }: Queries): LocalModel[] {
  const shaper = new Shaper(problem);
  return getRowViews(transposeMatrix(locations)).map((centre, i) =>
    createLocalModel(problem, centre, shaper.shape(centre, leftOut?.[i])),
  );
}

export const localTask: Task<Problem, Queries, LocalModel[]> = { name: 'local', run: fitQueries };

function pickQueries({ locations, leftOut }: Queries, picked: ArrayLike<number>): Queries {
  return {
    locations: pickColumns(locations, picked),
    leftOut: leftOut && Array.from(picked, (i) => leftOut[i]),
  };
}

function splitQueries(queries: Queries, size: number): Queries[] {
  return splitIntoSpans(queries.locations.columns, Math.ceil(size)).map((span) =>
    pickQueries(queries, listIndices(span)),
  );
}

export async function fitOnCpu(
  problem: Problem,
  queries: Queries,
  context: Context,
  label?: string,
): Promise<LocalModel[]> {
  const [flopsPerFit, count] = [estimateFlops(problem), queries.locations.columns];
  const items = splitQueries(queries, Math.min(FLOPS_PER_ITEM / flopsPerFit, count / 8));
  return (
    await context.map(localTask, problem, items, { work: flopsPerFit * count, label, isCpuOnly: true })
  ).flat();
}

function checkGpu(problem: Problem, queries: Queries, actual: LocalModel[]): void {
  const probes = selectProbes(actual.length, PROBES);
  const exact = fitQueries(problem, pickQueries(queries, probes));
  // The sum is finite only if every term is.
  const totals = actual.map(
    ({ slopes, bandwidths, leverage, noiseVariance }) =>
      sum(slopes) + sum(bandwidths) + leverage + noiseVariance,
  );
  assertGpuAccuracy(
    'local fits',
    [
      {
        actual: actual.map(({ level }) => level),
        expected: exact.map(({ level }) => level),
        tolerance: TOLERANCE * problem.noise,
      },
      {
        actual: actual.map(({ support }) => support),
        expected: exact.map(({ support }) => support),
        tolerance: (i) => TOLERANCE * (1 + exact[i].support),
      },
      { actual: totals, expected: [], tolerance: 0 },
    ],
    probes,
  );
}

export async function fitLocally(
  problem: Problem,
  queries: Queries,
  context: Context,
  label?: string,
): Promise<LocalModel[]> {
  const gpu = await context.backend.load?.(() => import('./shaders/kernel-shaping'));
  if (!gpu) return fitOnCpu(problem, queries, context, label);
  const models: LocalModel[] = [];
  for (const batch of splitQueries(
    queries,
    Math.min(MAX_DISPATCH_SIZE, FLOPS_PER_DISPATCH / estimateFlops(problem)),
  )) {
    const centres = getRowViews(transposeMatrix(batch.locations));
    const actual = (await gpu.shape(problem, batch)).map((shaped, i) =>
      createLocalModel(problem, centres[i], shaped),
    );
    checkGpu(problem, batch, actual);
    models.push(...actual);
    if (label) context.progress(label, models.length / queries.locations.columns);
    await context.checkpoint();
  }
  return models;
}

/** A model at each of these rows. With `isLeftOut`, each is made without its own row. */
export function createRowQueries({ inputs }: Problem, rows: ArrayLike<number>, isLeftOut: boolean): Queries {
  return { locations: pickColumns(inputs, rows), leftOut: isLeftOut ? rows : undefined };
}
