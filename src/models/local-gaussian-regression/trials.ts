// Selects the initial length scale and the number of sweeps on held-out rows, whose errors also calibrate the
// intervals.
import { InputError, isError } from '../../base/errors';
import { addScaled, dot } from '../../numeric/matrix';
import { argmin } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { COORDINATES, type Sample } from '../shared/inputs/space';
import { computeRobustWidth, createValidationSplits, type Split } from '../shared/stream/folds';
import { IncrementalLearner } from './incremental';
import { MAX_MODELS, type NetworkConfig } from './local-model';
import { createCoveringNetwork, createSnapshot, createNetwork, type Network, type Snapshot } from './network';
import { QUICK_RATES, type Plan } from './plan';
import { predictMeans } from './surface';
import { initialiseBatch, pruneBatch, runSweep } from './sweeps';
import { fitLocallyWeighted } from './weighted';

interface Trial {
  plan: Plan;
  split: number;
  /** The sweeps after which the held-out rows are predicted. */
  stops: number[];
}

interface Outcome {
  /** The sum of squared errors at each stop. */
  errors: number[];
  snapshot: Snapshot;
}

export interface Selection {
  plan: Required<Plan>;
  /** The mean squared error at the held-out rows. */
  heldOutError: number;
  /** The same for each first scale that was tried, after a few sweeps. */
  scaleErrors: { scale: number; error: number }[];
}

const MAX_SCALE = 1.6;
const SCALE_RATIO = 1.5;
const MAX_SCALE_COUNT = 14;
const MIN_ROWS_PER_MODEL = 3;
/** The search ends after this many scales that are no better than the best. */
const MAX_NON_IMPROVING = 2;
const SHORT_STOPS = [0, 4, 12];
const LONG_STOPS = [0, 2, 4, 8, 12, 20, 30, 45, 70];
const WORK_PER_ROW_SWEPT = 4000;

function runTrial({ training, heldOut }: Split, { plan, stops }: Trial): Outcome {
  const computeSquaredError = (network: Network): number => {
    const errors = addScaled(predictMeans(network, heldOut.inputs), -1, heldOut.response);
    return dot(errors, errors);
  };
  if (plan.mode !== 'batch') {
    const network =
      plan.mode === 'lwr'
        ? fitLocallyWeighted(training, plan.config)
        : new IncrementalLearner(createNetwork(plan.config), plan.streamOptions).updateAll(training);
    return { errors: [computeSquaredError(network)], snapshot: createSnapshot(network) };
  }
  const batch = initialiseBatch(training, plan.config, plan.batchOptions);
  const errors = stops.map((stop, i) => {
    for (let sweepCount = stops[i - 1] ?? 0; sweepCount < stop; sweepCount++)
      runSweep(batch, plan.batchOptions);
    pruneBatch(batch);
    return computeSquaredError(batch.network);
  });
  return { errors, snapshot: createSnapshot(batch.network) };
}

export const trialTask: Task<{ splits: Split[] }, Trial, Outcome> = {
  name: 'trial',
  run: ({ splits }, trial) => runTrial(splits[trial.split], trial),
};

function hasEnoughRows({ inputs }: Sample, config: NetworkConfig): boolean {
  try {
    const maxModelCount = Math.min(MAX_MODELS / 2, inputs.columns / MIN_ROWS_PER_MODEL);
    return createCoveringNetwork(inputs, config).models.length <= maxModelCount;
  } catch (error) {
    if (!isError(error, InputError)) throw error;
    return false;
  }
}

type Scored = { plan: Plan; error: number; sweeps: number; snapshot: Snapshot };
type Scorer = (plans: Plan[], stops: number[]) => Promise<Scored[]>;

/** Returns each plan's error at its best stop. */
function createScorer(initialSample: Sample, context: Context): Scorer {
  const shared = { splits: createValidationSplits(initialSample) };
  const folds = shared.splits.length;
  const heldOutCount = shared.splits.reduce((total, split) => total + split.heldOut.response.length, 0);
  return async (plans, stops) => {
    const trials = plans.flatMap((plan) => shared.splits.map((_, split) => ({ plan, split, stops })));
    const work = trials.length * initialSample.response.length * (1 + stops.at(-1)!) * WORK_PER_ROW_SWEPT;
    const outcomes = await context.map(trialTask, shared, trials, { work });
    return plans.map((plan, i) => {
      const planOutcomes = outcomes.slice(i * folds, (i + 1) * folds);
      const totals = planOutcomes[0].errors.map((_, stop) =>
        planOutcomes.reduce((total, { errors }) => total + errors[stop], 0),
      );
      const best = argmin(totals);
      return {
        plan,
        error: totals[best] / heldOutCount,
        sweeps: stops[best],
        snapshot: planOutcomes[0].snapshot,
      };
    });
  };
}

function findBest(scored: Scored[]): Scored {
  return scored[argmin(scored.map(({ error }) => error))];
}

/** Scores a geometric grid of scales from coarse to fine, two at a time, always with the accelerated updates. */
async function tryScales(
  plan: Plan,
  initialSample: Sample,
  score: Scorer,
  show: (best: Snapshot) => Promise<boolean>,
): Promise<Scored[]> {
  const batchOptions = { isMeanField: false, rate: plan.batchOptions.rate && QUICK_RATES.batch };
  const longest =
    MAX_SCALE *
    (plan.config.localised > COORDINATES
      ? Math.sqrt(plan.config.localised / 2)
      : computeRobustWidth(initialSample));
  const scored: Scored[] = [];
  while (scored.length < MAX_SCALE_COUNT) {
    const plans = [scored.length, scored.length + 1]
      .map((gridIndex) => ({
        ...plan,
        batchOptions,
        config: { ...plan.config, scale: longest / SCALE_RATIO ** gridIndex },
      }))
      .filter(({ config }) => config.scale === longest || hasEnoughRows(initialSample, config));
    scored.push(...(await score(plans, SHORT_STOPS)));
    const best = findBest(scored);
    const isStopping = await show(best.snapshot);
    if (isStopping || plans.length < 2 || scored.length - scored.indexOf(best) > MAX_NON_IMPROVING) break;
  }
  return scored;
}

/** `show` is given the best fit so far, and says whether the user has asked to stop. */
export async function selectHyperparameters(
  given: Plan,
  initialSample: Sample,
  context: Context,
  show: (best: Snapshot) => Promise<boolean>,
): Promise<Selection> {
  const score = createScorer(initialSample, context);
  const scored = Number.isNaN(given.config.scale) ? await tryScales(given, initialSample, score, show) : [];
  const scaleErrors = scored.map(({ plan, error }) => ({ scale: plan.config.scale, error }));
  const coarseBest = scored.length > 0 ? findBest(scored) : undefined;
  const plan = { ...given, config: coarseBest?.plan.config ?? given.config };
  const isFinal = coarseBest && (given.mode !== 'batch' || context.isStopping());
  const [best] = isFinal
    ? [coarseBest]
    : await score([plan], given.sweeps === undefined ? LONG_STOPS : [given.sweeps]);
  return { plan: { ...plan, sweeps: best.sweeps }, heldOutError: best.error, scaleErrors };
}
