// Estimates many queries on the worker pool. Sparse codes are cached, so a change of degree, ridge or sign needs no
// solve.
import {
  concatenate,
  dot,
  pick,
  getRowView,
  getRowViews,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { joinSpans, splitIntoSpans, type Span } from '../shared/chunks';
import { fitLocalPolynomial } from './local-fit';
import {
  encodeQuery,
  computeSquaredDistances,
  UNCODED,
  type Coded,
  type EncoderOptions,
  type Library,
  type LocalFitOptions,
} from './query';
import { computeWeights } from './weights';

/** One value for each query, in standard units. */
export interface QueryResults {
  estimate: Float64Array;
  /** (Σ|a|)² / Σa² */
  analogues: Float64Array;
  /** |Σa| / Σ|a| */
  agreement: Float64Array;
  reconstructionError: Float64Array;
  /** The mean of the analogues' `errors`, weighted by |a|. */
  analogueError: Float64Array;
  /** For each input, if the fit has slopes. */
  slopes: Float64Array[];
}

export interface Estimator {
  library: Library;
  coder: EncoderOptions;
  rule: LocalFitOptions;
  /** Each row's squared error when it was left out. */
  errors?: Float64Array;
}

/** Codes laid end to end, which cross between workers far faster than many small arrays. */
interface Codes {
  ends: Int32Array;
  rows: Int32Array;
  values: Float64Array;
  reconstructionErrors: Float64Array;
}

interface Batch {
  /** queries × inputs */
  queries: Matrix;
  /** The rows to leave out for each. */
  excluded?: Span[];
  codes?: Codes;
}

const QUERIES_PER_BATCH = 64;
/** About 100 MB. */
const MAX_CACHED_ENTRIES = 8e6;

function packCodes(codes: Coded[]): Codes {
  const values = concatenate(codes.map((code) => code.values));
  const [ends, rows] = [new Int32Array(codes.length + 1), new Int32Array(values.length)];
  codes.forEach((code, i) => {
    rows.set(code.rows, ends[i]);
    ends[i + 1] = ends[i] + code.rows.length;
  });
  return {
    ends,
    rows,
    values,
    reconstructionErrors: Float64Array.from(codes, ({ reconstructionError }) => reconstructionError),
  };
}

function unpackCode({ ends, rows, values, reconstructionErrors }: Codes, i: number): Coded {
  return {
    rows: rows.subarray(ends[i], ends[i + 1]),
    values: values.subarray(ends[i], ends[i + 1]),
    reconstructionError: reconstructionErrors[i],
  };
}

function estimateBatch(
  { library, rule, errors }: Estimator,
  { queries, codes }: Batch,
  squares: Matrix,
): QueryResults {
  const [estimate, analogues, agreement, reconstructionError, analogueError] = getRowViews(
    zeros(5, queries.rows),
  ).map((row) => row.slice());
  const slopes = zeros(queries.rows, rule.degree > 0 ? queries.columns : 0);
  getRowViews(queries).forEach((query, i) => {
    const code = codes ? unpackCode(codes, i) : UNCODED;
    const weights = computeWeights(rule.weighting, getRowView(squares, i), code);
    const fit = fitLocalPolynomial(library, query, weights, rule.degree, rule.ridge);
    const sizes = weights.values.map(Math.abs);
    const total = sum(sizes);
    estimate[i] = fit.estimate;
    analogues[i] = total ** 2 / dot(sizes, sizes);
    agreement[i] = Math.abs(sum(weights.values)) / total;
    reconstructionError[i] = code.reconstructionError;
    if (errors) analogueError[i] = dot(sizes, pick(errors, weights.rows)) / total;
    getRowView(slopes, i).set(fit.slopes);
  });
  return {
    estimate,
    analogues,
    agreement,
    reconstructionError,
    analogueError,
    slopes: getRowViews(transposeMatrix(slopes)),
  };
}

const isSparse = ({ weighting }: LocalFitOptions): boolean => weighting.kind === 'sparse';

export const estimationTask: Task<Estimator, Batch, { answers: QueryResults; fresh?: Codes }> = {
  name: 'estimation',
  run(estimator, batch) {
    const [{ library, coder, rule }, { queries, excluded }] = [estimator, batch];
    const needsCodes = !batch.codes && isSparse(rule);
    const fresh = needsCodes
      ? packCodes(getRowViews(queries).map((query, i) => encodeQuery(library, coder, query, excluded?.[i])))
      : undefined;
    const [coded, squares] = [
      { ...batch, codes: batch.codes ?? fresh },
      computeSquaredDistances(library, queries, excluded),
    ];
    return { answers: estimateBatch(estimator, coded, squares), fresh };
  },
};

/** Caches the codes of earlier batches for one set of rows, and evicts the oldest first. */
export class CodeCache {
  private readonly cache = new Map<string, Required<Pick<Batch, 'queries' | 'codes'>>>();
  private entryCount = 0;

  find(coder: EncoderOptions, batch: Batch): Codes | undefined {
    const entry = this.cache.get(this.createKey(coder, batch));
    return entry?.queries.data.every((value, i) => value === batch.queries.data[i]) ? entry.codes : undefined;
  }

  add(coder: EncoderOptions, batch: Batch, codes: Codes): void {
    const key = this.createKey(coder, batch);
    this.entryCount += codes.rows.length - (this.cache.get(key)?.codes.rows.length ?? 0);
    this.cache.set(key, { queries: batch.queries, codes });
    for (const [oldest, { codes: oldestCodes }] of this.cache) {
      if (this.entryCount <= MAX_CACHED_ENTRIES) break;
      this.entryCount -= oldestCodes.rows.length;
      this.cache.delete(oldest);
    }
  }

  private createKey(
    { tolerance, maxIterations, lift }: EncoderOptions,
    { queries, excluded }: Batch,
  ): string {
    return [
      tolerance,
      maxIterations,
      lift,
      queries.rows,
      sum(queries.data),
      excluded?.map(({ start }) => start),
    ].join();
  }
}

export interface Queries {
  /** inputs × queries */
  inputs: Matrix;
  excluded?: Span[];
  label: string;
}

export async function estimateQueries(
  estimator: Estimator,
  { inputs, excluded, label }: Queries,
  store: CodeCache,
  context: Context,
): Promise<QueryResults> {
  const { library, coder, rule } = estimator;
  const [{ data, columns }, isCoded] = [transposeMatrix(inputs), isSparse(rule)];
  const batches = splitIntoSpans(inputs.columns, QUERIES_PER_BATCH).map(({ start, end }): Batch => {
    const queries = { rows: end - start, columns, data: data.slice(start * columns, end * columns) };
    const batch = { queries, excluded: excluded?.slice(start, end) };
    return { ...batch, codes: isCoded ? store.find(coder, batch) : undefined };
  });
  const work = 40 * Math.min(coder.maxIterations, 50) * library.response.length * inputs.columns;
  const outputs = await context.map(estimationTask, estimator, batches, { work, label });
  outputs.forEach(({ fresh }, i) => fresh && store.add(coder, batches[i], fresh));
  return joinSpans(outputs.map(({ answers: results }) => results));
}
