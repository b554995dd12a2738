// Trains an online learner on a stream, shows interim surfaces, and keeps a log whose size is logarithmic in the rows.
import { formatCount } from '../../../base/format';
import type { Context, Interim, Targets } from '../../contract';
import { listIndices } from '../chunks';
import type { Stream } from './stream';
import { loadPoint } from './points';

export interface Learner<Snapshot> {
  /** Learns one row. Returns the error of the prediction made before the update, or NaN if none was made. */
  update(point: Float64Array, value: number, row: number): number;
  /** Returns a copy of the state that drawing the surface needs. */
  createSnapshot(): Snapshot;
  /** Returns the values to chart, by name. */
  getMetrics(): Record<string, number>;
}

/** The learner's state after `processedCount` rows. */
export interface Checkpoint {
  processedCount: number;
  /** The prequential RMSE since the last checkpoint that has one; NaN if there were too few predictions. */
  error: number;
  metrics: Record<string, number>;
}

export interface TrainingLog<Snapshot> {
  /** The index of the next unprocessed row of the stream's sample. */
  nextRow: number;
  /** The number of updates. A row counts once for each pass. */
  processedCount: number;
  checkpoints: Checkpoint[];
  /** A snapshot at every `stride`th checkpoint. */
  stages: { checkpoint: number; snapshot: Snapshot }[];
  stride: number;
  forecastCount: number;
  squaredErrors: number;
  isStopped: boolean;
}

export interface PlaybackStage<Snapshot> {
  caption: string;
  snapshot: Snapshot;
}

export interface StreamOptions<Snapshot> {
  passes: number;
  needsStages: boolean;
  show(snapshot: Snapshot, locations: Targets): Interim;
}

const FIRST_CHECKPOINT = 16;
const CHECKPOINTS_PER_DOUBLING = 4;
const MIN_FORECASTS = 50;
const MAX_STAGES = 30;
const ROWS_PER_CHUNK = 512;
/** The index of the first random stream for passes. Lower indices shuffle the batches. */
const PASS_STREAM_OFFSET = 1 << 16;

export function createTrainingLog<Snapshot>(nextRow = 0): TrainingLog<Snapshot> {
  return {
    nextRow,
    processedCount: 0,
    checkpoints: [],
    stages: [],
    stride: 1,
    forecastCount: 0,
    squaredErrors: 0,
    isStopped: false,
  };
}

/** Checkpoints are spaced geometrically, because the model changes most at the start. */
function getCheckpointRowCount(checkpoint: number): number {
  return Math.round(FIRST_CHECKPOINT * 2 ** (checkpoint / CHECKPOINTS_PER_DOUBLING));
}

export function createCheckpoint<Snapshot>(
  log: TrainingLog<Snapshot>,
  metrics: Checkpoint['metrics'],
): Checkpoint {
  return {
    processedCount: log.processedCount,
    error: Math.sqrt(log.squaredErrors / log.forecastCount),
    metrics,
  };
}

function addCheckpoint<Snapshot>(
  log: TrainingLog<Snapshot>,
  learner: Learner<Snapshot>,
  needsStages: boolean,
): void {
  const [entry, hasEnoughForecasts] = [
    createCheckpoint(log, learner.getMetrics()),
    log.forecastCount >= MIN_FORECASTS,
  ];
  const checkpoint = log.checkpoints.push(hasEnoughForecasts ? entry : { ...entry, error: NaN }) - 1;
  if (hasEnoughForecasts) log.forecastCount = log.squaredErrors = 0;
  if (!needsStages || checkpoint % log.stride !== 0) return;
  log.stages.push({ checkpoint, snapshot: learner.createSnapshot() });
  if (log.stages.length <= MAX_STAGES) return;
  log.stride *= 2;
  log.stages = log.stages.filter((stage) => stage.checkpoint % log.stride === 0);
}

/** Lists the stages for playback. The final one is `last`, the current state. */
export function listPlaybackStages<Snapshot>(
  log: TrainingLog<Snapshot>,
  last: Snapshot,
): PlaybackStage<Snapshot>[] {
  const stored = log.stages.map(({ checkpoint, snapshot }) => ({
    processedCount: log.checkpoints[checkpoint].processedCount,
    snapshot,
  }));
  return [
    ...stored.filter(({ processedCount }) => processedCount < log.processedCount),
    { processedCount: log.processedCount, snapshot: last },
  ]
    .filter(({ processedCount }) => processedCount > 0)
    .map(({ processedCount, snapshot }) => ({
      caption: `${formatCount(processedCount, 'row')} streamed`,
      snapshot,
    }));
}

/**
 * Yields the row indices from `nextRow` on, one pass over one batch at a time. A shuffled batch is reshuffled for each
 * pass.
 */
function* iteratePasses(
  stream: Stream,
  nextRow: number,
  passes: number,
  context: Context,
): Generator<Int32Array> {
  for (const [i, { start, end }] of stream.batches.entries()) {
    const rows = listIndices({ start: Math.min(end, Math.max(start, nextRow)), end });
    const random = context.random(PASS_STREAM_OFFSET + i);
    for (let pass = 0; pass < passes; pass++)
      yield pass > 0 && stream.isShuffled ? random.permutation(rows.length).map((rank) => rows[rank]) : rows;
  }
}

/** Trains `learner` on the rows that the `earlier` log has not processed, and returns a new log. */
export async function trainOnStream<Snapshot>(
  learner: Learner<Snapshot>,
  stream: Stream,
  earlier: TrainingLog<Snapshot>,
  { passes, needsStages, show }: StreamOptions<Snapshot>,
  context: Context,
): Promise<TrainingLog<Snapshot>> {
  const log = { ...earlier, checkpoints: [...earlier.checkpoints], stages: [...earlier.stages] };
  const { inputs, response } = stream.sample;
  const point = new Float64Array(inputs.rows);
  const total = passes * (response.length - log.nextRow);

  function processRows(rows: Int32Array): void {
    let nextCheckpoint = getCheckpointRowCount(log.checkpoints.length);
    for (const row of rows) {
      const error = learner.update(loadPoint(inputs, row, point), response[row], row);
      // Only a row's first pass is an out-of-sample prediction.
      if (row >= log.nextRow && !Number.isNaN(error)) {
        log.forecastCount++;
        log.squaredErrors += error * error;
      }
      log.nextRow = Math.max(log.nextRow, row + 1);
      if (++log.processedCount < nextCheckpoint) continue;
      addCheckpoint(log, learner, needsStages);
      nextCheckpoint = getCheckpointRowCount(log.checkpoints.length);
    }
  }

  for (const rows of iteratePasses(stream, earlier.nextRow, passes, context)) {
    for (let start = 0; start < rows.length; start += ROWS_PER_CHUNK) {
      if (log.nextRow > 0 && context.isStopping()) return { ...log, isStopped: true };
      processRows(rows.subarray(start, start + ROWS_PER_CHUNK));
      context.progress(
        `Streaming ${total.toLocaleString('en')} rows`,
        (log.processedCount - earlier.processedCount) / total,
      );
      await context.showInterim((locations) => ({
        ...show(learner.createSnapshot(), locations),
        canStop: true,
        stopResult: 'the model so far',
      }));
    }
  }
  return log;
}
