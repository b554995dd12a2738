import { afterAll, describe, expect, test } from 'vitest';
import { analyse, createBoxRegion, hasSharedData, simulate, WORKER_SCRIPT } from '../../../test/analyse.js';
import { dot, invert, multiply, transpose } from '../../../test/reference.js';
import {
  createHorseshoeOptions,
  simulateHorseshoe,
  convertPenalty,
  meanSquaredError,
  readPaperMesh,
  readShared,
} from '../../../test/splines.js';
import { createNodePool } from '../../../workers/node-pool';
import { Random } from '../../numeric/random';
import { createSetup } from './setup';
import { computeWorkingWeights, buildWorkingProblem } from './working';

const pool = createNodePool(WORKER_SCRIPT, 2);
afterAll(() => pool.close());

const FAMILIES = ['gaussian', 'poisson', 'negative-binomial', 'binomial'];
const fit = (table, parameters, resources) =>
  analyse(table, createHorseshoeOptions({ triangles: 24, ...parameters }), resources);

describe.skipIf(!hasSharedData)('on the paper’s mesh', () => {
  const fitSample = (response, parameters) =>
    analyse(readShared('horseshoe-sample'), {
      ...createHorseshoeOptions(parameters, readPaperMesh('horseshoe1').region),
      response,
    });

  test.each([
    ['gaussian', 62.93, [1.8191, -1.8401], [0.1308, 2.1854]],
    ['poisson', 86.11, [1.6927, -1.7652], [0.258, 1.9507]],
  ])('a %s fit at λ = 0.1 matches an independent one', async (family, edf, first, second) => {
    const lambdas = convertPenalty((await fitSample('y_gaussian', { lambda: 1, degree: 2 })).result, 0.1);
    const { metrics, predict, notices } = await fitSample(`y_${family}`, { family, ...lambdas });
    expect(metrics.rows_inside).toBe(1977);
    expect(notices).toMatch(/Left out 23 rows outside the domain/);
    expect(metrics.edf).toBeNear(edf, 0.05);
    if (family === 'gaussian') expect(metrics.gcv).toBeNear(0.26253, 1e-5);
    const actual = await predict({ x: [1, 1], y: [0.5, -0.5], x1: [0, 1], x2: [1, 0] });
    expect(actual.beta_x1).toBeNear(first, 1e-3);
    expect(actual.beta_x2).toBeNear(second, 1e-3);
  });

  test('nothing leaks across the gap', async () => {
    const population = readShared('horseshoe-population');
    const { beta_x1: actual } = await (await fitSample('y_gaussian', {})).predict(population);
    const nearGap = population.beta0.map((value, i) =>
      population.x[i] > 0.5 && Math.abs(population.y[i]) < 0.2 ? value : NaN,
    );
    expect(Math.sqrt(meanSquaredError(actual, nearGap))).toBeLessThan(0.3);
  });
});

/** Fisher scoring on a dense design. */
function fitReferenceGlm(design, y, family, { theta, sizes }) {
  const inverseLink =
    { gaussian: (eta) => eta, binomial: (eta) => 1 / (1 + Math.exp(-eta)) }[family] ?? Math.exp;
  const computeMeanDerivative = (mean, size) =>
    family === 'gaussian' ? 1 : family === 'binomial' ? mean * (1 - mean / size) : mean;
  let [beta, covariance, pearson] = [design[0].map(() => 0)];
  for (let step = 0; step < 40; step++) {
    const means = design.map((row, i) => sizes[i] * inverseLink(dot(row, beta)));
    const slopes = means.map((mean, i) => computeMeanDerivative(mean, sizes[i]));
    const variances = family === 'negative-binomial' ? means.map((mean) => mean + mean ** 2 / theta) : slopes;
    const weightedRows = design.map((row, i) => row.map((value) => (value * slopes[i] ** 2) / variances[i]));
    covariance = invert(multiply(transpose(weightedRows), design));
    const scores = transpose(weightedRows).map((column) =>
      dot(
        column,
        y.map((value, i) => (value - means[i]) / slopes[i]),
      ),
    );
    const change = covariance.map((row) => dot(row, scores));
    const damping = Math.max(1, ...change.map(Math.abs));
    beta = beta.map((value, j) => value + change[j] / damping);
    pearson = y.reduce((sum, value, i) => sum + (value - means[i]) ** 2 / variances[i], 0);
  }
  return { beta, covariance, scale: pearson / (y.length - beta.length) };
}

describe.each(FAMILIES)('%s', (family) => {
  const table = simulateHorseshoe(400, family);
  const fixed = { family, ...(family === 'negative-binomial' && { theta: 4 }) };

  test('a huge penalty leaves the GLM of planes, errors and offsets included', async () => {
    const hasOffset = family !== 'gaussian';
    const sizes = table.x.map((_, i) => (hasOffset ? 1 + (i % 3) : 1));
    const options = createHorseshoeOptions({
      ...fixed,
      triangles: 24,
      intercept: true,
      lambda: 1e12,
      'lambda.x2': 'global',
    });
    const { rows, metrics } = await analyse(
      { ...table, sizes },
      { ...options, roles: hasOffset ? { offset: ['sizes'] } : {} },
    );
    const planes = table.x.map((x, i) => [1, x, table.y[i]]);
    const design = planes.map((plane, i) => [
      ...plane,
      ...plane.map((value) => value * table.x1[i]),
      table.x2[i],
    ]);
    const { beta, covariance, scale } = fitReferenceGlm(design, table.value, family, { theta: 4, sizes });
    expect(metrics.edf).toBeNear(7, 1e-6);
    ['intercept', 'x1'].forEach((term, k) => {
      const weights = planes.map((plane) =>
        Array(7)
          .fill(0)
          .toSpliced(3 * k, 3, ...plane),
      );
      const variances = weights.map((row) =>
        dot(
          row,
          covariance.map((other) => dot(other, row)),
        ),
      );
      expect(rows[`beta_${term}`]).toBeNear(
        weights.map((row) => dot(row, beta)),
        1e-6,
      );
      expect(rows[`se_${term}`]).toBeNear(
        variances.map((value) => Math.sqrt(value * Math.max(scale, Number(hasOffset)))),
        1e-6,
      );
    });
    expect(rows.beta_x2).toBeNear(
      planes.map(() => beta[6]),
      1e-6,
    );
  });

  test('the two algorithms agree at a given penalty', async () => {
    const [first, second] = await Promise.all(
      ['pirls', 'qr'].map((algorithm) => fit(table, { ...fixed, lambda: 0.01, algorithm })),
    );
    expect(second.rows.beta_x1).toBeNear(first.rows.beta_x1, 1e-7);
    expect(second.metrics.edf).toBeNear(first.metrics.edf, 1e-6);
    expect(first.notices + second.notices).not.toMatch(/converge/);
  });

  test.each(['pirls', 'qr'])('%s chooses penalties that find the surfaces', async (algorithm) => {
    const larger = simulateHorseshoe(1500, family);
    const { rows, metrics, parameters, notices } = await fit(larger, { family, algorithm, degree: 2 });
    expect(meanSquaredError(rows.beta_x1, larger.beta0)).toBeLessThan(family === 'binomial' ? 0.6 : 0.2);
    expect(notices).not.toMatch(/converge/);
    if (family !== 'negative-binomial') return;
    expect(metrics.pearson_scale).toBeNear(1, 0.01);
    expect(Math.log(parameters.theta)).toBeNear(Math.log(6), 0.5);
  });
});

test('the streamed QR gives the same system whatever its blocks', async () => {
  const { state, prepared } = (await fit(simulateHorseshoe(900, 'poisson'), { lambda: 1 })).analysis;
  const terms = { names: ['x1', 'x2'], hasIntercept: false, penalties: [1, 1] };
  const { problem } = createSetup(prepared.data, state.geometry, terms, 'poisson');
  const rows = computeWorkingWeights(problem, undefined, Infinity);
  const summed = buildWorkingProblem(problem, rows);
  for (const blockRows of [1, 7, 1000]) {
    const { gram, rightHandSide, squares } = buildWorkingProblem(problem, rows, 'qr', blockRows);
    expect(gram.data).toBeNear(summed.gram.data, 1e-9);
    expect([...rightHandSide, squares]).toBeNear([...summed.rightHandSide, summed.squares], 1e-9);
  }
});

test('a slider’s curve is the GCV of fits at its penalties, and the search finds its lowest point', async () => {
  const table = simulateHorseshoe(400, 'gaussian');
  const { result, parameters, metrics } = await fit(table, {}, { needsCharts: true });
  const { x, y } = result.sliders['lambda.x2'].curve;
  for (const i of [0, 15, x.length - 1]) {
    const other = await fit(table, { 'lambda.x1': parameters['lambda.x1'], 'lambda.x2': x[i] });
    expect(other.metrics.gcv).toBeNear(y[i], 1e-6);
  }
  expect(metrics.gcv).toBeLessThan(1.0003 * Math.min(...y));
  expect(metrics.gcv).toBeLessThan((await fit(table, { penalties: 'shared' })).metrics.gcv);
  expect((await fit(table, { criterion: 'cp' })).metrics.edf).toBeGreaterThanOrEqual(metrics.edf);
});

test.each(['pirls', 'qr'])('%s does not overfit a few binary outcomes to separation', async (algorithm) => {
  const { metrics, notices } = await fit(simulateHorseshoe(300, 'binomial', 4), {
    family: 'binomial',
    algorithm,
    degree: 2,
  });
  expect(metrics.edf).toBeLessThan(30);
  expect(notices).not.toMatch(/certain/);
});

test('θ goes below 2 for strongly overdispersed counts, and Poisson says that it does not suit them', async () => {
  const [table, random] = [simulateHorseshoe(800, 'poisson', 1, () => [1, 2]), new Random(3)];
  const value = table.value.map((count) => Math.round(2 * count * random.gamma(0.5)));
  const actual = await fit({ ...table, value }, { family: 'negative-binomial', degree: 2 });
  expect(actual.parameters.theta).toBeLessThan(0.7);
  expect(actual.metrics.pearson_scale).toBeNear(1, 0.01);
  expect((await fit({ ...table, value }, { family: 'poisson', degree: 2 })).notices).toMatch(
    /negative binomial/,
  );
});

test.each(['pirls', 'qr'])('%s converges when a few counts lie far above their means', async (algorithm) => {
  const table = simulateHorseshoe(300, 'poisson', 1, () => [0, 0]);
  const value = table.value.map((count, row) => (row % 60 === 0 ? 300 : count));
  const parameters = {
    family: 'negative-binomial',
    theta: 1,
    degree: 2,
    intercept: true,
    lambda: 0.01,
    algorithm,
  };
  const { notices, rows } = await fit({ ...table, value }, parameters);
  expect(notices).not.toMatch(/did not converge/);
  // The constant has no penalty, so its score Σ (y − μ) θ / (μ + θ) vanishes.
  expect(value.reduce((sum, y, row) => sum + (y - rows.fitted[row]) / (rows.fitted[row] + 1), 0)).toBeNear(
    0,
    1e-6,
  );
});

describe('the test of constancy', () => {
  const half = (x, y) => [y > 0 ? x / 2 : -x / 3, 0.5];
  const options = { test: true, draws: 50, degree: 2 };

  test.each(FAMILIES)('tells a varying effect from a constant one: %s', async (family) => {
    const { result } = await fit(
      simulateHorseshoe(600, family, 1, half),
      { ...options, family },
      { needsCharts: true },
    );
    const [varying, constant] = result.tables[0].rows.map((row) => row.at(-1));
    expect(varying).toBeLessThan(0.05);
    expect(constant).toBeGreaterThan(0.05);
    expect(result.charts.map(({ name }) => name)).toEqual([
      'criterion',
      'edf',
      'bootstrap_x1',
      'bootstrap_x2',
    ]);
  });

  test('its statistic is the gain in likelihood over the fit with a global term', async () => {
    const table = simulateHorseshoe(400, 'poisson');
    const common = { family: 'poisson', degree: 2, lambda: 0.05 };
    const [full, reduced] = [
      await fit(table, { ...common, ...options }),
      await fit(table, { ...common, 'lambda.x2': 'global' }),
    ];
    const computeLikelihood = ({ rows }) =>
      rows.fitted.reduce((sum, mean, i) => sum + table.value[i] * Math.log(mean) - mean, 0);
    const expected =
      (computeLikelihood(full) - computeLikelihood(reduced)) / Math.max(1, full.metrics.pearson_scale);
    expect(full.result.tables[0].rows[1].at(-2)).toBeNear(expected, 0.01);
  });

  test('its draws and the search give the same across the pool', async () => {
    const [table, tasks] = [simulateHorseshoe(300, 'poisson'), new Set()];
    const executor = { minWork: 0, map: (job, ...rest) => (tasks.add(job.task), pool.map(job, ...rest)) };
    const run = (resources) =>
      fit(table, { ...options, family: 'poisson', algorithm: 'pirls' }, { needsCharts: true, ...resources });
    expect((await run({ executor })).result).toEqual((await run()).result);
    expect([...tasks]).toEqual(expect.arrayContaining(['converge', 'bootstrap']));
  });
});

describe('bad input', () => {
  const table = simulate(200);
  const expectInputError = (parameters, message, changes = {}, options = {}) =>
    expect(
      analyse(
        { ...table, ...changes },
        { model: 'gsvcm', predictors: ['a'], parameters: { triangles: 20, ...parameters }, ...options },
      ),
    ).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  const counts = table.value.map((_, i) => i % 5);

  test('measurements as counts', () =>
    expectInputError({ family: 'poisson' }, /"value" must be a whole number/));
  test('counts as a binomial', () =>
    expectInputError({ family: 'binomial' }, /must be 0 or 1.*rows 3, 4, 5/, { value: counts }));
  test('an offset of zero', () =>
    expectInputError(
      { family: 'poisson' },
      /"b" must be positive.*row 8/,
      { value: counts, b: table.b.with(7, 0) },
      { roles: { offset: ['b'] } },
    ));
  test('a smoothness as high as the degree', () =>
    expectInputError({ degree: 2, smoothness: 2 }, /must be below the degree/));
  test('a fractional degree', () => expectInputError({ degree: 2.5 }, /whole number/));
  test('no terms', () => expectInputError({ intercept: false }, /no terms/, {}, { predictors: [] }));
  test('too many unknowns', () =>
    expectInputError(
      { degree: 5, triangles: 400 },
      /unknowns.*fewer triangles/,
      {},
      { predictors: ['a', 'b'] },
    ));
  test('kinks over triangles with no rows', () =>
    expectInputError(
      { degree: 1 },
      /triangles with none.*smoothness 1/,
      {},
      { regions: [createBoxRegion('Wide', [0, 0, 3000, 1000], 'bound')] },
    ));

  test('an outcome that a predictor separates is flagged', async () => {
    const value = table.a.map((a) => Number(a > 0));
    const parameters = { family: 'binomial', triangles: 20, degree: 2 };
    const outcome = await analyse(
      { ...table, value },
      { model: 'gsvcm', predictors: ['a'], parameters },
    ).then(
      ({ notices }) => notices,
      ({ name, message }) => `${name}: ${message}`,
    );
    expect(outcome).toMatch(/all but certain|InputError: The rows do not determine/);
  });
});
