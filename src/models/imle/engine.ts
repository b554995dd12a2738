import type { Engine } from '../contract';
import { getFixedValue } from '../parameters';
import type { Overlay } from '../result';
import { listTransformVariants } from '../shared/gp/variants';
import { prepareStream } from '../shared/stream/stream';
import { describeStreamStop } from '../shared/stream/report';
import { listPlaybackStages } from '../shared/stream/run';
import { examineLocation } from './examine';
import { predict, type State } from './fields';
import { train } from './train';
import { predictInverse, createOccurrenceOverlay, createOccurrenceTable } from './occurrence';
import type { ImleSettings } from './parameters';
import { summaryTask } from './summaries';
import {
  createCharts,
  LAYERED_FRACTION,
  computeMetrics,
  createNotices,
  resolveAutoSettings,
  createSliders,
} from './report';
import { predictAtRows } from './rows';
import { trialTask } from './trials';
import { createExpertOverlay, createSlopeOverlay, createInterim } from './view';

export const engine: Engine<State, ImleSettings> = {
  tasks: [trialTask, summaryTask],
  listVariants: listTransformVariants,
  predict,
  examine: async (state, { target }) => examineLocation(state, target),

  async fit(data, settings, context) {
    const stream = await prepareStream(data, settings, context);
    const trained = await train(stream, settings, context);
    const { mixture, log } = trained;
    const grouping = {
      confidence: settings.confidence,
      minWeight: settings.least_weight,
    };
    const rows = await context.stages.run('rows', { settings: grouping, inputs: [trained] }, () =>
      predictAtRows(trained, grouping, context),
    );
    const occurrence = predictInverse(stream, mixture, grouping.confidence, getFixedValue(settings.value));
    const state = { trained, grouping, rows, occurrence };
    const createOverlays = (): Overlay[] => [
      createExpertOverlay(stream, mixture.experts),
      createSlopeOverlay(stream, mixture.experts),
      createOccurrenceOverlay(stream, occurrence),
    ];
    return {
      state,
      result: {
        parameters: { ...settings, ...resolveAutoSettings(state) },
        sliders: createSliders(state),
        metrics: computeMetrics(state),
        fields: rows.fields,
        defaultField: rows.multivaluedFraction > LAYERED_FRACTION ? 'solutions' : 'mean',
        tables: [createOccurrenceTable(stream, occurrence)],
        charts: context.needsCharts ? createCharts(trained) : [],
        overlays: context.needsCharts ? createOverlays() : [],
        examination: 'the likely values there, and each solution',
        stages: context.needsCharts
          ? listPlaybackStages(log, mixture).map(({ caption }) => caption)
          : undefined,
        stopDetail: describeStreamStop(stream, trained.log),
        notices: createNotices(state),
      },
    };
  },

  replay: async ({ trained: { stream, log, mixture } }, stage, locations) =>
    createInterim(stream, listPlaybackStages(log, mixture)[stage].snapshot, locations),
};
