// The kriging system, in units of the partial sill: K = correlation + (nugget / sill) · I.
import { GpuFailure, isError } from '../../base/errors';
import { solveWithFactor, solveRefined, type Backend } from '../../numeric/backend';
import type { Correlation } from '../../numeric/correlation';
import { buildCorrelationMatrix, factorCorrelation } from '../../numeric/dense-correlation';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import {
  addScaled,
  addToDiagonal,
  dot,
  fromRows,
  getRowView,
  getRowViews,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import { FACTORED, factorPacked, solvePacked } from '../../numeric/packed';
import { variance } from '../../numeric/statistics';
import { convertToRangeUnits, type Covariance } from '../shared/covariance';
import { computeGram } from '../shared/design';
import { createSingularSystemError, type Problem } from '../shared/gp/problem';

export interface System {
  shape: Correlation;
  /** The data locations, in units of the range. */
  sites: Points;
  /** L, where K = L Lᵀ. */
  factor: Matrix;
  /** The rows of Xᵀ K⁻¹, then K⁻¹ (y − Xβ): (terms + 1) × n. */
  weights: Matrix;
  /** The packed Cholesky factor of Xᵀ K⁻¹ X. */
  trendFactor: Float64Array;
  /** β, by generalised least squares. */
  coefficients: Float64Array;
  /** The weights are so large that rounding the correlations to f32 would show in the mean. */
  needsF64Products: boolean;
}

/** An f32 correlation has an error of about 2e-7, so this bound keeps the mean within 2e-5 standard deviations. */
const MAX_F32_WEIGHT_NORM = 100;

/** Builds K in f64. */
export function buildExactMatrix(sites: Points, covariance: Covariance): Matrix {
  return addToDiagonal(buildCorrelationMatrix(covariance, sites, sites), covariance.nugget / covariance.sill);
}

async function factorise(
  problem: Problem,
  sites: Points,
  covariance: Covariance,
  backend: Backend,
): Promise<Matrix> {
  const noise = covariance.nugget / covariance.sill;
  try {
    if (backend.kind === 'cpu') return factorCorrelation(covariance, sites, noise);
    return await backend.cholesky(addToDiagonal(await backend.correlation(covariance, sites, sites), noise));
  } catch (error) {
    if (!isError(error, NotPositiveDefinite)) throw error;
    throw backend.kind === 'gpu'
      ? new GpuFailure('the system is singular in 32-bit numbers')
      : createSingularSystemError(problem);
  }
}

export async function solveSystem(
  problem: Problem,
  covariance: Covariance,
  backend: Backend,
): Promise<System> {
  const sites = convertToRangeUnits(problem.data, problem.origin, covariance);
  const factor = await factorise(problem, sites, covariance, backend);
  const design = getRowViews(problem.design.matrix);
  // Solving for the least-squares residuals avoids cancellation when the mean is large.
  const rightHandSides = fromRows([...design, problem.residuals]);
  const weights =
    backend.kind === 'gpu'
      ? await solveRefined(backend, buildExactMatrix(sites, covariance), factor, rightHandSides)
      : await solveWithFactor(backend, factor, rightHandSides);

  const termCount = design.length;
  const trendFactor = computeGram(design, getRowViews(weights));
  if (factorPacked(trendFactor, termCount, 1e-14, 0) !== FACTORED) throw createSingularSystemError(problem);
  const correction = Float64Array.from(design, (row) => dot(row, getRowView(weights, termCount)));
  solvePacked(trendFactor, termCount, correction);
  correction.forEach((amount, j) =>
    addScaled(getRowView(weights, termCount), -amount, getRowView(weights, j)),
  );

  const shape = { family: covariance.family, smoothness: covariance.smoothness };
  const coefficients = addScaled(correction, 1, problem.ordinaryCoefficients);
  const scores = getRowView(weights, termCount);
  const needsF64Products = Math.sqrt(dot(scores, scores) / variance(problem.response)) > MAX_F32_WEIGHT_NORM;
  return { shape, sites, factor, weights, trendFactor, coefficients, needsF64Products };
}
