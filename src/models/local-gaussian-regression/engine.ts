import type { Engine } from '../contract';
import { listTransformVariants } from '../shared/gp/variants';
import { prepareStream } from '../shared/stream/stream';
import { describeStreamStop } from '../shared/stream/report';
import { listPlaybackStages, type PlaybackStage } from '../shared/stream/run';
import { predictAtRows, predict, type State } from './fields';
import { train, type Trained } from './train';
import type { Snapshot } from './network';
import type { LocalGaussianSettings } from './parameters';
import { getLearningRates } from './plan';
import { createPosterior } from './posterior';
import { createCharts, computeMetrics, createNotices, createSliders } from './report';
import { meanTask, surfaceTask } from './surface';
import { trialTask } from './trials';
import { createOverlays, createInterim } from './view';

function listAllStages({ batchFit, log, network }: Trained): PlaybackStage<Snapshot>[] {
  return [...(batchFit?.stages ?? []), ...listPlaybackStages(log, network)];
}

export const engine: Engine<State, LocalGaussianSettings> = {
  tasks: [trialTask, meanTask, surfaceTask],
  listVariants: listTransformVariants,
  predict,

  async fit(data, settings, context) {
    const stream = await prepareStream(data, settings, context);
    const trained = await train(stream, settings, context);
    const state = { trained, posterior: createPosterior(trained, settings.intervals) };
    const { fields, residuals } = await predictAtRows(state, context);
    const [{ config, sweeps }, rates] = [trained.plan, getLearningRates(settings)];
    const stages = context.needsCharts ? listAllStages(trained) : [];
    return {
      state,
      result: {
        parameters: {
          ...settings,
          reach: config.scale * stream.space.scales[0].sd,
          pruning: config.pruning,
          sweeps,
          batch_rate: rates.batch,
          stream_rate: rates.stream,
        },
        sliders: createSliders(trained),
        metrics: computeMetrics(state),
        fields,
        defaultField: 'mean',
        tables: [],
        charts: context.needsCharts ? createCharts(trained) : [],
        overlays: context.needsCharts ? createOverlays(stream.space, state.posterior.surface) : [],
        stages: stages.length > 1 ? stages.map(({ caption }) => caption) : undefined,
        stopDetail: describeStreamStop(stream, trained.log),
        notices: createNotices(state, residuals),
      },
    };
  },

  replay: async ({ trained }, stage, locations) =>
    createInterim(trained, listAllStages(trained)[stage].snapshot, locations),
};
