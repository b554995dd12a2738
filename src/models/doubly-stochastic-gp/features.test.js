import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CORRELATIONS, dot } from '../../../test/reference.js';
import { getRowViews, transposeMatrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { evaluateFeatures, sumFeatures, sumFeaturesOnGpu } from './cosines';
import { drawFeatures } from './spectrum';

function createExample(seed, features, count) {
  const random = new Random(seed);
  const draw = (length, size) => new Float64Array(length).map(() => size * random.normal());
  return [draw(4 * features, 1), { x: draw(count, 10), y: draw(count, 10) }];
}

test('the kernels equal Math.cos, at any number of features and locations', () =>
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 1, max: 700 }),
      fc.integer({ min: 1, max: 11 }),
      (seed, features, count) => {
        const [fourierFeatures, locations] = createExample(seed, features, count);
        const expected = Array.from({ length: features }, (_, j) => {
          const [alongX, alongY, phase, amplitude] = fourierFeatures.subarray(4 * j);
          return [...locations.x].map(
            (x, i) => amplitude * Math.cos(2 * Math.PI * (alongX * x + alongY * locations.y[i] + phase)),
          );
        });
        expect(evaluateFeatures(fourierFeatures, locations).data).toBeNear(expected.flat(), 2e-12);
        expect(sumFeatures(fourierFeatures, locations)).toBeNear(
          locations.x.map((_, i) => expected.reduce((sum, row) => sum + row[i], 0)),
          1e-10,
        );
      },
    ),
  ));

const lags = [0, 0.05, 0.3, 1, 2.5];
const locations = {
  x: Float64Array.from(lags, (lag) => 3 + 0.6 * lag),
  y: Float64Array.from(lags, (lag) => -0.8 * lag),
};
const computeProducts = (spectrum, seed) => {
  const features = getRowViews(transposeMatrix(evaluateFeatures(drawFeatures(spectrum, seed), locations)));
  return features.map((row) => dot(row, features[0]));
};
const FAMILIES = CORRELATIONS.filter(([{ family }]) => family !== 'spherical');

test.each(FAMILIES)('φ(x)ᵀφ(x′) is within 5σ²/√r of the covariance %o', (shape, correlation) => {
  for (const blockSize of [100, 40_000])
    expect(computeProducts({ ...shape, sill: 3, blockSize, frequencyScales: [1] }, 7)).toBeNear(
      lags.map((lag) => 3 * correlation(lag)),
      15 / Math.sqrt(blockSize),
    );
});

test.each(FAMILIES)('spread frequencies have the same covariance %o', (shape, correlation) => {
  const spectrum = { ...shape, sill: 3, blockSize: 90_000, frequencyScales: [1, 3, 9, 27] };
  expect(computeProducts(spectrum, 7)).toBeNear(
    lags.map((lag) => 3 * correlation(lag)),
    15 / 300,
  );
});

test('a GPU that differs from the CPU is refused', async () => {
  const [fourierFeatures, sites] = createExample(1, 50, 30);
  const createMockGpu = (error) => ({
    load: async () => ({
      sumFeatures: async () => sumFeatures(fourierFeatures, sites).map((sum) => sum + error),
    }),
  });
  expect(await sumFeaturesOnGpu(fourierFeatures, sites, createMockGpu(1e-6))).toBeNear(
    sumFeatures(fourierFeatures, sites),
    2e-6,
  );
  for (const error of [1e-3, NaN])
    await expect(sumFeaturesOnGpu(fourierFeatures, sites, createMockGpu(error))).rejects.toMatchObject({
      name: 'GpuFailure',
    });
});
