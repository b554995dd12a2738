// The trend, by generalised least squares in compact blocks of rows. The descent then learns its residuals.
import { buildKdTree } from '../../geo/kd-tree';
import { whiten } from '../../numeric/dense-correlation';
import {
  addScaled,
  fromRows,
  pickColumns,
  pickPoints,
  getRowViews,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import { factorPacked, getPackedIndex, getPackedLength, solvePacked } from '../../numeric/packed';
import { splitIntoSpans } from '../shared/chunks';
import type { Covariance } from '../shared/covariance';
import { computeGram } from '../shared/design';
import type { Problem } from '../shared/gp/problem';

export interface TrendFit {
  /** The coefficients of the standardised design. */
  coefficients: Float64Array;
  /** The packed Cholesky factor of Xᵀ K⁻¹ X, for K in units of the sill. */
  factor: Float64Array;
}

const MAX_SINGLE_BLOCK_ROWS = 1000;
const BLOCKS = { maxSize: 250, maxCount: 64 };
/** The blocks may lack a rare level of a predictor. This weak prior keeps its term at the least-squares estimate. */
const PRIOR_PRECISION = 1e-6;

/** The nugget over the sill, with a floor that keeps repeated sites non-singular. */
export function getNoiseRatio({ nugget, sill }: Covariance): number {
  return Math.max(nugget / sill, 1e-10);
}

function selectBlocks(sites: Points, order: Int32Array): Int32Array[] {
  if (order.length <= MAX_SINGLE_BLOCK_ROWS) return [order];
  const sample = order.subarray(0, BLOCKS.maxSize * BLOCKS.maxCount * 8);
  const tree = buildKdTree(pickPoints(sites, sample), BLOCKS.maxSize);
  const leaves = tree.firstLeaf + 1;
  return splitIntoSpans(leaves, Math.max(1, leaves / BLOCKS.maxCount)).map(({ start, end }) => {
    const leaf = tree.firstLeaf + ((start + end) >> 1);
    return tree.order.subarray(tree.starts[leaf], tree.ends[leaf]).map((i) => sample[i]);
  });
}

/** `sites` are those of all the problem's rows, in units of the range. `order` lists the ones to use, shuffled. */
export function fitTrend(
  problem: Problem,
  covariance: Covariance,
  sites: Points,
  order: Int32Array,
): TrendFit {
  const termCount = problem.design.matrix.rows;
  const rightHandSides = fromRows([...getRowViews(problem.design.matrix), problem.residuals]);
  const gram = new Float64Array(getPackedLength(termCount + 1));
  for (const rows of selectBlocks(sites, order)) {
    const { whitened } = whiten(
      covariance,
      pickPoints(sites, rows),
      getNoiseRatio(covariance),
      pickColumns(rightHandSides, rows),
    );
    addScaled(gram, 1, computeGram(getRowViews(whitened)));
  }
  for (let j = 0; j < termCount; j++) gram[getPackedIndex(j, j)] += PRIOR_PRECISION;
  const factor = gram.slice(0, getPackedLength(termCount));
  factorPacked(factor, termCount, 0, 0);
  const correction = gram.slice(factor.length, factor.length + termCount);
  solvePacked(factor, termCount, correction);
  return { coefficients: addScaled(correction, 1, problem.ordinaryCoefficients), factor };
}

/** Evaluates the trend for a design matrix of terms × locations. */
export function evaluateTrend({ coefficients }: TrendFit, design: Matrix): Float64Array {
  return getRowViews(design).reduce(
    (total, term, j) => addScaled(total, coefficients[j], term),
    new Float64Array(design.columns),
  );
}
