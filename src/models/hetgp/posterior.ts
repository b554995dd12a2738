// The surface and the noise at new locations, in standard units.
import { multiplyTransposed, solveLower } from '../../numeric/dense';
import {
  dot,
  fromRows,
  pickColumns,
  getRowViews,
  createSharedArray,
  type Matrix,
} from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { listIndices, joinSpans, splitIntoSpans } from '../shared/chunks';
import { computeCrossCorrelation, stageKernels } from './kernel';
import { computeNuggets } from './objective';
import { solveProcess, type Smoother } from './process';
import type { Replicates } from './replicates';
import type { HetgpFit } from './maximise';

export interface Posterior extends HetgpFit {
  sites: Matrix;
  /** L, where Υ = L Lᵀ, and L⁻¹ 1. */
  factor: Matrix;
  whitenedOnes: Float64Array;
}

export interface Moments {
  mean: Float64Array;
  variance: Float64Array;
  /** The variance of an observation about the surface. */
  noise: Float64Array;
}

const LOCATIONS_PER_BATCH = 512;

export function createPosterior({ sites, counts, means }: Replicates, fitted: HetgpFit): Posterior {
  const n = counts.length;
  const [[kernel], [staged, rightHandSides]] = stageKernels(
    [fitted.parameters.kernel],
    sites,
    [n, n],
    [2, n],
  );
  solveProcess(
    kernel,
    { factor: staged, rightHandSides },
    means,
    computeNuggets(fitted.likelihood.logNoises, counts),
  );
  const factor = { ...staged, data: createSharedArray(n * n) };
  factor.data.set(staged.data);
  return { ...fitted, sites, factor, whitenedOnes: solveLower(factor, fromRows([counts.map(() => 1)])).data };
}

function applySmoother({ level, weights }: Smoother, correlations: Matrix): Float64Array {
  return Float64Array.from(getRowViews(correlations), (row) => level + dot(row, weights));
}

/** Predicts the mean alone, which needs no Cholesky factor. */
export function predictMean(
  { parameters, likelihood }: HetgpFit,
  sites: Matrix,
  locations: Matrix,
): Float64Array {
  return applySmoother(likelihood.surface, computeCrossCorrelation(parameters.kernel, locations, sites));
}

/** r(x) = ν̂ exp(m + c_gᵀ z) */
export function predictNoise(
  { parameters: { noise }, likelihood }: HetgpFit,
  sites: Matrix,
  locations: Matrix,
): Float64Array {
  const logNoises =
    typeof noise === 'number'
      ? new Float64Array(locations.columns).fill(noise)
      : applySmoother(likelihood.noiseSurface!, computeCrossCorrelation(noise.kernel, locations, sites));
  return logNoises.map((logNoise) => likelihood.sill * Math.exp(logNoise));
}

/**
 * Returns L⁻¹ c for each location, and (1 − 1ᵀΥ⁻¹c) / √(1ᵀΥ⁻¹1), whose square is the variance due to estimating the
 * mean.
 */
function whiten({ factor, whitenedOnes }: Posterior, correlations: Matrix): [Matrix, Float64Array] {
  const whitened = solveLower(factor, correlations);
  const norm = Math.sqrt(dot(whitenedOnes, whitenedOnes));
  return [whitened, Float64Array.from(getRowViews(whitened), (row) => (1 - dot(row, whitenedOnes)) / norm)];
}

export const predictionTask: Task<Posterior, Matrix, Moments> = {
  name: 'prediction',
  run(posterior, locations) {
    const { parameters, likelihood, sites } = posterior;
    const correlations = computeCrossCorrelation(parameters.kernel, locations, sites);
    const [whitened, trendResiduals] = whiten(posterior, correlations);
    return {
      mean: applySmoother(likelihood.surface, correlations),
      variance: Float64Array.from(
        getRowViews(whitened),
        (row, i) => likelihood.sill * Math.max(0, 1 - dot(row, row) + trendResiduals[i] ** 2),
      ),
      noise: predictNoise(posterior, sites, locations),
    };
  },
};

export function splitIntoBatches(locations: Matrix): Matrix[] {
  return splitIntoSpans(locations.columns, LOCATIONS_PER_BATCH).map((span) =>
    pickColumns(locations, listIndices(span)),
  );
}

export async function predictMoments(
  posterior: Posterior,
  locations: Matrix,
  context: Context,
): Promise<Moments> {
  const n = posterior.sites.columns;
  const options = { work: locations.columns * n * (n + 200), label: 'Predicting', isCpuOnly: true };
  return joinSpans(await context.map(predictionTask, posterior, splitIntoBatches(locations), options));
}

/** Returns the posterior covariance of the surface at the locations, multiplied by `scale`. */
export function predictCovariance(posterior: Posterior, locations: Matrix, scale: number): Matrix {
  const { kernel } = posterior.parameters;
  const [whitened, trendResiduals] = whiten(
    posterior,
    computeCrossCorrelation(kernel, locations, posterior.sites),
  );
  const [prior, explained] = [
    computeCrossCorrelation(kernel, locations, locations),
    multiplyTransposed(whitened, whitened),
  ];
  const sill = scale * posterior.likelihood.sill;
  getRowViews(prior).forEach((row, i) => {
    for (let j = 0; j < row.length; j++)
      row[j] = sill * (row[j] - explained.data[i * row.length + j] + trendResiduals[i] * trendResiduals[j]);
  });
  return prior;
}
