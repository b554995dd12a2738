// The metrics, charts and notices that the streaming models share.
import { formatCount } from '../../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../../base/notice';
import { median } from '../../../numeric/statistics';
import type { Chart, Metric } from '../../result';
import { createGrossErrorNotices } from '../inputs/gross-errors';
import { describeOutcome, type InputSpace } from '../inputs/space';
import type { Stream } from './stream';
import type { TrainingLog, Checkpoint } from './run';

/** When the appended rows exceed the first batch by this factor, its hyperparameters are probably too coarse. */
const MAX_GROWTH_RATIO = 10;
const ROWS_FOR_MEDIAN = 10_000;

/** `error` is in standard units. */
export function createHeldOutMetric({ isLog, response }: InputSpace, error: number, help: string): Metric {
  return {
    name: isLog ? 'held_out_rmse_log' : 'held_out_rmse',
    label: isLog ? 'Held-out RMSE, log scale' : 'Held-out RMSE',
    help,
    value: error * response.sd,
    isHeadline: true,
  };
}

export function createStreamChart(
  names: Pick<Chart, 'name' | 'title'> & { axis: string },
  checkpoints: Checkpoint[],
  lines: Record<string, (checkpoint: Checkpoint) => number>,
): Chart {
  return {
    name: names.name,
    title: names.title,
    x: { label: 'Rows streamed', log: true },
    y: { label: names.axis, fromZero: true },
    series: Object.entries(lines).map(([label, getValue], tone) => {
      const finite = checkpoints.filter((checkpoint) => Number.isFinite(getValue(checkpoint)));
      return {
        label,
        mark: 'line',
        tone,
        x: finite.map(({ processedCount }) => processedCount),
        y: finite.map(getValue),
      };
    }),
  };
}

/** `unit` converts the learner's errors to the response's units. */
export function createErrorChart(stream: Stream, checkpoints: Checkpoint[], unit: number): Chart {
  return createStreamChart(
    { name: 'error', title: 'Prequential error', axis: `RMSE of ${describeOutcome(stream)}` },
    checkpoints,
    { 'One-step-ahead error': ({ error }) => error * unit },
  );
}

/** The result's `stopDetail`; undefined if the stream was not stopped. */
export function describeStreamStop({ order }: Stream, log: TrainingLog<unknown>): string | undefined {
  if (!log.isStopped) return undefined;
  return `It had processed ${log.nextRow.toLocaleString('en')} of ${formatCount(order.length, 'row')}, and the map shows the model at that point.`;
}

export function createStreamNotices(
  { batches, order }: Stream,
  log: TrainingLog<unknown>,
  chosen: string,
): Notice[] {
  if (log.isStopped || batches.length === 1) return [];
  const [first, added] = [batches[0].end, order.length - batches[0].end];
  const message = `The ${formatCount(added, 'added row')} joined the stream after the first ${first.toLocaleString('en')}, which alone set ${chosen}.`;
  return [
    added > MAX_GROWTH_RATIO * first
      ? createWarningNotice(`${message} To choose on all the rows, open them as one file.`)
      : createInfoNotice(message),
  ];
}

/**
 * Warns of rows that are far from `reference`. `absoluteErrors` are in arrival order. `noise` is the model's standard
 * deviation, which bounds the threshold from below when most rows are fitted exactly.
 */
export function createOutlierNotices(
  { data, order }: Stream,
  absoluteErrors: Float64Array,
  noise: number,
  reference: string,
): Notice[] {
  const typicalError = Math.max(median(absoluteErrors.subarray(0, ROWS_FOR_MEDIAN)), noise / 10);
  return createGrossErrorNotices(
    absoluteErrors,
    typicalError,
    (row) => data.sourceRows[order[row]],
    reference,
  );
}
