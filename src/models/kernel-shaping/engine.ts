import type { Context, Engine, ModelData } from '../contract';
import { AUTO } from '../parameters';
import type { Chart, Field, FitResult, Overlay } from '../result';
import { listTransformVariants } from '../shared/gp/variants';
import { createPrediction, createFittedRowFields } from '../shared/inputs/prediction';
import {
  standardiseInputs,
  standardiseSample,
  createInputSpace,
  type InputSpace,
} from '../shared/inputs/space';
import { restoreRowOrder, sortRows } from '../shared/sorted-rows';
import { examineLocation, createTransectCharts } from './examine';
import { computeEstimates, createOutlierFields, createModelFields, SUPPORTED, type State } from './fields';
import { createCentreOverlay, createKernelGlyphs } from './glyphs';
import {
  predictEstimates,
  collectEstimates,
  computeCalibration,
  train,
  selectSmoothing,
  type Mode,
  type OnModels,
} from './train';
import { fitAtLocation, localTask } from './local-fits';
import type { ShapingSettings } from './parameters';
import { getMaxResolution, resolveMode, createProblem } from './plan';
import { processTask } from './process';
import { computeMetrics, createNotices, createSliders } from './report';
import { blendModels, blendTask } from './sparse';

/** The surface so far blends at most this many of the models fitted at rows. */
const MAX_INTERIM_MODELS = 400;

function createInterimCallback(
  data: ModelData,
  space: InputSpace,
  mode: Mode,
  power: number,
  context: Context,
): OnModels {
  return (models) =>
    context.showInterim(async (locations) => {
      const shown = models.slice(0, mode === 'sparse' ? undefined : MAX_INTERIM_MODELS);
      const estimates = collectEstimates(
        await blendModels(shown, power, standardiseInputs(space, locations), context),
      );
      const { fields } = createPrediction(space, data, estimates);
      return { fields, canStop: mode === 'sparse', stopResult: 'the models so far' };
    });
}

async function createState(given: ModelData, settings: ShapingSettings, context: Context): Promise<State> {
  const mode = resolveMode(settings, given.x.length);
  const sorted = sortRows(given);
  const space = createInputSpace(sorted.data, settings.transform === 'log');
  const key = { settings: { ...settings, detail: null, calibrate: null } };
  const { trained, smoothingErrors } = await context.stages.run('training', key, async () => {
    const initial = createProblem(settings, mode, space, standardiseSample(space, sorted.data));
    const search = settings.smoothing === AUTO ? await selectSmoothing(initial, context) : undefined;
    const problem = { ...initial, peak: search?.best ?? initial.peak };
    const onModels = createInterimCallback(sorted.data, space, mode, problem.power, context);
    const method = {
      mode,
      threshold: settings.threshold,
      isTempered: settings.tempered,
    };
    return { trained: await train(problem, method, context, onModels), smoothingErrors: search?.errors };
  });
  return {
    sorted,
    space,
    trained,
    smoothingErrors,
    calibration: settings.calibrate ? computeCalibration(trained) : { measurement: 1, surface: 1 },
  };
}

async function createViews(
  state: State,
  context: Context,
): Promise<{ charts: Chart[]; overlays: Overlay[] }> {
  if (!context.needsCharts) return { charts: [], overlays: [] };
  const { problem, sparse } = state.trained;
  const middle = fitAtLocation(problem, new Float64Array(problem.inputs.rows)).model;
  return {
    charts: [
      ...(await createTransectCharts(state, middle, 0, context)),
      ...(await createTransectCharts(state, middle, 1, context)),
    ],
    overlays: [
      await createKernelGlyphs(state, context),
      ...(sparse ? [createCentreOverlay(state, sparse)] : []),
    ],
  };
}

function createFittedFields(state: State): Field[] {
  const { sorted, space, trained } = state;
  const [fitted, residual] = createFittedRowFields(
    space,
    sorted.data,
    computeEstimates(state, trained.atRows),
  );
  if (trained.mode === 'sparse') return [fitted, residual];
  return [
    { ...fitted, description: 'The surface at each row, from the other rows.' },
    { ...residual, description: 'Observed minus the fit to the other rows.' },
  ];
}

async function createResult(state: State, settings: ShapingSettings, context: Context): Promise<FitResult> {
  const { sorted, space, trained } = state;
  const { problem, mode } = trained;
  const [outliers, ratios] = createOutlierFields(trained);
  const fields = [
    ...createFittedFields(state),
    outliers,
    ratios,
    ...createModelFields(state, trained.atRows.models),
  ];
  const { peak: smoothing, power, rounds } = problem;
  const detail = getMaxResolution(settings, problem);
  return {
    parameters: {
      ...settings,
      mode,
      noise: problem.noise * space.response.sd,
      smoothing,
      power,
      rounds,
      detail,
    },
    sliders: createSliders(state),
    metrics: computeMetrics(state, outliers.values),
    fields: fields.map((field) => restoreRowOrder(sorted, field)),
    defaultField: 'mean',
    tables: [],
    ...(await createViews(state, context)),
    examination: 'each row’s weight there, and transects through it',
    maxResolution: mode === 'sparse' ? undefined : detail,
    stopDetail: trained.wasStopped ? 'Some rows have no local model near them.' : undefined,
    notices: createNotices(state, settings, outliers.values),
  };
}

export const engine: Engine<State, ShapingSettings> = {
  tasks: [localTask, blendTask, processTask],
  listVariants: listTransformVariants,
  examine: (state, { target, row }, context) => examineLocation(state, target, row, context),

  async fit(data, settings, context) {
    const state = await createState(data, settings, context);
    return { state, result: await createResult(state, settings, context) };
  },

  async predict(state, targets, context) {
    const { sorted, space, trained } = state;
    const estimates = await predictEstimates(
      trained,
      standardiseInputs(space, targets),
      context,
      'Shaping a kernel at each location',
    );
    const extraFields = createModelFields(state, estimates.models);
    const prediction = createPrediction(space, sorted.data, computeEstimates(state, estimates), extraFields);
    const isMasked = ({ kind }: Field): boolean =>
      trained.problem.isLinear && (kind === 'estimate' || kind === 'coefficient');
    return {
      ...prediction,
      fields: prediction.fields.map((field) =>
        isMasked(field) ? { ...field, mask: SUPPORTED, maskLabel: 'based on too few rows' } : field,
      ),
    };
  },
};
