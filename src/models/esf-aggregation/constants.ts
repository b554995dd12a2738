// Coefficients that are one value over the whole map (Eq. 21).
import { invert } from '../../numeric/dense-inverse';
import { multiplyTransposed } from '../../numeric/dense';
import {
  addScaled,
  dot,
  fromRows,
  findIndicesWhere,
  pick,
  getRowView,
  getRowViews,
  type Matrix,
} from '../../numeric/matrix';
import { getPackedIndex } from '../../numeric/packed';
import { canEstimate, selectTerm } from './aliases';
import type { TermPlan } from './plan';
import type { SubModel } from './sub-model';

/** NaN if no sub-model can estimate it. */
export interface Constant {
  estimate: number;
  error: number;
}

/** By term; undefined for one that is not pooled. */
export type Constants = (Constant | undefined)[];

export interface Posterior {
  estimates: Float64Array;
  covariance: Matrix;
}

/**
 * The paper gives no standard error. Here the local estimates are treated as independent, with their variances
 * multiplied by `reuse` so that each row counts once. The global estimate uses the same rows, so it is treated as
 * perfectly correlated with their mean.
 */
function poolEstimates(term: number, subModels: SubModel[], localCount: number, reuse: number): Constant {
  let [total, estimate, localVariance, globalError] = [0, 0, 0, 0];
  subModels.forEach((subModel, c) => {
    if (!canEstimate(subModel, selectTerm(term))) return;
    const slot = subModel.kept.indexOf(term);
    const precisionWeight = subModel.weight / subModel.noise;
    const variance = precisionWeight * precisionWeight * subModel.covariance[getPackedIndex(slot, slot)];
    total += precisionWeight;
    estimate += precisionWeight * subModel.estimates[slot];
    if (c < localCount) localVariance += reuse * variance;
    else globalError = Math.sqrt(variance);
  });
  return { estimate: estimate / total, error: (Math.sqrt(localVariance) + globalError) / total };
}

/** The first `locals` sub-models are the local ones. */
export function poolConstants(
  terms: TermPlan[],
  subModels: SubModel[],
  localCount: number,
  rowCount: number,
): Constants {
  const reuse =
    subModels.slice(0, localCount).reduce((total, subModel) => total + subModel.rows, 0) / rowCount;
  return terms.map(({ isPooled }, term) =>
    isPooled ? poolEstimates(term, subModels, localCount, reuse) : undefined,
  );
}

function unpackSymmetric(packed: Float64Array, size: number): Matrix {
  const data = new Float64Array(size * size);
  for (let i = 0, at = 0; i < size; i++)
    for (let j = 0; j <= i; j++, at++) data[i * size + j] = data[j * size + i] = packed[at];
  return { rows: size, columns: size, data };
}

/**
 * The value of a kept term's b implied by the pooled constants, including those of aliased terms; NaN if it is free.
 */
function computePooledTarget({ kept, aliases }: SubModel, slot: number, constants: Constants): number {
  return aliases.reduce((target, { term, coefficients }) => {
    const coefficient = coefficients[slot] ?? 0;
    return Math.abs(coefficient) > 1e-9 ? target + coefficient * (constants[term]?.estimate ?? NaN) : target;
  }, constants[kept[slot]]?.estimate ?? NaN);
}

/**
 * The sub-model given that its pooled coefficients have their pooled values. Swapping them in alone would shift its
 * fit wherever the predictor is not near its mean, so the other coefficients follow, as Eq. 23 would have them.
 */
export function conditionOnConstants(subModel: SubModel, constants: Constants): Posterior {
  const { kept, estimates } = subModel;
  const covariance = unpackSymmetric(subModel.covariance, estimates.length);
  const targets = kept.map((_, slot) => computePooledTarget(subModel, slot, constants));
  const held = findIndicesWhere(kept.length, (slot) => Number.isFinite(targets[slot]));
  if (held.length === 0) return { estimates, covariance };

  // With S for the held ones, the gains are A = Σ_·S Σ_SS⁻¹ (unknowns × held).
  const crossCovariance = fromRows(getRowViews(covariance).map((row) => pick(row, held)));
  const heldCovariance = fromRows(held.map((slot) => getRowView(crossCovariance, slot)));
  const gains = multiplyTransposed(crossCovariance, invert(heldCovariance));
  const moves = Float64Array.from(held, (slot) => targets[slot] - estimates[slot]);

  // Σ + A (V − Σ_SS) Aᵀ exchanges their own uncertainty for that of the pooled values, V.
  const change = { ...heldCovariance, data: heldCovariance.data.map((entry) => -entry) };
  held.forEach((slot, i) => (getRowView(change, i)[i] += constants[kept[slot]]!.error ** 2));
  addScaled(covariance.data, 1, multiplyTransposed(multiplyTransposed(gains, change), gains).data);
  return {
    estimates: estimates.map((estimate, j) => estimate + dot(getRowView(gains, j), moves)),
    covariance,
  };
}
