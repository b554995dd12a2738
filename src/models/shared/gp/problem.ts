// The input of a Gaussian process: the transformed response, and the design matrix of its trend.
import { InputError } from '../../../base/errors';
import { formatCount, formatRowList, quote } from '../../../base/format';
import { computePointBounds, getBoundsCentre, measureBoundsDiagonal } from '../../../geo/bounds';
import { findLargestCoincidentGroup, groupRepeatedSites } from '../../../geo/kd-tree';
import { findIndicesWhere, pick, pickPoints, type Matrix, type Points } from '../../../numeric/matrix';
import { Random } from '../../../numeric/random';
import type { ModelData, Targets, Variable } from '../../contract';
import { buildDesign, buildDesignMatrix, checkEnoughRows, type Design } from '../design';
import { fitGlobalRegression } from '../least-squares';
import { computeSampleVariogram, type VariogramBin } from '../variogram';
import { getMinGpRowCount } from './controls';

export type Trend = 'constant' | 'linear' | 'quadratic';

export interface Problem {
  data: ModelData;
  isLog: boolean;
  trend: Trend;
  origin: [number, number];
  /** The diagonal of the data's bounding box. */
  extent: number;
  /** The response after the transform. */
  response: Float64Array;
  design: Design;
  /** The ordinary least-squares coefficients of the trend. */
  ordinaryCoefficients: Float64Array;
  residuals: Float64Array;
  /** The sample variogram of the residuals, from a random subset if there are many. Computed on first access. */
  readonly variogram: VariogramBin[];
  /** The largest group of rows at one location: its size, and one row's index. Computed on first access. */
  readonly coincident: { count: number; index: number };
}

/** The sample variogram uses all pairs of at most this many rows. */
const MAX_VARIOGRAM_ROWS = 5000;

/** Row indices from west to east. Sample rows from this order, so that no result depends on the file's order. */
export function sortRowsByLocation({ x, y, response: { values } }: ModelData): Int32Array {
  const stations = groupRepeatedSites({ x, y });
  if (stations)
    return Int32Array.from(stations.flatMap((rows) => rows.sort((a, b) => values[a] - values[b])));
  return new Int32Array(x.length)
    .map((_, i) => i)
    .sort((a, b) => x[a] - x[b] || y[a] - y[b] || values[a] - values[b]);
}

function computeResidualVariogram(data: ModelData, residuals: Float64Array): VariogramBin[] {
  if (residuals.length <= MAX_VARIOGRAM_ROWS) return computeSampleVariogram(data, residuals);
  const order = sortRowsByLocation(data);
  const rows = new Random(0)
    .permutation(order.length)
    .subarray(0, MAX_VARIOGRAM_ROWS)
    .map((i) => order[i]);
  return computeSampleVariogram(pickPoints(data, rows), pick(residuals, rows));
}

export function createTrendTerms(
  points: Points,
  [originX, originY]: [number, number],
  trend: Trend,
): Variable[] {
  if (trend === 'constant') return [];
  const east = points.x.map((x) => x - originX);
  const north = points.y.map((y) => y - originY);
  const linear = [
    { name: 'trend: east', values: east },
    { name: 'trend: north', values: north },
  ];
  if (trend === 'linear') return linear;
  return [
    ...linear,
    { name: 'trend: east²', values: east.map((x) => x * x) },
    { name: 'trend: east × north', values: east.map((x, i) => x * north[i]) },
    { name: 'trend: north²', values: north.map((y) => y * y) },
  ];
}

export function computeLogResponse({ response, sourceRows }: ModelData): Float64Array {
  const invalid = findIndicesWhere(response.values.length, (i) => response.values[i] <= 0);
  if (invalid.length === 0) return response.values.map(Math.log);
  throw new InputError(
    `The log transform needs positive values, but ${quote(response.name)} is zero or negative in ` +
      `${formatRowList(invalid.map((i) => sourceRows[i]))}. Set transform to none, or correct those values.`,
  );
}

export function buildProblem(data: ModelData, isLog: boolean, trend: Trend): Problem {
  const rowCount = data.x.length;
  const bounds = computePointBounds(data);
  const origin = getBoundsCentre(bounds);
  const terms = [...data.predictors, ...createTrendTerms(data, origin, trend)];
  checkEnoughRows(rowCount, getMinGpRowCount(terms.length), 'This trend');

  const response = isLog ? computeLogResponse(data) : data.response.values;
  const design = buildDesign(rowCount, terms);
  const { coefficients: ordinaryCoefficients, residuals } = fitGlobalRegression(design, {
    name: data.response.name,
    values: response,
  });
  let variogram: VariogramBin[] | undefined;
  let coincident: Problem['coincident'] | undefined;
  return {
    data,
    isLog,
    trend,
    origin,
    extent: measureBoundsDiagonal(bounds),
    response,
    design,
    ordinaryCoefficients,
    residuals,
    get variogram() {
      return (variogram ??= computeResidualVariogram(data, residuals));
    },
    get coincident() {
      return (coincident ??= findLargestCoincidentGroup(data));
    },
  };
}

/** The design matrix (terms × targets). If the targets have no predictors, each predictor is held at its mean. */
export function buildTargetDesign(
  { data, design, origin, trend }: Pick<Problem, 'data' | 'design' | 'origin' | 'trend'>,
  targets: Targets,
): Matrix {
  const targetCount = targets.x.length;
  const predictors =
    targets.predictors ??
    data.predictors.map(({ name }, j) => ({
      name,
      values: new Float64Array(targetCount).fill(design.scales[j].centre),
    }));
  return buildDesignMatrix(
    targetCount,
    [...predictors, ...createTrendTerms(targets, origin, trend)],
    design.scales,
  );
}

export function createSingularSystemError({ coincident, data }: Problem): InputError {
  const cause =
    coincident.count > 1
      ? `${formatCount(coincident.count, 'row')} share the site of row ${data.sourceRows[coincident.index] + 1}`
      : 'the covariance is too smooth for samples this close together';
  return new InputError(`The kriging system is singular: ${cause}. Increase nugget, or set it to auto.`);
}
