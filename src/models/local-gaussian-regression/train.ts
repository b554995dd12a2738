// Training: hyperparameter selection, the batch, and then the stream, which resumes when rows are appended.
import { formatCount } from '../../base/format';
import type { Context } from '../contract';
import type { Sample } from '../shared/inputs/space';
import { isContinuationOf, getInitialSample, type Stream } from '../shared/stream/stream';
import {
  trainOnStream,
  createTrainingLog,
  type Learner,
  type TrainingLog,
  type PlaybackStage,
} from '../shared/stream/run';
import { computeBound } from './batch';
import { IncrementalLearner } from './incremental';
import {
  coverPoint,
  createCoverageIndex,
  createCoveringNetwork,
  createSnapshot,
  createNetwork,
  type Network,
  type Snapshot,
} from './network';
import type { LocalGaussianSettings } from './parameters';
import { getInitialRowCount, createPlan, type Plan } from './plan';
import { convertToIncremental, initialiseBatch, pruneBatch, runSweep } from './sweeps';
import { computeDetrendedValue, fitTrend, removeTrend, type Trend } from './trend';
import { selectHyperparameters, type Selection } from './trials';
import { createInterim, type DisplayContext } from './view';
import { fitLocallyWeighted } from './weighted';

export interface BatchFit {
  network: Network;
  rows: number;
  /** The lower bound per row after each sweep. */
  bounds: number[];
  stages: PlaybackStage<Snapshot>[];
}

export interface Trained extends Selection {
  stream: Stream;
  trend: Trend;
  batchFit?: BatchFit;
  /** The network after the last streamed row. */
  network: Network;
  coverage: Network;
  log: TrainingLog<Snapshot>;
}

async function sweepBatch(
  initialSample: Sample,
  { config, batchOptions, sweeps }: Required<Plan>,
  display: DisplayContext,
  context: Context,
): Promise<Pick<Trained, 'batchFit' | 'network'>> {
  const batch = initialiseBatch(initialSample, config, batchOptions);
  const batchFit: BatchFit = {
    network: batch.network,
    rows: initialSample.response.length,
    bounds: [],
    stages: [],
  };
  for (let sweepCount = 0; ; sweepCount++) {
    const isLast = sweepCount === sweeps || context.isStopping();
    if (isLast) pruneBatch(batch);
    batchFit.bounds.push(computeBound(batch) / batchFit.rows);
    if (context.needsCharts && (isLast || Number.isInteger(Math.log2(sweepCount || 1)))) {
      const caption = `Batch of ${formatCount(batchFit.rows, 'row')}, ${formatCount(sweepCount, 'sweep')}`;
      batchFit.stages.push({ caption, snapshot: createSnapshot(batch.network) });
    }
    if (isLast) return { batchFit, network: convertToIncremental(batch) };
    context.progress('Sweeping the batch', sweepCount / sweeps);
    await context.showInterim((locations) => ({
      ...createInterim(display, batch.network, locations),
      canStop: true,
    }));
    runSweep(batch, batchOptions);
  }
}

/** Selects the hyperparameters and trains on the batch, if there is one. */
async function initialiseTraining(
  stream: Stream,
  settings: LocalGaussianSettings,
  context: Context,
): Promise<Trained> {
  const trend = fitTrend(getInitialSample(stream, Infinity));
  const display = { stream, trend };
  const initialSample = removeTrend(trend, getInitialSample(stream, getInitialRowCount(settings)));
  context.progress('Trying settings on held-out rows');
  const choice = await selectHyperparameters(
    createPlan(settings, stream.space, initialSample),
    initialSample,
    context,
    async (best) => {
      await context.showInterim((locations) => ({
        ...createInterim(display, best, locations),
        canStop: true,
      }));
      return context.isStopping();
    },
  );
  const { mode, config } = choice.plan;
  const common = { ...display, ...choice };
  if (mode === 'stream')
    return {
      ...common,
      network: createNetwork(config),
      coverage: createNetwork(config),
      log: createTrainingLog(),
    };
  if (mode === 'lwr') {
    const network = fitLocallyWeighted(removeTrend(trend, stream.sample), config);
    return { ...common, network, coverage: network, log: createTrainingLog(stream.order.length) };
  }
  return {
    ...common,
    ...(await sweepBatch(initialSample, choice.plan, display, context)),
    coverage: createCoveringNetwork(initialSample.inputs, config),
    log: { ...createTrainingLog(initialSample.response.length), isStopped: context.isStopping() },
  };
}

function createLearner({ stream, trend, plan, network, coverage }: Trained): Learner<Snapshot> {
  const incremental = new IncrementalLearner(network, plan.streamOptions);
  const coverageIndex = createCoverageIndex(coverage.models, plan.config);
  return {
    update(point, _, row) {
      coverPoint(coverage, coverageIndex, point);
      return incremental.update(point, computeDetrendedValue(trend, stream.sample, row));
    },
    createSnapshot: () => createSnapshot(network),
    getMetrics: () => ({ models: network.models.length, pruned: network.pruned }),
  };
}

/** Continues from `previous` if the stream extends the one that it was trained on, and otherwise starts afresh. */
async function resumeTraining(
  stream: Stream,
  settings: LocalGaussianSettings,
  context: Context,
  previous?: Trained,
): Promise<Trained> {
  const canResume = previous && isContinuationOf(stream, previous.stream);
  if (canResume && previous.log.nextRow === stream.order.length) return { ...previous, stream };
  // The earlier fit may still be displayed, so training resumes on a copy.
  const start =
    canResume && previous.plan.mode !== 'lwr'
      ? {
          ...previous,
          ...structuredClone({ network: previous.network, coverage: previous.coverage }),
          stream,
        }
      : await initialiseTraining(stream, settings, context);
  const log = await trainOnStream(
    createLearner(start),
    stream,
    start.log,
    {
      passes: 1,
      needsStages: context.needsCharts,
      show: (snapshot, locations) => createInterim(start, snapshot, locations),
    },
    context,
  );
  return { ...start, log };
}

/** Until a row is streamed, this is the batch's network, whose variances have not been converted for streaming. */
export function getFinalNetwork({ batchFit, network, log }: Trained): Network {
  return log.processedCount === 0 && batchFit ? batchFit.network : network;
}

export function train(stream: Stream, settings: LocalGaussianSettings, context: Context): Promise<Trained> {
  const key = { settings: { ...settings, intervals: null } };
  return context.stages.extend<Trained>('training', key, (cached) =>
    resumeTraining(stream, settings, context, cached),
  );
}
