import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dot, invert } from '../../../test/reference.js';
import { logDeterminant } from '../dense-workspace';
import { cholesky } from '../dense';
import { Random } from '../random';
import { SparseCholesky } from './cholesky';
import { multiplySymmetric, buildSparsePattern, findSlot } from './pattern';
import { analysePattern } from './symbolic';
import { findMinimumVertexCover } from './vertex-cover';

/** Nodes within `radius` of each other are adjacent. The last `denseCount` have no location and are adjacent to all. */
function createRandomSystem(locatedCount, denseCount, radius, seed) {
  const random = new Random(seed);
  const axes = [0, 1].map(() =>
    new Float64Array(locatedCount).map(() => Math.round(30 * random.uniform()) / 30),
  );
  const size = locatedCount + denseCount;
  const isLinked = (i, j) =>
    i >= locatedCount || Math.hypot(axes[0][i] - axes[0][j], axes[1][i] - axes[1][j]) < radius;
  const full = Array.from({ length: size }, () => new Array(size).fill(0));
  for (let i = 0; i < size; i++)
    for (let j = 0; j < i; j++) if (isLinked(i, j)) full[i][j] = full[j][i] = random.normal();
  full.forEach((row, i) => (row[i] = 0.1 + row.reduce((total, value) => total + Math.abs(value), 0)));
  const pattern = buildSparsePattern(size, (j, add) => full[j].forEach((value, i) => value && add(i)));
  const gatherValues = (matrix) => {
    const values = new Float64Array(pattern.rows.length);
    full.forEach((row, i) =>
      row.forEach((value, j) => value && (values[findSlot(pattern, i, j)] = matrix[i][j])),
    );
    return values;
  };
  return {
    full,
    pattern,
    onPattern: gatherValues,
    solver: new SparseCholesky(analysePattern(pattern, axes)),
    random,
  };
}

test('the log determinant, solves, draws and selected inverse agree with dense algebra', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 220 }),
      fc.nat(3),
      fc.constantFrom(0, 0.06, 0.15, 2),
      fc.nat(),
      (locatedCount, denseCount, radius, seed) => {
        const {
          full,
          pattern,
          onPattern: gatherValues,
          solver,
          random,
        } = createRandomSystem(locatedCount, denseCount, radius, seed);
        const [size, values, inverse] = [full.length, gatherValues(full), invert(full)];
        expect(solver.factor(values)).toBeNear(
          logDeterminant(cholesky({ rows: size, columns: size, data: Float64Array.from(full.flat()) })),
          1e-9,
        );
        const rightHandSides = Array.from({ length: 35 }, () =>
          new Float64Array(size).map(() => random.normal()),
        );
        solver.solve(rightHandSides).forEach((actual, k) =>
          expect(actual).toBeNear(
            inverse.map((row) => dot(row, rightHandSides[k])),
            1e-10,
          ),
        );
        const [draw] = solver.colour(rightHandSides);
        expect(dot(draw, multiplySymmetric(pattern, values, draw))).toBeNear(
          dot(rightHandSides[0], rightHandSides[0]),
          1e-9,
        );
        expect(solver.selectedInverse()).toBeNear(gatherValues(inverse), 1e-10);
      },
    ),
    { numRuns: 25 },
  );
});

test('an indefinite matrix throws, and the solver remains usable', () => {
  const { full, onPattern: gatherValues, solver } = createRandomSystem(100, 1, 0.15, 1);
  const values = gatherValues(full);
  const expected = solver.factor(values);
  expect(() => solver.factor(values.with(0, -1))).toThrow(/not positive definite/);
  expect(solver.factor(values)).toBe(expected);
});

test('a grid’s factor takes about the 10 n³ multiplications of George (1973), or fewer', () => {
  const gridSize = 100;
  const pattern = buildSparsePattern(gridSize * gridSize, (j, add) =>
    [j % gridSize < gridSize - 1 ? j + 1 : j, j + gridSize < gridSize * gridSize ? j + gridSize : j].forEach(
      (i) => add(i),
    ),
  );
  const axes = [(i) => i % gridSize, (i) => Math.floor(i / gridSize)].map((getCoordinate) =>
    new Float64Array(gridSize * gridSize).map((_, i) => getCoordinate(i)),
  );
  expect(analysePattern(pattern, axes).operations / 2).toBeLessThan(10 * gridSize ** 3);
});

test('the cover touches every edge, and no smaller set does', () => {
  fc.assert(
    fc.property(fc.array(fc.uniqueArray(fc.nat(5)), { maxLength: 7 }), (edges) => {
      const [left, right] = findMinimumVertexCover(edges, 6);
      expect(edges.every((ends, i) => left.includes(i) || ends.every((end) => right.includes(end)))).toBe(
        true,
      );
      const sizes = Array.from({ length: 64 }, (_, mask) => {
        const has = (end) => (mask >> end) & 1;
        return [0, 1, 2, 3, 4, 5].filter(has).length + edges.filter((ends) => !ends.every(has)).length;
      });
      expect(left.length + right.length).toBe(Math.min(...sizes));
    }),
  );
});
