// Data with known graphs, for the checks and the experiments of the basis graphical lasso.
import { solveGraphicalLasso } from '../src/models/basis-graphical-lasso/lasso';
import { fitPrecisions } from '../src/models/basis-graphical-lasso/precisions';
import { createIdentity } from '../src/models/basis-graphical-lasso/block-algebra';
import { cholesky } from '../src/numeric/dense';
import { fromRows, getRowViews } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';
import { dot, invert } from './reference.js';

export const toMatrix = (rows) => fromRows(rows.map((row) => Float64Array.from(row)));
export const toNestedArray = (matrix) => getRowViews(matrix).map((row) => [...row]);
export const createList = (length, getEntry) => Array.from({ length }, (_, i) => getEntry(i));
export const createSquare = (size, getEntry) =>
  createList(size, (i) => createList(size, (j) => getEntry(i, j)));
export const computeMean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

/** Q₀: each variable is linked to the next alone. */
export const createChainPrecision = (p) => createSquare(p, (i, j) => [1, 0.4][Math.abs(i - j)] ?? 0);

export function createGaussianSampler(covariance, random) {
  const root = toNestedArray(cholesky(toMatrix(covariance)));
  return () => {
    const normals = root.map(() => random.normal());
    return root.map((row) => dot(row, normals));
  };
}

/** The Sₗ of replicates whose levels have these covariances, under noise of variance 1. */
export function sampleMoments(covariances, replicates, seed) {
  const [random, p] = [new Random(seed), covariances[0].length];
  const scatters = covariances.map((covariance) => {
    const drawWeights = createGaussianSampler(covariance, random);
    const draws = createList(replicates, () => drawWeights().map((weight) => weight + random.normal()));
    return toMatrix(createSquare(p, (i, j) => computeMean(draws.map((draw) => draw[i] * draw[j]))));
  });
  return { information: createIdentity(p), scatters };
}

function scoreGraphs(precisions, truth) {
  const entries = precisions.flatMap(toNestedArray).flatMap((row, line) =>
    row.map((estimate, j) => ({
      estimate,
      expected: truth[line % truth.length][j],
      isDiagonal: j === line % truth.length,
    })),
  );
  const computeNonZeroFraction = (subset) =>
    computeMean(subset.map(({ estimate }) => Math.abs(estimate) > 1e-4));
  const links = entries.filter(({ isDiagonal }) => !isDiagonal);
  return {
    error: Math.sqrt(
      computeMean(entries.map(({ estimate, expected }) => (estimate - expected) ** 2)) /
        computeMean(entries.map(({ expected }) => expected ** 2)),
    ),
    detectionRate: computeNonZeroFraction(links.filter(({ expected }) => expected !== 0)),
    falseRate: computeNonZeroFraction(links.filter(({ expected }) => expected === 0)),
    diagonal: computeMean(entries.filter(({ isDiagonal }) => isDiagonal).map(({ estimate }) => estimate)),
  };
}

/** Design (a) of the paper, made small, with the figures of a separate NumPy program. */
export const DESIGN_A = [
  { label: 'λ = 0.1', sparsity: 0.1, fusion: 0, error: 0.398, detectionRate: 0.95, falseRate: 0.29 },
  { label: 'λ = 0.05', sparsity: 0.05, fusion: 0, error: 0.345, detectionRate: 0.98, falseRate: 0.47 },
  { label: 'λ = 0.05, ρ = 0.5', sparsity: 0.05, fusion: 0.5, error: 0.271, detectionRate: 1, falseRate: 0.2 },
  {
    label: 'no noise model, λ = 0.1',
    sparsity: 0.1,
    ignoresNoise: true,
    error: 0.595,
    detectionRate: 0.99,
    falseRate: 0.66,
  },
];

export async function runDesignA({ sparsity, fusion, ignoresNoise }, seed) {
  const truth = createChainPrecision(10);
  const moments = sampleMoments(new Array(40).fill(invert(truth)), 100, seed);
  const precisions = ignoresNoise
    ? moments.scatters.map((scatter) => solveGraphicalLasso(scatter, sparsity, createIdentity(10), 1e-6))
    : (await fitPrecisions(moments, { sparsity, fusion }, { tolerance: 1e-3 })).precisions;
  return scoreGraphs(precisions, truth);
}

/**
 * Variables v0, v1, … linked in a chain at each of `waves` cosine basis functions over a square of sites. `truth` is v0
 * without noise.
 */
export function simulateLinks({ side, variables, waves, replicates, noise = 0.5, seed = 1 }) {
  const random = new Random(seed);
  const drawWeights = createGaussianSampler(invert(createChainPrecision(variables)), random);
  const names = createList(variables, (i) => `v${i}`);
  const table = Object.fromEntries(['x', 'y', 'member', 'truth', ...names].map((name) => [name, []]));
  const columnCount = Math.ceil(Math.sqrt(waves));
  const evaluateCosine = (frequency, at) => Math.cos((Math.PI * frequency * (at + 0.5)) / side);
  const patterns = createList(side ** 2, (site) =>
    createList(
      waves,
      (l) =>
        (evaluateCosine(l % columnCount, site % side) *
          evaluateCosine(Math.floor(l / columnCount), Math.floor(site / side))) /
        Math.sqrt(1 + l),
    ),
  );
  for (let member = 0; member < replicates; member++) {
    const drawn = createList(waves, drawWeights);
    const weights = names.map((_, i) => drawn.map((level) => level[i]));
    patterns.forEach((pattern, site) => {
      const signals = weights.map((variableWeights, i) => 10 * i + dot(variableWeights, pattern));
      Object.entries({
        x: site % side,
        y: Math.floor(site / side),
        member: `run ${member}`,
        truth: signals[0],
      }).forEach(([name, value]) => table[name].push(value));
      names.forEach((name, i) => table[name].push(signals[i] + noise * random.normal()));
    });
  }
  const options = {
    model: 'basis-graphical-lasso',
    response: 'v0',
    roles: { time: ['member'], variables: names.slice(1) },
  };
  return { table, options, patterns };
}
