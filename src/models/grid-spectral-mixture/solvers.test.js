import { describe, expect, test } from 'vitest';
import { computeMean } from '../../../test/spectral-mixture-study.js';
import { dot, invert, multiply } from '../../../test/reference.js';
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky } from '../../numeric/dense';
import { eigenvalues } from '../../numeric/eigen';
import { fft2, computePowerSpectrum } from '../../numeric/fft';
import { fromRows, getRowView, getRowViews } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { computeColumnGram } from '../shared/gp/gram';
import { solveByAdmm, sweepWeights } from './admm';
import { computePrecisionGradient } from './descent';
import {
  createFactoredSubKernels,
  createFourierTable,
  computeNystromFactor,
  computeRelativeError,
} from './factors';
import { createCovarianceMatrix, createLagTable, createGrid } from './grid';
import { solveByMajorisation } from './majorise';
import { estimateFloorNoise, isSignificantPeak } from './noise';
import { predictJoint } from './posterior';
import { createTabulatedSubKernels } from './sub-kernels';
import { computeSpectralDensity, computeWelchPeriodogram, computeWelchWeights } from './welch';

const random = new Random(5);
const checkpoint = async () => {};
const createSteps = (count) => new Int32Array(count).map((_, i) => i);
const toMatrix = (rows) => fromRows(rows.map((row) => Float64Array.from(row)));
const addMatrices = (a, b, scale) => a.map((row, i) => row.map((entry, j) => entry + scale * b[i][j]));
const createTestGrid = (count, width) => createGrid({ count, lowest: 0, highest: 0.5, width });
const createSingleGrid = (frequency, width) => ({
  frequencies: Float64Array.of(frequency),
  widths: Float64Array.of(width),
});
const evaluateSubKernel = (lag, mu, sigma) =>
  Math.exp(-2 * (Math.PI * lag * sigma) ** 2) * Math.cos(2 * Math.PI * lag * mu);

const steps = createSteps(40).filter((step) => step % 7 !== 3 && step !== 18);
const values = Float64Array.from(
  steps,
  (t) => 2 * Math.sin(t / 1.3) + Math.cos(t / 4) + 0.4 * random.normal(),
);
const grid = createTestGrid(40, 0.01);
const problem = { values, kernels: createTabulatedSubKernels(createLagTable(grid, 40), steps), noise: 0.16 };
const dense = Array.from(grid.frequencies, (mu) =>
  [...steps].map((a) => [...steps].map((b) => evaluateSubKernel(a - b, mu, 0.01))),
);
const identity = dense[0].map((row, i) => row.map((_, j) => Number(i === j)));
const computeCovariance = (weights) =>
  dense.reduce(
    (total, matrix, i) => addMatrices(total, matrix, weights[i]),
    addMatrices(identity, identity, problem.noise - 1),
  );
const multiplyVector = (matrix, vector) => matrix.map((row) => dot(row, vector));
const computeInnerProduct = (a, b) => dot(a.flat(), b.flat());

describe('sub-kernels', () => {
  test.each([
    [86, 0, 0.001, 7],
    [86, 0.2, 0.001, 14],
    [481, 0, 0.001, 13],
    [481, 0.2, 0.001, 26],
    [60, 0.2, 0, 2],
  ])('of %i steps at μ = %f, σ = %f have rank %i', (n, frequency, width, rank) => {
    const actual = eigenvalues(
      createCovarianceMatrix(
        createLagTable(createSingleGrid(frequency, width), n).data,
        createSteps(n),
        createSteps(n),
      ),
    );
    const count = actual.filter((value) => value > n * Number.EPSILON * actual[0]).length;
    expect(Math.abs(count - rank)).toBeLessThanOrEqual(width > 0 ? 1 : 0);
  });

  test('act as the dense matrices do, from a table of lags or from Nyström factors of every step', () => {
    const factors = getRowViews(createLagTable(grid, 40)).map((kernel) =>
      computeNystromFactor(kernel, steps, steps),
    );
    const weights = grid.widths.map(() => random.uniform());
    const other = computeCovariance(weights);
    for (const kernels of [problem.kernels, createFactoredSubKernels(factors)]) {
      expect(kernels.mix(weights).data).toBeNear(addMatrices(other, identity, -problem.noise).flat(), 1e-6);
      expect(kernels.traces(toMatrix(other))).toBeNear(
        dense.map((matrix) => computeInnerProduct(matrix, other)),
        1e-5,
      );
      expect(kernels.quadratics(values)).toBeNear(
        dense.map((matrix) => dot(values, multiplyVector(matrix, values))),
        1e-6,
      );
      expect(getRowView(kernels.products([3, 11], values), 1)).toBeNear(
        multiplyVector(dense[11], values),
        1e-6,
      );
    }
  });

  test('from random features are the product of the features, and near the kernel as they grow', () => {
    const sameRandom = new Random(2);
    const frequencies = Array.from({ length: 30 }, () => 0.2 + 0.01 * sameRandom.normal());
    const features = frequencies.flatMap((f) =>
      [Math.cos, Math.sin].map((sinusoid) =>
        [...steps].map((t) => sinusoid(2 * Math.PI * f * t) / Math.sqrt(30)),
      ),
    );
    const approximateKernel = (count) =>
      createCovarianceMatrix(
        createFourierTable(createSingleGrid(0.2, 0.01), 40, count, new Random(2)).data,
        steps,
        steps,
      );
    expect(approximateKernel(30).data).toBeNear(computeColumnGram(toMatrix(features)).data, 1e-10);
    expect(
      computeRelativeError(
        createCovarianceMatrix(createLagTable(createSingleGrid(0.2, 0.01), 40).data, steps, steps),
        approximateKernel(50_000),
      ),
    ).toBeLessThan(0.01);
  });
});

const solved = solveByMajorisation(
  problem,
  new Float64Array(40),
  { steps: 300, tolerance: 1e-11 },
  checkpoint,
);

test('MM never raises the objective, and ends sparse where its dense gradient vanishes', async () => {
  const { weights, objectives } = await solved;
  objectives.slice(1).forEach((objective, i) => expect(objective).toBeLessThan(objectives[i] + 1e-9));
  const covariance = computeCovariance(weights);
  const inverse = invert(covariance);
  const a = multiplyVector(inverse, values);
  expect(objectives.at(-1)).toBeNear(dot(values, a) + logDeterminant(cholesky(toMatrix(covariance))), 1e-8);
  dense.forEach((matrix, i) => {
    const excess = dot(a, multiplyVector(matrix, a)) / computeInnerProduct(inverse, matrix) - 1;
    expect(weights[i] > 0 ? Math.abs(excess) : excess).toBeLessThan(3e-4);
  });
  expect(weights.filter((weight) => weight === 0).length).toBeGreaterThan(25);
});

test('the posterior is that of Eqs. 4 and 5', async () => {
  const { weights } = await solved;
  const trend = { level: 0, slope: 0, middle: 0, levelVariance: 0, slopeVariance: 0 };
  const evaluateKernel = (lag) =>
    weights.reduce(
      (total, weight, i) => total + weight * evaluateSubKernel(lag, grid.frequencies[i], 0.01),
      0,
    );
  const [targetSteps, inverse] = [[3, 20, 45], invert(computeCovariance(weights))];
  const cross = targetSteps.map((step) =>
    [...steps].map((observedStep) => evaluateKernel(step - observedStep)),
  );
  const actual = predictJoint(
    { steps, values },
    { ...grid, weights, trend, noise: problem.noise },
    Int32Array.from(targetSteps),
  );
  expect(actual.mean).toBeNear(multiplyVector(cross, multiplyVector(inverse, values)), 1e-9);
  const expected = targetSteps.flatMap((a, i) =>
    targetSteps.map((b, j) => evaluateKernel(a - b) - dot(cross[i], multiplyVector(inverse, cross[j]))),
  );
  expect(actual.covariance.data).toBeNear(expected, 1e-9);
});

describe('ADMM', () => {
  const weights = grid.widths.map(() => 0.05 + 0.05 * random.uniform());
  const precision = invert(computeCovariance(weights.map((weight) => 1.2 * weight)));
  const dual = identity.map((row) => row.map((entry) => entry + 0.1 * random.normal()));
  const computeGap = (s, alpha) => addMatrices(multiply(s, computeCovariance(alpha)), identity, -1);
  function computeLagrangian(s, alpha) {
    const gap = computeGap(s, alpha);
    return (
      dot(values, multiplyVector(s, values)) -
      logDeterminant(cholesky(toMatrix(s))) +
      computeInnerProduct(dual, gap) +
      50 * computeInnerProduct(gap, gap)
    );
  }

  test('has the gradient that differences over symmetric S give', () => {
    const multipliers = addMatrices(dual, computeGap(precision, weights), 100);
    const gradient = computePrecisionGradient(
      values,
      ...[invert(precision), multipliers, computeCovariance(weights)].map(toMatrix),
    );
    for (const [i, j] of [
      [2, 2],
      [5, 1],
      [0, 20],
    ]) {
      const perturbation = identity.map((row, a) =>
        row.map((_, b) => Number((a === i && b === j) || (a === j && b === i))),
      );
      const [above, below] = [1e-5, -1e-5].map((delta) =>
        computeLagrangian(addMatrices(precision, perturbation, delta), weights),
      );
      expect(getRowView(gradient, i)[j]).toBeNear((above - below) / 2e-5, 1e-4);
    }
  });

  test('sets each weight to the minimum of the Lagrangian, given those before it', () => {
    const iterate = {
      precision: toMatrix(precision),
      covariance: toMatrix(computeCovariance(weights)),
      dual: toMatrix(dual),
    };
    const swept = sweepWeights(problem, weights, iterate, 100);
    for (const i of [0, 17, 39]) {
      const evaluate = (delta) =>
        computeLagrangian(
          precision,
          weights.map((old, j) => (j > i ? old : swept[j] + (j === i ? delta : 0))),
        );
      expect(swept[i]).toBeGreaterThan(0);
      expect((evaluate(1e-5) - evaluate(-1e-5)) / 2e-5).toBeNear(0, 1e-4);
    }
  });

  test('closes its gap and lowers the objective, by scaled descent to where MM ends', async () => {
    const { weights: start } = await solveByMajorisation(
      problem,
      new Float64Array(40),
      { steps: 1, tolerance: 0 },
      checkpoint,
    );
    const run = (isScaled, maxIterations, penalty) =>
      solveByAdmm(
        problem,
        start,
        { maxIterations, innerSteps: isScaled ? 4 : 1000, penalty, isScaled },
        checkpoint,
      );
    const [scaled, steepest] = [await run(true, 250, 20), await run(false, 6, 100)];
    for (const { objectives, gaps } of [scaled, steepest]) {
      expect(objectives.at(-1)).toBeLessThan(objectives[0] - 1);
      expect(gaps.at(-1)).toBeLessThan(gaps[0]);
    }
    expect(scaled.objectives.at(-1)).toBeNear((await solved).objectives.at(-1), 0.5);
  });
});

describe('periodograms', () => {
  const simulateSinusoid = (seriesSteps, noise) => ({
    steps: seriesSteps,
    values: Float64Array.from(
      seriesSteps,
      (t) => 6 * Math.sin(2 * Math.PI * 0.13 * t) + noise * random.normal(),
    ),
  });

  test('Welch’s is Eq. 12 over three half-overlapping segments', () => {
    const series = simulateSinusoid(createSteps(40), 1);
    const window = Array.from({ length: 20 }, (_, t) => 1 - Math.abs(t - 9.5) / 10.5);
    const project = (start, sinusoid) =>
      dot(
        window,
        window.map((_, t) => series.values[start + t] * sinusoid(2 * Math.PI * 0.21 * t)),
      );
    const powers = [0, 10, 20].map(
      (start) => (project(start, Math.cos) ** 2 + project(start, Math.sin) ** 2) / dot(window, window),
    );
    expect(computeWelchPeriodogram(series, Float64Array.of(0.21))).toBeNear([computeMean(powers)], 1e-9);
  });

  test('Welch’s start puts the variance of a sinusoid at its frequency', () => {
    const fine = createTestGrid(200, 0.003);
    const weights = computeWelchWeights(simulateSinusoid(createSteps(200), 0), fine, 1e-4);
    expect(
      dot(
        weights,
        fine.frequencies.map((mu) => Math.abs(mu - 0.13) < 0.02),
      ),
    ).toBeNear(18, 0.3);
    expect(
      computeMean([...createSteps(1000)].map((i) => computeSpectralDensity((i + 0.5) / 2000, 0.49, 0.02))),
    ).toBeNear(1, 1e-6);
  });

  test('the floor finds the noise under a strong cycle, with 40% of the steps missing', () => {
    const actual = Array.from({ length: 40 }, () =>
      estimateFloorNoise(
        simulateSinusoid(
          createSteps(200).filter(() => random.uniform() < 0.6),
          1,
        ),
      ),
    );
    expect(computeMean(actual)).toBeNear(1, 0.12);
  });

  test('a real cycle is significant, and the peak frequency of white noise seldom is', () => {
    expect(isSignificantPeak(simulateSinusoid(createSteps(60), 4), 0.13)).toBe(true);
    const detections = Array.from({ length: 500 }, () => {
      const series = { steps: createSteps(60), values: new Float64Array(60).map(() => random.normal()) };
      const powers = computePowerSpectrum(
        fft2(fromRows([Float64Array.from({ length: 480 }, (_, t) => series.values[t] ?? 0)])),
      ).data;
      return isSignificantPeak(series, powers.indexOf(Math.max(...powers.subarray(16))) / 480);
    });
    expect(computeMean(detections)).toBeLessThan(0.09);
  });
});
