import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createCirculant, createCpuProduct } from './circulant';
import { findFastLength, getHalfWidth } from './fft-workspace';
import { fft2, inverseFft2, getColumnMultiplicity, computePowerSpectrum } from './fft';
import { dot } from './matrix';
import { Random } from './random';

function createRandomMatrix(rows, columns, seed = 1) {
  const random = new Random(seed);
  return { rows, columns, data: new Float64Array(rows * columns).map(() => random.normal()) };
}

function computeDirectDft({ rows, columns, data }, basisFunction) {
  const half = getHalfWidth(columns);
  return new Float64Array(rows * half).map((_, index) => {
    const [k, l] = [Math.floor(index / half), index % half];
    const getPhase = (i) => (Math.floor(i / columns) * k) / rows + ((i % columns) * l) / columns;
    return data.reduce((sum, value, i) => sum + value * basisFunction(-2 * Math.PI * getPhase(i)), 0);
  });
}

const dimension = fc.integer({ min: 1, max: 32 });

test('equals the defining sum at any size, and is undone by its inverse', () => {
  const examples = [[1, 1], [2, 2], [3, 120], [125, 2], [97, 3]]; // prettier-ignore
  fc.assert(
    fc.property(dimension, dimension, (rows, columns) => {
      const values = createRandomMatrix(rows, columns);
      const spectrum = fft2(values);
      expect(spectrum.real.data).toBeNear(computeDirectDft(values, Math.cos), 1e-10);
      expect(spectrum.imaginary.data).toBeNear(computeDirectDft(values, Math.sin), 1e-10);
      expect(inverseFft2(spectrum, columns).data).toBeNear(values.data, 1e-13);
    }),
    { examples },
  );
});

test.each([
  [600, 1000],
  [599, 333],
])('keeps Parseval’s identity at %i × %i', (rows, columns) => {
  const values = createRandomMatrix(rows, columns);
  const power = computePowerSpectrum(fft2(values));
  const total = power.data.reduce(
    (sum, value, i) => sum + value * getColumnMultiplicity(i % power.columns, columns),
    0,
  );
  expect(total / (rows * columns * dot(values.data, values.data))).toBeCloseTo(1, 11);
});

test('a product equals the convolution’s sum, even after an intervening transform', () => {
  fc.assert(
    fc.property(dimension, dimension, fc.nat(9), fc.nat(9), (height, width, extraRows, extraColumns) => {
      const [block, kernel] = [
        createRandomMatrix(height, width),
        createRandomMatrix(height + extraRows, width + extraColumns, 2),
      ];
      const { rows, columns } = kernel;
      const getWeight = (rowLag, columnLag) =>
        kernel.data[((rowLag + rows) % rows) * columns + ((columnLag + columns) % columns)];
      const expected = block.data.map((_, i) =>
        block.data.reduce((sum, value, j) => {
          const [rowLag, columnLag] = [
            Math.floor(i / width) - Math.floor(j / width),
            (i % width) - (j % width),
          ];
          return sum + (value * (getWeight(rowLag, columnLag) + getWeight(-rowLag, -columnLag))) / 2;
        }, 0),
      );
      const [product, actual] = [createCpuProduct(createCirculant(kernel), block), block.data.slice()];
      product(actual, actual.slice());
      fft2(createRandomMatrix(7, 11));
      product(actual, actual);
      expect(actual).toBeNear(expected, 1e-11);
    }),
    { numRuns: 20 },
  );
});

test('fast lengths have no prime factor above 5', () => {
  expect([1, 7, 11, 599, 999, 1001].map(findFastLength)).toEqual([1, 8, 12, 600, 1000, 1024]);
});
