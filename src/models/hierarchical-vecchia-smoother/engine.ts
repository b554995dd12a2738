import { InputError } from '../../base/errors';
import { zeros } from '../../numeric/matrix';
import { drawStandardNormals } from '../../numeric/normals';
import { range } from '../../numeric/statistics';
import type { Context, Engine, Prediction, Targets } from '../contract';
import { createQuantity } from '../quantity';
import type { Field } from '../result';
import { createCountSlider, getFixedCount } from '../shared/counts';
import { createMomentFields } from '../shared/gp/fields';
import { ESTIMATION_TASKS } from '../shared/state-space/estimate/estimate';
import {
  interpolateState,
  interpolateVariances,
  interpolateSampledError,
  groupTargetsByStep,
  createInterpolation,
  type Interpolation,
} from '../shared/state-space/interpolation';
import {
  createFittedAndResidualFields,
  createPartitionOverlays,
  SEAM_NOTICE,
  collectGridNotices,
  computeStateSpaceSliders,
  resolveStateSpaceSettings,
} from '../shared/state-space/report';
import { runWithSingularityCheck, computeMeasurementVariance } from '../shared/state-space/system';
import { heldOutTask } from './held-out';
import type { SmootherSettings } from './parameters';
import { SamplePath } from './sample-paths';
import { createCharts, collectGibbsNotices, computeMetrics } from './report';
import { BATCH_WIDTH } from './sampler';
import { createPassOptions } from './smoother';
import { runStages, type Stages } from './stages';

interface SmootherState extends Stages {
  name: string;
  /** One-based. */
  shownPathNumber: number;
  shownPath: SamplePath;
}

const DETAIL_STREAM = 2;

function createTargetInterpolation(
  { griddedData, samplePaths, values }: Stages,
  targets: Targets,
): Interpolation {
  return createInterpolation(
    griddedData.grid,
    samplePaths.sampler.filtered.cache.system.tree.rowOfCell,
    values,
    targets,
  );
}

function interpolateMeans(
  { values }: Stages,
  interpolation: Interpolation,
  steps: Float64Array,
  maps: Float64Array[],
): Float64Array {
  return interpolateState(interpolation, steps, (step) => maps[step]).map((mean) => values.level + mean);
}

async function predict(state: SmootherState, targets: Targets, context: Context): Promise<Prediction> {
  const { samplePaths, shownPath, values, name, shownPathNumber } = state;
  const [steps, interpolation] = [targets.steps!, createTargetInterpolation(state, targets)];
  const [, last] = range(steps);
  await samplePaths.extendTo(last, { afterStep: context.checkpoint });
  await shownPath.extendTo(last);
  const mean = interpolateMeans(state, interpolation, steps, samplePaths.means);
  const variance = interpolateVariances(interpolation, steps, (step) => samplePaths.variances[step]);
  const moments = {
    mean,
    sd: variance.map(Math.sqrt),
    sdObserved: variance.map((surfaceVariance) =>
      Math.sqrt(surfaceVariance + computeMeasurementVariance(values)),
    ),
  };
  const fields: Field[] = [
    ...createMomentFields(createQuantity(name), moments),
    {
      name: 'draw',
      label: `Posterior sample path of ${name}`,
      description: `Path ${shownPathNumber}: one joint draw of the maps at all steps, at the resolution of the grid and without noise.`,
      kind: 'estimate',
      quantity: createQuantity(name),
      values: interpolateState(interpolation, steps, (step) => shownPath.errors[step]).map(
        (error, i) => mean[i] + error,
      ),
    },
    {
      name: 'filtered_mean',
      label: `Filtered ${name}`,
      description: 'The estimate from this step’s observations and earlier ones alone.',
      kind: 'estimate',
      quantity: createQuantity(name),
      values: interpolateMeans(state, interpolation, steps, samplePaths.sampler.filtered.means),
    },
  ];
  return { fields, notices: interpolation.notices };
}

export const engine: Engine<SmootherState, SmootherSettings> = {
  tasks: [...ESTIMATION_TASKS, heldOutTask],
  predict,

  async fit(data, settings, context) {
    const [shownPathNumber, draws, shownDepth] = (['shown_draw', 'draws', 'shown_depth'] as const).map(
      (name) => getFixedCount(settings, name)!,
    );
    if (shownPathNumber > draws)
      throw new InputError(
        `The parameter shown_draw cannot be ${shownPathNumber} with ${draws} draws. Decrease it, or increase draws.`,
      );
    const stages = await runWithSingularityCheck(() => runStages(data, settings, context));
    const { griddedData, samplePaths, values } = stages;
    const [{ grid }, { name }] = [griddedData, data.response];
    const state = {
      ...stages,
      name,
      shownPathNumber,
      shownPath: new SamplePath(samplePaths, shownPathNumber - 1),
    };
    await state.shownPath.extendTo(samplePaths.stepCount - 1);
    const fitted = interpolateMeans(
      state,
      createTargetInterpolation(state, data),
      data.steps!,
      samplePaths.means,
    );
    const fields = createFittedAndResidualFields(
      data,
      fitted,
      'The smoothed map at each observation, that observation included.',
    );
    const { tree } = samplePaths.sampler.filtered.cache.system;
    return {
      state,
      result: {
        parameters: { ...resolveStateSpaceSettings(settings, grid, values), sample: stages.estimated.sample },
        sliders: {
          ...computeStateSpaceSliders(grid, values, data.unit),
          shown_draw: createCountSlider(1, draws),
          row_length: createCountSlider(10, 150),
          draws: createCountSlider(20, 500),
          held_out: { min: 0, max: 0.5, unit: '' },
          iterations: createCountSlider(100, 2000),
        },
        metrics: computeMetrics(stages, fields[1].values),
        fields,
        defaultField: 'mean',
        tables: [],
        charts: context.needsCharts ? createCharts(stages, name) : [],
        overlays:
          settings.pattern === 'exact'
            ? []
            : createPartitionOverlays(grid, tree, settings.pattern === 'low-rank' ? 0 : shownDepth),
        notices: [
          ...(settings.pattern === 'hierarchical' ? [SEAM_NOTICE] : []),
          ...collectGridNotices(grid, values, data),
          ...stages.estimated.notices,
          ...collectGibbsNotices(stages),
        ],
      },
    };
  },

  async draw(state, targets, count, context) {
    const { samplePaths } = state;
    const [steps, interpolation] = [targets.steps!, createTargetInterpolation(state, targets)];
    const [groups, [, last]] = [new Map(groupTargetsByStep(steps)), range(steps)];
    await samplePaths.extendTo(last, { afterStep: context.checkpoint });
    const mean = interpolateMeans(state, interpolation, steps, samplePaths.means);
    const [draws, random] = [zeros(count, steps.length), context.random(DETAIL_STREAM)];
    const pass = createPassOptions(
      context,
      'Drawing sample paths',
      2 * samplePaths.stepCount * Math.ceil(count / BATCH_WIDTH),
    );
    for (let first = 0; first < count; first += BATCH_WIDTH) {
      const source = samplePaths.generateErrors(first / BATCH_WIDTH, pass);
      for (let step = 0; step <= last; step++) {
        const [{ value: block }, group = []] = [await source.next(), groups.get(step)];
        for (let column = 0; column < Math.min(BATCH_WIDTH, count - first); column++) {
          const [sampled, detail] = [
            { block, width: BATCH_WIDTH, column },
            drawStandardNormals(random, group.length),
          ];
          const row = (first + column) * steps.length;
          group.forEach(
            (i, k) =>
              (draws.data[row + i] = mean[i] + interpolateSampledError(interpolation, i, sampled, detail[k])),
          );
        }
        await context.checkpoint();
      }
    }
    return draws;
  },
};
