// The smoothed means and variances at every step, and the posterior sample paths that the variances are estimated from.
// Forecasts are computed on demand.
import type { Matrix } from '../../numeric/matrix';
import { sumSquaredMeanErrors } from '../shared/state-space/spatial-mean';
import {
  BATCH_WIDTH,
  propagateErrors,
  drawErrors,
  createSampler,
  type Sampler,
  type SumsOfSquares,
} from './sampler';
import { computeSmoothedMeans, type FilterResult, type PassOptions } from './smoother';

/** Sampled errors are cached up to this many bytes, and recomputed beyond that. */
const MAX_CACHE_BYTES = 2.6e8;

export class SmoothedPaths {
  /** By step. In forecasts they equal the filter's, whose arrays are extended with them. */
  readonly variances: Float64Array[] = [];
  /** By step with observations: the variance of the mean over all cells, estimated from the draws. */
  readonly spatialMeanVariances: Float64Array;
  readonly stepCount: number;
  private readonly batches = new Map<number, Float32Array[]>();

  private constructor(
    readonly sampler: Sampler,
    readonly means: Float64Array[],
  ) {
    this.stepCount = means.length;
    this.spatialMeanVariances = new Float64Array(means.length);
  }

  /**
   * The filter's variance is known, and is the sum of two uncorrelated parts: the smoother's error, and its correction.
   * The draws estimate only the ratio of the two, which is far less noisy than their sample variance.
   */
  static async create(
    filtered: FilterResult,
    draws: number,
    seed: number,
    pass: PassOptions = {},
  ): Promise<SmoothedPaths> {
    const samplePaths = new SmoothedPaths(
      createSampler(filtered, seed),
      await computeSmoothedMeans(filtered, pass),
    );
    const [errors, corrections] = [0, 1].map(() =>
      filtered.means.map(({ length }) => new Float64Array(length)),
    );
    for (let index = 0; index * BATCH_WIDTH < draws; index++) {
      const drawCount = Math.min(BATCH_WIDTH, draws - index * BATCH_WIDTH);
      const blocks = await samplePaths.getBatch(index, pass, { errors, corrections, drawCount });
      blocks.forEach((block, step) => {
        samplePaths.spatialMeanVariances[step] += sumSquaredMeanErrors(block, BATCH_WIDTH, drawCount) / draws;
      });
    }
    filtered.variances.forEach((variances, step) => {
      const [error, correction] = [errors[step], corrections[step]];
      samplePaths.variances.push(
        variances.map((filterVariance, i) =>
          correction[i] > 0 ? (filterVariance * error[i]) / (error[i] + correction[i]) : filterVariance,
        ),
      );
    });
    return samplePaths;
  }

  /** The number of times that `create` calls `afterStep` for each step. */
  static countPasses(draws: number): number {
    return 1 + 2 * Math.ceil(draws / BATCH_WIDTH);
  }

  private async getBatch(index: number, pass: PassOptions, sums?: SumsOfSquares): Promise<Float32Array[]> {
    const blocks =
      this.batches.get(index) ?? (await drawErrors(this.sampler, { index, width: BATCH_WIDTH }, pass, sums));
    if (
      this.batches.size === 0 ||
      (this.batches.size + 1) * this.stepCount * blocks[0].byteLength <= MAX_CACHE_BYTES
    )
      this.batches.set(index, blocks);
    return blocks;
  }

  /** Computes the forecast means and variances up to step `last`. */
  async extendTo(last: number, pass: PassOptions = {}): Promise<void> {
    const { cache, means, variances } = this.sampler.filtered;
    for (let step = this.means.length; step <= last; step = this.means.length) {
      const { mean, covariance } = await cache.getFiltered(step);
      means[step] = this.means[step] = mean;
      variances[step] = this.variances[step] = cache.system.algebra.computeVariances(covariance);
      await pass.afterStep?.();
    }
  }

  /** The errors of one batch (rows × BATCH_WIDTH) at step 0, 1, 2, …, without end. */
  async *generateErrors(
    index: number,
    pass: PassOptions = {},
  ): AsyncGenerator<Float32Array | Float64Array, never> {
    const blocks = await this.getBatch(index, pass);
    yield* blocks;
    const data = new Float64Array(blocks.at(-1)!);
    let errors: Matrix = { rows: data.length / BATCH_WIDTH, columns: BATCH_WIDTH, data };
    for (let step = this.stepCount; ; step++) {
      errors = await propagateErrors(this.sampler, { index, width: BATCH_WIDTH }, step, errors);
      yield errors.data;
    }
  }
}

/** One sample path's errors by step, cached so that a step of it is as quick to read as a mean. */
export class SamplePath {
  readonly errors: Float32Array[] = [];
  private readonly source: ReturnType<SmoothedPaths['generateErrors']>;
  private readonly column: number;

  constructor(samplePaths: SmoothedPaths, draw: number) {
    this.source = samplePaths.generateErrors(Math.floor(draw / BATCH_WIDTH));
    this.column = draw % BATCH_WIDTH;
  }

  async extendTo(last: number): Promise<void> {
    while (this.errors.length <= last) {
      const { value: block } = await this.source.next();
      const errors = new Float32Array(block.length / BATCH_WIDTH);
      for (let row = 0; row < errors.length; row++) errors[row] = block[row * BATCH_WIDTH + this.column];
      this.errors.push(errors);
    }
  }
}
