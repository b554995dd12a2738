// Inverse prediction (4.2), and any other conditional distribution of some of (z, x) given others.
import { dot, getRowView, zeros, type Matrix } from '../../numeric/matrix';
import {
  factorPacked,
  solveLowerPacked,
  invertDefinitePacked,
  logDeterminantPacked,
  getPackedIndex,
} from '../../numeric/packed';
import { logSumExp } from '../../numeric/special';
import { argmin } from '../../numeric/statistics';
import type { Expert } from './expert';
import type { ExpertPrediction, Solution } from './solutions';

export interface Conditional extends ExpertPrediction {
  /** The inverse of the expert's own conditional covariance, packed, and that inverse's determinant. */
  conditionalPrecision: Float64Array;
  precisionDeterminant: number;
}

const MIN_WEIGHT = 1e-9;

/** Σ, packed. */
export function computeInputCovariance({ precision, centre }: Expert): Float64Array {
  const covariance = precision.slice();
  invertDefinitePacked(covariance, centre.length);
  return covariance;
}

/** Returns the covariance of (z, x): [Σ, Σ Λᵀ; Λ Σ, Ψ + Λ Σ Λᵀ]. */
function computeJointCovariance(expert: Expert): Matrix {
  const { centre, level, noise } = expert;
  const [d, patch] = [centre.length, computeInputCovariance(expert)];
  const slopes = { rows: level.length, columns: d, data: expert.slopes };
  const joint = zeros(d + level.length, d + level.length);
  const set = (i: number, j: number, value: number): void => {
    joint.data[i * joint.columns + j] = joint.data[j * joint.columns + i] = value;
  };
  for (let i = 0; i < d; i++) for (let j = 0; j <= i; j++) set(i, j, patch[getPackedIndex(i, j)]);
  for (let k = 0; k < level.length; k++)
    for (let j = 0; j <= d + k; j++)
      set(d + k, j, dot(getRowView(slopes, k), getRowView(joint, j)) + (j === d + k ? noise[k] : 0));
  return joint;
}

/**
 * `given` maps indices of (z, x) to their values, and `targetIndices` lists those to predict; the rest are integrated
 * out. The weights sum to 1, and experts of negligible weight are omitted.
 */
export function computeConditionals(
  experts: Expert[],
  given: Map<number, number>,
  targetIndices: number[],
): Conditional[] {
  const givenIndices = [...given.keys()];
  const packMatrix = (indices: number[], entry: (i: number, j: number) => number): Float64Array =>
    Float64Array.from(indices.flatMap((_, i) => indices.slice(0, i + 1).map((_, j) => entry(i, j))));
  const parts = experts.map((parameters, expert) => {
    const [means, { data, columns }] = [
      [...parameters.centre, ...parameters.level],
      computeJointCovariance(parameters),
    ];
    const factor = packMatrix(givenIndices, (i, j) => data[givenIndices[i] * columns + givenIndices[j]]);
    factorPacked(factor, givenIndices.length, 0, 0);
    const whiten = (entry: (index: number) => number): Float64Array => {
      const vector = Float64Array.from(givenIndices, entry);
      solveLowerPacked(factor, givenIndices.length, vector);
      return vector;
    };
    const whitenedResidual = whiten((index) => given.get(index)! - means[index]);
    const whitenedCross = targetIndices.map((targetIndex) =>
      whiten((index) => data[targetIndex * columns + index]),
    );
    const conditionalPrecision = packMatrix(
      targetIndices,
      (i, j) => data[targetIndices[i] * columns + targetIndices[j]] - dot(whitenedCross[i], whitenedCross[j]),
    );
    return {
      expert,
      precisionDeterminant: 1 / invertDefinitePacked(conditionalPrecision, targetIndices.length),
      conditionalPrecision,
      value: Float64Array.from(
        targetIndices,
        (targetIndex, i) => means[targetIndex] + dot(whitenedCross[i], whitenedResidual),
      ),
      logWeight:
        -(dot(whitenedResidual, whitenedResidual) + logDeterminantPacked(factor, givenIndices.length)) / 2,
    };
  });
  const logTotal = logSumExp(parts.map(({ logWeight }) => logWeight));
  return parts
    .map(({ logWeight, ...part }) => {
      const weight = Math.exp(logWeight - logTotal);
      return { ...part, weight, precision: part.conditionalPrecision.map((entry) => weight * entry) };
    })
    .filter(({ weight, precisionDeterminant }) => weight > MIN_WEIGHT && precisionDeterminant < Infinity);
}

/** Evaluates the density (4.2) of two target variables. */
export function computeDensity(conditionals: Conditional[], first: number, second: number): number {
  let total = 0;
  for (const { weight, value, conditionalPrecision: p, precisionDeterminant } of conditionals) {
    const [u, v] = [first - value[0], second - value[1]];
    total +=
      weight *
      Math.sqrt(precisionDeterminant) *
      Math.exp(-(p[0] * u * u + 2 * p[1] * u * v + p[2] * v * v) / 2);
  }
  return total / (2 * Math.PI);
}

/** Returns the member of a solution with the highest density. The members' mean may lie off a curved contour. */
export function findPeak({ members }: Solution): Float64Array {
  const negativeDensities = (members as Conditional[]).map(
    ({ weight, precisionDeterminant }) => -weight * Math.sqrt(precisionDeterminant),
  );
  return members[argmin(negativeDensities)].value;
}
