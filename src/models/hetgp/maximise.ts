// Evaluates the objective's two terms on the worker pool, and maximises it by L-BFGS-B.
import { minimiseLbfgsb, createGradientObjective } from '../../numeric/lbfgs';
import type { Bounds } from '../../numeric/minimise';
import type { Context } from '../contract';
import {
  termTask,
  type FieldTerm,
  type TermRequest,
  type Hyperparameters,
  type Likelihood,
  type NoiseField,
} from './objective';
import type { Replicates } from './replicates';
import type { Plan } from './variables';

export interface HetgpFit {
  parameters: Hyperparameters;
  likelihood: Likelihood;
  /** The maximised value: Eq. 18, or the log likelihood in a homoscedastic fit. */
  objective: number;
}

export interface FitContext {
  replicates: Replicates;
  plan: Plan;
  context: Context;
}

export type OnStep = (fitted: HetgpFit) => Promise<void>;

/** Undefined where the objective is undefined. */
export type Evaluation<Result> = [found: Result & { objective: number }, gradient: Float64Array] | undefined;

interface MaximiseOptions<Result> extends Bounds {
  label: string;
  tolerance: number;
  maxIterations: number;
  onStep?: (result: Result) => Promise<void>;
}

/** Limits the line searches at the guard's discontinuity, which take a dozen evaluations each and gain nothing. */
const getMaxEvaluations = (iterations: number): number => 1.2 * iterations + 10;

/** Evaluates the requested terms of Eq. 18 in parallel. */
export async function evaluateTerms(
  { replicates, context }: FitContext,
  requested: { likelihood?: Hyperparameters; field?: NoiseField },
): Promise<{ likelihood?: Likelihood; field?: FieldTerm }> {
  const termRequests = Object.entries(requested).map(([name, value]) => ({ [name]: value }) as TermRequest);
  const work = 2 * replicates.counts.length ** 3;
  const terms = await context.map(termTask, replicates, termRequests, { work, isCpuOnly: true });
  return Object.fromEntries(Object.keys(requested).map((name, i) => [name, terms[i] ?? undefined]));
}

/** Returns the result at the maximum, or undefined if the objective is not finite at `start`. */
export async function maximise<Result>(
  { context }: FitContext,
  evaluateAt: (at: Float64Array) => Promise<Evaluation<Result>>,
  start: Float64Array,
  options: MaximiseOptions<Result>,
): Promise<Result | undefined> {
  const results = new WeakMap<Float64Array, Result>();
  const objective = createGradientObjective(async (at) => {
    const evaluation = await evaluateAt(at);
    if (!evaluation) return { value: Infinity, gradient: at };
    const [result, gradient] = evaluation;
    results.set(at, result);
    return { value: -result.objective, gradient: gradient.map((derivative) => -derivative) };
  });
  const { at, value } = await minimiseLbfgsb(objective, start, {
    ...options,
    maxEvaluations: getMaxEvaluations(options.maxIterations),
    isStopping: () => context.isStopping(),
    onIteration(iteration, best) {
      context.progress(options.label, iteration / options.maxIterations);
      return options.onStep?.(results.get(best.at)!);
    },
  });
  return Number.isFinite(value) ? results.get(at) : undefined;
}
