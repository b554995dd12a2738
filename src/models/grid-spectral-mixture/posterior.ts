// The posterior of a series at any steps, given its observations and its fitted kernel (Yin et al., 2019, Eqs. 4 and
// 5).
import { cholesky, multiplyTransposed, solveLower } from '../../numeric/dense';
import {
  addScaled,
  addToDiagonal,
  dot,
  fromRows,
  getRowView,
  getRowViews,
  type Matrix,
} from '../../numeric/matrix';
import { range, sum } from '../../numeric/statistics';
import type { Gaussians } from '../shared/gp/distribution';
import { createCovarianceMatrix, evaluateKernel } from './grid';
import type { KernelFit } from './fit-kernel';
import type { Series } from './series';
import { removeTrend, evaluateTrend } from './trend';

function computePriorCovariance(
  { trend }: KernelFit,
  kernel: Float64Array,
  rows: Int32Array,
  columns: Int32Array,
): Matrix {
  const { levelVariance, slopeVariance, middle } = trend;
  const covariance = createCovarianceMatrix(kernel, rows, columns);
  getRowViews(covariance).forEach((row, i) => {
    const slopeTerm = slopeVariance * (rows[i] - middle);
    for (let j = 0; j < row.length; j++) row[j] += levelVariance + slopeTerm * (columns[j] - middle);
  });
  return covariance;
}

/** `explained` is L⁻¹k for each step's covariances k with the observations (steps × observations). */
function conditionOnSeries(
  series: Series,
  kernelFit: KernelFit,
  steps: Int32Array,
): { mean: Float64Array; explained: Matrix; kernel: Float64Array } {
  const [first, last] = range([...range(steps), ...range(series.steps)]);
  const kernel = evaluateKernel(kernelFit, last - first + 1);
  const lower = cholesky(
    addToDiagonal(computePriorCovariance(kernelFit, kernel, series.steps, series.steps), kernelFit.noise),
  );
  const whitened = solveLower(lower, fromRows([removeTrend(kernelFit.trend, series)])).data;
  const explained = solveLower(lower, computePriorCovariance(kernelFit, kernel, steps, series.steps));
  const mean = Float64Array.from(
    steps,
    (step, i) => evaluateTrend(kernelFit.trend, step) + dot(getRowView(explained, i), whitened),
  );
  return { mean, explained, kernel };
}

export function computePriorVariance({ weights, trend }: KernelFit, step: number): number {
  return sum(weights) + trend.levelVariance + trend.slopeVariance * (step - trend.middle) ** 2;
}

/** The posterior mean and variance at each step, without the noise. */
export function predictMarginals(series: Series, kernelFit: KernelFit, steps: Int32Array): Gaussians {
  const { mean, explained } = conditionOnSeries(series, kernelFit, steps);
  const variance = Float64Array.from(getRowViews(explained), (row, i) =>
    Math.max(0, computePriorVariance(kernelFit, steps[i]) - dot(row, row)),
  );
  return { mean, variance };
}

export function predictJoint(
  series: Series,
  kernelFit: KernelFit,
  steps: Int32Array,
): { mean: Float64Array; covariance: Matrix } {
  const { mean, explained, kernel } = conditionOnSeries(series, kernelFit, steps);
  const covariance = computePriorCovariance(kernelFit, kernel, steps, steps);
  addScaled(covariance.data, -1, multiplyTransposed(explained, explained).data);
  return { mean, covariance };
}
