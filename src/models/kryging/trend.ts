// The trend's coefficients as a fixed linear function of the data, β = G y, so that the bootstrap can repeat it.
import { buildKdTree } from '../../geo/kd-tree';
import { solveLower, solveUpper } from '../../numeric/dense';
import { factorCorrelation } from '../../numeric/dense-correlation';
import { invert } from '../../numeric/dense-inverse';
import {
  addScaled,
  fromRows,
  pick,
  pickPoints,
  getRowView,
  getRowViews,
  multiplyMatrixVector,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import type { Context } from '../contract';
import { convertToRangeUnits } from '../shared/covariance';
import type { Kernel } from './embedding';
import { isSmall, type Sample } from './sample';

const BLOCK_ROWS = 128;
/** Keeps the blocks positive definite. G stays unbiased whatever covariance it is made from. */
const MIN_NOISE_RATIO = 1e-6;

/** K⁻¹X, with K taken as zero between compact blocks of rows. A small table is one block. */
async function solveDesignByBlocks(
  sample: Sample,
  kernel: Kernel,
  noise: number,
  context: Context,
): Promise<Matrix> {
  const { sites, design, problem } = sample;
  const { order, starts, ends, firstLeaf } = buildKdTree(
    sites,
    isSmall(sample) ? design.columns : BLOCK_ROWS,
  );
  const weights = zeros(design.rows, design.columns);
  for (let leaf = firstLeaf; leaf < starts.length; leaf++) {
    const rows = order.subarray(starts[leaf], ends[leaf]);
    const locations = convertToRangeUnits(pickPoints(sites, rows), problem.origin, kernel);
    const factor = factorCorrelation(kernel, locations, Math.max(noise, MIN_NOISE_RATIO));
    const terms = fromRows(getRowViews(design).map((term) => pick(term, rows)));
    getRowViews(solveUpper(factor, solveLower(factor, terms))).forEach((solved, term) => {
      const termWeights = getRowView(weights, term);
      rows.forEach((row, i) => (termWeights[row] = solved[i]));
    });
    await context.checkpoint();
  }
  return weights;
}

/** G = (W Xᵀ)⁻¹ W, terms × rows: generalised least squares, or for a large table's constant trend the mean. */
export async function createTrendEstimator(
  sample: Sample,
  kernel: Kernel,
  noise: number,
  context: Context,
): Promise<Matrix> {
  const { design } = sample;
  const isMean = design.rows === 1 && !isSmall(sample);
  const weights = isMean ? design : await solveDesignByBlocks(sample, kernel, noise, context);
  const inverse = invert(fromRows(getRowViews(weights).map((row) => multiplyMatrixVector(design, row))));
  return fromRows(getRowViews(inverse).map((row) => combineRows(weights, row)));
}

/** Mᵀ c: for a design and its coefficients, the trend. */
export function combineRows(matrix: Matrix, coefficients: Float64Array): Float64Array {
  return getRowViews(matrix).reduce<Float64Array>(
    (total, row, j) => addScaled(total, coefficients[j], row),
    new Float64Array(matrix.columns),
  );
}

export function subtractTrend(
  values: Float64Array,
  design: Matrix,
  coefficients: Float64Array,
): Float64Array {
  return addScaled(values.slice(), -1, combineRows(design, coefficients));
}
