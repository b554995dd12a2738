// The gate (section 3.2): each expert's inputs follow a mixture of normal clusters. A cluster has a normal Q(m) for its
// centre and a Wishart Q(R) for its precision.
import { invert } from '../../numeric/dense-inverse';
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky } from '../../numeric/dense';
import {
  addScaled,
  addToDiagonal,
  dot,
  addScaledMatrix,
  getRowViews,
  multiplyMatrixVector,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { digamma, logGamma } from '../../numeric/special';

/** Σ r, Σ r x and Σ r x xᵀ over the rows. */
export interface Moments {
  count: number;
  sums: Float64Array;
  squares: Matrix;
}

export interface Normal {
  mean: Float64Array;
  covariance: Matrix;
}

export interface Wishart {
  degreesOfFreedom: number;
  /** ⟨R⟩, which is ν S̃, and its log determinant. */
  mean: Matrix;
  logDeterminant: number;
}

export interface Cluster {
  moments: Moments;
  /** Its Dirichlet parameter in Q(q). */
  concentration: number;
  centre: Normal;
  precision: Wishart;
}

/** m₀ and R₀ for the centre; and for the precision, S⁻¹ = scatter · I. */
export interface ClusterPrior {
  mean: Float64Array;
  precision: Matrix;
  scatter: number;
}

/** α_x and α_y. */
export const CONCENTRATION = 10;

/** Added to the inputs' variances, since rows on a line have none across it. */
const MIN_VARIANCE = 1e-6;

const scaleMatrix = (matrix: Matrix, factor: number): Matrix => ({
  ...matrix,
  data: matrix.data.map((entry) => factor * entry),
});
const computeLogDeterminant = (matrix: Matrix): number => logDeterminant(cholesky(matrix));

/** Σ f((ν − i) / 2) over i below the number of inputs. */
function sumOverHalfDegrees(f: (half: number) => number, degreesOfFreedom: number, size: number): number {
  let total = 0;
  for (let i = 0; i < size; i++) total += f((degreesOfFreedom - i) / 2);
  return total;
}

export function createEmptyMoments(size: number): Moments {
  return { count: 0, sums: new Float64Array(size), squares: zeros(size, size) };
}

export function addPoint(moments: Moments, weight: number, point: Float64Array): void {
  const [{ sums }, squares, size] = [moments, moments.squares.data, point.length];
  moments.count += weight;
  for (let i = 0; i < size; i++) {
    const weighted = weight * point[i];
    sums[i] += weighted;
    for (let j = 0; j < size; j++) squares[i * size + j] += weighted * point[j];
  }
}

export function joinMoments(a: Moments, b: Moments): Moments {
  return {
    count: a.count + b.count,
    sums: addScaled(a.sums.slice(), 1, b.sums),
    squares: addScaledMatrix(a.squares, 1, b.squares),
  };
}

/** Σ r ⟨(x − m)(x − m)ᵀ⟩ */
function computeScatter({ count, sums, squares }: Moments, { mean, covariance }: Normal): Matrix {
  const [scatter, size] = [addScaledMatrix(squares, count, covariance), mean.length];
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++)
      scatter.data[i * size + j] += (count * mean[i] - sums[i]) * mean[j] - mean[i] * sums[j];
  return scatter;
}

/** Returns Q(m) as a point mass at the sample mean. */
export function computePointCentre({ count, sums }: Moments): Normal {
  return { mean: sums.map((total) => total / count), covariance: zeros(sums.length, sums.length) };
}

export function createClusterPrior(all: Moments, scatter: number): ClusterPrior {
  const centre = computePointCentre(all);
  const covariance = scaleMatrix(computeScatter(all, centre), 1 / all.count);
  return { mean: centre.mean, precision: invert(addToDiagonal(covariance, MIN_VARIANCE)), scatter };
}

/** Q(m) */
export function updateCentre({ count, sums }: Moments, precision: Wishart, prior: ClusterPrior): Normal {
  const covariance = invert(addScaledMatrix(prior.precision, count, precision.mean));
  const naturalMean = addScaled(
    multiplyMatrixVector(prior.precision, prior.mean),
    1,
    multiplyMatrixVector(precision.mean, sums),
  );
  return { mean: multiplyMatrixVector(covariance, naturalMean), covariance };
}

/** Q(R) */
export function updatePrecision(moments: Moments, centre: Normal, { scatter }: ClusterPrior): Wishart {
  const degreesOfFreedom = centre.mean.length + moments.count;
  const covariance = scaleMatrix(
    addToDiagonal(computeScatter(moments, centre), scatter),
    1 / degreesOfFreedom,
  );
  return { degreesOfFreedom, mean: invert(covariance), logDeterminant: -computeLogDeterminant(covariance) };
}

/** ⟨log |R|⟩ */
function computeExpectedLogDeterminant({
  degreesOfFreedom,
  mean: { rows: size },
  logDeterminant: meanLogDeterminant,
}: Wishart): number {
  return (
    sumOverHalfDegrees(digamma, degreesOfFreedom, size) +
    size * Math.log(2 / degreesOfFreedom) +
    meanLogDeterminant
  );
}

/** ⟨log N(x; m, R⁻¹)⟩ at x = m̃. */
export function computeExpectedLogPeak({ centre, precision }: Cluster): number {
  const centreUncertainty = dot(precision.mean.data, centre.covariance.data);
  return (
    (computeExpectedLogDeterminant(precision) -
      centre.mean.length * Math.log(2 * Math.PI) -
      centreUncertainty) /
    2
  );
}

/** The cluster's part of the lower bound: Σ r ⟨log N(x; m, R⁻¹)⟩, less the divergences of Q(m) and Q(R). */
export function computeClusterBound(cluster: Cluster, prior: ClusterPrior): number {
  const { moments, centre, precision } = cluster;
  const [size, { degreesOfFreedom }] = [centre.mean.length, precision];
  const pointCentre = { mean: centre.mean, covariance: zeros(size, size) };
  const fit =
    moments.count * computeExpectedLogPeak(cluster) -
    dot(precision.mean.data, computeScatter(moments, pointCentre).data) / 2;

  const offset = addScaled(centre.mean.slice(), -1, prior.mean);
  const expectedDistance =
    dot(prior.precision.data, centre.covariance.data) +
    dot(offset, multiplyMatrixVector(prior.precision, offset));
  const centreDivergence =
    (expectedDistance -
      size -
      computeLogDeterminant(prior.precision) -
      computeLogDeterminant(centre.covariance)) /
    2;

  const trace = getRowViews(precision.mean).reduce((total, row, i) => total + row[i], 0);
  const logScales = precision.logDeterminant - size * Math.log(degreesOfFreedom / prior.scatter);
  const precisionDivergence =
    ((degreesOfFreedom - size) * sumOverHalfDegrees(digamma, degreesOfFreedom, size) -
      size * logScales +
      trace * prior.scatter -
      degreesOfFreedom * size) /
      2 +
    sumOverHalfDegrees(logGamma, size, size) -
    sumOverHalfDegrees(logGamma, degreesOfFreedom, size);
  return fit - centreDivergence - precisionDivergence;
}
