// For a location with correlations k to the data and design row x:
// mean = xᵀβ + kᵀ K⁻¹ (y − Xβ)
// variance / sill = 1 − kᵀ K⁻¹ k + uᵀ (Xᵀ K⁻¹ X)⁻¹ u, where u = x − Xᵀ K⁻¹ k
import { solveRefined, type Backend } from '../../numeric/backend';
import { multiplyTransposed } from '../../numeric/dense';
import { computeConditionalTerms, buildCorrelationMatrix } from '../../numeric/dense-correlation';
import {
  dot,
  fromRows,
  pick,
  pickPoints,
  getRowView,
  getRowViews,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import { inverseQuadraticFormPacked } from '../../numeric/packed';
import { range } from '../../numeric/statistics';
import type { Context, Targets, Task } from '../contract';
import { joinSpans, splitIntoSpans } from '../shared/chunks';
import { convertToRangeUnits, type Covariance } from '../shared/covariance';
import type { Gaussians } from '../shared/gp/distribution';
import { buildTargetDesign, type Problem } from '../shared/gp/problem';
import { assertGpuAccuracy, selectProbes } from '../shared/gpu-check';
import { buildExactMatrix, type System } from './system';

export interface KrigingFit {
  problem: Problem;
  covariance: Covariance;
  system: System;
}

/** Locations in units of the range, with their design matrix (terms × locations). */
interface Tile {
  locations: Points;
  design: Matrix;
}

const TILE_SIZE = 512;
const PROBE_COUNT = 24;
/** A probe may differ from f64 by this fraction of its layer's range. */
const GPU_TOLERANCE = 2.5e-5;

/** `products` holds each location's k times the system's weights, and `explained` its kᵀ K⁻¹ k. */
function assembleGaussians(
  system: System,
  design: Matrix,
  products: Matrix,
  explained: Float64Array,
): Gaussians {
  const { coefficients, trendFactor } = system;
  const termCount = design.rows;
  const trendResidual = new Float64Array(termCount);
  const mean = new Float64Array(explained.length);
  const variance = new Float64Array(explained.length);
  for (let i = 0; i < mean.length; i++) {
    mean[i] = products.data[i * products.columns + termCount];
    for (let j = 0; j < termCount; j++) {
      const entry = design.data[j * design.columns + i];
      mean[i] += entry * coefficients[j];
      trendResidual[j] = entry - products.data[i * products.columns + j];
    }
    variance[i] = Math.max(
      0,
      1 - explained[i] + inverseQuadraticFormPacked(trendFactor, termCount, trendResidual),
    );
  }
  return { mean, variance };
}

/** Gives variances in units of the sill. */
export const predictTask: Task<System, Tile, Gaussians> = {
  name: 'predict',
  async run(system, { locations, design }, backend) {
    if (backend.kind === 'cpu') {
      const { products, explained } = computeConditionalTerms(
        system.shape,
        [locations, system.sites],
        system.factor,
        system.weights,
      );
      return assembleGaussians(system, design, products, explained);
    }
    const correlations = await backend.correlation(system.shape, locations, system.sites);
    const products = system.needsF64Products
      ? multiplyTransposed(buildCorrelationMatrix(system.shape, locations, system.sites), system.weights)
      : await backend.multiplyTransposed(correlations, system.weights);
    const whitened = await backend.solveLower(system.factor, correlations);
    return assembleGaussians(
      system,
      design,
      products,
      Float64Array.from(getRowViews(whitened), (row) => dot(row, row)),
    );
  },
};

function selectTile({ locations, design }: Tile, indices: number[]): Tile {
  return {
    locations: pickPoints(locations, indices),
    design: fromRows(getRowViews(design).map((row) => pick(row, indices))),
  };
}

/** Checks a sample of locations, since refining all of them would cost more than predicting on the CPU. */
async function checkGpuAccuracy(
  { system, covariance }: KrigingFit,
  allTargets: Tile,
  actual: Gaussians,
  backend: Backend,
): Promise<void> {
  const probes = selectProbes(actual.mean.length, PROBE_COUNT, actual.variance);
  const { locations, design } = selectTile(allTargets, probes);
  const correlations = buildCorrelationMatrix(system.shape, locations, system.sites);
  const solved = await solveRefined(
    backend,
    buildExactMatrix(system.sites, covariance),
    system.factor,
    correlations,
  );
  const explained = Float64Array.from(probes, (_, i) =>
    dot(getRowView(correlations, i), getRowView(solved, i)),
  );
  const exact = assembleGaussians(
    system,
    design,
    multiplyTransposed(correlations, system.weights),
    explained,
  );

  const layers = [
    [actual.mean, exact.mean],
    [actual.variance.map(Math.sqrt), exact.variance.map(Math.sqrt)],
  ];
  const comparisons = layers.map(([values, expected]) => {
    const [low, high] = range(values);
    return { actual: values, expected, tolerance: GPU_TOLERANCE * (high - low) };
  });
  assertGpuAccuracy('surface', comparisons, probes);
}

export async function predictSurface(
  fit: KrigingFit,
  targets: Targets,
  context: Context,
): Promise<Gaussians> {
  const { problem, covariance, system } = fit;
  const targetCount = targets.x.length;
  const allTargets = {
    locations: convertToRangeUnits(targets, problem.origin, covariance),
    design: buildTargetDesign(problem, targets),
  };
  const tiles = splitIntoSpans(targetCount, TILE_SIZE).map(({ start, end }) =>
    selectTile(
      allTargets,
      Array.from({ length: end - start }, (_, i) => start + i),
    ),
  );
  const work = targetCount * system.factor.rows * (system.factor.rows + 100);
  const parts = await context.map(predictTask, system, tiles, { work, label: 'Kriging the surface' });
  const predicted = joinSpans(parts);
  if (context.backend.kind === 'gpu') await checkGpuAccuracy(fit, allTargets, predicted, context.backend);
  return { mean: predicted.mean, variance: predicted.variance.map((fraction) => fraction * covariance.sill) };
}
