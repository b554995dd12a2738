// The stages of a fit. Each is cached while the settings that it depends on are unchanged.
import { mean } from '../../numeric/statistics';
import type { Context, ModelData } from '../contract';
import { getFixedCount } from '../shared/counts';
import {
  createEstimationKey,
  estimateParameters,
  type ParameterEstimate,
} from '../shared/state-space/estimate/estimate';
import type { StateSpaceSystem } from '../shared/state-space/filter';
import { loadGpuOperations } from '../shared/state-space/gpu';
import { createLattice, gridObservations, type GriddedData } from '../shared/state-space/grid';
import { GRID_PARAMETERS } from '../shared/state-space/parameters';
import {
  indexObservationsByRow,
  createSystem,
  type ModelStructure,
  type ProcessParameters,
} from '../shared/state-space/system';
import { discardBurnIn, sampleVariance } from './gibbs';
import { scoreHeldOut, type HeldOutScores } from './held-out';
import type { SmootherSettings } from './parameters';
import { SmoothedPaths } from './sample-paths';
import { checkExactMemory, createPattern } from './patterns';
import { filterForward, createPassOptions } from './smoother';

export interface SmootherResult {
  /** With the Gibbs sampler, the variance is the mean of its chain. */
  values: ProcessParameters;
  chain?: Float64Array;
  samplePaths: SmoothedPaths;
}

export interface Stages extends SmootherResult {
  griddedData: GriddedData;
  estimated: ParameterEstimate;
  scores?: HeldOutScores;
}

const SEED_STREAM = 1;

function getStructure(settings: SmootherSettings): ModelStructure {
  return { family: 'gaussian', continuesEdges: settings.edges === 'continued' };
}

function getCounts(settings: SmootherSettings): Record<'rowLength' | 'draws' | 'iterations', number> {
  const [rowLength, draws, iterations] = (['row_length', 'draws', 'iterations'] as const).map((name) =>
    getFixedCount(settings, name)!,
  );
  return { rowLength, draws, iterations: settings.gibbs ? iterations : 0 };
}

async function runSmoother(
  { grid, observations }: GriddedData,
  start: ProcessParameters,
  settings: SmootherSettings,
  seed: number,
  context: Context,
): Promise<SmootherResult> {
  const { rowLength, draws, iterations } = getCounts(settings);
  const [points, steps] = [createLattice(grid), observations.length];
  const pattern = createPattern(settings.pattern, points, rowLength);
  const parts = { ...pattern, observations: indexObservationsByRow(pattern.tree, observations) };
  const createSystemWithVariance = (variance: number): StateSpaceSystem =>
    createSystem(parts, { ...grid, points }, getStructure(settings), { ...start, variance });
  const chain = settings.gibbs
    ? await sampleVariance(
        createSystemWithVariance,
        { start: start.variance, iterations, seed: ~seed },
        createPassOptions(context, 'Sampling the variance', iterations * steps),
      )
    : undefined;
  const variance = chain ? mean(discardBurnIn(chain)) : start.variance;
  const gpu = await loadGpuOperations(context.backend);
  const filtered = await filterForward(
    createSystemWithVariance(variance),
    createPassOptions(context, 'Filtering', steps, gpu),
  );
  const pass = createPassOptions(
    context,
    'Drawing sample paths',
    SmoothedPaths.countPasses(draws) * steps,
    gpu,
  );
  return {
    values: { ...start, variance },
    chain,
    samplePaths: await SmoothedPaths.create(filtered, draws, seed, pass),
  };
}

export async function runStages(
  data: ModelData,
  settings: SmootherSettings,
  context: Context,
): Promise<Stages> {
  const { stages } = context;
  const [counts, structure, isExact] = [
    getCounts(settings),
    getStructure(settings),
    settings.pattern === 'exact',
  ];
  const gridSettings = GRID_PARAMETERS.map(({ name }) => settings[name]);
  const griddedData = await stages.run(
    'grid',
    { settings: [gridSettings, isExact], isDeterministic: true },
    () => gridObservations(data, settings, isExact),
  );
  const { grid, observations } = griddedData;
  if (isExact) checkExactMemory(grid.columns * grid.rows, observations.length);
  const estimated = await stages.run('estimate', createEstimationKey(grid, settings, structure), () =>
    estimateParameters(griddedData, settings, structure, data.unit, context),
  );
  const seed = Math.floor(2 ** 31 * context.random(SEED_STREAM).uniform());
  const { values } = estimated;
  const holdout = { structure, values, rowLength: counts.rowLength, seed, fraction: settings.held_out };
  // The pool scores the patterns while this worker smooths.
  const [scores, smoothed] = await Promise.all([
    context.needsCharts
      ? stages.run('score', { settings: [grid, holdout], isDeterministic: true }, () =>
          scoreHeldOut(griddedData, holdout, context),
        )
      : undefined,
    stages.run('smooth', { settings: [grid, structure, values, counts, settings.pattern] }, () =>
      runSmoother(griddedData, values, settings, seed, context),
    ),
  ]);
  return { ...smoothed, griddedData, estimated, scores };
}
