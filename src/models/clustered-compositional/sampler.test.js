import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasSharedData } from '../../../test/analyse.js';
import {
  AS_IN_THE_PAPER,
  fitOnGraph,
  PAPER_PRIOR,
  computeReferenceRand,
  createRegression,
  SETTINGS,
  simulateShares,
  readStates,
} from '../../../test/compositional-study.js';
import { dot, invert, multiply, transpose } from '../../../test/reference.js';
import { getAdjacentNodes } from '../../geo/adjacency';
import { getRowViews } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { createGraphFromLinks } from '../shared/graph';
import { unpackDraws, computeLpml, startChain, segmentTask } from './chain';
import { selectDahlDraw, computePartitionDistances, computeRandIndex } from './dahl';
import { computeContrasts, createHelmertMatrix, computeLogShares } from './log-contrast';
import { computeLogPartitionWeight, createSingletonDensity } from './prior';
import { expandNeighbourhoods } from './problem';
import { Sampler } from './sampler';

const PATH = [
  [0, 1],
  [1, 2],
  [2, 3],
];
const listIndices = (count) => [...Array(count).keys()];
const average = (values) => values.reduce((total, value) => total + value) / values.length;

test.each([2, 3, 16])('the Helmert matrix of %i parts is orthonormal, and blind to a constant', (parts) => {
  const rows = createHelmertMatrix(parts).map((row) => [...row]);
  expect(multiply(rows, transpose(rows)).flat()).toBeNear(
    rows.flatMap((_, i) => rows.map((__, j) => Number(i === j))),
    1e-12,
  );
  expect(rows.map(average)).toBeNear(
    rows.map(() => 0),
    1e-12,
  );
});

test('multiplying a row of parts leaves its contrasts as they were', () => {
  const size = fc.double({ min: 1e-3, max: 1e3, noNaN: true });
  const isSame = (row, factor) =>
    computeContrasts(
      computeLogShares(
        row.map((value) => ({ values: Float64Array.of(value, factor * value) })),
        1e-9,
      ),
    ).every(([plain, scaled]) => Math.abs(plain - scaled) < 1e-12);
  fc.assert(
    fc.property(
      fc.array(fc.oneof(size, fc.constant(0)), { minLength: 1 }).map((row) => [1, ...row]),
      size,
      isSame,
    ),
  );
});

test('V_n has its known values, and obeys its recursion', () => {
  expect([1, 2, 3, 4].map((t) => computeLogPartitionWeight(51, t, PAPER_PRIOR))).toBeNear(
    [-153.37078, -156.61059, -159.46466, -162.0504],
    1e-5,
  );
  const obeys = (n, t, concentration, components) => {
    const logV = (rows, clusters) => computeLogPartitionWeight(rows, clusters, { concentration, components });
    const [stays, opens] = [t, t + 1].map((clusters) => Math.exp(logV(n + 1, clusters) - logV(n, t)));
    return Math.abs((n + concentration * t) * stays + concentration * opens - 1) < 1e-9;
  };
  const integer = (min, max) => fc.integer({ min, max });
  fc.assert(
    fc.property(
      integer(10, 5000),
      integer(1, 10),
      fc.constantFrom(0.1, 1, 5),
      fc.constantFrom(0.1, 1, 50),
      obeys,
    ),
  );
});

test('g is Student’s t with 2 a0 degrees of freedom', () => {
  // The closed forms for 1 and for 2 degrees of freedom.
  const densities = [
    [0.5, (t) => 1 / (Math.PI * (1 + t * t))],
    [1, (t) => (2 + t * t) ** -1.5],
  ];
  for (const [noiseShape, density] of densities) {
    const scale = Math.sqrt((2.5 * 0.3) / noiseShape);
    const result = [0, -1.7, 40].map(createSingletonDensity({ noiseShape, noiseScale: 0.3 }, 2.5));
    expect(result).toBeNear(
      [0, -1.7, 40].map((error) => Math.log(density(error / scale) / scale)),
      1e-12,
    );
  }
});

test('η is drawn as weighted Bayesian least squares gives it', () => {
  const truth = listIndices(20).map((i) => i % 2);
  const regression = createRegression(simulateShares(truth, SETTINGS[0], 1), []);
  const [coefficients, variances] = [
    [Float64Array.of(1, -2), Float64Array.of(0.5, 3)],
    [0.01, 100],
  ];
  const start = { labels: Uint16Array.from(truth), coefficients, variances, shared: new Float64Array(3) };
  const sampler = new Sampler(regression, { ...PAPER_PRIOR, sharedVariance: 0.01 }, new Random(1), start);
  const draws = transpose(listIndices(20_000).map(() => (sampler.drawShared(), [...sampler.shared])));

  const design = getRowViews(regression.others).map((row) => [...row]);
  const weighted = transpose(design.map((row, i) => row.map((value) => value / variances[truth[i]])));
  const covariance = invert(multiply(weighted, design).map((row, i) => row.with(i, row[i] + 100)));
  const rest = getRowViews(regression.contrasts).map(
    (row, i) => regression.response[i] - dot(row, coefficients[truth[i]]),
  );
  const centre = multiply(covariance, weighted).map((row) => dot(row, rest));
  const scores = draws.map((values, j) =>
    values.map((value) => (value - centre[j]) / Math.sqrt(covariance[j][j])),
  );
  expect(scores.map(average)).toBeNear([0, 0, 0], 0.03);
  expect(
    multiply(scores, transpose(scores))
      .flat()
      .map((total) => total / 20_000),
  ).toBeNear(
    covariance.flatMap((row, i) =>
      row.map((value, j) => value / Math.sqrt(covariance[i][i] * covariance[j][j])),
    ),
    0.04,
  );
});

test.each([
  [0, [0.8881, 0.1102, 0.0017, 0.9234]],
  [1, [0.9683, 0.0316, 0.0002, 0.9735]],
])('with λ = %i, four sites have the posterior that enumeration gives', (smoothing, expected) => {
  const shares = transpose([
    [0.2, 0.3, 0.5],
    [0.1, 0.6, 0.3],
    [0.5, 0.25, 0.25],
    [0.7, 0.1, 0.2],
  ]);
  const regression = createRegression({ shares, others: [], response: [1, 2, -0.5, 3] }, PATH);
  const random = new Random(1);
  const sampler = new Sampler(
    regression,
    PAPER_PRIOR,
    random,
    startChain(regression, PAPER_PRIOR, 0, random).state.draw,
  );
  const counts = [0, 0, 0, 0];
  let endsTogether = 0;
  for (let sweep = 0; sweep < 1e6; sweep++) {
    sampler.sweep(smoothing);
    counts[sampler.clusters.length - 1]++;
    endsTogether += Number(sampler.labels[0] === sampler.labels[3]);
  }
  expect([...counts.slice(0, 3), endsTogether].map((count) => count / 1e6)).toBeNear(expected, 0.004);
});

test('the intercept mixes at once beside shares that hardly vary, and has its exact posterior', () => {
  const truth = listIndices(30).map((i) => i % 2);
  const steady = { ...SETTINGS[0], dirichlet: [50, 200, 750], otherScale: 0 };
  const data = { ...simulateShares(truth, steady, 3), others: [new Float64Array(30).fill(1)] };
  const regression = { ...createRegression(data, []), hasIntercept: true };
  // This prior holds σ² at 2, so y is normal with covariance 2 (I + coefficientVariance · X1 X1ᵀ) within each cluster.
  const prior = {
    ...PAPER_PRIOR,
    coefficientVariance: 50,
    noiseShape: 1e9,
    noiseScale: 2e9,
    sharedVariance: 10,
  };
  const coefficients = [0, 1].map(() => new Float64Array(2));
  const start = {
    labels: Uint16Array.from(truth),
    coefficients,
    variances: [2, 2],
    shared: new Float64Array(1),
  };
  const sampler = new Sampler(regression, prior, new Random(1), start);
  const draws = listIndices(20_000).map(
    () => (sampler.drawClusters(), sampler.drawShared(), sampler.shared[0]),
  );

  const rows = getRowViews(regression.contrasts);
  const covariance = rows.map((a, i) =>
    rows.map((b, j) => 2 * (Number(i === j) + (truth[i] === truth[j] ? 50 * dot(a, b) : 0))),
  );
  const weights = invert(covariance).map((row) => 30 * average(row));
  const precision = 30 * average(weights) + 1 / 10;
  const scores = draws.map(
    (value) => (value - dot(weights, regression.response) / precision) * Math.sqrt(precision),
  );
  const lagged = dot(scores.slice(1), scores) / 20_000;
  expect([average(scores), dot(scores, scores) / 20_000, lagged]).toBeNear([0, 1, 0], 0.04);
});

test('LPML is the sum of the logs of harmonic means of the likelihood', () => {
  const regression = createRegression(
    simulateShares(
      listIndices(12).map((i) => i % 3),
      SETTINGS[0],
      2,
    ),
    PATH,
  );
  const chains = [1, 2].map((seed) =>
    segmentTask.run(regression, {
      state: startChain(regression, { ...PAPER_PRIOR, smoothing: 1 }, 10, new Random(seed)).state,
      until: 60,
    }),
  );
  const [draws, contrasts, others] = [
    chains.flatMap(unpackDraws),
    getRowViews(regression.contrasts),
    getRowViews(regression.others),
  ];
  const logCpos = regression.response.map((value, i) => {
    const inverses = draws.map(({ labels, coefficients, variances, shared }) => {
      const residual = value - dot(contrasts[i], coefficients[labels[i]]) - dot(others[i], shared);
      return (
        Math.sqrt(2 * Math.PI * variances[labels[i]]) * Math.exp(residual ** 2 / (2 * variances[labels[i]]))
      );
    });
    return -Math.log(average(inverses));
  });
  expect(draws).toHaveLength(100);
  expect(computeLpml(chains)).toBeNear(12 * average(logCpos), 1e-9);
});

test('Dahl’s draw is the nearest to the mean membership matrix', () => {
  const labelling = fc.array(fc.nat(3), { minLength: 9, maxLength: 9 });
  const agrees = (all) => {
    const matrices = all.map((labels) => labels.flatMap((a) => labels.map((b) => Number(a === b))));
    const centre = transpose(matrices).map(average);
    const gaps = matrices.map((matrix) => Math.hypot(...matrix.map((value, i) => value - centre[i])));
    const distances = computePartitionDistances(
      all.map((labels) => ({ labels: Uint16Array.from(labels), count: Math.max(...labels) + 1 })),
    );
    expect(gaps[selectDahlDraw(distances, listIndices(all.length))]).toBeNear(Math.min(...gaps), 1e-12);
    expect(computeRandIndex(distances[0][1], 9)).toBeNear(computeReferenceRand(all[0], all[1]), 1e-12);
  };
  fc.assert(fc.property(fc.array(labelling, { minLength: 2 }), agrees));
});

test('two steps reach the neighbours of neighbours, and leave an island alone', () => {
  const graph = expandNeighbourhoods(createGraphFromLinks(5, PATH), 2);
  expect(listIndices(5).map((row) => [...getAdjacentNodes(graph, row)])).toEqual([
    [1, 2],
    [0, 2, 3],
    [0, 1, 3],
    [1, 2],
    [],
  ]);
});

test.skipIf(!hasSharedData)('finds the three clusters of the paper’s first simulation', async () => {
  const {
    links,
    partitions: [truth],
  } = readStates();
  const rands = [];
  for (const seed of [1, 2, 3]) {
    const { chosen } = await fitOnGraph(
      simulateShares(truth, SETTINGS[0], seed),
      links,
      { ...AS_IN_THE_PAPER, chains: 1 },
      seed,
    );
    expect(chosen.order).toHaveLength(3);
    rands.push(computeReferenceRand(chosen.clusters, truth));
  }
  expect(rands.sort()[1]).toBeGreaterThanOrEqual(0.91);
});
