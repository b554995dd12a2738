// The posterior of one replicate's weights W. With no missing values it is N(M ΦᵀD⁻¹Y, M), where M = (Q + ΦᵀD⁻¹Φ)⁻¹. A
// missing value removes its term from ΦᵀD⁻¹Φ, which couples the levels.
import { cholesky, multiplyTransposed, solveLower, solveUpper } from '../../numeric/dense';
import {
  addScaled,
  dot,
  fromRows,
  findIndicesWhere,
  pickColumns,
  getRowView,
  getRowViews,
  transposeMatrix,
  zeros,
} from '../../numeric/matrix';
import type { Matrix } from '../../numeric/matrix';
import type { Task } from '../contract';
import { computeInformation, computeScores } from './projection';
import { getEntry, createIdentity } from './block-algebra';

export interface Smoother {
  /** Φᵀ (levels × sites) */
  functions: Matrix;
  noises: Float64Array;
  /** The blocks of Q, and of M. */
  precisions: Matrix[];
  posteriors: Matrix[];
  /** The variance of each variable at each site when nothing is missing (variables × sites). */
  variances: Matrix;
}

/** The covariance is FᵀF, with M added if `addsToBlocks`. */
export interface WeightPosterior {
  mean: Float64Array;
  factor?: Matrix;
  addsToBlocks: boolean;
}

/** Each row times a block-diagonal matrix, transposed. */
export function multiplyByBlocks(rows: Matrix, blocks: Matrix[]): Matrix {
  const size = blocks[0].rows;
  if (blocks.length === 1) return multiplyTransposed(rows, blocks[0]);
  const product = zeros(rows.rows, rows.columns);
  for (let start = 0; start < rows.data.length; start += size) {
    const { data } = blocks[(start / size) % blocks.length];
    for (let i = 0; i < size; i++) {
      let total = 0;
      for (let j = 0; j < size; j++) total += data[i * size + j] * rows.data[start + j];
      product.data[start + i] = total;
    }
  }
  return product;
}

/** One variable's part of each row of weights (rows × levels). */
export function selectVariableWeights(rows: Matrix, variable: number, p: number): Matrix {
  const selected = zeros(rows.rows, rows.columns / p);
  for (let i = 0; i < selected.data.length; i++) selected.data[i] = rows.data[i * p + variable];
  return selected;
}

/** Woodbury's identity, for few gaps with basis rows B: the covariance is M + MBᵀ(T − BMBᵀ)⁻¹BM. */
function conditionByWoodbury(
  { functions, noises, posteriors }: Smoother,
  gaps: number[],
  scores: Matrix,
): WeightPosterior {
  const [p, sites] = [noises.length, functions.columns];
  const rows = zeros(gaps.length, scores.columns);
  gaps.forEach((gap, k) => {
    for (let l = 0; l < functions.rows; l++)
      rows.data[k * rows.columns + l * p + Math.floor(gap / sites)] = getEntry(functions, l, gap % sites);
  });
  const crossCovariance = multiplyByBlocks(rows, posteriors);
  const inner = multiplyTransposed(crossCovariance, rows);
  inner.data = inner.data.map((entry) => -entry);
  gaps.forEach((gap, k) => (getRowView(inner, k)[k] += noises[Math.floor(gap / sites)]));
  const factor = transposeMatrix(solveLower(cholesky(inner), transposeMatrix(crossCovariance)));
  const mean = multiplyByBlocks(scores, posteriors).data;
  for (const row of getRowViews(factor)) addScaled(mean, dot(row, scores.data), row);
  return { mean, factor, addsToBlocks: true };
}

/** For many gaps: forms the full posterior precision from the observed sites. */
function conditionDirectly(
  { functions, noises, precisions }: Smoother,
  maps: Matrix,
  scores: Matrix,
): WeightPosterior {
  const computeGram = (variable: number): Matrix => {
    const observedSites = findIndicesWhere(
      maps.columns,
      (site) => !Number.isNaN(getEntry(maps, variable, site)),
    );
    if (observedSites.length === 0) return zeros(functions.rows, functions.rows);
    const selected = pickColumns(functions, observedSites);
    return multiplyTransposed(selected, selected);
  };
  const precision = computeInformation(computeGram, noises, functions.rows);
  precisions.forEach((block, b) =>
    getRowViews(block).forEach((row, i) =>
      addScaled(
        getRowView(precision, b * block.rows + i).subarray(b * block.rows, (b + 1) * block.rows),
        1,
        row,
      ),
    ),
  );
  const lower = cholesky(precision);
  const mean = solveUpper(lower, solveLower(lower, scores)).data;
  return { mean, factor: solveUpper(lower, createIdentity(lower.rows)), addsToBlocks: false };
}

export function fillGapsWithZeros(maps: Matrix): Matrix {
  return { ...maps, data: maps.data.map((value) => (Number.isNaN(value) ? 0 : value)) };
}

/** `maps` is one replicate (variables × sites). */
export function computeWeightPosterior(smoother: Smoother, maps: Matrix): WeightPosterior {
  const scores = computeScores(fillGapsWithZeros(maps), smoother.functions, smoother.noises);
  const gaps = findIndicesWhere(maps.data.length, (entry) => Number.isNaN(maps.data[entry]));
  if (gaps.length === 0)
    return { mean: multiplyByBlocks(scores, smoother.posteriors).data, addsToBlocks: true };
  return gaps.length < scores.columns
    ? conditionByWoodbury(smoother, gaps, scores)
    : conditionDirectly(smoother, maps, scores);
}

/** The mean and the variance of the signal in one replicate (variables × sites). */
export const smoothTask: Task<Smoother, Matrix, { mean: Float64Array; variance: Float64Array }> = {
  name: 'smooth',
  run(smoother, maps) {
    const { mean, factor, addsToBlocks } = computeWeightPosterior(smoother, maps);
    const [p, bySite] = [maps.rows, transposeMatrix(smoother.functions)];
    const means = fromRows(
      Array.from(smoother.noises, (_, i) => selectVariableWeights(fromRows([mean]), i, p).data),
    );
    const variance = addsToBlocks ? smoother.variances.data.slice() : new Float64Array(maps.data.length);
    for (let i = 0; factor && i < p; i++)
      getRowViews(multiplyTransposed(bySite, selectVariableWeights(factor, i, p))).forEach(
        (row, site) => (variance[i * maps.columns + site] += dot(row, row)),
      );
    return { mean: multiplyTransposed(means, bySite).data, variance };
  },
};
