import { expect, test } from 'vitest';
import { analyse, createFile, readText, createTestRecipe, simulate } from '../../../test/analyse.js';
import { AS_IN_THE_PAPER, simulatePatchStudy, scoreStudy } from '../../../test/rscc-study.js';
import { Session } from '../../analysis/pipeline/session';
import { Random } from '../../numeric/random';

const random = new Random(8);
const base = simulate(300);
const idle = base.x.map(() => random.normal());
const getSlope = (x) => (x < 500 ? 2 : -1);
const table = {
  ...base,
  idle,
  value: base.x.map((x, i) => 10 + getSlope(x) * base.a[i] + base.b[i] + 0.1 * random.normal()),
};
const uniform = { ...table, value: table.a.map((a, i) => a + table.b[i] + random.normal()) };
const createOptions = (parameters) => ({
  model: 'rscc',
  predictors: ['a', 'b', 'idle'],
  parameters: { grid: 6, ...parameters },
});
const fit = (parameters, data = table) => analyse(data, createOptions(parameters), { needsCharts: true });
const computeMedian = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

test('a run of the paper’s simulation finds the three variables, with few levels', async () => {
  const { trueKept, falseKept, error, metrics } = await scoreStudy(
    simulatePatchStudy(1000, 20, 1),
    AS_IN_THE_PAPER,
  );
  expect(trueKept).toBe(3);
  expect(falseKept).toBeLessThanOrEqual(7);
  expect(error).toBeLessThanOrEqual(0.27);
  expect(metrics.df).toBeLessThanOrEqual(250);
  expect(metrics.initial_df).toBeGreaterThan(500);
  expect(metrics.gic).toBeLessThan(metrics.initial_gic);
});

test('gives patches in the file’s units, and reports the GIC of its residuals', async () => {
  const { rows, metrics, result } = await fit({}, { ...table, a: table.a.map((value) => 1000 * value) });
  expect(computeMedian(table.x.map((x, i) => Math.abs(1000 * rows.beta_a[i] - getSlope(x))))).toBeLessThan(
    0.1,
  );
  expect(computeMedian(rows.beta_b)).toBeNear(1, 0.1);
  expect(computeMedian(rows.beta_idle)).toBeNear(0, 0.05);
  expect(result.defaultField).toBe('beta_a');

  const centre = table.value.reduce((total, value) => total + value) / 300;
  const unexplained =
    (Math.hypot(...rows.residual) / Math.hypot(...table.value.map((value) => value - centre))) ** 2;
  expect(metrics.gic).toBeNear(
    Math.log(unexplained) + (metrics.df * Math.log(Math.log(300)) * Math.log(300)) / 300,
    1e-9,
  );
  expect(metrics.gic).toBe(Math.min(...result.charts[0].series[0].values));
  const byCluster = new Map(Array.from(rows.cluster, (cluster, i) => [cluster, rows.beta_a[i]]));
  expect(rows.cluster.map((cluster) => byCluster.get(cluster))).toEqual(rows.beta_a);
});

test('finds no patches where the effects are the same everywhere, and drops what is idle', async () => {
  const { metrics, rows, result } = await fit({}, uniform);
  expect(new Set(rows.beta_idle)).toEqual(new Set([0]));
  expect(result.tables.find(({ name }) => name === 'dropped').rows.map(([name]) => name)).toEqual(['idle']);
  expect([metrics.kept, metrics.clusters]).toEqual([2, 1]);
});

test('the grid grows past the paper’s when the best fit is on its edge', async () => {
  const { parameters, result } = await fit({});
  const { x } = result.charts[0].series[0];
  expect(Math.min(...x)).toBeLessThan(Math.exp(-8.1));
  expect(parameters.fusion).toBeGreaterThan(Math.min(...x));
});

test('a cell of the heat map loads its fit, and a penalty between cells does not depend on earlier fits', async () => {
  const [session, file] = [new Session({ needsCharts: true }), createFile(table)];
  const run = (parameters) =>
    session.analyse(createTestRecipe(createOptions(parameters)), file, {}, ({ result }) => result);
  const { picks, values } = (await run({})).charts[0].series[0];
  expect((await run(picks[20])).metrics.find(({ name }) => name === 'gic').value).toBe(values[20]);
  await run({ exponent: 2 });
  await run({ fusion: 0.3 });
  expect((await run({ fusion: 0.0007 })).fields).toEqual((await fit({ fusion: 0.0007 })).result.fields);
});

test('a new location takes the mean coefficients of its five nearest rows', async () => {
  const [{ rows, predict }, locations] = [await fit({}), { ...simulate(20, 2), idle: idle.slice(0, 20) }];
  const expected = locations.x.map((x, index) => {
    const distance = (row) => Math.hypot(table.x[row] - x, table.y[row] - locations.y[index]);
    const near = [...table.x.keys()].sort((a, b) => distance(a) - distance(b)).slice(0, 5);
    const at = (row) =>
      ['a', 'b', 'idle'].reduce(
        (total, name) => total + rows[`beta_${name}`][row] * locations[name][index],
        rows.beta_intercept[row],
      );
    return near.reduce((total, row) => total + at(row) / 5, 0);
  });
  expect((await predict(locations)).mean).toBeNear(expected, 1e-10);
});

test('the first fit alone is said to follow the noise', async () => {
  const { metrics, notices } = await fit({ adaptive: false, grid: 10 }, uniform);
  expect(metrics.df).toBe(metrics.initial_df);
  expect(notices).toMatch(/patches follow the noise/);
});

test('islands are joined, and said to be', async () => {
  const apart = { ...table, x: table.x.map((x) => (x < 500 ? x : x + 1e5)) };
  expect((await fit({}, apart)).notices).toMatch(/2 islands, which were joined by the shortest 1 link/);
  expect((await fit({ nearest: 1 })).notices).toMatch(/linked to its \d+ nearest/);
});

test.each(['radius', 'delaunay'])('finds the patches on a %s graph', async (graph) => {
  const { rows, notices } = await fit({ graph });
  expect(computeMedian(table.x.map((x, i) => Math.abs(rows.beta_a[i] - getSlope(x))))).toBeLessThan(0.2);
  expect(notices).not.toMatch(/islands/);
});

test('areas are linked by their borders, which points lack', async () => {
  const data = { file: 'georgia.geojson', crs: 'EPSG:26916' };
  const counties = {
    model: 'rscc',
    data,
    response: 'PctBach',
    predictors: ['PctFB'],
    parameters: { grid: 4 },
  };
  expect((await analyse(readText('public/examples/georgia.geojson'), counties)).parameters.graph).toBe(
    'borders',
  );
  await expect(fit({ graph: 'borders' })).rejects.toThrow(/graph=borders needs an area for every row/);
});

test('a predictor that is constant in one of its patches is named', async () => {
  const flat = { ...table, a: table.a.map((a, i) => (table.x[i] < 300 ? 3 : a)) };
  const value = flat.x.map((x, i) => (x < 300 ? -3 : 2) * flat.a[i] + 0.1 * random.normal());
  expect((await fit({ varying_intercept: false }, { ...flat, value })).notices).toMatch(
    /patches in which "a" does not vary/,
  );
});

test('says what is wrong with its settings', async () => {
  await expect(analyse(table, { model: 'rscc', parameters: { varying_intercept: false } })).rejects.toThrow(
    /Add a predictor/,
  );
  await expect(fit({ chain: 'c', grid: 3 })).rejects.toThrow(/chain cannot be "c"/);
  await expect(fit({ nearest: 4.5 })).rejects.toThrow(/whole number/);
});
