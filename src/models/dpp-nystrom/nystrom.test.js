import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createGaussianKernel, listRange } from '../../../test/landmarks.js';
import { dot, invert, multiply, transpose } from '../../../test/reference.js';
import { eigenvalues } from '../../numeric/eigen';
import { fromRows, getRowViews } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { computeErrorBounds, computeLosses, fitExactProcess } from './exact';
import {
  accumulateSums,
  computeFeatures,
  computePosterior,
  createLandmarkBasis,
  predictGaussians,
} from './nystrom';
import { computeDeviance } from './schemes';

const [SIZE, ALL, VARIANCE, NOISE] = [20, 25, 2, 0.3];
const combine = (a, scale, b) => a.map((row, i) => row.map((value, j) => value + scale * b[i][j]));
const addNoise = (a) => a.map((row, i) => row.with(i, row[i] + NOISE));
const getTrainingBlock = (a) => a.slice(0, SIZE).map((row) => row.slice(0, SIZE));
const spectrum = (a) => [
  ...eigenvalues({ rows: a.length, columns: a.length, data: Float64Array.from(a.flat()) }),
];
const logDeterminant = (a) => spectrum(a).reduce((total, value) => total + Math.log(value), 0);
const norm = (a) => Math.max(...spectrum(a).map(Math.abs));
const quadratic = (a, v) =>
  dot(
    v,
    invert(a).map((row) => dot(row, v)),
  );

/** Twenty rows on a jittered grid, four locations among them and one far away, with the dense Eq. 1 and 10-13. */
function createCase(seed, count) {
  const random = new Random(seed);
  const points = Array.from(listRange(ALL - 1), (i) =>
    [i % 5, Math.floor(i / 5)].map((at) => at + 0.4 * random.uniform()),
  );
  const kernel = createGaussianKernel([...points, [90, 90]], 1.1, VARIANCE, SIZE);
  const y = Array.from(listRange(SIZE), () => random.normal());
  const landmarkRows = random.permutation(SIZE).slice(0, count);
  const toNestedArray = (rows, columns) => getRowViews(kernel.block(rows, columns)).map((row) => [...row]);
  const [full, cross] = [
    toNestedArray(listRange(ALL), listRange(ALL)),
    toNestedArray(listRange(ALL), landmarkRows),
  ];
  const low = multiply(multiply(cross, invert(toNestedArray(landmarkRows, landmarkRows))), transpose(cross));
  const [exact, approximate] = [full, low].map((matrix) => {
    const gain = multiply(transpose(matrix.slice(0, SIZE)), invert(addNoise(getTrainingBlock(matrix))));
    return {
      mean: gain.map((row) => dot(row, y)),
      covariance: combine(full, -1, multiply(gain, matrix.slice(0, SIZE))),
    };
  });
  const regression = { kernel, rightHandSides: fromRows([Float64Array.from(y)]), noise: NOISE };
  return { regression, landmarkRows, y, full, low, exact, approximate };
}

function fit({ regression: { kernel, rightHandSides }, landmarkRows }) {
  const basis = createLandmarkBasis(kernel, landmarkRows);
  const sums = accumulateSums(kernel, basis, rightHandSides, { start: 0, end: SIZE });
  const features = computeFeatures(kernel, basis, listRange(ALL));
  const priors = new Float64Array(ALL).fill(VARIANCE);
  return {
    sums,
    features,
    ...predictGaussians(computePosterior(sums, landmarkRows.length, NOISE), features, priors),
  };
}

const forCases = (check) =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.integer({ min: 1, max: SIZE - 1 }),
      async (seed, count) => void (await check(createCase(seed, count))),
    ),
    { numRuns: 15 },
  );
const getDiagonal = (a) => a.map((row, i) => row[i]);

test('the stable form equals Eq. 12-13, and returns to the prior far from the data', () =>
  forCases((example) => {
    const { mean, variance } = fit(example);
    expect(mean).toBeNear(example.approximate.mean, 1e-8);
    expect(variance).toBeNear(getDiagonal(example.approximate.covariance), 1e-8);
    expect(variance.at(-1)).toBe(VARIANCE);
  }));

test('every row as a landmark gives the exact process', () => {
  const example = createCase(1, SIZE);
  expect(fit(example).mean).toBeNear(example.exact.mean, 1e-8);
  expect(fit(example).variance).toBeNear(getDiagonal(example.exact.covariance), 1e-8);
});

test('K̃ equals K on the landmarks’ rows, and K − K̃ has no negative eigenvalue and the trace t', () =>
  forCases((example) => {
    const { features, sums } = fit(example);
    const rows = getRowViews(features);
    const error = combine(
      example.full,
      -1,
      rows.map((a) => rows.map((b) => dot(a, b))),
    );
    for (const landmarkRow of example.landmarkRows)
      expect(error[landmarkRow]).toBeNear(new Float64Array(ALL), 1e-8);
    expect(Math.min(...spectrum(error))).toBeGreaterThan(-1e-9);
    expect(sums.traceError).toBeNear(
      getDiagonal(getTrainingBlock(error)).reduce((a, b) => a + b),
      1e-9,
    );
  }));

test('the likelihood equals the dense one', () =>
  forCases(({ regression, landmarkRows, low, y }) => {
    const matrix = addNoise(getTrainingBlock(low));
    expect(computeDeviance(regression, landmarkRows)).toBeNear(
      logDeterminant(matrix) + quadratic(matrix, y),
      1e-6,
    );
  }));

test('the diagnostics equal their dense forms, and Lemma 3 holds', () =>
  forCases(async ({ regression, landmarkRows, y, full, low, exact, approximate }) => {
    const reference = fitExactProcess(regression, listRange(ALL, SIZE));
    const [losses, bounds] = [
      computeLosses(reference, landmarkRows),
      await computeErrorBounds(reference, landmarkRows),
    ];
    const error = getTrainingBlock(combine(full, -1, low));
    const differences = approximate.mean.map((value, i) => value - exact.mean[i]);
    const difference = differences.slice(0, SIZE);
    const [approximateCovariance, exactCovariance] = [approximate, exact].map(({ covariance }) =>
      addNoise(getTrainingBlock(covariance)),
    );
    const trace = getDiagonal(multiply(invert(exactCovariance), approximateCovariance)).reduce(
      (a, b) => a + b,
    );
    const pointwise = Array.from(listRange(ALL, SIZE), (i) => {
      const [p, q] = [exact, approximate].map(({ covariance }) => covariance[i][i] + NOISE);
      return Math.log(q / p) / 2 + (p + differences[i] ** 2) / (2 * q) - 0.5;
    });
    const tail = spectrum(getTrainingBlock(full))
      .sort((a, b) => b - a)
      .slice(landmarkRows.length);

    expect(losses.frobenius).toBeNear(Math.hypot(...error.flat()), 1e-8);
    expect(losses.pointwiseKl).toBeNear(pointwise.reduce((a, b) => a + b) / pointwise.length, 1e-8);
    expect(bounds.jointKl).toBeNear(
      (trace +
        quadratic(exactCovariance, difference) -
        SIZE +
        logDeterminant(exactCovariance) -
        logDeterminant(approximateCovariance)) /
        2,
      1e-6,
    );
    expect(bounds.trace).toBeNear((landmarkRows.length + 1) * tail.reduce((a, b) => a + b), 1e-6);
    expect(bounds.meanError).toBeNear(Math.hypot(...difference), 1e-8);
    expect(bounds.mean / ((2 * Math.hypot(...y) * norm(error)) / NOISE)).toBeNear(1, 0.01);
    expect(bounds.mean).toBeGreaterThan(Math.hypot(...difference));
    expect(bounds.covariance).toBeGreaterThan(norm(combine(approximateCovariance, -1, exactCovariance)));
  }));
