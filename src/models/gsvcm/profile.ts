// The criterion along one term's penalty, with the weights and the other penalties held. Raising that penalty by δ
// adds δEEᵀ to M, where E picks the term's curved unknowns. With EᵀM⁻¹E = UΛUᵀ and V = M⁻¹EU, Woodbury's identity gives
// (M + δEEᵀ)⁻¹ = M⁻¹ − V diag(δ/(1 + δΛ)) Vᵀ, so one decomposition serves every δ and every response.
import { multiplyTransposed } from '../../numeric/dense';
import { symmetricEigen } from '../../numeric/eigen';
import {
  dot,
  fromRows,
  findIndicesWhere,
  pick,
  getRowViews,
  transposeMatrix,
  type Matrix,
} from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import { findBestScore, isBetter, createPenaltyGrid, scoreFit, type Curve, type Plan } from './criterion';
import { buildPenalty, type Unknowns } from './problem';
import {
  computeUnknownEdfs,
  computeInverseRows,
  computeResidualSquares,
  solveSystem,
  factorSystem,
  type System,
} from './system';
import type { WorkingProblem } from './working';

export interface Profile {
  /** The term's penalty in `system`. */
  base: number;
  system: System;
  edf: number;
  /** Λ */
  values: Float64Array;
  /** Vᵀ (curved × q) */
  directions: Matrix;
  /** VᵀZᵀWZV = Λ − VᵀDV */
  products: Matrix;
}

const POINTS_PER_DECADE = 4;
/**
 * The reference penalty, as a fraction of the total weight. It is low, because the identity loses digits when δ is
 * negative.
 */
const BASE_PENALTY = 1e-8;

export function buildProfile(
  gram: Matrix,
  unknowns: Unknowns,
  lambdas: number[],
  term: number,
  plan: Plan,
): Profile {
  const base = BASE_PENALTY * plan.weight;
  const penalty = buildPenalty(unknowns, lambdas.with(term, base));
  const system = factorSystem(gram, penalty);
  const curved = findIndicesWhere(penalty.length, (i) => unknowns.terms[i] === term && penalty[i] > 0);
  const inverse = computeInverseRows(system, curved);
  const { values, vectors } = symmetricEigen(fromRows(getRowViews(inverse).map((row) => pick(row, curved))));
  const directions = multiplyTransposed(vectors, transposeMatrix(inverse));
  const negated = fromRows(getRowViews(directions).map((row) => row.map((value, i) => -penalty[i] * value)));
  const products = multiplyTransposed(negated, directions);
  values.forEach((value, j) => (products.data[j * values.length + j] += value));
  return { base, system, edf: sum(computeUnknownEdfs(system)), values, directions, products };
}

/** Gives the criterion at any penalty of the term, for one working response. */
function createScorer(
  profile: Profile,
  working: Omit<WorkingProblem, 'gram'>,
  plan: Plan,
): (lambda: number) => number {
  const { base, system, values } = profile;
  const [directions, products] = [getRowViews(profile.directions), getRowViews(profile.products)];
  const gamma = solveSystem(system, working.rightHandSide);
  const squares = computeResidualSquares(working, system.penalty, gamma);
  const penaltyGradient = gamma.map((value, i) => system.penalty[i] * value);
  const projectedRightHandSide = Float64Array.from(directions, (direction) =>
    dot(direction, working.rightHandSide),
  );
  const projectedGradient = Float64Array.from(directions, (direction) => dot(direction, penaltyGradient));
  return (lambda) => {
    const shrinkage = values.map((value) => (lambda - base) / (1 + (lambda - base) * Math.max(0, value)));
    // γ* moves by −V · shift.
    const shift = shrinkage.map((factor, j) => factor * projectedRightHandSide[j]);
    const added = products.reduce(
      (total, row, j) => total + shift[j] * (2 * projectedGradient[j] + dot(row, shift)),
      0,
    );
    const lost = products.reduce((total, row, j) => total + shrinkage[j] * row[j], 0);
    return scoreFit(plan, squares + added, profile.edf - lost);
  };
}

/** The term's curve and its best penalty, which is `current` unless another is sufficiently better. */
export function searchProfile(
  profile: Profile,
  working: Omit<WorkingProblem, 'gram'>,
  plan: Plan,
  current?: number,
): { curve: Curve; lambda: number } {
  const scoreAt = createScorer(profile, working, plan);
  const lambdas = createPenaltyGrid(plan.weight, POINTS_PER_DECADE);
  const scores = lambdas.map(scoreAt);
  const { best } = findBestScore(scores);
  const stays = current !== undefined && !isBetter(plan, scores[best], scoreAt(current));
  return { curve: { lambdas, scores }, lambda: stays ? current : lambdas[best] };
}
