import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  averageOver,
  computeExpectedTraceError,
  createClusteredKernel,
  createGaussianKernel,
  listRange,
  measureMeanTraceError,
  measureTraceError,
} from '../../../test/landmarks.js';
import { Random } from '../../numeric/random';
import { Chain } from './chain';
import { drawIndependentSet, drawUniformSet } from './random-sets';
import { computeDeviance, iterateSelections, selectLandmarks } from './schemes';
import { computeLargestEigenvalues } from './spectrum';

/** By Gaussian elimination, which needs no pivoting on a positive definite matrix. */
function determinant(kernel, set) {
  const a = [...set].map((i) => [...kernel.block([i], set).data]);
  return a.reduce((product, pivotRow, p) => {
    for (const row of a.slice(p + 1)) {
      const fraction = row[p] / pivotRow[p];
      pivotRow.forEach((value, j) => (row[j] -= fraction * value));
    }
    return product * pivotRow[p];
  }, 1);
}

function createScatteredKernel(count, seed, scale, variance) {
  const random = new Random(seed);
  const points = Array.from({ length: count }, () => [random.uniform(), random.uniform(), random.uniform()]);
  return createGaussianKernel(points, scale, variance);
}

const computeSpectrum = (kernel, count) =>
  computeLargestEigenvalues(kernel.block(listRange(kernel.size), listRange(kernel.size)), count);

function expectRatiosExact(kernel, { landmarkRows, factor }) {
  const candidate = listRange(kernel.size).find((row) => !landmarkRows.includes(row));
  factor.setCandidate(kernel.block([candidate], landmarkRows).data, kernel.diagonal(candidate));
  const before = determinant(kernel, landmarkRows);
  landmarkRows.forEach((_, i) =>
    expect(
      factor.computeSwapRatio(i) / (determinant(kernel, landmarkRows.with(i, candidate)) / before),
    ).toBeNear(1, 1e-8),
  );
  expect(factor.logDeterminant()).toBeNear(Math.log(before), 1e-7);
}

describe('a step', () => {
  test('gives the ratio of two dense determinants', () =>
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 14 }), (seed, count) => {
        const kernel = createScatteredKernel(30, seed, 0.25, 3);
        const chain = new Chain(kernel, listRange(count), new Random(seed));
        for (let step = 0; step < 60; step++) chain.step();
        expectRatiosExact(kernel, chain);
      }),
    ));

  test('still does after more than 10,000 swaps', () => {
    const kernel = createScatteredKernel(80, 1, 0.3);
    const chain = new Chain(kernel, listRange(19), new Random(1));
    // Just short of a refactoring, where rounding has built up most.
    while (chain.swaps < 11_999) chain.step();
    expectRatiosExact(kernel, chain);
  });

  test('is idle half the time', () => {
    const chain = new Chain(createScatteredKernel(10, 1, 0.3), listRange(3), new Random(1));
    expect(listRange(4000).filter(() => chain.step()).length).toBeNear(2000, 120);
  });
});

describe('six points on a line', () => {
  const kernel = createGaussianKernel([[0], [0.1], [0.2], [0.5], [0.55], [1]], 0.3 * Math.SQRT2);
  const sets = [...listRange(64)]
    .map((bits) => listRange(6).filter((i) => bits & (1 << i)))
    .filter((set) => set.length === 3);
  const probabilities = sets.map((set) => determinant(kernel, set) / 5.792026);

  function countFrequencies(next) {
    const visits = new Map(sets.map((set) => [set.join(), 0]));
    for (let step = 0; step < 100_000; step++) {
      const key = next().toSorted().join();
      visits.set(key, visits.get(key) + 1e-5);
    }
    return [...visits.values()];
  }
  const computeTotalVariation = (result) =>
    result.reduce((total, fraction, i) => total + Math.abs(fraction - probabilities[i]) / 2, 0);

  test('the chain visits each set in proportion to its determinant', () => {
    const chain = new Chain(kernel, listRange(3), new Random(1));
    const result = countFrequencies(() => (chain.propose(), chain.landmarkRows));
    expect(computeTotalVariation(result)).toBeLessThan(0.02);
    const inclusion = [...listRange(6)].map((row) =>
      result.reduce((sum, fraction, i) => sum + fraction * sets[i].includes(row), 0),
    );
    expect(inclusion).toBeNear([0.4767, 0.3509, 0.3769, 0.4438, 0.4693, 0.8824], 0.015);
  });

  test('uniform sampling does not', () => {
    const random = new Random(1);
    expect(computeTotalVariation(countFrequencies(() => drawUniformSet(kernel, 3, random)))).toBeNear(
      0.49,
      0.02,
    );
  });

  test('the expected trace error follows from the eigenvalues, and is within Lemma 1', async () => {
    const spectrum = await computeSpectrum(kernel, 6);
    expect(sets.reduce((sum, set, i) => sum + probabilities[i] * measureTraceError(kernel, set), 0)).toBeNear(
      0.407705,
      1e-6,
    );
    expect(computeExpectedTraceError(spectrum, 3)).toBeNear(0.407705, 1e-6);
    expect(4 * (spectrum[3] + spectrum[4] + spectrum[5])).toBeGreaterThan(0.407705);
  });

  test('annealing ends in proportion to the determinant to the power 1 + ln(1 + step)', () => {
    const plan = { scheme: 'annealed', count: 3, proposals: 150 };
    const result = averageOver(100, (run) =>
      determinant(kernel, selectLandmarks({ kernel }, plan, new Random(run))),
    );
    const moment = (power) => probabilities.reduce((total, probability) => total + probability ** power, 0);
    const beta = 1 + Math.log(150);
    expect(result / 5.792026).toBeNear(moment(beta + 1) / moment(beta), 0.006);
    expect(result / 5.792026).toBeGreaterThan(moment(2) + 0.012);
  });
});

test('on a clustered map the chain reaches the expected trace error, and uniform sampling is far off', async () => {
  const kernel = createClusteredKernel(600);
  const expected = computeExpectedTraceError(await computeSpectrum(kernel, 200), 40);
  const computeError = (scheme) => measureMeanTraceError(kernel, { scheme, count: 40, proposals: 6000 }, 8);
  expect(computeError('dpp') / expected).toBeNear(1, 0.25);
  expect(computeError('uniform') / expected).toBeGreaterThan(5);
});

test('greedy rounds swap a fifth of the members, and only for a higher likelihood', () => {
  const kernel = createScatteredKernel(100, 1, 0.4);
  const regression = { kernel, rightHandSides: kernel.block([0], listRange(100)), noise: 0.01 };
  const rounds = [...iterateSelections(regression, { scheme: 'greedy', count: 10 }, new Random(1))];
  expect(rounds).toHaveLength(101);
  expect(rounds.at(-1).swaps).toBeGreaterThan(2);
  rounds.slice(1).forEach(({ landmarkRows }, i) => {
    const before = rounds[i].landmarkRows;
    expect(landmarkRows.filter((row) => !before.includes(row)).length).toBeLessThanOrEqual(2);
    expect(computeDeviance(regression, landmarkRows)).toBeLessThanOrEqual(
      computeDeviance(regression, before),
    );
  });
});

test.each(['dpp', 'annealed', 'uniform', 'greedy'])(
  '%s never holds a site twice, even at the numerical rank',
  (scheme) => {
    const kernel = createGaussianKernel(
      Array.from(listRange(90), (i) => [(i % 30) / 30]),
      0.5,
    );
    const rank = drawIndependentSet(kernel, 60, new Random(1)).length;
    expect(rank).toBeLessThan(16);
    const regression = { kernel, rightHandSides: kernel.block([0], listRange(90)), noise: 0.1 };
    for (const { landmarkRows } of iterateSelections(
      regression,
      { scheme, count: 60, proposals: 3000 },
      new Random(1),
    ))
      expect(new Set(landmarkRows.map((row) => row % 30)).size).toBe(rank);
  },
);

test('the spectrum of min(i, j) has its closed form', async () => {
  const data = Float64Array.from(listRange(40 * 40), (at) => 1 + Math.min(at % 40, Math.floor(at / 40)));
  const expected = Array.from(listRange(40), (i) => 1 / (4 * Math.sin(((2 * i + 1) * Math.PI) / 162) ** 2));
  expect(await computeLargestEigenvalues({ rows: 40, columns: 40, data }, 40)).toBeNear(expected, 1e-10);
});
