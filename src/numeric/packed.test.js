import { expect, test } from 'vitest';
import { invert } from './dense-inverse';
import { logDeterminant } from './dense-workspace';
import { cholesky, multiplyTransposed } from './dense';
import { dot, fromRows, getRowViews, transposeMatrix } from './matrix';
import {
  addOuterPacked,
  factorPacked,
  invertDefinitePacked,
  invertPacked,
  logDeterminantPacked,
  multiplyPacked,
  getPackedLength,
  traceOfProductPacked,
} from './packed';
import { Random } from './random';

const pack = (matrix) =>
  Float64Array.from(getRowViews(matrix).flatMap((row, i) => [...row.subarray(0, i + 1)]));

test.each([1, 2, 3, 7])('packed matrices of size %i agree with the dense kernels', (size) => {
  const random = new Random(size);
  const vectors = Array.from({ length: 2 * size }, () => new Float64Array(size).map(() => random.normal()));
  const dense = multiplyTransposed(transposeMatrix(fromRows(vectors)), transposeMatrix(fromRows(vectors)));
  const packed = new Float64Array(getPackedLength(size));
  for (const vector of vectors) addOuterPacked(packed, size, vector);
  expect(packed).toBeNear(pack(dense), 1e-12);

  const product = new Float64Array(size).fill(NaN);
  multiplyPacked(packed, size, vectors[0], product);
  expect(product).toBeNear(
    getRowViews(dense).map((row) => dot(row, vectors[0])),
    1e-12,
  );

  const inverse = packed.slice();
  factorPacked(inverse, size, 0, 0);
  expect(logDeterminantPacked(inverse, size)).toBeNear(logDeterminant(cholesky(dense)), 1e-10);
  invertPacked(inverse, size);
  expect(inverse).toBeNear(pack(invert(dense)), 1e-10);
  const direct = packed.slice();
  expect(Math.log(invertDefinitePacked(direct, size))).toBeNear(logDeterminant(cholesky(dense)), 1e-10);
  expect(direct).toBeNear(inverse, 1e-10);
  expect(invertDefinitePacked(packed.with(-1, -1), size)).toBe(0);
  expect(traceOfProductPacked(packed, inverse, size)).toBeNear(size, 1e-10);
});
