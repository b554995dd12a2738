// The grid of penalties, and the criteria that score them.
import { geometricSequence } from '../../numeric/statistics';

export type Criterion = 'gcv' | 'cp';

/** The configuration of a search for the penalties. */
export interface Plan {
  rows: number;
  criterion: Criterion;
  /** Above this edf a fit nearly interpolates, and the criteria can decrease spuriously. */
  maxEdf: number;
  /** For each term: where the search starts, or the penalty that the user gave. */
  lambdas: number[];
  /** The terms whose penalties are to be chosen. */
  chosen: number[];
  isShared: boolean;
  /** The power of ten nearest the rows' total weight. Penalties are tried in proportion to it. */
  weight: number;
  theta: number;
  choosesTheta: boolean;
}

/** The criterion at some penalties, the largest first. It is Infinity where a fit is invalid. */
export interface Curve {
  lambdas: number[];
  scores: number[];
}

/** The grid's bounds, as log₁₀ of the penalty over the total weight: from planes to the roughest fit of any mesh. */
const [MAX_LOG_PENALTY, MIN_LOG_PENALTY] = [1, -11];
/** The relative penalty of a pilot fit, of about ten degrees of freedom per term, which gives the first weights. */
export const PILOT_PENALTY = 1e-4;
/** For the same reason as `maxEdf`, a search ends once the criterion exceeds this multiple of its minimum. */
const STOP_RATIO = 1.15;
/** A term's penalty changes only for a gain equivalent to this many degrees of freedom. */
const MIN_EDF_GAIN = 0.05;

export function createPenaltyGrid(weight: number, pointsPerDecade: number): number[] {
  const count = pointsPerDecade * (MAX_LOG_PENALTY - MIN_LOG_PENALTY) + 1;
  return geometricSequence(weight * 10 ** MAX_LOG_PENALTY, weight * 10 ** MIN_LOG_PENALTY, count);
}

/** GCV by (8) and (9), or Cp over n, with σ̂² = RSS/(n − edf). */
export function computeCriterion(criterion: Criterion, rows: number, squares: number, edf: number): number {
  const variance = squares / (rows - edf);
  return criterion === 'gcv' ? (rows * variance) / (rows - edf) : (squares + 2 * variance * edf) / rows;
}

export function scoreFit({ criterion, rows, maxEdf }: Plan, squares: number, edf: number): number {
  return edf <= maxEdf && squares > 0 ? computeCriterion(criterion, rows, squares, edf) : Infinity;
}

/** The index of the lowest score, from smooth to rough, before the scores exceed STOP_RATIO times it. */
export function findBestScore(scores: number[]): { best: number; isOver: boolean } {
  let best = 0;
  for (let index = 0; index < scores.length; index++) {
    if (scores[index] > STOP_RATIO * scores[best]) return { best, isOver: true };
    if (scores[index] < scores[best]) best = index;
  }
  return { best, isOver: false };
}

export function isBetter({ rows }: Plan, score: number, baseline: number): boolean {
  return score < baseline * (1 - (2 * MIN_EDF_GAIN) / rows);
}

export function applySharedPenalty({ lambdas, chosen }: Plan, shared: number): number[] {
  return lambdas.map((lambda, term) => (chosen.includes(term) ? shared : lambda));
}
