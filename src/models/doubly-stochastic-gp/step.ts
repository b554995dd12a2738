// One step of the mean (Algorithm 1, Eq. 14-15), for a standardised response. Φ is the new block at the batch
// (z × r), and e = ŷ − y.
import { cholesky, computeInverseDiagonalRange, solveLower, solveUpper } from '../../numeric/dense';
import { addScaled, addToDiagonal, dot, fromRows, getRowViews, type Matrix } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import { computeMeanRowGram } from '../shared/gp/gram';
import type { Rule } from './parameters';

export interface Stepping {
  rule: Rule;
  /** η at the first step. */
  stepSize: number;
  /** δ */
  damping: number;
  /** ν = σ_n² / n */
  ridge: number;
  /** n and T */
  rows: number;
  steps: number;
}

export interface Batch {
  /** Φᵀ (r × z) */
  features: Matrix;
  observed: Float64Array;
  predicted: Float64Array;
}

export interface Update {
  /** The new block's β. */
  coefficients: Float64Array;
  /** Multiplies every older β. */
  shrink: number;
}

const POWER_STEPS = 30;

/** η at a step, counted from 0. */
export function getStepSize({ rule, stepSize, steps }: Stepping, step: number): number {
  if (rule === 'balanced') return stepSize * (1 - step / steps) ** 2;
  return stepSize / (1 + step / (rule === 'plain' ? 400 : 10));
}

/** Φᵀv / z */
function project(features: Matrix, values: Float64Array): Float64Array {
  return Float64Array.from(getRowViews(features), (feature) => dot(feature, values) / values.length);
}

/**
 * The fraction of f in the preconditioned gradient of the penalty: ν / δ. A finite block and batch act as further
 * damping, by factors that follow from the block's degrees of freedom (Jacot and others, 2020), so δ is raised by
 * those.
 */
function computePenaltyFraction(
  { damping, ridge, rows }: Stepping,
  factor: Matrix,
  batchSize: number,
): number {
  const degreesOfFreedom = factor.rows - damping * sum(computeInverseDiagonalRange(factor, 0, factor.rows));
  const getResidualFraction = (count: number): number => 1 - degreesOfFreedom / count;
  return (
    ((ridge / damping) * getResidualFraction(factor.rows) * getResidualFraction(batchSize)) /
    getResidualFraction(rows)
  );
}

/**
 * plain:          β = −η Φᵀe / z, and the older blocks shrink by 1 − ην.
 * preconditioned: β = −η (ΦᵀΦ / z + δI)⁻¹ Φᵀe / z, with the same shrinking.
 * balanced:       the preconditioner acts on the penalty νf too. By Woodbury's identity, with c = ν / δ, the older blocks
 *                 shrink by 1 − ηc and the new one fits e − cŷ. The exact mean is then the fixed point again.
 */
export function computeUpdate(
  stepping: Stepping,
  step: number,
  { features, observed, predicted }: Batch,
): Update {
  const { rule, damping, ridge } = stepping;
  const size = getStepSize(stepping, step);
  const errors = addScaled(predicted.slice(), -1, observed);
  const descend = (gradient: Float64Array, penalty: number): Update => ({
    coefficients: gradient.map((derivative) => -size * derivative),
    shrink: 1 - size * penalty,
  });
  if (rule === 'plain') return descend(project(features, errors), ridge);

  const factor = cholesky(addToDiagonal(computeMeanRowGram(features), damping));
  const penalty = rule === 'balanced' ? computePenaltyFraction(stepping, factor, observed.length) : ridge;
  if (rule === 'balanced') addScaled(errors, -penalty, predicted);
  return descend(solveUpper(factor, solveLower(factor, fromRows([project(features, errors)]))).data, penalty);
}

/**
 * The largest eigenvalue of ΦᵀΦ / z, which approximates that of K / n. Plain steps diverge beyond twice its inverse.
 */
export function estimateMaxCurvature(features: Matrix): number {
  const gram = computeMeanRowGram(features);
  let [vector, length] = [new Float64Array(gram.rows).fill(1), Math.sqrt(gram.rows)];
  for (let step = 0; step < POWER_STEPS; step++) {
    const [last, scale] = [vector, length];
    vector = Float64Array.from(getRowViews(gram), (row) => dot(row, last) / scale);
    length = Math.sqrt(dot(vector, vector));
  }
  return length;
}
