// The stages of a fit: the parameter estimate, and a run of each filter. Appended observations extend the cached runs.
import { InputError } from '../../base/errors';
import type { Grid } from '../../geo/grid';
import type { Context, ModelData } from '../contract';
import type { Settings } from '../parameters';
import {
  createEstimationKey,
  estimateParameters,
  type ParameterEstimate,
} from '../shared/state-space/estimate/estimate';
import type { StateSpaceSystem } from '../shared/state-space/filter';
import { loadGpuOperations } from '../shared/state-space/gpu';
import { createLattice, gridObservations } from '../shared/state-space/grid';
import {
  indexObservationsByRow,
  createSystem,
  PROCESS_PARAMETER_NAMES,
  type ModelStructure,
} from '../shared/state-space/system';
import { FilterRun } from './filter-run';
import { chooseDesign, resolveDesign, createFilter, type FilterName } from './design';
import type { FilterSettings } from './parameters';
import { checkResponse, type ResponseModel } from './response';

export interface FilterFit extends ResponseModel {
  data: ModelData;
  grid: Grid;
  structure: ModelStructure;
  estimated: ParameterEstimate;
  /** The settings of the tree, with none on auto. */
  treeSettings: Settings;
  run: FilterRun;
  /** The filter that `run` is compared with. */
  comparison?: { name: FilterName; run: FilterRun };
  /** The number of steps of `run` that this fit filtered, and did not take from the cache. */
  filteredStepCount: number;
}

const KNOT_STREAM = 1;
const FILTER_NAMES: FilterName[] = ['projected', 'plain', 'exact'];

function getStructure(settings: FilterSettings): ModelStructure {
  const { family } = settings;
  if (settings.dynamics === 'linear')
    return {
      family,
      isCentred: settings.stencil === 'centred',
      continuesEdges: settings.edges === 'continued',
    };
  return { family, quadratic: { linear: settings.linear_term, square: settings.square_term } };
}

export async function runStages(
  data: ModelData,
  settings: FilterSettings,
  context: Context,
): Promise<FilterFit> {
  const [{ filter, compare }, structure] = [settings, getStructure(settings)];
  checkResponse(data, structure.family);
  if (compare === filter)
    throw new InputError(
      `A filter cannot be compared with itself: filter and compare are both ${filter}. Set compare to another, or to none.`,
    );
  const griddedData = gridObservations(data, settings, filter === 'exact' || compare === 'exact');
  const { grid, observations } = griddedData;
  const order = context.random(KNOT_STREAM).permutation(grid.columns * grid.rows);
  // Rejects contradictory ranks and knots before the estimation starts.
  resolveDesign(settings, order.length);
  const estimated = await context.stages.run(
    'estimate',
    { ...createEstimationKey(grid, settings, structure), inputs: [data] },
    () => estimateParameters(griddedData, settings, structure, data.unit, context),
  );
  const { values } = estimated;
  const cells = { ...grid, points: createLattice(grid), order };
  const { design, resolvedSettings } = chooseDesign(settings, cells, values);
  const options = {
    tolerance: settings.tolerance,
    propagatesOmittedVariance: settings.left_out === 'carried',
  };
  const gpu = await loadGpuOperations(context.backend);

  function createFilterSystem(name: FilterName): StateSpaceSystem {
    const approximation = createFilter(cells, name, design);
    return { ...createSystem({ ...approximation, observations: [] }, cells, structure, values), ...options };
  }

  /** The key omits the data, since `FilterRun` finds the steps whose observations are unchanged. */
  function runFilter(name: FilterName, label: string): Promise<FilterRun> {
    const tree = [design.parts, design.ranks, name === 'projected' && design.knots];
    const key = {
      settings: [
        grid,
        structure,
        PROCESS_PARAMETER_NAMES.map((parameter) => values[parameter]),
        options,
        tree,
      ],
    };
    return context.stages.extend<FilterRun>(name, key, async (cached) => {
      const system = cached?.system ?? createFilterSystem(name);
      const run = new FilterRun(
        { ...system, observations: indexObservationsByRow(system.tree, observations) },
        cached,
      );
      const afterStep = (step: number): Promise<void> => {
        context.progress(label, (step + 1) / observations.length);
        return context.checkpoint();
      };
      await run.extendTo(observations.length - 1, afterStep, gpu);
      return run;
    });
  }

  const run = await runFilter(filter, 'Filtering');
  const comparison =
    compare === 'none'
      ? undefined
      : { name: compare, run: await runFilter(compare, `Running the ${compare} filter`) };
  // A run holds up to hundreds of megabytes, so those of the filters that are not in use are evicted.
  for (const name of FILTER_NAMES)
    if (name !== filter && name !== compare) await context.stages.run(name, {}, () => undefined);
  return {
    data,
    grid,
    structure,
    family: structure.family,
    values,
    estimated,
    treeSettings: resolvedSettings,
    run,
    comparison,
    filteredStepCount: run.cache.filteredStepCount,
  };
}
