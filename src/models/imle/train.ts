// Training: hyperparameter selection, and then the stream, which resumes when rows are appended.
import type { Context } from '../contract';
import { isContinuationOf, getInitialSample, type Stream } from '../shared/stream/stream';
import { trainOnStream, createTrainingLog, type Learner, type TrainingLog } from '../shared/stream/run';
import { computeMoments, ForwardPredictor } from './forward';
import { OnlineLearner, createMixture, type Mixture } from './mixture';
import type { ImleSettings } from './parameters';
import { listCandidatePlans, SELECTION_ROW_COUNT } from './plan';
import { selectHyperparameters, type Selection } from './trials';
import { createInterim } from './view';

export interface Trained extends Selection {
  stream: Stream;
  mixture: Mixture;
  /** The rows of the stream's sample that were treated as outliers on their last pass. */
  setAside: Set<number>;
  log: TrainingLog<Mixture>;
}

/** A forecast costs as much as many updates, so for the chart only the early rows all have one. */
const ROWS_ALL_FORECAST = 500;
const ROWS_BETWEEN_FORECASTS = 40;

export function computeLearnerMetrics({ experts, shared }: Mixture): Record<string, number> {
  const [east, north, noise] = [shared.patch[0], shared.patch[1], shared.noise[0]].map(Math.sqrt);
  return { experts: experts.length, east, north, noise };
}

function createLearner(mixture: Mixture, setAside: Set<number>, needsErrors: boolean): Learner<Mixture> {
  const [learner, x] = [new OnlineLearner(mixture), new Float64Array(1)];
  return {
    update(z, value, row) {
      const isForecast = needsErrors && (row < ROWS_ALL_FORECAST || row % ROWS_BETWEEN_FORECASTS === 0);
      const error = isForecast
        ? value - computeMoments(new ForwardPredictor(mixture).predictExperts(z)).mean
        : NaN;
      x[0] = value;
      if (learner.update(z, x) === 'set aside') setAside.add(row);
      else setAside.delete(row);
      return error;
    },
    createSnapshot: () => structuredClone(mixture),
    getMetrics: () => computeLearnerMetrics(mixture),
  };
}

async function initialiseTraining(
  stream: Stream,
  settings: ImleSettings,
  context: Context,
): Promise<Omit<Trained, 'stream'>> {
  const initialSample = getInitialSample(stream, SELECTION_ROW_COUNT);
  const choice = await selectHyperparameters(
    listCandidatePlans(settings, stream, initialSample),
    initialSample,
    stream.isShuffled,
    context,
    (best) => context.showInterim((locations) => createInterim(stream, best, locations)),
  );
  return {
    ...choice,
    mixture: createMixture(choice.plan.priors),
    setAside: new Set(),
    log: createTrainingLog(),
  };
}

/** Continues from `previous` if the stream extends the one that it was trained on, and otherwise starts afresh. */
async function resumeTraining(
  stream: Stream,
  settings: ImleSettings,
  context: Context,
  previous?: Trained,
): Promise<Trained> {
  const canResume = previous && isContinuationOf(stream, previous.stream);
  if (canResume && previous.stream === stream) return previous;
  const start = canResume ? previous : await initialiseTraining(stream, settings, context);
  // The earlier fit may still be displayed, so training resumes on a copy.
  const [mixture, setAside] = [structuredClone(start.mixture), new Set(start.setAside)];
  const log = await trainOnStream(
    createLearner(mixture, setAside, context.needsCharts),
    stream,
    start.log,
    {
      passes: start.plan.passes,
      needsStages: context.needsCharts,
      show: (snapshot, locations) => createInterim(stream, snapshot, locations),
    },
    context,
  );
  return { ...start, stream, mixture, setAside, log };
}

export function train(stream: Stream, settings: ImleSettings, context: Context): Promise<Trained> {
  const key = { settings: { ...settings, confidence: null, least_weight: null, value: null } };
  return context.stages.extend<Trained>('training', key, (cached) =>
    resumeTraining(stream, settings, context, cached),
  );
}
