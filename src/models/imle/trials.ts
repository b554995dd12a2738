// Selects among candidate plans by the predictive density of held-out rows, whose errors also calibrate the intervals.
import { Random } from '../../numeric/random';
import { NORMAL_95 } from '../../numeric/special';
import { mean, quantile, rootMeanSquare, sortFinite, variance } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { joinSpans } from '../shared/chunks';
import { computeMixtureDensity } from '../shared/inputs/density';
import type { Sample } from '../shared/inputs/space';
import { createValidationSplits, type Split } from '../shared/stream/folds';
import { loadPoint } from '../shared/stream/points';
import { listComponents, computeMoments, ForwardPredictor } from './forward';
import { OnlineLearner, createMixture, type Mixture } from './mixture';
import type { Plan } from './plan';

interface Folds {
  splits: Split[];
  isShuffled: boolean;
}

interface Outcome {
  /** For each held-out row. `scores` are errors over their standard deviations. */
  heldOut: Record<'errors' | 'scores' | 'losses', Float64Array>;
  mixture: Mixture;
}

export interface Selection {
  plan: Plan;
  /** The root mean square of the held-out errors of the mixture's mean. */
  heldOutError: number;
  /** What the standard deviations are multiplied by, for 95% intervals to hold that fraction of those rows. */
  widening: number;
}

/** A floor on the density, so that one outlier does not decide the selection. */
const MIN_DENSITY = 1e-4;
/** The search ends after this many patch sizes in a row that are clearly worse than the best. */
const MAX_NON_IMPROVING = 2;
/**
 * A small noise can slice one rough surface into layers and fit as well. It must gain this much log density on each
 * row, beyond two standard errors.
 */
const MIN_GAIN = 0.2;
const MAX_HELD_OUT_ROWS = 1000;
const WORK_PER_ROW = 5000;

function runTrial({ splits, isShuffled }: Folds, { plan, split }: { plan: Plan; split: number }): Outcome {
  const { training, heldOut } = splits[split];
  const learner = new OnlineLearner(createMixture(plan.priors));
  const [z, x, random] = [new Float64Array(training.inputs.rows), new Float64Array(1), new Random(split)];
  let order = Int32Array.from(training.response.keys());
  for (let pass = 0; pass < plan.passes; pass++) {
    for (const row of order)
      learner.update(loadPoint(training.inputs, row, z), x.fill(training.response[row]));
    if (isShuffled) order = Int32Array.from(random.permutation(order.length));
  }
  const predictor = new ForwardPredictor(learner.mixture);
  const count = Math.min(MAX_HELD_OUT_ROWS, heldOut.response.length);
  const [errors, scores, losses] = [0, 1, 2].map(() => new Float64Array(count));
  for (let i = 0; i < count; i++) {
    const row = Math.floor((i * heldOut.response.length) / count);
    const predictions = predictor.predictExperts(loadPoint(heldOut.inputs, row, z));
    const { mean: estimate, modelVariance, noise, betweenVariance } = computeMoments(predictions);
    errors[i] = heldOut.response[row] - estimate;
    scores[i] = Math.abs(errors[i]) / Math.sqrt(modelVariance + noise + betweenVariance);
    losses[i] = -Math.log(
      MIN_DENSITY + computeMixtureDensity(listComponents(predictions), heldOut.response[row]),
    );
  }
  return { heldOut: { errors, scores, losses }, mixture: learner.mixture };
}

export const trialTask: Task<Folds, { plan: Plan; split: number }, Outcome> = {
  name: 'trial',
  run: runTrial,
};

/** `standardError` is that of `loss`. */
type Scored = Selection & { loss: number; standardError: number; mixture: Mixture };

async function scorePlans(plans: Plan[], folds: Folds, context: Context): Promise<Scored[]> {
  const { splits } = folds;
  const trials = plans.flatMap((plan) => splits.map((_, split) => ({ plan, split })));
  const work = WORK_PER_ROW * trials.length * splits[0].training.response.length * plans[0].passes;
  const outcomes = await context.map(trialTask, folds, trials, { work });
  return plans.map((plan, i) => {
    const planOutcomes = outcomes.slice(i * splits.length, (i + 1) * splits.length);
    const { errors, scores, losses } = joinSpans(planOutcomes.map(({ heldOut }) => heldOut));
    const widening = Math.max(1, quantile(sortFinite(scores), 0.95) / NORMAL_95);
    const standardError = Math.sqrt(variance(losses) / losses.length);
    const penalty = plan.isForLayers ? MIN_GAIN + 2 * standardError : 0;
    return {
      plan,
      heldOutError: rootMeanSquare(errors),
      widening,
      loss: mean(losses) + penalty,
      standardError,
      mixture: planOutcomes[0].mixture,
    };
  });
}

/**
 * `rounds` hold the candidates, from coarse to fine. It takes the finest that is within a standard error of the best:
 * a wide expert may fit as well, but carries its solution far past the end of its layer.
 */
export async function selectHyperparameters(
  rounds: Plan[][],
  initialSample: Sample,
  isShuffled: boolean,
  context: Context,
  show: (best: Mixture) => Promise<void>,
): Promise<Selection> {
  const folds = { splits: createValidationSplits(initialSample), isShuffled };
  let [best, bestRound]: [Scored | undefined, number] = [undefined, 0];
  let minLoss = Infinity;
  let noiseCandidates = rounds[0].map((_, index) => ({ index, loss: Infinity }));
  for (const [round, plans] of rounds.entries()) {
    context.progress('Trying settings on held-out rows', round / rounds.length);
    const scored = await scorePlans(
      noiseCandidates.map(({ index }) => plans[index]),
      folds,
      context,
    );
    const roundBest = scored.reduce((lowest, candidate) =>
      candidate.loss < lowest.loss ? candidate : lowest,
    );
    minLoss = Math.min(minLoss, roundBest.loss);
    if (roundBest.loss <= minLoss + roundBest.standardError) [best, bestRound] = [roundBest, round];
    await show(best!.mixture);
    if (round - bestRound >= MAX_NON_IMPROVING) break;
    // A noise candidate that is not the best, and is getting worse, is dropped: finer patches only cost more.
    noiseCandidates = noiseCandidates.flatMap(({ index, loss }, i) =>
      scored[i] === roundBest || scored[i].loss < loss ? [{ index, loss: scored[i].loss }] : [],
    );
  }
  const { plan, heldOutError, widening } = best!;
  return { plan, heldOutError, widening };
}
