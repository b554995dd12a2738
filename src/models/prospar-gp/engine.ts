import type { Context, Engine, ModelData, Prediction } from '../contract';
import { listTransformVariants } from '../shared/gp/variants';
import { createPrediction, createFittedRowFields } from '../shared/inputs/prediction';
import {
  standardiseInputs,
  standardiseSample,
  createInputSpace,
  type Sample,
  type InputSpace,
} from '../shared/inputs/space';
import { restoreRowOrder, sortRows } from '../shared/sorted-rows';
import { gradientTask } from './bound';
import { computeEstimates, createModelFields, createInducingPointOverlay } from './fields';
import type { ProsparSettings } from './parameters';
import { createPlan } from './plan';
import type { Surface } from './gate';
import { predictSurface, predictOnCpu, surfaceTask } from './predict';
import type { Product } from './product';
import {
  createCharts,
  createExpertTable,
  computeMetrics,
  computeNoiseSd,
  createOutlierNotices,
  createSliders,
  createTrainingNotices,
} from './report';
import { train, type Plan, type Trained } from './train';

interface DisplayContext {
  data: ModelData;
  space: InputSpace;
  widening: number;
}

interface State extends DisplayContext {
  trained: Trained;
}

function createProsparPrediction(
  { data, space, widening }: DisplayContext,
  product: Product,
  surface: Surface,
): Prediction {
  const extraFields = createModelFields(space, data.unit, product, surface);
  return createPrediction(space, data, computeEstimates(product, surface, widening), extraFields);
}

/** Before this many steps the surface is almost flat. */
const STEPS_BEFORE_INTERIM = 15;

function showInterimSurface(display: DisplayContext, current: Product, context: Context): Promise<void> {
  return context.showInterim(async (locations) => {
    const product = { ...current, values: current.values.slice() };
    const surface = await predictOnCpu(product, standardiseInputs(display.space, locations), context);
    const { fields } = createProsparPrediction(display, product, surface);
    return { fields, overlays: [createInducingPointOverlay(display.space, product)], canStop: true };
  });
}

/** Training keeps one core busy, so it goes on while the pool makes the surface so far. */
async function trainAndShow(
  display: DisplayContext,
  sample: Sample,
  plan: Plan,
  context: Context,
): Promise<Trained> {
  let [steps, isShowing, shown] = [0, false, Promise.resolve()];
  try {
    return await train(sample, plan, context, async (product) => {
      if (++steps <= STEPS_BEFORE_INTERIM || isShowing) return;
      await shown;
      isShowing = true;
      shown = showInterimSurface(display, product, context).finally(() => (isShowing = false));
      // A failure is thrown where it is next awaited.
      shown.catch(() => {});
    });
  } finally {
    await shown;
  }
}

export const engine: Engine<State, ProsparSettings> = {
  tasks: [gradientTask, surfaceTask],
  listVariants: listTransformVariants,

  async fit(given, settings, context) {
    const sorted = sortRows(given);
    const { data } = sorted;
    const space = createInputSpace(data, settings.transform === 'log');
    const [sample, rows] = [standardiseSample(space, data), data.x.length];
    const plan = createPlan(settings, space, rows);
    const trained = await context.stages.run('training', { settings: [plan, space.isLog] }, () =>
      trainAndShow({ data, space, widening: 1 }, sample, plan, context),
    );

    const { product } = trained;
    const widening = settings.widen ? Math.max(1, trained.scores.at(-1)?.calibrationFactor ?? 1) : 1;
    const surface = await predictSurface(product, sample.inputs, context, 'Fitting the rows');
    const atRows = computeEstimates(product, surface, widening);
    const fields = [
      ...createFittedRowFields(space, data, atRows),
      ...createModelFields(space, data.unit, product, surface),
    ];
    const { experts, size: points } = plan.shape;
    return {
      state: { data, space, widening, trained },
      result: {
        parameters: {
          ...settings,
          experts,
          points,
          steps: plan.steps,
          noise: computeNoiseSd(space, trained),
        },
        sliders: createSliders(space, rows),
        metrics: computeMetrics(space, trained, plan, rows, widening),
        fields: fields.map((field) => restoreRowOrder(sorted, field)),
        defaultField: 'mean',
        tables: [createExpertTable(space, trained, surface.dominantExpert)],
        charts: context.needsCharts ? createCharts(space, trained) : [],
        overlays: [createInducingPointOverlay(space, product)],
        notices: [
          ...createTrainingNotices(trained, plan, rows, widening),
          ...createOutlierNotices(sample.response, atRows, data.sourceRows),
        ],
      },
    };
  },

  async predict(state, targets, context) {
    const { product } = state.trained;
    const surface = await predictSurface(
      product,
      standardiseInputs(state.space, targets),
      context,
      'Evaluating the experts',
    );
    return createProsparPrediction(state, product, surface);
  },
};
