// The effects other than the fields: fixed effects, and a random walk over the bins of a predictor.
import { bisectRight } from 'd3-array';
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky, solveLower, solveUpper } from '../../numeric/dense';
import { addToDiagonal, zeros, type Matrix } from '../../numeric/matrix';
import { mean, quantile, range } from '../../numeric/statistics';
import type { Variable } from '../contract';
import type { EffectBlock } from './prior';

export type Effects = Omit<EffectBlock, 'first'>;

export interface Bins {
  /** The lower edge of each bin but the first. */
  cuts: number[];
  /** The median of each bin. */
  positions: number[];
}

const BINS = 25;
/** Holds the walk's sum at zero to within a hundredth of its sd. */
const SUM_PRECISION = 1e4;

function createEffects(precision: Matrix): Effects {
  const factor = cholesky(precision);
  const covariance = solveUpper(
    factor,
    solveLower(factor, addToDiagonal(zeros(factor.rows, factor.rows), 1)),
  );
  return { precision, covariance, logDeterminant: logDeterminant(factor) };
}

export function createFixedEffects(count: number, precision: number): Effects {
  return createEffects(addToDiagonal(zeros(count, count), precision));
}

/** Bins of equal width. An empty bin is merged into the one before it. */
export function createBins({ name, values }: Variable): Bins {
  const [low, high] = range(values);
  const members = Array.from({ length: BINS }, (): number[] => []);
  for (const value of values)
    members[Math.min(BINS - 1, Math.floor((BINS * (value - low)) / (high - low || 1)))].push(value);
  const used = members.filter((bin) => bin.length > 0).map((bin) => Float64Array.from(bin).sort());
  if (used.length < 3)
    throw new InputError(
      `${quote(name)} takes too few values for a smooth effect. Put another predictor first, or turn smooth off.`,
    );
  return { cuts: used.slice(1).map((bin) => bin[0]), positions: used.map((bin) => quantile(bin, 0.5)) };
}

export function findBin({ cuts }: Bins, value: number): number {
  return bisectRight(cuts, value);
}

/**
 * A first-order walk whose steps have a variance in proportion to the gap. It sums to zero, and is scaled so that
 * the geometric mean of its variances is 1 (Sørbye and Rue, 2014).
 */
export function createRandomWalk(positions: number[]): Effects {
  const count = positions.length;
  const span = positions[count - 1] - positions[0];
  const structure = zeros(count, count);
  for (let i = 1; i < count; i++) {
    const weight = span / (positions[i] - positions[i - 1]);
    for (const a of [i - 1, i])
      for (const b of [i - 1, i]) structure.data[a * count + b] += a === b ? weight : -weight;
  }
  // The pseudo-inverse of R is (R + 11ᵀ / m)⁻¹ − 11ᵀ / m.
  const inverse = createEffects({ ...structure, data: structure.data.map((entry) => entry + 1 / count) })
    .covariance.data;
  const scale = Math.exp(
    mean(Float64Array.from(positions, (_, i) => Math.log(inverse[i * (count + 1)] - 1 / count))),
  );
  return {
    ...createEffects({ ...structure, data: structure.data.map((entry) => scale * entry + SUM_PRECISION) }),
    sd: 'walk_sd',
  };
}
