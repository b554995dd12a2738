// The four ways of choosing landmarks (Sec. 5).
import { logDeterminant } from '../../numeric/dense-workspace';
import type { Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { splitIntoSpans } from '../shared/chunks';
import { Chain } from './chain';
import type { KernelRows } from './kernel-rows';
import { accumulateSums, computePosterior, createLandmarkBasis } from './nystrom';
import type { Scheme } from './parameters';
import { drawIndependentSet, drawUniformSet } from './random-sets';

/** A regression in the kernel's own units. */
export interface Regression {
  kernel: KernelRows;
  /** The trend terms, if any, and then y ((terms + 1) × rows). */
  rightHandSides: Matrix;
  /** τ² */
  noise: number;
}

export interface SelectionPlan {
  scheme: Scheme;
  /** Fewer are chosen if the kernel's numerical rank is lower. */
  count: number;
  /** The chain length, for the schemes "dpp" and "annealed". */
  proposals: number;
}

/** The current state of a selection scheme. */
export interface Selection {
  landmarkRows: Int32Array;
  /** The proposals or rounds completed, and their total. */
  completed: number;
  total: number;
  swaps: number;
  /** ln det K_I */
  logDeterminant: number;
}

const GREEDY_ROUNDS = 100;
const GREEDY_SWAP_FRACTION = 1 / 5;
/** Every greedy round costs a full fit, so it is scored on at most this many rows. */
export const MAX_GREEDY_ROWS = 4000;
const MIN_STAGE_COUNT = 200;
const MAX_STAGE_LENGTH = 500;

function* runChain(
  kernel: KernelRows,
  start: Int32Array,
  plan: SelectionPlan,
  random: Random,
): Generator<Selection> {
  const chain = new Chain(kernel, start, random);
  const snapshotSelection = (completed: number): Selection => ({
    landmarkRows: chain.landmarkRows.slice(),
    completed,
    total: plan.proposals,
    swaps: chain.swaps,
    logDeterminant: chain.factor.logDeterminant(),
  });
  yield snapshotSelection(0);
  const length = Math.min(MAX_STAGE_LENGTH, Math.ceil(plan.proposals / MIN_STAGE_COUNT));
  for (const stage of splitIntoSpans(plan.proposals, length)) {
    for (let step = stage.start; step < stage.end; step++)
      chain.propose(plan.scheme === 'annealed' ? 1 + Math.log1p(step) : 1);
    yield snapshotSelection(stage.end);
  }
}

/** −2 ln N(y; 0, K̃ + τ²I), up to a constant. */
export function computeDeviance(
  { kernel, rightHandSides, noise }: Regression,
  landmarkRows: Int32Array,
): number {
  const span = { start: 0, end: Math.min(kernel.size, MAX_GREEDY_ROWS) };
  const { likelihood } = computePosterior(
    accumulateSums(kernel, createLandmarkBasis(kernel, landmarkRows), rightHandSides, span),
    landmarkRows.length,
    noise,
  );
  return likelihood.logDeterminant + likelihood.quadratic;
}

function createSelection(kernel: KernelRows, landmarkRows: Int32Array): Selection {
  const { factor } = createLandmarkBasis(kernel, landmarkRows);
  return { landmarkRows, completed: 0, total: 0, swaps: 0, logDeterminant: logDeterminant(factor) };
}

function* runGreedy(regression: Regression, start: Int32Array, random: Random): Generator<Selection> {
  const { kernel } = regression;
  const leaving = Math.max(1, Math.round(GREEDY_SWAP_FRACTION * start.length));
  let best = { ...createSelection(kernel, start), total: GREEDY_ROUNDS };
  let minDeviance = computeDeviance(regression, start);
  yield best;
  for (let completed = 1; completed <= GREEDY_ROUNDS; completed++) {
    const retained = Array.from(
      random.permutation(start.length).subarray(leaving),
      (i) => best.landmarkRows[i],
    );
    const trial = drawUniformSet(kernel, start.length, random, retained);
    const deviance = computeDeviance(regression, trial);
    if (deviance < minDeviance)
      [best, minDeviance] = [
        { ...createSelection(kernel, trial), total: GREEDY_ROUNDS, swaps: best.swaps + 1 },
        deviance,
      ];
    yield { ...best, completed };
  }
}

/** Yields the selection periodically, so that the caller can show it or stop. The last one is the result. */
export function* iterateSelections(
  regression: Regression,
  plan: SelectionPlan,
  random: Random,
): Generator<Selection> {
  const { kernel } = regression;
  const independent = drawIndependentSet(kernel, plan.count, random);
  if (plan.scheme === 'dpp' || plan.scheme === 'annealed')
    return yield* runChain(kernel, independent, plan, random);
  const start = drawUniformSet(kernel, independent.length, random);
  if (plan.scheme === 'greedy') yield* runGreedy(regression, start, random);
  else yield createSelection(kernel, start);
}

export function selectLandmarks(regression: Regression, plan: SelectionPlan, random: Random): Int32Array {
  let landmarkRows: Int32Array = new Int32Array();
  for (const selection of iterateSelections(regression, plan, random)) landmarkRows = selection.landmarkRows;
  return landmarkRows;
}
