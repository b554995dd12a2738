import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createStudyKernel, createUnitSquare, simulateRasterStudy } from '../../../test/raster-study.js';
import { cpuBackend } from '../../numeric/backend';
import { createCpuProduct } from '../../numeric/circulant';
import { cholesky, solveLower, solveUpper } from '../../numeric/dense';
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import {
  addScaled,
  addToDiagonal,
  dot,
  fromRows,
  getRowViews,
  multiplyMatrixVector,
  transposeMatrix,
} from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { convertToRangeUnits } from '../shared/covariance';
import { embedCirculant } from './embedding';
import { computeCovarianceRoot, createFieldSampler } from './field-draws';
import { Bidiagonalisation } from './golub-kahan';
import { createLayout } from './lattice';
import { createInterpolation, gather, scatter } from './mapping';
import { approximateLogDeterminant, computeProfileLikelihood } from './profile';
import { detectRaster } from './raster';
import { solveKrylov } from './solve';
import { computeExpectedPower, computePeriodogram } from './whittle';

const lattice = { rows: 9, columns: 14, spacing: [0.05, 0.08] };
const kernel = createStudyKernel({ range: 0.4, ratio: 0.5, angle: 30 });
const random = new Random(3);
const drawNormals = (count) => new Float64Array(count).map(() => random.normal());
const createPoints = (x, y) => ({ x: Float64Array.from(x), y: Float64Array.from(y) });
const locations = createPoints(
  ...[13, 8].map((side) => Array.from({ length: 60 }, () => side * random.uniform())),
);
const mapping = createInterpolation(lattice, locations);

function buildDenseSigma(shape, { rows, columns, spacing }) {
  const nodes = [...Array(rows * columns).keys()];
  const sites = createPoints(
    nodes.map((i) => (i % columns) * spacing[0]),
    nodes.map((i) => Math.floor(i / columns) * spacing[1]),
  );
  const scaled = convertToRangeUnits(sites, [0, 0], shape);
  return buildCorrelationMatrix(shape, scaled, scaled);
}
const sigma = buildDenseSigma(kernel, lattice);

test('the FFT product equals the dense one on a stretched grid, at a range whose embedding is indefinite', () => {
  const [values, actual, circulant] = [
    drawNormals(126),
    new Float64Array(126),
    embedCirculant(kernel, lattice),
  ];
  createCpuProduct(circulant, lattice)(values, actual);
  expect(actual).toBeNear(multiplyMatrixVector(sigma, values), 1e-12);
  expect(Math.min(...circulant.eigenvalues)).toBeLessThan(0);
});

test('the weights are Wendland’s, and sum to 1', () => {
  const { weights } = createInterpolation(lattice, createPoints([3, 3.5, 3.25], [2, 2.5, 2]));
  const [near, far] = [0.75 ** 4 * 2, 0.25 ** 4 * 4];
  expect(weights).toBeNear(
    [1, 0, 0, 0, 0.25, 0.25, 0.25, 0.25, near / (near + far), far / (near + far), 0, 0],
    1e-15,
  );
  expect(gather(mapping, new Float64Array(126).fill(1))).toBeNear(Array(60).fill(1), 1e-15);
});

test('AΣV = UB, UᵀU = I and VᵀΣV = I', async () => {
  const basis = new Bidiagonalisation(
    mapping,
    createCpuProduct(embedCirculant(kernel, lattice), lattice),
    126,
    drawNormals(60),
    true,
  );
  const steps = [];
  for (let step = 0; step < 30; step++) {
    await basis.advance();
    steps.push({ ...basis, u: basis.u.slice(), v: basis.r.map((entry) => entry / basis.alpha) });
  }
  steps.slice(0, -1).forEach(({ u, v, alpha }, i) => {
    const [next, smoothed, unit] = [
      steps[i + 1],
      multiplyMatrixVector(sigma, v),
      steps.map((_, j) => Number(i === j)),
    ];
    expect(gather(mapping, smoothed)).toBeNear(
      addScaled(
        u.map((entry) => alpha * entry),
        next.beta,
        next.u,
      ),
      1e-8,
    );
    expect(steps.map((other) => dot(u, other.u))).toBeNear(unit, 1e-8);
    expect(steps.map((other) => dot(smoothed, other.v))).toBeNear(unit, 1e-8);
  });
});

test.each([false, true])(
  'more steps than rows stop at dense kriging (reorthogonalised: %s)',
  async (reorthogonalises) => {
    const system = {
      lattice,
      mapping,
      circulant: embedCirculant(kernel, lattice),
      noise: 0.1,
      reorthogonalises,
    };
    const values = drawNormals(60);
    const a = Array.from(values, (_, i) =>
      scatter(
        mapping,
        values.map((__, j) => Number(i === j)),
        new Float64Array(126),
      ),
    );
    const factor = cholesky(
      addToDiagonal(fromRows(a.map((row) => gather(mapping, multiplyMatrixVector(sigma, row)))), 0.1),
    );
    const weights = solveUpper(factor, solveLower(factor, fromRows([values]))).data;
    const { surface, steps } = await solveKrylov(system, values, { steps: 500 }, cpuBackend);
    expect(surface).toBeNear(
      multiplyMatrixVector(sigma, scatter(mapping, weights, new Float64Array(126))),
      1e-9,
    );
    expect(steps).toBeLessThan(reorthogonalises ? 61 : 500);
    expect((await solveKrylov(system, new Float64Array(60), { steps: 5 }, cpuBackend)).surface).toBeNear(
      Array(126).fill(0),
      0,
    );
  },
);

test.each([
  ['a short range', { range: 0.08 }, false],
  ['a padded torus', { range: 0.25, ratio: 0.3 }, false],
  ['a long, rough range', { range: 3, ratio: 0.9 }, true],
  ['a long, smooth range', { range: 0.2, ratio: 1, smoothness: 3 }, true],
])('draws with %s are white once divided by Σ’s Cholesky factor', (_, changes, isSplit) => {
  const shape = { ...kernel, ...changes };
  const root = computeCovarianceRoot(shape, lattice, 0);
  const sample = createFieldSampler(root, lattice);
  const draws = fromRows(Array.from({ length: 400 }, () => sample(random)));
  const whitened = solveLower(cholesky(buildDenseSigma(shape, lattice)), draws);
  const variances = getRowViews(transposeMatrix(whitened)).map((column) => dot(column, column) / 400);
  expect([root.isClipped, Boolean(root.longRange)]).toEqual([false, isSplit]);
  expect(variances).toBeNear(Array(126).fill(1), 0.3);
  expect([dot(whitened.data, whitened.data) / whitened.data.length]).toBeNear([1], 0.04);
});

// The references are from NumPy.
test.each([
  [20, -255.612],
  [40, -2050.262],
])('the log-determinant on %i² nodes is %f', (side, expected) => {
  expect(approximateLogDeterminant(createStudyKernel(), createUnitSquare(side)).value).toBeCloseTo(
    expected,
    2,
  );
});

function createRasterSample(side) {
  const { training } = simulateRasterStudy(side, 1);
  const residuals = Float64Array.from(training.value, (value) => value - 44.49);
  const positions = createPoints(
    ...[training.x, training.y].map((axis) => axis.map((at) => Math.round(at * (side - 1)))),
  );
  return {
    lattice: { ...createUnitSquare(side), isRaster: true },
    positions,
    residuals,
    design: fromRows([residuals.map(() => 1)]),
  };
}

test('the gradient (21) is that of the profile likelihood (13), which has no maximum', async () => {
  const sample = createRasterSample(16);
  const evaluate = ([sill, nugget, range, shift]) => {
    const covariance = createStudyKernel({
      sill: Math.exp(sill),
      nugget: Math.exp(nugget),
      range: Math.exp(range),
    });
    return computeProfileLikelihood(sample, covariance, Float64Array.of(shift), 200);
  };
  const start = [Math.log(3), Math.log(0.5), Math.log(0.1), 0.3];
  const { value, gradient } = await evaluate(start);
  for (const i of start.keys()) {
    const evaluateShifted = (by) => evaluate(start.map((entry, j) => entry + (i === j ? by : 0)));
    expect(gradient[i]).toBeCloseTo(
      ((await evaluateShifted(1e-4)).value - (await evaluateShifted(-1e-4)).value) / 2e-4,
      3,
    );
  }
  expect((await evaluate([-18, 1, start[2], 0])).value).toBeGreaterThan(value + 1000);
});

test('the expected periodogram equals its sum over pairs of observed cells', () => {
  const sample = createRasterSample(7);
  const { x, y } = sample.positions;
  const { data } = buildDenseSigma(kernel, sample.lattice);
  const expected = Array.from({ length: 7 * 4 }, (_, at) => {
    const computeCosine = (i, j) =>
      Math.cos((2 * Math.PI * ((at % 4) * (x[i] - x[j]) + (at >> 2) * (y[i] - y[j]))) / 7);
    const computeTerm = (i, j) => data[49 * (7 * y[i] + x[i]) + 7 * y[j] + x[j]] * computeCosine(i, j);
    return (
      x.reduce((sum, __, i) => sum + x.reduce((column, ___, j) => column + computeTerm(i, j), 0), 0) /
      x.length
    );
  });
  expect(x.length).toBeLessThan(49);
  expect(computeExpectedPower(computePeriodogram(sample), kernel)).toBeNear(expected, 1e-10);
});

test('a raster is recognised through rounding, holes and missing columns', () => {
  const columnCounts = fc.integer({ min: 12, max: 400 });
  fc.assert(
    fc.property(columnCounts, fc.double({ min: 3e-4, max: 0.5, noNaN: true }), (columns, step) => {
      const cells = [...Array(columns * 6).keys()].filter(
        (i) => ![3, 4, 5, 9].includes(i % columns) && i % 7 !== 5,
      );
      const roundCoordinate = (first, index) => Number((first + step * index).toFixed(5));
      const [east, north] = detectRaster(
        createPoints(
          cells.map((i) => roundCoordinate(-95.911531, i % columns)),
          cells.map((i) => roundCoordinate(34.295187, Math.floor(i / columns))),
        ),
      );
      expect([east.count, north.count]).toEqual([columns, 6]);
    }),
  );
});

test('scattered points are no raster, even at whole metres', () => {
  const drawIntegers = () => Array.from({ length: 3000 }, () => Math.round(1000 * random.uniform()));
  expect(detectRaster(locations)).toBeUndefined();
  expect(createLayout(createPoints(drawIntegers(), drawIntegers())).lattice.isRaster).toBe(false);
});
