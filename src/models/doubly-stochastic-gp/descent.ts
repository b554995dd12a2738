// The doubly stochastic descent (Algorithm 1): each step draws a batch of rows and a new block of features.
import { addScaled, concatenate, pick, pickPoints, type Points } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import type { Context } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { evaluateFeatures, sumFeatures } from './cosines';
import {
  evaluateSum,
  IncrementalMean,
  regenerateFeatures,
  weightFeatures,
  type Expansion,
} from './expansion';
import {
  createSeedSequence,
  drawFeatures,
  FEATURE_STRIDE,
  type FourierFeatures,
  type Spectrum,
} from './spectrum';
import { computeUpdate, type Stepping } from './step';

/** Sites in units of the range, and the standardised response. */
export interface Rows {
  sites: Points;
  response: Float64Array;
}

export interface Plan extends Stepping {
  spectrum: Spectrum;
  /** z */
  batchSize: number;
  /** Each row is used once, and the rows are divided evenly among the steps. */
  isOneSweep: boolean;
}

const SEED_STREAM = 1;
const BATCH_STREAM = 2;
/** The earlier blocks are summed for this many batches at once, which is enough work to parallelise. */
const STEPS_PER_ROUND = 8;

/** Yields batches indefinitely. Each pass reshuffles the rows, and skips those that do not fill a batch. */
export function* iterateBatches(
  rowCount: number,
  size: number,
  random: Random,
): Generator<Int32Array, never> {
  for (;;) {
    const order = random.permutation(rowCount);
    for (let start = 0; start + size <= rowCount; start += size) yield order.subarray(start, start + size);
  }
}

function* iterateSweep(rowCount: number, steps: number, random: Random): Generator<Int32Array> {
  const order = random.permutation(rowCount);
  for (const { start, end } of splitIntoSpans(rowCount, Math.ceil(rowCount / steps)))
    yield order.subarray(start, end);
}

function shrinkAmplitudes(fourierFeatures: FourierFeatures, shrink: number): FourierFeatures {
  for (let at = FEATURE_STRIDE - 1; at < fourierFeatures.length; at += FEATURE_STRIDE)
    fourierFeatures[at] *= shrink;
  return fourierFeatures;
}

export class Descent {
  readonly expansion: Expansion;
  /** The mean squared error of each step's batch, before that step learnt from it. */
  readonly batchErrors: number[] = [];
  private readonly getSeed: (step: number) => number;
  private readonly batches: Iterator<Int32Array>;
  private readonly atRows: IncrementalMean;
  /**
   * Caching the mean at every row costs n·r·T cosines, which the fitted values cost in any case. Recomputing it for
   * each batch adds z·r·T²/2, but defers the former cost to the end. Recomputing is chosen when it adds under a
   * quarter.
   */
  private readonly carriesRows: boolean;

  constructor(
    private readonly rows: Rows,
    private readonly plan: Plan,
    private readonly context: Context,
    cachesRowMeans = plan.rows < 2 * plan.batchSize * plan.steps,
  ) {
    const random = context.random(BATCH_STREAM);
    this.expansion = { spectrum: plan.spectrum, seeds: [], coefficients: [], shrinks: [] };
    this.getSeed = createSeedSequence(context.random(SEED_STREAM));
    this.batches = plan.isOneSweep
      ? iterateSweep(plan.rows, plan.steps, random)
      : iterateBatches(plan.rows, plan.batchSize, random);
    this.atRows = new IncrementalMean(rows.sites);
    this.carriesRows = cachesRowMeans;
  }

  get stepsDone(): number {
    return this.expansion.seeds.length;
  }

  /** Takes a few steps, and no more than `maxSteps`. */
  async advance(maxSteps = STEPS_PER_ROUND): Promise<void> {
    const count = Math.min(maxSteps, STEPS_PER_ROUND, this.plan.steps - this.stepsDone);
    const batches: Int32Array[] = Array.from({ length: count }, () => this.batches.next().value);
    const earlier = await this.predictRows(Int32Array.from(batches.flatMap((batch) => [...batch])));
    // The blocks of this round, and how far the ones before it have shrunk since.
    let [recent, shrunk, start]: [FourierFeatures, number, number] = [new Float64Array(), 1, 0];
    for (const batch of batches) {
      const sites = pickPoints(this.rows.sites, batch);
      const predicted = addScaled(
        sumFeatures(recent, sites),
        shrunk,
        earlier.subarray(start, (start += batch.length)),
      );
      const { fourierFeatures, shrink } = this.learn(sites, pick(this.rows.response, batch), predicted);
      recent = concatenate([shrinkAmplitudes(recent, shrink), fourierFeatures]);
      shrunk *= shrink;
      await this.context.checkpoint();
    }
  }

  /** The mean at every row. */
  predictAllRows(): Promise<Float64Array> {
    if (this.carriesRows) return this.atRows.update(this.expansion, this.context);
    return evaluateSum(
      regenerateFeatures(this.expansion),
      this.rows.sites,
      this.context,
      'Predicting the rows',
    );
  }

  private async predictRows(rows: Int32Array): Promise<Float64Array> {
    if (this.carriesRows) return pick(await this.predictAllRows(), rows);
    return evaluateSum(regenerateFeatures(this.expansion), pickPoints(this.rows.sites, rows), this.context);
  }

  private learn(
    sites: Points,
    observed: Float64Array,
    predicted: Float64Array,
  ): { fourierFeatures: FourierFeatures; shrink: number } {
    const { expansion, plan, stepsDone } = this;
    const seed = this.getSeed(stepsDone);
    const fourierFeatures = drawFeatures(plan.spectrum, seed);
    const { coefficients, shrink } = computeUpdate(plan, stepsDone, {
      features: evaluateFeatures(fourierFeatures, sites),
      observed,
      predicted,
    });
    for (const older of expansion.coefficients) for (let j = 0; j < older.length; j++) older[j] *= shrink;
    expansion.seeds.push(seed);
    expansion.coefficients.push(coefficients);
    expansion.shrinks.push(shrink);
    this.batchErrors.push(computeMeanSquaredError(predicted, observed));
    return { fourierFeatures: weightFeatures(fourierFeatures, coefficients), shrink };
  }
}

export function computeMeanSquaredError(predicted: Float64Array, observed: Float64Array): number {
  return predicted.reduce((total, value, i) => total + (value - observed[i]) ** 2, 0) / predicted.length;
}
