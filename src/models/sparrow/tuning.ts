// Settings that are left on auto, and the baselines' own, chosen by the errors of held-out sites.
import { geometricSequence, argmin, rootMeanSquare } from '../../numeric/statistics';
import type { Context } from '../contract';
import type { Value } from '../parameters';
import { estimateQueries } from './estimate';
import type { Degree } from './local-fit';
import type { SparrowSettings } from './parameters';
import { createHeldOutQueries, type Problem } from './problem';
import type { EncoderOptions, LocalFitOptions } from './query';
import type { Weighting } from './weights';

export interface Method {
  coder: EncoderOptions;
  rule: LocalFitOptions;
}

export interface Trial {
  problem: Problem;
  /** The rows that are held out, one site at a time. */
  rows: Int32Array;
  context: Context;
}

const MAX_VALIDATION_ROWS = 300;
const LIFT = 3;
const DEGREES = ['constant', 'linear', 'quadratic'];

/** Each is tried with the others at their best so far, or at the first value here. */
const CANDIDATES = {
  lift: [LIFT, 0],
  iterations: [20, 5, 10, 50, 100],
  tolerance: [1e-6, 0.01, 0.03, 0.1, 0.2, 0.5],
  neighbours: [5, 1, 2, 3, 8, 12, 20, 35],
  bandwidth: [1, ...geometricSequence(1e-3, 30, 10)],
  ridge: [1e-3, 1e-8, 1e-6, 1e-5, 1e-4, 1e-2, 0.1, 1],
};
type Tunable = keyof typeof CANDIDATES;
/** The settings that define a method. A tunable one that is absent counts as "auto". */
export type MethodSettings = Pick<SparrowSettings, 'weights' | 'degree' | 'signs'> &
  Partial<Pick<SparrowSettings, Tunable>>;
export type TunedSettings = MethodSettings & Record<Tunable, number>;

export function createTrial(problem: Problem, context: Context): Trial {
  const rows = context.random(0).permutation(problem.sites.length).slice(0, MAX_VALIDATION_ROWS).sort();
  return { problem, rows, context };
}

export function createMethod(settings: TunedSettings): Method {
  const { lift, iterations, tolerance, neighbours, bandwidth, ridge } = settings;
  const weightings: Record<string, Weighting> = {
    nearest: { kind: 'nearest', neighbours: Math.round(neighbours) },
    inverse: { kind: 'inverse', neighbours: Math.round(neighbours) },
    kernel: { kind: 'kernel', bandwidth },
    equal: { kind: 'equal' },
  };
  const weighting = weightings[settings.weights] ?? {
    kind: 'sparse',
    signs: settings.signs,
  };
  return {
    coder: {
      lift,
      tolerance,
      maxIterations: settings.weights === 'converged' ? Infinity : Math.round(iterations),
    },
    rule: { weighting, ridge, degree: DEGREES.indexOf(settings.degree) as Degree },
  };
}

/** Predicted minus observed at the trial's rows, in standard units. */
export async function computeHeldOutErrors(
  { problem, rows, context }: Trial,
  settings: TunedSettings,
): Promise<Float64Array> {
  const [{ library, store }, { coder, rule }] = [problem, createMethod(settings)];
  const queries = createHeldOutQueries(problem, rows, 'Trying settings on held-out rows');
  const { estimate } = await estimateQueries({ library, coder, rule }, queries, store, context);
  return estimate.map((value, i) => value - library.response[rows[i]]);
}

function hasEffect(name: Tunable, { weights, degree }: MethodSettings): boolean {
  const applicableWeights: Record<Tunable, Value[]> = {
    lift: ['sparse', 'converged'],
    iterations: ['sparse'],
    tolerance: ['sparse', 'converged'],
    neighbours: ['nearest', 'inverse'],
    bandwidth: ['kernel'],
    ridge: degree === 'constant' ? [] : [weights],
  };
  return applicableWeights[name].includes(weights);
}

/** The settings with a number in place of each "auto". */
export async function tuneSettings(trial: Trial, given: MethodSettings): Promise<TunedSettings> {
  const autoNames = (Object.keys(CANDIDATES) as Tunable[]).filter((name) => typeof given[name] !== 'number');
  const best = {
    ...given,
    ...Object.fromEntries(autoNames.map((name) => [name, CANDIDATES[name][0]])),
  } as TunedSettings;
  // On coordinates alone an atom without a lift knows only its bearing from the centre.
  const isLifted = trial.problem.sorted.data.predictors.length === 0;
  for (const name of autoNames.filter(
    (candidate) => hasEffect(candidate, given) && !(candidate === 'lift' && isLifted),
  )) {
    const scores: number[] = [];
    for (const value of CANDIDATES[name])
      scores.push(rootMeanSquare(await computeHeldOutErrors(trial, { ...best, [name]: value })));
    best[name] = CANDIDATES[name][argmin(scores)];
  }
  return best;
}
