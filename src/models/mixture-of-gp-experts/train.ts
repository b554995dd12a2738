// Variational EM to convergence, then new active sets, and again (section 3.3).
import type { Random } from '../../numeric/random';
import type { Context } from '../contract';
import type { Problem } from './expert';
import { computePenalisedBound, tryMerges } from './merge';
import { initialiseMixture } from './initialise';
import { computeLowerBound, getEffectiveRowCount, runSweep, type Mixture } from './updates';

export interface Trained {
  /** Its experts are in order of size, the largest first. */
  mixture: Mixture;
  bound: number;
  trace: { bound: number; experts: number }[];
  wasStopped: boolean;
}

/** The kernels change slowly and cost the most, so the M-step comes at every third sweep, and is short. */
const [TUNING_PERIOD, TUNING_ITERATIONS] = [3, 4];
/** EM has converged when the bound gains less than this for each row from one M-step to the next. */
const TOLERANCE = 3e-4;

export async function train(
  problem: Problem,
  context: Context,
  onStep: (mixture: Mixture) => Promise<void> = async () => {},
): Promise<Trained> {
  context.progress('Starting the experts');
  let mixture = await initialiseMixture(problem, context, onStep);
  let best = { mixture, bound: -Infinity, score: -Infinity };
  const trace: Trained['trace'] = [];
  const tolerance = TOLERANCE * problem.inputs.columns;
  // The initial mixture is not a valid fit until it has had one sweep.
  const isStopping = (): boolean => trace.length > 0 && context.isStopping();

  async function recordMixture(next: Mixture): Promise<void> {
    mixture = next;
    const bound = computeLowerBound(problem, mixture);
    trace.push({ bound, experts: mixture.experts.length });
    const score = problem.shouldMerge ? computePenalisedBound(problem, mixture) : bound;
    // New active sets may do worse than the old.
    if (score > best.score) best = { mixture, bound, score };
    await onStep(mixture);
  }

  async function converge(round: number, rebuilds: boolean): Promise<void> {
    const random = (expert: number): Random => context.random(round * problem.experts + expert);
    for (let step = 0, last = -Infinity; step < problem.sweeps && !isStopping(); step++) {
      context.progress(`Training the experts, round ${round + 1}`, step / problem.sweeps);
      const isRebuilding = rebuilds && step === 0;
      const mStepIterations =
        isRebuilding || step % TUNING_PERIOD === TUNING_PERIOD - 1 ? TUNING_ITERATIONS : 0;
      await recordMixture(
        await runSweep(problem, mixture, context, mStepIterations, isRebuilding ? random : undefined),
      );
      if (mStepIterations === 0) continue;
      const { bound } = trace.at(-1)!;
      if (Math.abs(bound - last) < tolerance) return;
      last = bound;
    }
  }

  for (let round = 0; round < problem.rounds && !isStopping(); round++) {
    const before = best.score;
    await converge(round, round > 0);
    if (problem.shouldMerge) {
      context.progress('Merging experts');
      const converged = mixture;
      await tryMerges(problem, converged, context, recordMixture);
      if (mixture !== converged && round === problem.rounds - 1) await converge(round, false);
    }
    if (best.score - before < tolerance) break;
  }
  const experts = best.mixture.experts.toSorted((a, b) => getEffectiveRowCount(b) - getEffectiveRowCount(a));
  return {
    mixture: { ...best.mixture, experts },
    bound: best.bound,
    trace,
    wasStopped: context.isStopping(),
  };
}
