// Runs the chains in parallel in short rounds, between which the user can view, pause or stop them.
import { InputError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { concatenate, getRowViews, type Matrix } from '../../numeric/matrix';
import type { Context } from '../contract';
import { getFixedCount } from '../shared/counts';
import { chainTask, type Chain } from './chain';
import { chooseSampleCount, estimateEvaluationSeconds } from './cost';
import type { BayesianSvcSettings } from './parameters';
import type { Problem } from './problem';
import { listAxes, drawStartingPoint, type Axis } from './theta';

export interface Run {
  chains: Chain[];
  /** The trace of each chain: samples × axes. */
  traces: Matrix[];
}

export interface Plan {
  samples: number;
  secondsPerSample: number;
}

const ROUND_SECONDS = 0.2;
const MAX_HOURS = 12;
const INITIAL_ADAPTIVE_STEP = 0.5;
/** A shorter chain has too few samples after burn-in for the convergence diagnostics. */
const MIN_SAMPLES_TO_STOP = 20;
const OPERATIONS_PER_SECOND = 1e10;

export function estimateFlops(problem: Problem, evaluations: number): number {
  return (
    OPERATIONS_PER_SECOND *
    evaluations *
    estimateEvaluationSeconds(problem.order.length, problem.varying.length)
  );
}

export function createPlan(problem: Problem, settings: BayesianSvcSettings): Plan {
  const evaluations = settings.sampler === 'adaptive' ? listAxes(problem).length : 1;
  const secondsPerSample = estimateFlops(problem, evaluations) / OPERATIONS_PER_SECOND;
  const samples = getFixedCount(settings, 'samples') ?? chooseSampleCount(secondsPerSample, evaluations);
  const hours = (samples * secondsPerSample) / 3600;
  if (hours <= MAX_HOURS) return { samples, secondsPerSample };
  throw new InputError(
    `Each chain would take about ${formatNumber(hours, 2)} hours. Take fewer samples (now ${samples}), hold some terms global, or draw a smaller region.`,
  );
}

/** The user gives variances, and those of A's entries below its diagonal are in the data's units. */
function getJointStep({ kind, process }: Axis, { units }: Problem, settings: BayesianSvcSettings): number {
  if (kind === 'noise') return Math.sqrt(settings.step_noise);
  if (kind === 'decay' || kind === 'smoothness') return Math.sqrt(settings.step_range);
  return Math.sqrt(settings.step_variance) / (kind === 'loading' ? units[process] : 1);
}

export function createRun(problem: Problem, settings: BayesianSvcSettings, context: Context): Run {
  const [axes, isAdaptive] = [listAxes(problem), settings.sampler === 'adaptive'];
  const chains = Array.from({ length: getFixedCount(settings, 'chains')! }, (_, stream) => {
    const random = context.random(stream);
    return {
      point: drawStartingPoint(problem, axes, random),
      logSteps: Float64Array.from(axes, (axis) =>
        Math.log(isAdaptive ? INITIAL_ADAPTIVE_STEP : getJointStep(axis, problem, settings)),
      ),
      isAdaptive,
      accepted: new Float64Array(axes.length),
      sampleCount: 0,
      random: random.save(),
    };
  });
  return { chains, traces: chains.map(() => ({ rows: 0, columns: axes.length, data: new Float64Array() })) };
}

/** Extends the chains until they have the plan's length, or the user stops them. */
export async function extendChains(
  problem: Problem,
  run: Run,
  { samples, secondsPerSample }: Plan,
  afterRound: (chains: Chain[]) => Promise<void>,
  context: Context,
): Promise<Run> {
  let { chains } = run;
  const parts = run.traces.map(({ data }) => [data]);
  const isStopped = (): boolean => context.isStopping() && chains[0].sampleCount >= MIN_SAMPLES_TO_STOP;
  while (chains[0].sampleCount < samples && !isStopped()) {
    const count = Math.min(samples - chains[0].sampleCount, Math.ceil(ROUND_SECONDS / secondsPerSample));
    const segments = await context.map(
      chainTask,
      problem,
      chains.map((chain) => ({ chain, samples: count })),
      { work: OPERATIONS_PER_SECOND * secondsPerSample * count * chains.length },
    );
    chains = segments.map(({ chain }) => chain);
    segments.forEach(({ trace }, i) => parts[i].push(trace.data));
    context.progress('Sampling', chains[0].sampleCount / samples);
    await afterRound(chains);
  }
  const traces = run.traces.map((trace, i) => ({
    ...trace,
    rows: chains[0].sampleCount,
    data: concatenate(parts[i]),
  }));
  return { chains, traces };
}

/** For each chain, the points after burn-in among its first `samples`. `burnIn` is a fraction. */
export function discardBurnIn({ traces }: Run, samples: number, burnIn: number): Float64Array[][] {
  return traces.map((trace) => getRowViews(trace).slice(Math.floor(burnIn * samples), samples));
}

/** At most `count` of the items, at equal intervals. */
export function selectEvenly<Item>(items: Item[], count: number): Item[] {
  const length = Math.min(count, items.length);
  return Array.from({ length }, (_, i) => items[Math.floor(((i + 0.5) * items.length) / length)]);
}
