// The rows as a stream. Each appended file is a batch, and no batch depends on a later one, so a model that was trained
// on the earlier batches can resume.
import { InputError, isError } from '../../../base/errors';
import { fromRows, pick, pickPoints, getRowViews } from '../../../numeric/matrix';
import type { Context, ModelData, Variable } from '../../contract';
import type { InferSettings } from '../../parameters';
import { listIndices, type Span } from '../chunks';
import { isConstant } from '../design';
import type { TRANSFORM } from '../gp/controls';
import { sortRowsByLocation } from '../gp/problem';
import { getMinRowCount } from '../inputs/controls';
import {
  selectSampleRows,
  standardiseSample,
  createInputSpace,
  type Sample,
  type InputSpace,
} from '../inputs/space';
import type { ORDER } from './controls';

type StreamSettings = InferSettings<[typeof TRANSFORM, typeof ORDER]>;

export interface StreamBatch extends Span {
  /** A hash of the batch's rows and their order. */
  fingerprint: string;
}

export interface Stream {
  data: ModelData;
  isShuffled: boolean;
  /** The scales, which are computed from the first batch alone. */
  space: InputSpace;
  /** The rows in arrival order, which the batches' spans index. */
  sample: Sample;
  batches: StreamBatch[];
  /** For each row of the sample, its index in the data. */
  order: Int32Array;
}

function listFileSpans({ batchIndices, x }: ModelData): Span[] {
  const starts = [0];
  batchIndices?.forEach((file, row) => row > 0 && file !== batchIndices[row - 1] && starts.push(row));
  return starts.map((start, i) => ({ start, end: starts[i + 1] ?? x.length }));
}

function sliceRows(data: ModelData, span: Span): ModelData {
  if (span.end - span.start === data.x.length) return data;
  const rows = listIndices(span);
  const sliceVariable = ({ name, values }: Variable): Variable => ({ name, values: pick(values, rows) });
  return {
    ...data,
    ...pickPoints(data, rows),
    sourceRows: data.sourceRows.slice(span.start, span.end),
    response: sliceVariable(data.response),
    predictors: data.predictors.map(sliceVariable),
  };
}

function tryCreateInputSpace(data: ModelData, isLog: boolean): InputSpace | undefined {
  const isTooFew = data.x.length < getMinRowCount(data.predictors.length);
  if (isTooFew || isConstant(data.response.values) || [data.x, data.y].every(isConstant)) return undefined;
  try {
    return createInputSpace(data, isLog);
  } catch (error) {
    if (!isError(error, InputError)) throw error;
    return undefined;
  }
}

/** A first file that is too small or too uniform to set the scales is joined by those after it. */
function splitIntoBatches(data: ModelData, isLog: boolean): { space: InputSpace; spans: Span[] } {
  const files = listFileSpans(data);
  for (const [i, { end }] of files.slice(0, -1).entries()) {
    const space = tryCreateInputSpace(sliceRows(data, { start: 0, end }), isLog);
    if (space) return { space, spans: [{ start: 0, end }, ...files.slice(i + 1)] };
  }
  return { space: createInputSpace(data, isLog), spans: [{ start: 0, end: data.x.length }] };
}

/** Combines two multiplicative hashes of the values' bits. */
function computeFingerprint({ inputs, response }: Sample, { start, end }: Span): string {
  let [first, second] = [1, 2];
  for (const values of [...getRowViews(inputs), response]) {
    const words = new Int32Array(values.buffer, values.byteOffset + 8 * start, 2 * (end - start));
    for (let i = 0; i < words.length; i++) {
      first = Math.imul(first ^ (first >>> 15) ^ words[i], 0x2c1b3c6d);
      second = Math.imul(second ^ (second >>> 13), 0x297a2d39) + words[i];
    }
  }
  return [end - start, first, second].join();
}

function buildStream(data: ModelData, settings: StreamSettings, context: Context): Stream {
  const { space, spans } = splitIntoBatches(data, settings.transform === 'log');
  const isShuffled = settings.order !== 'file';
  const order = listIndices({ start: 0, end: data.x.length });
  for (const [i, span] of isShuffled ? spans.entries() : []) {
    // The rows are sorted by location first, so that the shuffle does not depend on the file's order.
    const byLocation = sortRowsByLocation(sliceRows(data, span));
    const shuffle = context.random(1 + i).permutation(byLocation.length);
    order.set(
      shuffle.map((rank) => span.start + byLocation[rank]),
      span.start,
    );
  }
  const sample = selectSampleRows(standardiseSample(space, data), order);
  const batches = spans.map((span) => ({ ...span, fingerprint: computeFingerprint(sample, span) }));
  return { data, isShuffled, space, sample, batches, order };
}

/** Standardises the rows and puts them in arrival order. The result is a cached stage. */
export function prepareStream(data: ModelData, settings: StreamSettings, context: Context): Promise<Stream> {
  const key = { settings: [settings.transform, settings.order], inputs: [data] };
  return context.stages.run('stream', key, () => buildStream(data, settings, context));
}

/** Returns up to `maxRowCount` leading rows of the first batch, on which a model may select its hyperparameters. */
export function getInitialSample({ sample, batches }: Stream, maxRowCount: number): Sample {
  const end = Math.min(maxRowCount, batches[0].end);
  return {
    inputs: fromRows(getRowViews(sample.inputs).map((values) => values.subarray(0, end))),
    response: sample.response.slice(0, end),
  };
}

/** Whether the stream starts with the batches of `earlier`. Both must have the same settings and seed. */
export function isContinuationOf({ batches }: Stream, earlier: Stream): boolean {
  return earlier.batches.every(({ fingerprint }, i) => fingerprint === batches[i]?.fingerprint);
}
