import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dot, invert } from '../../../test/reference.js';
import { createRandomArrowhead } from '../../../test/space-time-study.js';
import { logDeterminant } from '../dense-workspace';
import { cholesky } from '../dense';
import { fromRows } from '../matrix';
import { getFactoredSolver, getSolver } from '../solver';
import { analysePattern } from '../sparse/symbolic';
import { planArrowhead } from './plan';

function expectDenseResults(blocks, width, tip, seed) {
  const { pattern, values, dense, entries } = createRandomArrowhead(blocks, width, tip, seed);
  const inverse = invert(dense);
  const rightHandSide = Float64Array.from(dense, (_, i) => Math.sin(i + seed));
  const unitVectors = dense.map((_, i) => rightHandSide.map((__, j) => Number(i === j)));
  const steps = new Float64Array(blocks * width).map((_, i) => Math.floor(i / width));
  for (const plan of [planArrowhead(pattern, blocks, width), analysePattern(pattern, [steps])]) {
    const solver = getSolver(plan);
    expect(solver.factor(values)).toBeNear(logDeterminant(cholesky(fromRows(dense))), 1e-10);
    expect(solver.solve([rightHandSide])[0]).toBeNear(
      inverse.map((row) => dot(row, rightHandSide)),
      1e-10,
    );
    const roots = solver.colour(unitVectors);
    const expected = entries.map(([i, j]) => inverse[i][j]);
    expect(entries.map(([i, j]) => roots.reduce((sum, root) => sum + root[i] * root[j], 0))).toBeNear(
      expected,
      1e-10,
    );
    expect(solver.selectedInverse()).toBeNear(expected, 1e-10);
  }
}

test('both solvers give the dense determinant, solution, draws and inverse', () => {
  const [blocks, width, tip] = [
    [1, 5],
    [1, 9],
    [0, 6],
  ].map(([min, max]) => fc.integer({ min, max }));
  fc.assert(fc.property(blocks, width, tip, fc.nat(), expectDenseResults));
  expectDenseResults(2, 51, 50, 1);
});

test('a matrix that is not positive definite throws, and so does an entry outside the blocks', () => {
  const { pattern, values } = createRandomArrowhead(4, 5, 2, 1);
  values[pattern.starts[12]] = -1;
  expect(() => getSolver(planArrowhead(pattern, 4, 5)).factor(values)).toThrow(/row 12/);
  expect(() => planArrowhead(pattern, 10, 2)).toThrow(/lies in no block/);
});

test('a factor is recomputed only after another has replaced it', () => {
  const { pattern, values } = createRandomArrowhead(3, 4, 1, 2);
  const [plan, owner] = [planArrowhead(pattern, 3, 4), {}];
  let factorCount = 0;
  const requestSolver = () =>
    getFactoredSolver(plan, owner, (solver) => (factorCount++, solver.factor(values)));
  requestSolver();
  requestSolver();
  expect(factorCount).toBe(1);
  getSolver(plan).selectedInverse();
  requestSolver();
  expect(factorCount).toBe(2);
});
