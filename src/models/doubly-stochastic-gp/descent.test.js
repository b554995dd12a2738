import { describe, expect, test } from 'vitest';
import { dot, invert, multiply, transpose } from '../../../test/reference.js';
import {
  computeRmsDistance,
  createDescentContext,
  createSpectrum,
  createTestPlan,
  measureDistances,
  NOISE,
  simulateUnitSquare,
  tabulateVariance,
} from '../../../test/streaming.js';
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import { cholesky, multiplyTransposed, solveLower, solveUpper } from '../../numeric/dense';
import {
  addScaled,
  addToDiagonal,
  fromRows,
  pickPoints,
  getRowViews,
  transposeMatrix,
} from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { evaluateFeatures, sumFeatures } from './cosines';
import { Descent } from './descent';
import { regenerateFeatures, weightFeatures } from './expansion';
import { computeOperatorVariance, stepOperator } from './operator';
import { drawFeatures } from './spectrum';
import { computeUpdate } from './step';

const small = simulateUnitSquare(90);
const toNestedArray = (matrix) => getRowViews(matrix).map((row) => [...row]);

async function descend(changes, cachesRowMeans) {
  const plan = createTestPlan(small, {
    steps: 21,
    batchSize: 40,
    spectrum: createSpectrum(12),
    damping: 0.01,
    ...changes,
  });
  const descent = new Descent(small, plan, createDescentContext(1), cachesRowMeans);
  while (descent.stepsDone < 20) await descent.advance(20 - descent.stepsDone);
  return descent;
}

describe.each(['balanced', 'preconditioned', 'plain'])('the %s rule', (rule) => {
  test('carries forward what seeds and coefficients, saved as text, give again', async () => {
    const [cached, regenerated] = [await descend({ rule }, true), await descend({ rule }, false)];
    const saved = JSON.stringify(cached.expansion, (_, value) =>
      value instanceof Float64Array ? [...value] : value,
    );
    expect(await cached.predictAllRows()).toBeNear(
      sumFeatures(regenerateFeatures(JSON.parse(saved)), small.sites),
      1e-10,
    );
    expect(await cached.predictAllRows()).toBeNear(await regenerated.predictAllRows(), 1e-10);
  });
});

test('T steps hold T seeds and r·T coefficients, and one more is Algorithm 1', async () => {
  const descent = await descend({ batchSize: 90 });
  const { seeds, coefficients, spectrum } = descent.expansion;
  const [before, fitted] = [coefficients.flatMap((block) => [...block]), await descent.predictAllRows()];
  expect([new Set(seeds).size, before.length]).toEqual([20, 240]);

  await descent.advance();
  const size = 1 / (1 + 20 / 10);
  expect(coefficients.slice(0, 20).flatMap((block) => [...block])).toEqual(
    before.map((value) => value * (1 - size * (NOISE / 90))),
  );
  const features = toNestedArray(evaluateFeatures(drawFeatures(spectrum, seeds[20]), small.sites));
  const damped = multiply(features, transpose(features)).map((row, i) =>
    row.map((value, j) => value / 90 + 0.01 * (i === j)),
  );
  const gradient = features.map((row) => (dot(row, fitted) - dot(row, small.response)) / 90);
  expect(coefficients[20]).toBeNear(
    invert(damped).map((row) => -size * dot(row, gradient)),
    1e-10,
  );
});

test('one sweep takes each row once', async () => {
  const plan = createTestPlan(small, { rule: 'plain', stepSize: 0, steps: 6, isOneSweep: true });
  const descent = new Descent(small, plan, createDescentContext(1));
  await descent.advance();
  expect(15 * descent.batchErrors.reduce((a, b) => a + b)).toBeNear(
    dot(small.response, small.response),
    1e-10,
  );
});

describe('with the exact kernel and the full batch', () => {
  const { sites, locations, response, mean, variance } = simulateUnitSquare(30);
  const lower = cholesky(addToDiagonal(buildCorrelationMatrix(createSpectrum(1), sites, sites), 1e-12));
  // Features whose products are the kernel itself: at the rows (r × n), and at the locations (locations × r).
  const [features, atLocations] = [
    transposeMatrix(lower),
    solveLower(lower, buildCorrelationMatrix(createSpectrum(1), locations, sites)),
  ];

  function converge(changes, steps, observed = response) {
    const weights = new Float64Array(30);
    const plan = createTestPlan({ response }, { steps: Infinity, ...changes });
    for (let step = 0; step < steps; step++) {
      const predicted = Float64Array.from(getRowViews(lower), (row) => dot(row, weights));
      const { coefficients, shrink } = computeUpdate(plan, 0, { features, observed, predicted });
      weights.set(addScaled(coefficients, shrink, weights));
    }
    return getRowViews(atLocations).map((row) => dot(row, weights));
  }

  test('Eq. 9 converges to the mean of Eq. 4', () =>
    expect(converge({ rule: 'plain', stepSize: 10 }, 600).slice(0, 400)).toBeNear(mean, 1e-6));

  test('Eq. 12, applied to k(x, ·), converges to the variance of Eq. 4', () => {
    for (const index of [0, 210, 400]) {
      const { data } = buildCorrelationMatrix(createSpectrum(1), pickPoints(locations, [index]), sites);
      expect(1 - converge({ rule: 'plain', stepSize: 10 }, 600, data)[index]).toBeNear(variance[index], 1e-6);
    }
  });

  test('the paper’s preconditioned rule converges elsewhere', () =>
    expect(computeRmsDistance(converge({}, 100).slice(0, 400), mean)).toBeGreaterThan(0.03));
});

describe('on the unit square', () => {
  const square = simulateUnitSquare();

  test('the paper’s rule nears the exact mean, and passes what 128 fixed features can do', async () => {
    const [early, middle, late] = await measureDistances(square, {}, [25, 100, 400]);
    expect(late).toBeLessThan(0.045);
    expect(early).toBeGreaterThan(middle);
    expect(middle).toBeGreaterThan(late);

    const fourierFeatures = drawFeatures(createSpectrum(128), 1);
    const features = evaluateFeatures(fourierFeatures, square.sites);
    const factor = cholesky(addToDiagonal(multiplyTransposed(features, features), NOISE));
    const { data } = solveUpper(
      factor,
      solveLower(factor, multiplyTransposed(fromRows([square.response]), features)),
    );
    expect(
      computeRmsDistance(sumFeatures(weightFeatures(fourierFeatures, data), square.grid), square.mean),
    ).toBeGreaterThan(0.06);
  });
});

describe('the variance operator', () => {
  const random = new Random(3);
  const createSteps = (batchSize) =>
    Array.from({ length: 6 }, (_, t) => ({
      seeds: [2 * t, 2 * t + 1],
      rows: random.permutation(90).slice(0, batchSize),
      size: 0.9 / (1 + t),
    }));

  test.each([
    [1, 1],
    [7, 3],
    [4, 9],
  ])('equals Eq. 16 on a table, with z = %i and r = %i', (batchSize, blockSize) => {
    const [spectrum, steps] = [createSpectrum(blockSize), createSteps(batchSize)];
    const operator = { spectrum, seeds: [], strips: [] };
    for (const step of steps)
      stepOperator(operator, 6, { ...step, batch: pickPoints(small.sites, step.rows), ridge: 0.1 });
    expect(computeOperatorVariance(operator, small.locations)).toBeNear(
      tabulateVariance(spectrum, small.sites, small.locations, 0.1, steps),
      1e-10,
    );
  });

  test('Eq. 21 equals it only once corrected', () => {
    const steps = createSteps(1);
    const evaluateFeature = (step, factorIndex, points) =>
      evaluateFeatures(drawFeatures(createSpectrum(1), steps[step].seeds[factorIndex]), points).data;
    function computeVariance(getIndex) {
      let theta = [];
      steps.forEach(({ rows, size }, t) => {
        const evaluateAtBatch = (step, factorIndex) =>
          evaluateFeature(step, factorIndex, pickPoints(small.sites, rows))[0];
        const sumOver = (row) => row.reduce((sum, value, j) => sum + value * evaluateAtBatch(j, 1), 0);
        theta = theta.map((row, i) => [
          ...row.map((value) => (1 - 0.1 * size) * value),
          -size * sumOver(row) * evaluateAtBatch(getIndex(i, t), 1),
        ]);
        theta.push([...new Array(t).fill(0), size * evaluateAtBatch(t, 0) * evaluateAtBatch(t, 1)]);
      });
      const [left, right] = [0, 1].map((factorIndex) =>
        transpose(steps.map((_, t) => [...evaluateFeature(t, factorIndex, small.locations)])),
      );
      return left.map(
        (leftRow, index) =>
          1 -
          dot(
            leftRow,
            theta.map((row) => dot(row, right[index])),
          ),
      );
    }
    const expected = tabulateVariance(createSpectrum(1), small.sites, small.locations, 0.1, steps);
    expect(computeVariance((_, t) => t)).toBeNear(expected, 1e-10);
    expect(
      computeRmsDistance(
        computeVariance((i) => i),
        expected,
      ),
    ).toBeGreaterThan(0.01);
  });
});
