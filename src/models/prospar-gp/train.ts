// Adam on mini-batches, over everything at once.
import { InputError, isError } from '../../base/errors';
import { applyAdamStep, createAdamState } from '../../numeric/adam';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import type { Random } from '../../numeric/random';
import { sum } from '../../numeric/statistics';
import type { Context } from '../contract';
import { selectSampleRows, type Sample } from '../shared/inputs/space';
import { estimateBound, type Bound } from './bound';
import { getBlocks, createZeroProduct, type Product, type Shape } from './product';
import { computeBound, computeScores, type Scores } from './scores';
import { initialiseProduct } from './initialise';

export interface Plan {
  shape: Shape;
  steps: number;
  batch: number;
  rate: number;
  starts: number;
  /** How many rows are kept out of the first steps, to be scored. */
  withheld: number;
  /** γ², if it is not to be learned. */
  noise?: number;
}

export interface Trained {
  product: Product;
  /** The evidence lower bound on all the rows. */
  bound: number;
  /** The batches' bound for each row, averaged over the steps since the last entry. */
  trace: { step: number; bound: number }[];
  /** The scores of the held-out rows, until they joined the training set. */
  scores: (Scores & { step: number })[];
  /** How often the bound ceased to be finite. */
  divergenceCount: number;
  wasStopped: boolean;
}

export type OnStep = (product: Product) => Promise<void>;

/** The learning-rate multiplier for the inducing points and the off-diagonal entries of S. */
const SLOW_RATE_FRACTION = 0.1;
const FINAL_RATE_FRACTION = 0.01;
/** The withheld rows join the rest after this fraction of the steps. */
export const HELD_OUT_STEP_FRACTION = 0.75;
const TRACE_LENGTH = 60;
const MAX_DIVERGENCES = 6;
/** A bound per row below this value means that training has diverged. */
const MIN_BOUND = -1e6;

function createRateMultipliers({ shape, noise }: Plan): Float64Array {
  const multipliers = createZeroProduct(shape);
  multipliers.values.fill(1);
  const { points, offDiagonals, logNoise } = getBlocks(multipliers);
  points.data.fill(SLOW_RATE_FRACTION);
  offDiagonals.data.fill(SLOW_RATE_FRACTION);
  if (noise !== undefined) logNoise.data.fill(0);
  return multipliers.values;
}

function computeCosineDecay(progress: number): number {
  return FINAL_RATE_FRACTION + ((1 - FINAL_RATE_FRACTION) * (1 + Math.cos(Math.PI * progress))) / 2;
}

/** Yields mini-batches indefinitely, reshuffling the rows for each epoch. */
function* iterateBatches(rows: Int32Array, size: number, random: Random): Generator<Int32Array, never> {
  for (;;) {
    if (rows.length <= size) yield rows;
    const order = random.permutation(rows.length).map((i) => rows[i]);
    for (let end = size; end <= order.length; end += size) yield order.subarray(end - size, end);
  }
}

/** Returns undefined if training has diverged. */
async function tryEstimateBound(
  ...boundArguments: Parameters<typeof estimateBound>
): Promise<Bound | undefined> {
  try {
    const bound = await estimateBound(...boundArguments);
    return bound.value / boundArguments[3] > MIN_BOUND && Number.isFinite(sum(bound.gradient))
      ? bound
      : undefined;
  } catch (error) {
    if (isError(error, NotPositiveDefinite)) return undefined;
    throw error;
  }
}

async function trainOnce(
  sample: Sample,
  plan: Plan,
  start: number,
  context: Context,
  onStep: OnStep,
): Promise<Trained> {
  const order = context.random(0).permutation(sample.response.length);
  const withheld = selectSampleRows(sample, order.subarray(0, plan.withheld));
  const random = context.random(1 + start);
  let rows = order.subarray(plan.withheld);
  const product = await initialiseProduct(plan.shape, selectSampleRows(sample, rows).inputs, random);
  if (plan.noise !== undefined) getBlocks(product).logNoise.data[0] = Math.log(plan.noise);

  const [multipliers, period] = [createRateMultipliers(plan), Math.ceil(plan.steps / TRACE_LENGTH)];
  const run: Trained = { product, bound: NaN, trace: [], scores: [], divergenceCount: 0, wasStopped: false };
  let [adam, batches] = [createAdamState(multipliers.length), iterateBatches(rows, plan.batch, random)];
  let best = { bound: -Infinity, values: product.values.slice() };
  let recent: number[] = [];

  for (let step = 0; step <= plan.steps && !run.wasStopped; step++) {
    const bound = await tryEstimateBound(product, sample, batches.next().value, rows.length, context);
    if (!bound) {
      if (++run.divergenceCount > MAX_DIVERGENCES)
        throw new InputError(
          `Training diverged repeatedly. Decrease the learning rate (rate, now ${plan.rate}), or set noise to auto.`,
        );
      product.values.set(best.values);
      adam = createAdamState(multipliers.length);
      continue;
    }
    recent.push(bound.value / rows.length);
    if (recent.length === period || step === plan.steps) {
      const average = recent.reduce((total, value) => total + value) / recent.length;
      run.trace.push({ step, bound: average });
      if (average > best.bound) best = { bound: average, values: product.values.slice() };
      recent = [];
      if (rows.length < order.length) {
        const isJoining = step >= HELD_OUT_STEP_FRACTION * plan.steps;
        if (isJoining || context.needsCharts)
          run.scores.push({ step, ...(await computeScores(product, withheld, context)) });
        if (isJoining) [rows, batches] = [order, iterateBatches(order, plan.batch, random)];
      }
    }
    context.progress('Training the experts', (start + step / plan.steps) / plan.starts);
    await onStep(product);
    run.wasStopped = context.isStopping();
    // The last iteration only checks that the last step did not diverge.
    if (step === plan.steps || run.wasStopped) break;
    const rate = (plan.rate * computeCosineDecay(step / plan.steps)) / 4 ** run.divergenceCount;
    applyAdamStep(adam, product.values, bound.gradient, rate, multipliers);
  }
  if (run.wasStopped && best.bound > -Infinity) product.values.set(best.values);
  return { ...run, bound: await computeBound(product, sample, context) };
}

/** Trains from each random start, and returns the run with the highest bound. */
export async function train(
  sample: Sample,
  plan: Plan,
  context: Context,
  onStep: OnStep = async () => {},
): Promise<Trained> {
  let best: Trained | undefined;
  for (let start = 0; start < plan.starts; start++) {
    const run = await trainOnce(sample, plan, start, context, onStep);
    if (!best || run.bound > best.bound) best = run;
    if (run.wasStopped) return { ...best, wasStopped: true };
  }
  return best!;
}
