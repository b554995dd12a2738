import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { invert, multiply, transpose } from '../../../../test/reference.js';
import {
  computeExponentialCovariance,
  tabulateLinearMap,
  multiplyByTranspose,
  addMatrices,
  computeExactPosterior,
  tabulate,
  toDenseFactor,
} from '../../../../test/state-space-reference.js';
import {
  METHODS,
  runFilter,
  createStudySimulator,
  createStudySystem,
} from '../../../../test/state-space-study.js';
import { pickPoints } from '../../../numeric/matrix';
import { multiplyRows } from '../../../numeric/sparse/rows';
import { createLinearDynamics, createQuadraticDynamics, createUpwindStencil } from './dynamics';
import { advanceFilter, createInitialState } from './filter';
import { createLattice, gridObservations } from './grid';
import { poolObservationsByStep } from './observations';
import { createFullTree } from './tree/tree';
import { computeMaxminOrder, chooseTreeShape } from './tree/vecchia-pattern';

const study = createStudySimulator({ side: 7, steps: 3, flow: 'centred' })(1);
const N = 49;

describe.each([
  ['hierarchical', METHODS.hierarchical(3, 3)],
  ['low-rank', METHODS.lowRank(6)],
])('on the %s pattern', (_, method) => {
  const system = createStudySystem(study, method);
  const { tree } = system;
  const pattern = toDenseFactor(tree, new Float64Array(N * tree.width).fill(1));
  const isOnPattern = (i, j) => j <= i && pattern[i][j] === 1;
  const selectEntries = (predicate, matrix) =>
    matrix.flatMap((row, i) => row.filter((_, j) => predicate(i, j)));
  const initial = computeExponentialCovariance(pickPoints(study.points, tree.cellOfRow), study.range);
  const start = toDenseFactor(tree, createInitialState(system).covariance);

  test('L Lᵀ is the covariance on the pattern and not off it, and L⁻¹ has the pattern', () => {
    const isOffPattern = (i, j) => j < i && !isOnPattern(i, j);
    expect(selectEntries(isOnPattern, multiplyByTranspose(start))).toBeNear(
      selectEntries(isOnPattern, initial),
      1e-14,
    );
    expect(selectEntries(isOffPattern, multiplyByTranspose(start))).not.toBeNear(
      selectEntries(isOffPattern, initial),
      1e-2,
    );
    expect(
      Math.max(...selectEntries((i, j) => !isOnPattern(i, j), invert(start)).map(Math.abs)),
    ).toBeLessThan(1e-13);
  });

  test('the forecast matches E Σ Eᵀ + Q on the pattern, and the update is exact for that forecast', async () => {
    const { forecast, filtered } = await advanceFilter(system, createInitialState(system), 0);
    const moved = tabulateLinearMap(study.move, N);
    const evolution = tabulate(N, N, (i, j) => moved[tree.cellOfRow[i]][tree.cellOfRow[j]]);
    const [before, after] = [forecast, filtered].map(({ covariance }) =>
      multiplyByTranspose(toDenseFactor(tree, covariance)),
    );
    expect(selectEntries(isOnPattern, before)).toBeNear(
      selectEntries(isOnPattern, addMatrices(multiplyByTranspose(multiply(evolution, start)), initial, 0.1)),
      1e-13,
    );
    const addedPrecision = tabulate(N, N, (i, j) =>
      i === j && system.observations[0].cells.includes(i) ? 1 / study.noise : 0,
    );
    expect(after.flat()).toBeNear(invert(addMatrices(invert(before), addedPrecision)).flat(), 1e-12);
  });
});

test.each(['exact', 'fullPattern'])(
  'the %s filter and its likelihood are those of the joint Gaussian',
  async (name) => {
    const { means, variances, logLikelihood } = await runFilter(createStudySystem(study, METHODS[name]));
    for (const step of [0, 2]) {
      const expected = computeExactPosterior(study, step);
      expect(means[step]).toBeNear(expected.mean.slice(step * N, (step + 1) * N), 1e-9);
      expect(variances[step]).toBeNear(
        expected.covariance.map((row, i) => row[i]).slice(step * N, (step + 1) * N),
        1e-9,
      );
      if (step === 2) expect(logLikelihood).toBeNear(expected.logLikelihood, 1e-9);
    }
  },
);

test('observations that share a cell and a step are pooled without loss', async () => {
  const small = createStudySimulator({ side: 4, steps: 2 })(2);
  const { cells, steps, values } = small.rows;
  const rows = {
    cells: [...cells, cells[0], cells[0]],
    steps: [...steps, 0, 0],
    values: [...values, 1, -0.5],
  };
  const result = await runFilter(
    createStudySystem({ ...small, observations: poolObservationsByStep(rows, 2) }, METHODS.fullPattern),
  );
  const expected = computeExactPosterior({ ...small, rows });
  expect(result.means[1]).toBeNear(expected.mean.slice(16), 1e-10);
  expect(result.logLikelihood).toBeNear(expected.logLikelihood, 1e-9);
});

test('a maxmin order has gaps that never grow, and row lengths stay within their bound', () => {
  const { x, y } = createLattice({ columns: 23, rows: 14 });
  const order = computeMaxminOrder({ x, y });
  const distances = order.map((a, i) =>
    Math.min(...order.slice(0, i).map((b) => Math.hypot(x[a] - x[b], y[a] - y[b]))),
  );
  expect(new Set(order).size).toBe(23 * 14);
  expect(distances).toEqual(distances.toSorted((a, b) => b - a));
  expect(chooseTreeShape(1156, 52)).toEqual({ knots: 7, splitDepth: 7 });
});

test('an upwind stencil of any speed keeps its mass, has no negative weight, and moves by the drift', () => {
  const speed = fc.double({ min: -4, max: 4, noNaN: true });
  fc.assert(
    fc.property(speed, speed, fc.double({ min: 0, max: 1, noNaN: true }), (east, north, diffusion) => {
      const stencil = createUpwindStencil({ east, north, diffusion });
      const sumWeighted = (getValue) =>
        stencil.reduce((sum, point) => sum + point.weight * getValue(point), 0);
      expect(stencil.every(({ weight }) => weight > 0)).toBe(true);
      expect([
        sumWeighted(() => 1),
        -sumWeighted((point) => point.east),
        -sumWeighted((point) => point.north),
      ]).toBeNear([1, east, north], 1e-10);
    }),
  );
});

test('a drift north-east moves a peak there, over a level that fades by itself', () => {
  const tree = createFullTree(25, true);
  const state = new Float64Array(26).fill(10);
  state[tree.rowOfCell[12]] += 1;
  const { next } = createLinearDynamics(
    tree,
    { columns: 5 },
    createUpwindStencil({ east: 0.6, north: 0.4, diffusion: 0 }),
    0.5,
    0.9,
  )(state);
  const expected = new Float64Array(26).fill(9);
  [expected[tree.rowOfCell[13]], expected[tree.rowOfCell[7]]] = [9.3, 9.2];
  expect(next).toBeNear(expected, 1e-12);
});

test('the quadratic map has the Jacobian of its differences', () => {
  const dynamics = createQuadraticDynamics(createFullTree(3, true), { linear: 0.1, square: 0.2 }, 0.7);
  const state = Float64Array.of(1, 3, -1, 1.5);
  expect(dynamics(state).next).toBeNear([0.7, 1.7, 1.3, 0.8], 1e-14);
  const evaluate = (change, scale) => dynamics(state.map((value, i) => value + scale * change[i])).next;
  const differences = tabulateLinearMap(
    (change) => evaluate(change, 1e-5).map((value, i) => (value - evaluate(change, -1e-5)[i]) / 2e-5),
    4,
  );
  expect(
    transpose(tabulateLinearMap((change) => multiplyRows(dynamics(state).jacobian, change), 4)).flat(),
  ).toBeNear(transpose(differences).flat(), 1e-8);
});

describe('the grid', () => {
  function createRaster(columns, rows, count) {
    const cells = new Float64Array(columns * rows);
    return {
      x: cells.map((_, i) => 5e5 + 30 * (i % columns)),
      y: cells.map((_, i) => 4e6 + 30 * Math.floor(i / columns)),
      steps: cells,
      response: { values: cells },
      timeline: { count },
      unit: 'm',
    };
  }

  test('takes a raster’s own pixels, or whole blocks of them', () => {
    const { grid, rmsCentreDistance } = gridObservations(createRaster(40, 25, 2), {}, false);
    expect(grid).toEqual({ west: 5e5 - 15, north: 4e6 + 735, cellSize: 30, columns: 40, rows: 25 });
    expect(rmsCentreDistance).toBeLessThan(1e-6);
    const coarse = gridObservations(createRaster(200, 150, 2), {}, false);
    expect(coarse.grid).toMatchObject({ cellSize: 60, columns: 100, rows: 75 });
    expect(new Set(coarse.observations[0].counts)).toEqual(new Set([4]));
  });

  test('does not take a few regular stations for a raster', () => {
    expect(gridObservations(createRaster(5, 5, 2), {}, false).grid.columns).toBeGreaterThan(40);
  });

  test('that is too large is refused, with a cell size that works', () => {
    const data = createRaster(200, 100, 1000);
    expect(() => gridObservations(data, { cell_size: 30 }, false)).toThrow(
      /20,000 cells, and over 1,000 steps there is memory for 5,000. Give a cell size of 66 m/,
    );
    expect(gridObservations(data, { cell_size: 66 }, false).grid.columns).toBe(91);
  });
});
