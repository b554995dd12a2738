// The experiments on the doubly stochastic descent that the tests and the benchmarks share.
import { createContext } from '../src/analysis/pipeline/context';
import { evaluateFeatures, sumFeatures } from '../src/models/doubly-stochastic-gp/cosines';
import { Descent } from '../src/models/doubly-stochastic-gp/descent';
import { regenerateFeatures } from '../src/models/doubly-stochastic-gp/expansion';
import { drawFeatures } from '../src/models/doubly-stochastic-gp/spectrum';
import { cpuBackend } from '../src/numeric/backend';
import { buildCorrelationMatrix, factorCorrelation } from '../src/numeric/dense-correlation';
import { multiplyTransposed, solveLower } from '../src/numeric/dense';
import {
  concatenate,
  dot,
  fromRows,
  pick,
  pickPoints,
  getRowView,
  getRowViews,
  transposeMatrix,
  zeros,
} from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';

export const createDescentContext = (seed) =>
  createContext({ model: 'doubly-stochastic-gp', seed, backend: cpuBackend, needsCharts: false });

export const computeRmsDistance = (a, b) =>
  Math.sqrt(a.reduce((total, value, i) => total + (value - b[i]) ** 2, 0) / a.length);

/** A length of 0.1 in exp(−d² / 2ℓ²). */
const RANGE = 0.1 * Math.SQRT2;
export const NOISE = 0.09;
export const createSpectrum = (blockSize) => ({
  family: 'gaussian',
  smoothness: 1,
  sill: 1,
  blockSize,
  frequencyScales: [1],
});

const toPoints = (pairs) => ({
  x: Float64Array.from(pairs, ([x]) => x / RANGE),
  y: Float64Array.from(pairs, ([, y]) => y / RANGE),
});

/** Sinusoids on the unit square, with the exact process on a 20 × 20 grid and, as the last location, at (1.15, 0.5). */
export function simulateUnitSquare(count = 2000) {
  const random = new Random(1);
  const pairs = Array.from({ length: count }, () => [random.uniform(), random.uniform()]);
  const response = Float64Array.from(
    pairs,
    ([x, y]) => Math.sin(6 * x) * Math.cos(5 * y) + 0.5 * Math.sin(18 * x * y) + 0.3 * random.normal(),
  );
  const cells = Array.from({ length: 400 }, (_, i) =>
    [i % 20, Math.floor(i / 20)].map((at) => (at + 0.5) / 20),
  );
  const [sites, grid, locations] = [pairs, cells, [...cells, [1.15, 0.5]]].map(toPoints);
  const factor = factorCorrelation(createSpectrum(1), sites, NOISE);
  const whitened = solveLower(factor, buildCorrelationMatrix(createSpectrum(1), locations, sites));
  const mean = multiplyTransposed(whitened, solveLower(factor, fromRows([response]))).data.slice(0, 400);
  const variance = Float64Array.from(getRowViews(whitened), (row) => 1 - dot(row, row));
  return { sites, response, grid, locations, mean, variance };
}

export function createTestPlan({ response }, changes) {
  const rows = response.length;
  return {
    rule: 'preconditioned',
    stepSize: 1,
    damping: 1e-4,
    ridge: NOISE / rows,
    rows,
    batchSize: 512,
    spectrum: createSpectrum(128),
    ...changes,
  };
}

/** The distance from the exact mean after each of the numbers of steps. */
export async function measureDistances(square, changes, stops, seed = 1) {
  const descent = new Descent(
    square,
    createTestPlan(square, { steps: stops.at(-1), ...changes }),
    createDescentContext(seed),
  );
  const distances = [];
  for (const stop of stops) {
    while (descent.stepsDone < stop) await descent.advance(stop - descent.stepsDone);
    distances.push(
      computeRmsDistance(sumFeatures(regenerateFeatures(descent.expansion), square.grid), square.mean),
    );
  }
  return distances;
}

/**
 * Eq. 16 on a table of values, A(location, location or row), which needs no Θ and so can take any number of steps. Each
 * step has `seeds`, the `rows` of its batch, and its `size`. Returns k(x, x) − A(x, x).
 */
export function tabulateVariance(spectrum, sites, locations, ridge, steps) {
  const count = locations.x.length;
  const all = { x: concatenate([sites.x, locations.x]), y: concatenate([sites.y, locations.y]) };
  const table = zeros(count, all.x.length);
  for (const { seeds, rows, size } of steps) {
    const [left, right] = seeds.map((seed) => drawFeatures(spectrum, seed));
    const batch = pickPoints(sites, rows);
    const residuals = multiplyTransposed(
      transposeMatrix(evaluateFeatures(left, locations)),
      transposeMatrix(evaluateFeatures(left, batch)),
    );
    getRowViews(residuals).forEach((residual, i) =>
      pick(getRowView(table, i), rows).forEach((value, j) => (residual[j] -= value)),
    );
    const change = multiplyTransposed(
      multiplyTransposed(residuals, evaluateFeatures(right, batch)),
      transposeMatrix(evaluateFeatures(right, all)),
    );
    for (let i = 0; i < table.data.length; i++)
      table.data[i] = (1 - size * ridge) * table.data[i] + (size / rows.length) * change.data[i];
  }
  return Float64Array.from(getRowViews(table), (row, i) => spectrum.sill - row[sites.x.length + i]);
}
