import fc from 'fast-check';
import { expect, test } from 'vitest';
import { computeBackendErrors } from '../../test/backend-suite.js';
import { invert } from '../../test/reference.js';
import { cpuBackend, solveRefined } from './backend';
import { buildCorrelationMatrix } from './dense-correlation';
import { invert as invertInBlocks } from './dense-inverse';
import { cholesky, computeInverseDiagonalRange, multiplyTransposed } from './dense';
import { addToDiagonal, dot, fromRows, getRowView, getRowViews, zeros } from './matrix';
import { Random } from './random';

async function expectAgreement(n, m) {
  const { errors, refined, singular } = await computeBackendErrors(cpuBackend, n, m);
  for (const [name, error] of Object.entries(errors)) expect(error, name).toBeLessThan(1e-11);
  expect(refined).toBeLessThan(1e-11);
  expect(singular).toBe('NotPositiveDefinite');
}

function createCovariance(count, shape, nugget) {
  const random = new Random(3);
  const [x, y] = [0, 1].map(() => Float64Array.from({ length: count }, () => 3 * random.uniform()));
  return addToDiagonal(buildCorrelationMatrix(shape, { x, y }, { x, y }), nugget);
}

test('the kernels agree with scalar loops at any small size', () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 70 }), fc.integer({ min: 1, max: 20 }), expectAgreement),
  ));

test('the kernels agree across their cache blocks', () => expectAgreement(531, 133));

test('a product wider than one column block is right at every entry', () => {
  const random = new Random(1);
  const [a, b] = [5, 1031].map((rows) => ({
    rows,
    columns: 7,
    data: zeros(rows, 7).data.map(() => random.normal()),
  }));
  const expected = getRowViews(a).flatMap((left) => getRowViews(b).map((right) => dot(left, right)));
  expect(multiplyTransposed(a, b).data).toBeNear(expected, 1e-13);
});

test('a factor larger than one column block reproduces the matrix', () => {
  const a = createCovariance(2100, { family: 'exponential' }, 0.1);
  const lower = cholesky(a);
  const rows = [0, 1050, 1500, 2099];
  const product = multiplyTransposed(fromRows(rows.map((row) => getRowView(lower, row))), lower);
  expect(product.data).toBeNear(
    rows.flatMap((row) => [...getRowView(a, row)]),
    1e-12,
  );
});

test('the diagonal of the inverse matches Gauss–Jordan', () => {
  const a = createCovariance(270, { family: 'exponential' }, 0.1);
  const expected = invert(getRowViews(a).map((row) => [...row])).map((row, i) => row[i]);
  const lower = cholesky(a);
  expect([
    ...computeInverseDiagonalRange(lower, 0, 101),
    ...computeInverseDiagonalRange(lower, 101, 270),
  ]).toBeNear(expected, 1e-10);
});

test('the block inverse of a matrix that is not symmetric matches Gauss–Jordan', () => {
  const random = new Random(6);
  const a = addToDiagonal(
    { rows: 150, columns: 150, data: zeros(150, 150).data.map(() => random.normal()) },
    40,
  );
  expect(invertInBlocks(a).data).toBeNear(invert(getRowViews(a).map((row) => [...row])).flat(), 1e-13);
});

test('refinement recovers f64 from an f32 factor, and throws if it stalls', async () => {
  const a = createCovariance(80, { family: 'gaussian' }, 0.01);
  const expected = fromRows([Float64Array.from({ length: 80 }, (_, i) => Math.sin(i))]);
  const rightHandSides = multiplyTransposed(expected, a);
  const singlePrecisionFactor = { ...a, data: cholesky(a).data.map(Math.fround) };
  expect((await solveRefined(cpuBackend, a, singlePrecisionFactor, rightHandSides)).data).toBeNear(
    expected.data,
    1e-8,
  );
  await expect(
    solveRefined(cpuBackend, a, addToDiagonal(zeros(80, 80), 1), rightHandSides),
  ).rejects.toMatchObject({
    name: 'GpuFailure',
  });
});
