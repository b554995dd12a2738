import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { multiplyTransposed } from './dense';
import { eigenvalues, symmetricEigen } from './eigen';
import { addToDiagonal, fromRows, getRowViews, transposeMatrix, zeros } from './matrix';
import { computeQColumns, nullSpace, pivotedQr, computeTriangularFactor } from './qr';
import { Random } from './random';

const buildMatrix = (rows, columns, entry) => ({
  rows,
  columns,
  data: new Float64Array(rows * columns).map((_, k) => entry(Math.floor(k / columns), k % columns)),
});
const createRandomMatrix = (rows, columns, random) => buildMatrix(rows, columns, () => random.normal());
const createMatrixOfRank = (rows, columns, rank, random) =>
  multiplyTransposed(createRandomMatrix(rows, rank, random), createRandomMatrix(columns, rank, random));
const expectOrthonormal = (vectors) =>
  expect(multiplyTransposed(vectors, vectors).data).toBeNear(
    addToDiagonal(zeros(vectors.rows, vectors.rows), 1).data,
    1e-13,
  );
const size = fc.integer({ min: 1, max: 45 });

function expectDecomposed(matrix) {
  const { values, vectors } = symmetricEigen(matrix);
  const scaledVectors = fromRows(
    getRowViews(vectors).map((vector, k) => vector.map((entry) => entry * values[k])),
  );
  const maxMagnitude = Math.max(...values.map(Math.abs));
  expect(multiplyTransposed(vectors, matrix).data).toBeNear(scaledVectors.data, 1e-13 * maxMagnitude);
  expectOrthonormal(vectors);
}

describe('the symmetric eigensolver', () => {
  test('gives the closed form for the matrix min(i, j)', () => {
    const n = 130;
    const expected = Array.from(
      { length: n },
      (_, k) => 0.25 / Math.sin(((2 * k + 1) * Math.PI) / (4 * n + 2)) ** 2,
    );
    expect(eigenvalues(buildMatrix(n, n, (i, j) => Math.min(i, j) + 1))).toBeNear(expected, 1e-10);
  });

  test('decomposes matrices of any rank and scale', () =>
    fc.assert(
      fc.property(size, size, fc.integer({ min: -200, max: 200 }), fc.nat(), (n, rank, power, seed) => {
        const half = createMatrixOfRank(n, n, rank, new Random(seed)).data;
        expectDecomposed(buildMatrix(n, n, (i, j) => 10 ** power * (half[i * n + j] + half[j * n + i])));
      }),
    ));

  test.each([
    ['zero', () => 0],
    ['the identity', (i, j) => Number(i === j)],
    ['all ones', () => 1],
    ['Hilbert’s', (i, j) => 1 / (i + j + 1)],
    ['Wilkinson’s', (i, j) => (i === j ? Math.abs(i - 20) : Number(Math.abs(i - j) === 1))],
    ['graded', (i, j) => 1e-4 ** (i + j)],
  ])('decomposes %s', (_, entry) => expectDecomposed(buildMatrix(41, 41, entry)));

  test('computes only the requested eigenvectors', () => {
    const matrix = buildMatrix(30, 30, (i, j) => Math.cos(i * j));
    const all = symmetricEigen(matrix);
    const { vectors } = symmetricEigen(matrix, (values) => values.filter((value) => value > 0).length);
    expect(vectors.rows).toBe(all.values.findIndex((value) => value <= 0));
    expect(vectors.data).toEqual(all.vectors.data.slice(0, vectors.data.length));
  });

  test('has no values for a matrix that is not finite', () =>
    expect([...eigenvalues(buildMatrix(2, 2, (i) => (i ? NaN : 1)))]).toEqual([NaN, NaN]));
});

describe('QR', () => {
  test('finds the rank and the null space, and reconstructs the matrix', () =>
    fc.assert(
      fc.property(size, size, size, fc.nat(), (count, length, rank, seed) => {
        const columns = createMatrixOfRank(count, length, rank, new Random(seed));
        const qr = pivotedQr(columns);
        expect(qr.rank).toBe(Math.min(count, length, rank));
        const reconstructed = multiplyTransposed(
          transposeMatrix(qr.upper),
          transposeMatrix(computeQColumns(qr, 0, qr.rank)),
        );
        expect(reconstructed.data).toBeNear(
          fromRows([...qr.order].map((j) => getRowViews(columns)[j])).data,
          1e-11,
        );
        const nullBasis = nullSpace(columns);
        expect(nullBasis.rows).toBe(length - qr.rank);
        if (nullBasis.rows === 0) return;
        expectOrthonormal(nullBasis);
        expect(multiplyTransposed(nullBasis, columns).data).toBeNear(
          zeros(nullBasis.rows, count).data,
          1e-11,
        );
      }),
    ));

  test('keeps the order of the columns when it does not pivot', () =>
    fc.assert(
      fc.property(size, size, size, fc.nat(), (count, length, rank, seed) => {
        const columns = createMatrixOfRank(count, length, rank, new Random(seed));
        const factor = transposeMatrix(computeTriangularFactor(columns));
        expect(multiplyTransposed(factor, factor).data).toBeNear(
          multiplyTransposed(columns, columns).data,
          1e-10,
        );
      }),
    ));
});
