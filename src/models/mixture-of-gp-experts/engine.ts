import { InputError, ModelLimitError, isError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { median } from '../../numeric/statistics';
import type { Context, Engine, ModelData } from '../contract';
import { getFixedValue } from '../parameters';
import { listTransformVariants } from '../shared/gp/variants';
import {
  COORDINATES,
  standardiseInputs,
  standardiseSample,
  createInputSpace,
  type Sample,
  type InputSpace,
} from '../shared/inputs/space';
import { restoreRowOrder, sortRows } from '../shared/sorted-rows';
import { MAX_FEATURES, type MixtureSettings } from './parameters';
import { createExamination } from './examine';
import { updateTask, type Problem } from './expert';
import type { View } from './moments';
import { createInterimFields, createMixturePrediction, createRowFields } from './fields';
import { createOverlays } from './overlays';
import { predictExperts, predictionTask, createPredictor, type MixturePredictor } from './predictive';
import { createCharts, createExpertTable, computeMetrics, createNotices, createSliders } from './report';
import { responsibilityTask } from './responsibilities';
import { train, type Trained } from './train';

interface State {
  view: View;
  predictor: MixturePredictor;
  trained: Trained;
}

function createProblem({ inputs, response }: Sample, space: InputSpace, settings: MixtureSettings): Problem {
  const getCount = (name: 'experts' | 'clusters' | 'active' | 'candidates' | 'rounds' | 'sweeps'): number =>
    Math.round(settings[name]);
  const [rows, active] = [response.length, getCount('active')];
  if (rows * Math.min(active, rows) > MAX_FEATURES)
    throw new ModelLimitError(
      `${formatCount(rows, 'row')} allow at most ${formatNumber(Math.floor(MAX_FEATURES / rows))} active points. Decrease active (now ${active}), or filter the rows.`,
    );
  const length = (getFixedValue(settings.length) ?? NaN) / space.scales[0].sd;
  return {
    inputs,
    outputs: [response],
    fixedLengths: Float64Array.from(space.scales, (_, k) => (k < COORDINATES ? length : NaN)),
    experts: getCount('experts'),
    clusters: getCount('clusters'),
    active,
    candidates: getCount('candidates'),
    // The variance of a cluster that fills one part in C of the inputs' space. For one input it is the paper's 0.01.
    scatter: getFixedValue(settings.softness) ?? getCount('clusters') ** (-2 / inputs.rows),
    rounds: getCount('rounds'),
    sweeps: getCount('sweeps'),
    shouldMerge: settings.pruning === 'merge',
  };
}

async function trainWithInterim(problem: Problem, view: View, context: Context): Promise<Trained> {
  try {
    const trained = await train(problem, context, ({ experts }) =>
      context.showInterim(async (locations) => {
        const predictions = await predictExperts(
          createPredictor(experts, problem.outputs[0], view.isPublished),
          standardiseInputs(view.space, locations),
          context,
        );
        const fields = createInterimFields(view, predictions);
        return { fields, overlays: createOverlays(view.space, experts), canStop: true };
      }),
    );
    if (Number.isFinite(trained.bound)) return trained;
  } catch (error) {
    if (!isError(error, NotPositiveDefinite)) throw error;
  }
  throw new InputError('Training failed numerically on these data. Set length to auto, or decrease active.');
}

function createView(data: ModelData, settings: MixtureSettings): View {
  const space = createInputSpace(data, settings.transform === 'log');
  return { data, space, isPublished: settings.variance === 'published', minLogDensity: -Infinity };
}

export const engine: Engine<State, MixtureSettings> = {
  tasks: [updateTask, responsibilityTask, predictionTask],
  listVariants: listTransformVariants,

  async fit(given, settings, context) {
    const sorted = sortRows(given);
    const unmasked = createView(sorted.data, settings);
    const { space } = unmasked;
    const problem = createProblem(standardiseSample(space, sorted.data), space, settings);
    const key = { settings: { ...settings, variance: null, support: null } };
    const trained = await context.stages.run('training', key, () =>
      trainWithInterim(problem, unmasked, context),
    );

    const { experts } = trained.mixture;
    const predictor = createPredictor(experts, problem.outputs[0], unmasked.isPublished);
    const atRows = await predictExperts(predictor, problem.inputs, context);
    const minLogDensity = median(atRows.logDensity) + Math.log(settings.support);
    const view = { ...unmasked, minLogDensity };
    return {
      state: { view, predictor, trained },
      result: {
        parameters: { ...settings, softness: problem.scatter },
        sliders: createSliders(view),
        metrics: computeMetrics(view, trained, atRows),
        fields: createRowFields(view, experts, atRows).map((field) => restoreRowOrder(sorted, field)),
        defaultField: 'mean',
        tables: [createExpertTable(view, experts)],
        charts: context.needsCharts ? createCharts(view, trained) : [],
        overlays: context.needsCharts ? createOverlays(space, experts) : [],
        examination: 'the values that are likely there',
        stopDetail: trained.wasStopped
          ? 'It may include experts that pruning would have removed.'
          : undefined,
        notices: createNotices(view, trained, atRows),
      },
    };
  },

  predict: async ({ view, predictor }, targets, context) =>
    createMixturePrediction(
      view,
      await predictExperts(predictor, standardiseInputs(view.space, targets), context),
    ),

  examine: async ({ view, predictor }, { target: location }, context) =>
    createExamination(
      view,
      await predictExperts(predictor, standardiseInputs(view.space, location), context),
    ),
};
