import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse, hasSharedData, createQuery, simulate } from '../../../test/analyse.js';
import {
  estimateWithRules,
  computeFoldErrors,
  PAPER_CODER,
  createSparseRule,
} from '../../../test/sparrow-study.js';
import { examineClick } from '../../analysis/queries/examination';
import { dot, fromRows, getRowViews, transposeMatrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { sum } from '../../numeric/statistics';
import { fitLocalPolynomial } from './local-fit';
import { encodeQuery, createLibrary } from './query';

const CONVERGED = { ...PAPER_CODER, maxIterations: Infinity };
const toVector = (values) => Float64Array.from(values);
const drawNormals = (random, count) => new Float64Array(count).map(() => random.normal());
const normalise = (values) => values.map((value) => value / Math.hypot(...values));
const norm1 = ({ values }) => sum(values.map(Math.abs));

/** `rows` are the training rows' inputs. */
function createTestLibrary(rows, getResponse = () => 0) {
  return createLibrary({
    inputs: transposeMatrix(fromRows(rows.map(toVector))),
    response: toVector(rows.map(getResponse)),
  });
}

function drawRows(seed, count, size) {
  const random = new Random(seed);
  return [Array.from({ length: count }, () => drawNormals(random, size)), drawNormals(random, size)];
}

const computeTripleProduct = (a, b, c) =>
  a.reduce(
    (total, value, k) => total + value * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]),
    0,
  );

/** The linear programme's optimum lies at a vertex: Cramer's rule on every three atoms. */
function computeMinNorm(atoms, z) {
  let minNorm = Infinity;
  for (const [i, a] of atoms.entries())
    for (const [j, b] of atoms.slice(0, i).entries())
      for (const c of atoms.slice(0, j)) {
        const parts = [
          computeTripleProduct(z, b, c),
          computeTripleProduct(a, z, c),
          computeTripleProduct(a, b, z),
        ];
        minNorm = Math.min(
          minNorm,
          sum(toVector(parts).map(Math.abs)) / Math.abs(computeTripleProduct(a, b, c)),
        );
      }
  return minNorm;
}

describe('the code', () => {
  test('converged, it is the linear programme’s optimum, with repeated rows too', () =>
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const [rows, z] = drawRows(seed, 14, 3);
        const code = encodeQuery(
          createTestLibrary([...rows, ...rows.slice(0, 5)]),
          { ...CONVERGED, tolerance: 1e-9 },
          z,
        );
        expect(code.rows.length).toBeLessThanOrEqual(3);
        expect(code.reconstructionError).toBeLessThan(1.01e-9);
        expect(norm1(code)).toBeNear(computeMinNorm(rows.map(normalise), normalise(z)), 1e-6);
      }),
    ));

  test.each([0.05, 0.3])('SPGL1, left to run, reaches the converged one at ε = %f', (tolerance) => {
    const [rows, z] = drawRows(4, 60, 6);
    const [exact, actual] = [Infinity, 3000].map((maxIterations) =>
      encodeQuery(createTestLibrary(rows), { tolerance, maxIterations, lift: 0 }, z),
    );
    expect([exact.reconstructionError, actual.reconstructionError]).toBeNear([tolerance, tolerance], 1.1e-4);
    expect(norm1(actual)).toBeNear(norm1(exact), 1e-3);
  });

  test('of an orthonormal dictionary is a soft threshold', () => {
    const library = createTestLibrary([
      [2, 0, 0],
      [0, 3, 0],
      [0, 0, 1],
    ]);
    // A threshold of 0.1 leaves the residual (0.1, −0.1, 0.05).
    const z = toVector([0.8, -Math.sqrt(1 - 0.64 - 0.0025), 0.05]);
    const { rows, values } = encodeQuery(library, { ...CONVERGED, tolerance: 0.15 }, z);
    expect([...rows]).toEqual([0, 1]);
    expect(values).toBeNear([0.7, z[1] + 0.1], 1e-12);
  });

  test('of a multiple of one row is that row alone, unless it is left out', () => {
    const [rows] = drawRows(2, 30, 5);
    const z = rows[7].map((value) => 2.5 * value);
    expect([...encodeQuery(createTestLibrary(rows), CONVERGED, z).rows]).toEqual([7]);
    for (const coder of [CONVERGED, PAPER_CODER])
      expect([...encodeQuery(createTestLibrary(rows), coder, z, { start: 7, end: 8 }).rows]).not.toContain(7);
  });
});

describe('the estimate', () => {
  const [rows, z] = drawRows(5, 80, 3);
  const plane = ([a, b, c]) => 2 + a - 3 * b + 0.5 * c;
  const curved = (row) => plane(row) + row[0] * row[1] - row[2] ** 2;

  test.each([
    [0, () => 4],
    [1, plane],
    [2, curved],
  ])(
    'of degree %i gives back its polynomial, by effective weights that sum to 1, whatever their signs',
    (degree, truth) => {
      const library = createTestLibrary(rows, truth);
      const weights = { rows: Int32Array.from(rows.keys()), values: drawNormals(new Random(1), 80) };
      const { estimate, effective, slopes } = fitLocalPolynomial(library, z, weights, degree, 0);
      expect([estimate, dot(effective, library.response), sum(effective)]).toBeNear(
        [truth(z), truth(z), 1],
        1e-9,
      );
      if (degree === 1) expect(slopes).toBeNear([1, -3, 0.5], 1e-9);
    },
  );

  test('goes by direction, where any rule by distance would give nearly 0', async () => {
    const library = createTestLibrary(
      [
        [10, 10],
        [1, 0.8],
        [0.8, 1],
      ],
      ([a]) => (a === 10 ? 5 : 0),
    );
    const [{ estimate }] = await estimateWithRules(
      library,
      [[1], [1]],
      [createSparseRule('signed')],
      CONVERGED,
    );
    expect(estimate).toBeNear([5], 1e-9);
  });

  test('is the mean of the rows that coincide with the query, and the nearest row’s at the centre', async () => {
    const library = createTestLibrary(
      [
        [1, 2],
        [1, 2],
        [0, 0.5],
        [-3, 1],
      ],
      (_, row) => [4, 8, 1, 9][row],
    );
    const [{ estimate }] = await estimateWithRules(
      library,
      getRowViews(transposeMatrix(fromRows([toVector([1, 2]), toVector([0, 0])]))),
      [createSparseRule('signed')],
    );
    expect(estimate).toBeNear([6, 1], 1e-12);
  });

  test.skipIf(!hasSharedData)(
    'scores on Housing as a public SPGL1 does, well ahead of its baselines',
    async () => {
      const inverse = { weighting: { kind: 'inverse', neighbours: 2 }, degree: 0 };
      const leastSquares = { weighting: { kind: 'equal' }, degree: 1, ridge: 0 };
      const errors = await computeFoldErrors('housing', [
        createSparseRule('signed'),
        createSparseRule('absolute'),
        inverse,
        leastSquares,
      ]);
      expect(errors).toBeNear([12.3, 12.4, 16.9, 23.6], 0.15);
    },
  );
});

describe('on a map', () => {
  const table = simulate(150);
  const options = { model: 'sparrow', predictors: ['a', 'b'] };

  test('a row’s estimate owes nothing to its own site', async () => {
    const twinned = Object.fromEntries(
      Object.entries(table).map(([name, values]) => [name, [...values, values[0]]]),
    );
    const given = { ...options, parameters: { lift: 0 } };
    const before = await analyse(twinned, given);
    const after = await analyse({ ...twinned, value: twinned.value.with(0, 50) }, given);
    expect(after.rows.fitted[150]).toBeNear(before.rows.fitted[150], 1e-5);
  });

  test('the lines of a click carry the weights that make the row’s estimate', async () => {
    const given = { ...options, parameters: { weights: 'converged', signs: 'signed' } };
    const { tables, overlays } = await examineClick(createQuery(table, given), { row: 9 });
    const blend = tables[0].rows.reduce((total, [row, weight]) => total + weight * table.value[row - 1], 0);
    expect(blend).toBeNear((await analyse(table, given)).rows.fitted[9], 1e-5);
    const [{ nodes, ends }, [heaviest]] = [overlays[0], tables[0].rows[0]];
    // The map's coordinates of a bare plane keep its bearings.
    const bearing = Math.atan2(nodes.y[ends[0]] - nodes.y[ends[1]], nodes.x[ends[0]] - nodes.x[ends[1]]);
    expect(bearing).toBeNear(
      Math.atan2(table.y[heaviest - 1] - table.y[9], table.x[heaviest - 1] - table.x[9]),
      1e-3,
    );
  });

  test('a plane gives slopes in the file’s units, and intervals cover new rows', async () => {
    const [large, fresh] = [simulate(400), simulate(400, 2)];
    const {
      mean,
      sd_obs: sd,
      beta_b: slope,
    } = await (await analyse(large, { ...options, parameters: { degree: 'linear' } })).predict(fresh);
    expect(slope.toSorted()[200]).toBeNear(-0.5, 0.1);
    expect(mean.filter((value, i) => Math.abs(value - fresh.value[i]) < 1.96 * sd[i]).length / 400).toBeNear(
      0.95,
      0.04,
    );
  });

  test('coordinates alone get a lift and a warning, and nothing to match on is refused', async () => {
    const { parameters, notices } = await analyse(table, { model: 'sparrow' });
    expect(parameters.lift).toBe(3);
    expect(notices).toMatch(/coordinates alone.*use kriging/);
    await expect(analyse(table, { model: 'sparrow', parameters: { use_place: false } })).rejects.toThrow(
      /Choose some predictors/,
    );
  });

  test('a gross outlier is named, and the rows that it spoils are not', async () => {
    expect((await analyse({ ...table, value: table.value.with(5, 1e7) }, options)).notices).toMatch(
      /analogues’ estimate: row 6\./,
    );
    expect((await analyse(table, options)).notices).not.toMatch(/Gross/);
  });

  test('the Mahalanobis distance takes no notice of how predictors are mixed', async () => {
    const given = { ...options, parameters: { weights: 'inverse', neighbours: 4, distance: 'mahalanobis' } };
    const mixed = await analyse({ ...table, b: table.b.map((b, i) => b + 4 * table.a[i]) }, given);
    expect(mixed.rows.fitted).toBeNear((await analyse(table, given)).rows.fitted, 1e-4);
  });
});
