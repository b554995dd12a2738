// Chooses a penalty by the likelihood of replicates held out (Krock et al., 2025, §3.3).
import { geometricSequence, argmin } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import type { Penalties } from './fused';
import { fitPrecisions, linearise, computeDeviance } from './precisions';
import { computeMoments, type Projection } from './projection';
import { getEntry, createIdentity, listPairs } from './block-algebra';

export interface ValidationCurve {
  penalties: number[];
  /** The mean over the folds. */
  scores: number[];
  best: number;
}

interface Search {
  projection: Projection;
  candidates: Penalties[];
  folds: number;
  tolerance: number;
}

const GRID_SIZES = { sparsity: 13, fusion: 6 };
/**
 * The ends of the grids, as fractions of Ψ's largest off-diagonal. Fused fits are slow, and their score is flat beyond.
 */
const GRID_RANGES = { sparsity: [1e-5, 1], fusion: [1e-4, 0.03] };

/**
 * The last iterations change only the weakest directions, which barely affect the score, so the tolerance is looser.
 */
const [TOLERANCE_FACTOR, MAX_TOLERANCE] = [10, 0.05];

/** Folds are blocks of consecutive replicates, since neighbours in time are correlated. */
export const foldTask: Task<Search, number, number[]> = {
  name: 'penalty-fold',
  async run({ projection, candidates, folds, tolerance }, fold) {
    const isHeldOut = (replicate: number): boolean =>
      Math.floor((replicate * folds) / projection.scores.rows) === fold;
    const [training, heldOut] = [
      computeMoments(projection, (replicate) => !isHeldOut(replicate)),
      computeMoments(projection, isHeldOut),
    ];
    const scores: number[] = [];
    for (const penalties of candidates) {
      const { precisions } = await fitPrecisions(training, penalties, {
        tolerance: Math.min(MAX_TOLERANCE, TOLERANCE_FACTOR * tolerance),
      });
      scores.push(computeDeviance(precisions, heldOut));
    }
    return scores;
  },
};

/** The largest off-diagonal of Ψ at Q = I: about the λ that empties every graph. */
export function computeMaxPenalty(projection: Projection): number {
  const { information, scatters } = computeMoments(projection);
  const pairs = listPairs(information.rows);
  return scatters.reduce((max, scatter) => {
    const psi = linearise(createIdentity(information.rows), information, scatter);
    return pairs.reduce((blockMax, [i, j]) => Math.max(blockMax, Math.abs(getEntry(psi, i, j))), max);
  }, 0);
}

/** Searches λ with no fusion or, if `sparsity` is given, ρ. */
export async function crossValidate(
  projection: Projection,
  { sparsity, folds, tolerance }: { sparsity?: number; folds: number; tolerance: number },
  context: Context,
): Promise<ValidationCurve> {
  const name = sparsity === undefined ? 'sparsity' : 'fusion';
  const [low, high] = GRID_RANGES[name].map((fraction) => fraction * (computeMaxPenalty(projection) || 1));
  const grid = geometricSequence(low, high, GRID_SIZES[name]);
  const penalties = sparsity === undefined ? grid : [0, ...grid];
  const candidates = penalties.map((penalty) =>
    sparsity === undefined ? { sparsity: penalty, fusion: 0 } : { sparsity, fusion: penalty },
  );
  const work =
    2000 * folds * candidates.length * projection.scores.columns * (projection.information.rows ** 2 + 50);
  const byFold = await context.map(
    foldTask,
    { projection, candidates, folds, tolerance },
    Array.from({ length: folds }, (_, fold) => fold),
    { work, label: `Cross-validating ${sparsity === undefined ? 'λ' : 'ρ'}` },
  );
  const scores = penalties.map((_, i) =>
    byFold.reduce((total, foldScores) => total + foldScores[i] / folds, 0),
  );
  return { penalties, scores, best: penalties[argmin(scores)] };
}
