// The simulations of Murakami, Sugasawa, Seya and Griffith (Eq. 24-26), on a square of side 10.
import { findFastLength } from '../src/numeric/fft-workspace';
import { fft2, inverseFft2 } from '../src/numeric/fft';
import { Random } from '../src/numeric/random';

const SIDE = 10;
const LEVELS = [1, 2, -0.5];

export const TERMS = ['intercept', 'x2', 'x3'];
export const TABLE_3 = { columnCount: 50, ranges: [1, 0.5, 2], sds: [1, 1, 2] };
export const TABLE_1 = { columnCount: 80, ranges: [0.5, 0.5, 0.5], sds: [1, 2, 1] };

/** A field of covariance exp(−d / range) on the grid, by circulant embedding on a torus three times as wide. */
function simulateUnitField(columnCount, range, random) {
  const size = findFastLength(3 * columnCount);
  const torus = (valueAt) => ({
    rows: size,
    columns: size,
    data: new Float64Array(size * size).map(valueAt),
  });
  const lag = (i) => (Math.min(i, size - i) * SIDE) / (columnCount - 1);
  const kernel = torus((_, i) => Math.exp(-Math.hypot(lag(i % size), lag(Math.floor(i / size))) / range));
  const gains = fft2(kernel).real.data.map((power) => Math.sqrt(Math.max(0, power)));
  const spectrum = fft2(torus(() => random.normal()));
  for (const { data } of [spectrum.real, spectrum.imaginary]) gains.forEach((gain, i) => (data[i] *= gain));
  const { data } = inverseFft2(spectrum, size);
  return Array.from(
    { length: columnCount * columnCount },
    (_, i) => data[Math.floor(i / columnCount) * size + (i % columnCount)],
  );
}

/** `constants` are the coefficients of further predictors, x4 and so on. `truth` has the three varying ones. */
export function simulateStudy({ columnCount, ranges, sds, constants = [] }, seed) {
  const random = new Random(seed);
  const truth = LEVELS.map((level, k) =>
    simulateUnitField(columnCount, ranges[k], random).map((z) => level + sds[k] * z),
  );
  const coefficients = [...truth.slice(1), ...constants.map((constant) => truth[0].map(() => constant))];
  const columns = coefficients.map(() =>
    simulateUnitField(columnCount, 1, random).map((z) => 0.5 * z + 0.5 * random.normal()),
  );
  const predictors = columns.map((_, k) => `x${k + 2}`);
  const table = {
    x: truth[0].map((_, i) => ((i % columnCount) * SIDE) / (columnCount - 1)),
    y: truth[0].map((_, i) => (Math.floor(i / columnCount) * SIDE) / (columnCount - 1)),
    ...Object.fromEntries(predictors.map((name, k) => [name, columns[k]])),
    value: truth[0].map((level, i) =>
      columns.reduce((total, column, k) => total + column[i] * coefficients[k][i], level + random.normal()),
    ),
  };
  return { table, predictors, truth };
}

export const average = (values) => values.reduce((total, value) => total + value) / values.length;

export function rootMeanSquareError(actual, truth) {
  return Math.sqrt(average(truth.map((value, i) => (actual[i] - value) ** 2)));
}

/** Of the three surfaces. */
export function computeSurfaceErrors(rows, truth) {
  return TERMS.map((term, k) => rootMeanSquareError(rows[`beta_${term}`], truth[k]));
}
