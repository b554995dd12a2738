// An initial estimate of the noise, for models that need one.
import { buildKdTree } from '../../../geo/kd-tree';
import { findNearestNeighbours } from '../../../geo/neighbours';
import { fromRows, pickPoints, getRowViews } from '../../../numeric/matrix';
import { quantile, rootMeanSquare, sortFinite } from '../../../numeric/statistics';
import { solveLeastSquares } from '../least-squares';
import { COORDINATES, type Sample } from './space';

const MAX_PAIRS = 5000;
/** Quantiles of |z| for a standard normal z. */
const HALF_NORMAL_QUANTILES = { 0.1: 0.12566134685507416, 0.5: 0.6744897501960817 };
/** The lower bound of the estimate, as a fraction of the response's standard deviation. */
const MIN_NOISE = 1e-3;

/**
 * Estimates the noise's standard deviation, in standard units, from the differences between spatial nearest neighbours,
 * after regression on the predictors' differences. The median is robust to discontinuities and outliers; a
 * `probability` of 0.1 is also robust to neighbours on other layers. If ties make the quantile 0, the root mean square
 * is used.
 */
export function estimateNoiseSd(
  { inputs, response }: Sample,
  probability: keyof typeof HALF_NORMAL_QUANTILES = 0.5,
): number {
  const [x, y] = getRowViews(inputs);
  const pairCount = Math.min(MAX_PAIRS, response.length);
  const rows = new Int32Array(pairCount).map((_, i) => Math.floor((i * response.length) / pairCount));
  const { indices } = findNearestNeighbours(buildKdTree({ x, y }), pickPoints({ x, y }, rows), 2);
  const neighbours = rows.map((row, i) => indices[2 * i + Number(indices[2 * i] === row)]);
  const computeDifferences = (values: Float64Array): Float64Array =>
    Float64Array.from(rows, (row, i) => (values[row] - values[neighbours[i]]) / Math.SQRT2);

  const [raw, predictors] = [
    computeDifferences(response),
    getRowViews(inputs).slice(COORDINATES).map(computeDifferences),
  ];
  const unexplained =
    (predictors.length > 0 && solveLeastSquares(fromRows(predictors), raw)?.residuals) || raw;
  const robust =
    quantile(sortFinite(unexplained.map(Math.abs)), probability) / HALF_NORMAL_QUANTILES[probability];
  return robust > MIN_NOISE ? robust : Math.max(MIN_NOISE, rootMeanSquare(unexplained));
}
