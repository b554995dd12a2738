// The algorithms, against dense algebra and the paper's simulation.
import { expect, test } from 'vitest';
import { createLorenzRing } from '../../../test/lorenz.js';
import { dot, invert, multiply, transpose } from '../../../test/reference.js';
import {
  computeExponentialCovariance,
  tabulateLinearMap,
  multiplyByTranspose,
  addMatrices,
  computeExactPosterior,
  tabulate,
  toDenseFactor,
} from '../../../test/state-space-reference.js';
import {
  METHODS,
  averageErrors,
  runFilter,
  createStudySimulator,
  createStudySystem,
} from '../../../test/state-space-study.js';
import { symmetricEigen } from '../../numeric/eigen';
import { fromRows, pickPoints, getRowViews } from '../../numeric/matrix';
import { multiplyRows } from '../../numeric/sparse/rows';
import { createTreeAlgebra } from '../shared/state-space/algebra';
import {
  createLinearDynamics,
  createQuadraticDynamics,
  IDENTITY_STENCIL,
} from '../shared/state-space/dynamics';
import { advanceFilter, createInitialState } from '../shared/state-space/filter';
import { poolObservationsByStep } from '../shared/state-space/observations';
import { createFullTree } from '../shared/state-space/tree/tree';
import { createDecomposition, projectOntoEigenvectors } from './projection';

const study = createStudySimulator({ side: 7, steps: 3, flow: 'centred' })(1);
const N = 49;
const PROJECTED = METHODS.projected([8, 6, 4], [4, 3, 2]);
const computeFilteredMeans = async (scenario, method) =>
  (await runFilter(createStudySystem(scenario, method))).means.flatMap((map) => [...map]);

/** Algorithm 2 on a dense matrix. Returns B Bᵀ. */
function decomposeDense({ nodes }, covariance) {
  const levels = [];
  for (const { start, end, knots, rank, depth } of nodes) {
    const residual = levels
      .slice(0, depth)
      .reduce((remainder, level) => addMatrices(remainder, level, -1), covariance);
    const w = residual.map((row, i) => [...knots].map((knot) => (i >= start && i < end ? row[knot] : 0)));
    const v = [...knots].map((knot) => w[knot]);
    const phi = getRowViews(symmetricEigen(fromRows(v), rank).vectors).map((row) => [...row]);
    const [projected, middle] = [multiply(w, transpose(phi)), multiply(multiply(phi, v), transpose(phi))];
    const contribution = multiply(multiply(projected, invert(middle)), transpose(projected));
    levels[depth] = levels[depth] ? addMatrices(levels[depth], contribution) : contribution;
  }
  return levels.reduce((total, level) => addMatrices(total, level));
}

test('a step is Algorithm 2 of F Fᵀ + Q, and then the exact update of that', async () => {
  const system = createStudySystem(study, PROJECTED);
  const { tree } = system;
  const [start, initial] = [
    createInitialState(system),
    computeExponentialCovariance(pickPoints(study.points, tree.cellOfRow), study.range),
  ];
  const { forecast, filtered } = await advanceFilter(system, start, 0);
  const [first, before, after] = [start, forecast, filtered].map(({ covariance }) =>
    toDenseFactor(tree, covariance),
  );
  expect(multiplyByTranspose(first).flat()).toBeNear(decomposeDense(tree, initial).flat(), 1e-11);

  const moved = tabulateLinearMap(study.move, N);
  const forecastCovariance = addMatrices(
    multiplyByTranspose(
      multiply(
        tabulate(N, N, (i, j) => moved[tree.cellOfRow[i]][tree.cellOfRow[j]]),
        first,
      ),
    ),
    initial,
    0.1,
  );
  expect(multiplyByTranspose(before).flat()).toBeNear(decomposeDense(tree, forecastCovariance).flat(), 1e-11);
  expect(forecast.omittedVariance).toBeNear(
    before.map((row, i) => forecastCovariance[i][i] - dot(row, row)),
    1e-12,
  );
  expect(Math.max(...forecast.omittedVariance)).toBeGreaterThan(0.01);

  const observed = [...system.observations[0].cells].map((row) => before[row]);
  const lambda = addMatrices(
    tabulate(tree.columns, tree.columns, (i, j) => Number(i === j)),
    multiplyByTranspose(transpose(observed)),
    1 / study.noise,
  );
  expect(multiplyByTranspose(after).flat()).toBeNear(
    multiply(multiply(before, invert(lambda)), transpose(before)).flat(),
    1e-11,
  );
});

test('the projection whitens the residual covariance at the knots', () => {
  const residual = computeExponentialCovariance(pickPoints(study.points, [0, 3, 9, 20, 31, 48]), 4);
  const mix = projectOntoEigenvectors(fromRows(residual), 3);
  const columns = tabulate(6, 3, (k, j) => mix[3 * k + j]);
  expect(multiply(multiply(transpose(columns), residual), columns).flat()).toBeNear(
    [1, 0, 0, 0, 1, 0, 0, 0, 1],
    1e-12,
  );
});

test('one region with every cell a knot is the Kalman filter', async () => {
  const { means, logLikelihood } = await runFilter(createStudySystem(study, METHODS.projected([N], [N])));
  const expected = computeExactPosterior(study);
  expect(means[2]).toBeNear(expected.mean.slice(2 * N), 1e-8);
  expect(logLikelihood).toBeNear(expected.logLikelihood, 1e-8);
});

test.each([2, 4])('at full rank the eigenvectors change nothing, with %i parts', async (parts) => {
  expect(await computeFilteredMeans(study, METHODS.projected([5, 3, 2], [5, 3, 2], parts))).toBeNear(
    await computeFilteredMeans(study, METHODS.plain([5, 3, 2], parts)),
    1e-10,
  );
});

test('with every cell a knot, it is the hierarchical Vecchia filter on that tree', async () => {
  const vecchia = METHODS.hierarchical(3, 3);
  const { tree } = vecchia(study);
  const result = await computeFilteredMeans(study, () => ({
    tree,
    algebra: createTreeAlgebra(tree, createDecomposition(projectOntoEigenvectors)),
  }));
  expect(result).toBeNear(await computeFilteredMeans(study, vecchia), 1e-10);
});

test('Newton’s method on Gaussian observations is done after one step, and a linear map is linear dynamics', async () => {
  const system = createStudySystem(study, PROJECTED);
  const result = await runFilter({ ...system, likelihood: { ...system.likelihood, isQuadratic: false } });
  expect(result.means[2]).toBeNear((await runFilter(system)).means[2], 1e-12);
  expect(result.steps.map(({ iterations }) => iterations)).toEqual([2, 2, 2]);
  const [mapped, linear] = [
    (tree) => createQuadraticDynamics(tree, { linear: 0.6, square: 0 }),
    (tree) => createLinearDynamics(tree, { columns: 7 }, IDENTITY_STENCIL, 0.6),
  ];
  expect(await computeFilteredMeans({ ...study, createDynamics: mapped }, PROJECTED)).toBeNear(
    await computeFilteredMeans({ ...study, createDynamics: linear }, PROJECTED),
    1e-12,
  );
});

test.each([
  ['poisson', (y, x) => [y * x - Math.exp(x), y - Math.exp(x), Math.exp(x)]],
  [
    'gamma',
    (y, x) => [
      Math.log((27 / 2) * y ** 2) - 3 * x - 3 * y * Math.exp(-x),
      3 * (y * Math.exp(-x) - 1),
      3 * y * Math.exp(-x),
    ],
  ],
])(
  '%s observations get the posterior’s mode, its curvature and Laplace’s likelihood',
  async (family, computeTerms) => {
    const scenario = createStudySimulator({ side: 7, steps: 1, family })(1);
    // A first Newton step from the forecast would overflow on this one.
    scenario.rows.values[0] = 20_000;
    const system = createStudySystem(
      { ...scenario, observations: poolObservationsByStep(scenario.rows, 1) },
      PROJECTED,
    );
    const { forecast, filtered, update } = await advanceFilter(system, createInitialState(system), 0);
    const b = toDenseFactor(system.tree, forecast.covariance);
    const rows = scenario.rows.cells.map((cell) => system.tree.rowOfCell[cell]);
    const [logs, gradients, curvatures] = transpose(
      rows.map((row, k) => computeTerms(scenario.rows.values[k], filtered.mean[row])),
    );
    const w = transpose(rows.map((row) => b[row])).map((column) => dot(column, gradients));
    expect(filtered.mean).toBeNear(
      b.map((row) => dot(row, w)),
      1e-6,
    );
    const scaled = rows.map((row, k) => b[row].map((value) => value * Math.sqrt(curvatures[k])));
    const lambda = addMatrices(
      tabulate(w.length, w.length, (i, j) => Number(i === j)),
      multiplyByTranspose(transpose(scaled)),
    );
    expect(multiplyByTranspose(toDenseFactor(system.tree, filtered.covariance)).flat()).toBeNear(
      multiply(multiply(b, invert(lambda)), transpose(b)).flat(),
      1e-5,
    );
    const halfLogDeterminant = symmetricEigen(fromRows(lambda), 0).values.reduce(
      (total, value) => total + Math.log(value) / 2,
      0,
    );
    expect(update.logLikelihood).toBeNear(
      logs.reduce((a, c) => a + c) - dot(w, w) / 2 - halfLogDeterminant,
      1e-4,
    );
  },
);

test('the Jacobian of a step of Lorenz’s ring matches its differences, and the filter follows the ring', async () => {
  const scenario = createStudySimulator({ ...createLorenzRing(34), steps: 8, fraction: 0.5 })(1);
  const state = scenario.truth[0];
  const { jacobian } = scenario.createDynamics(createFullTree(34))(state);
  const evaluate = (change, scale) => scenario.move(state.map((value, i) => value + scale * change[i]));
  const differences = tabulateLinearMap(
    (change) =>
      ((up, down) => up.map((value, i) => (value - down[i]) / 2e-5))(
        evaluate(change, 1e-5),
        evaluate(change, -1e-5),
      ),
    34,
  );
  expect(tabulateLinearMap((change) => multiplyRows(jacobian, change), 34).flat()).toBeNear(
    differences.flat(),
    1e-6,
  );
  expect(await computeFilteredMeans(scenario, METHODS.projected([34], [34]))).toBeNear(
    await computeFilteredMeans(scenario, METHODS.exact),
    1e-8,
  );
});

test('on the paper’s baseline the projection beats the plain filter at the same row length', async () => {
  // bench/ runs ten of these beside the exact filter, whose error is 0.042.
  const scenario = createStudySimulator({ flow: 'centred' })(1);
  const computeMseRatio = async (method) =>
    averageErrors(scenario, (await runFilter(createStudySystem(scenario, method))).means) / 0.042;
  const ranks = [10, 10, 10, 5, 5];
  const projected = await computeMseRatio(METHODS.projected([50, 50, 50, 10, 10], ranks));
  expect(projected).toBeLessThan(1.38);
  expect(await computeMseRatio(METHODS.plain(ranks))).toBeGreaterThan(1.03 * projected);
});
