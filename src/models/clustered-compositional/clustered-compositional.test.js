import { afterAll, expect, test } from 'vitest';
import { analyse, createFile, createQuery, createTestRecipe, WORKER_SCRIPT } from '../../../test/analyse.js';
import { computeReferenceRand } from '../../../test/compositional-study.js';
import { SHARES, simulateWithShares } from '../../../test/model-needs.js';
import { dot, invert, multiply, transpose } from '../../../test/reference.js';
import { createNodePool } from '../../../workers/node-pool';
import { compareRuns } from '../../analysis/validation/comparison/compare';
import { QUERIES } from '../../analysis/service/query-registry';
import { getCurrentRun } from '../../analysis/recipe/runs';
import { Session } from '../../analysis/pipeline/session';
import { Random } from '../../numeric/random';
import { detectParts } from './parts';

const pool = createNodePool(WORKER_SCRIPT, 2);
afterAll(() => pool.close());

const slopeAt = (x) => (x < 500 ? 3 : -3);

function simulateClusters(count, seed) {
  const [base, random] = [simulateWithShares(count, seed), new Random(seed, 2)];
  const value = base.x.map(
    (x, i) =>
      20 +
      2 * base.b[i] +
      slopeAt(x) * Math.log(base.crops[i] / base.woods[i]) +
      (x < 500 ? 0.5 : 1.5) * random.normal(),
  );
  return { ...base, value };
}

const table = simulateClusters(160, 1);
const createOptions = (parameters, predictors = ['b', ...SHARES]) => ({
  model: 'clustered-compositional',
  predictors,
  parameters: { pull: 1, sweeps: 300, burn_in: 100, ...parameters },
});
const fit = (parameters, data = table, resources) => analyse(data, createOptions(parameters), resources);
const withCell = (name, row, value) => ({ ...table, [name]: table[name].with(row, value) });
const computeMedian = (values, isWest) =>
  values.filter((_, i) => table.x[i] < 500 === isWest).sort()[
    Math.floor(table.x.filter((x) => x < 500 === isWest).length / 2)
  ];

/** The shares' effects and the noise, for one who knows the true clusters and the shared effects. */
function fitLeastSquares(isWest) {
  const rowIndices = [...table.x.keys()].filter((i) => table.x[i] < 500 === isWest);
  const design = ['crops', 'woods'].map((name) =>
    rowIndices.map((i) => Math.log(table[name][i] / table.towns[i])),
  );
  const rest = rowIndices.map((i) => table.value[i] - 20 - 2 * table.b[i]);
  const [crops, woods] = multiply(invert(multiply(design, transpose(design))), design).map((row) =>
    dot(row, rest),
  );
  const residuals = rest.map((value, i) => value - crops * design[0][i] - woods * design[1][i]);
  return [crops, woods, -crops - woods, Math.hypot(...residuals) / Math.sqrt(rowIndices.length - 2)];
}

test('finds the clusters, their effects and their own noise, in the file’s units', async () => {
  const { rows, metrics, parameters, notices } = await fit({});
  expect([parameters.parts, metrics.clusters, notices]).toEqual([
    SHARES.join(),
    2,
    expect.not.stringMatching(/chains|prior/),
  ]);
  expect(computeReferenceRand(rows.cluster, table.x.map(slopeAt))).toBeGreaterThan(0.9);
  for (const isWest of [true, false]) {
    const names = [...SHARES.map((name) => `beta_${name}`), 'sigma'];
    expect(names.map((name) => computeMedian(rows[name], isWest))).toBeNear(fitLeastSquares(isWest), 0.12);
  }
  expect([rows.beta_b[0], rows.beta_intercept[0]]).toBeNear([2, 20], 0.5);
  expect(rows.beta_crops.map((value, i) => value + rows.beta_woods[i] + rows.beta_towns[i])).toBeNear(
    table.x.map(() => 0),
    1e-12,
  );
  expect([computeMedian(rows.significant_crops, true), computeMedian(rows.significant_towns, true)]).toEqual([
    1, 0,
  ]);
});

test('its intervals hold about 95% of new values', async () => {
  const locations = simulateClusters(600, 2);
  const { mean, sd_obs: sd } = await (await fit({})).predict(locations);
  expect(
    locations.value.filter((value, i) => Math.abs(value - mean[i]) < 1.96 * sd[i]).length / 600,
  ).toBeNear(0.95, 0.03);
});

test('reordering the parts only reorders their coefficients', async () => {
  const long = { sweeps: 1100, spread: 1 };
  const [first, second] = [
    await fit(long),
    await analyse(table, createOptions(long, ['towns', 'b', 'crops', 'woods'])),
  ];
  for (const name of SHARES)
    for (const isWest of [true, false])
      expect(computeMedian(second.rows[`beta_${name}`], isWest)).toBeNear(
        computeMedian(first.rows[`beta_${name}`], isWest),
        0.03,
      );
});

test('Dahl’s draw has one set of coefficients for each cluster', async () => {
  const { rows, metrics } = await fit({ estimate: 'dahl' });
  expect(new Set(Array.from(rows.cluster, (cluster, i) => `${cluster} ${rows.beta_crops[i]}`)).size).toBe(
    metrics.clusters,
  );
});

test('the search keeps the highest LPML, across the pool as alone, and setting that λ repeats it', async () => {
  const search = { pull: 'auto', sweeps: 120, burn_in: 60, chains: 2 };
  const searched = await fit(search, table, {
    needsCharts: true,
    executor: { minWork: 0, map: (...args) => pool.map(...args) },
  });
  const { x, y } = searched.result.charts.find(({ name }) => name === 'lpml').series[0];
  expect(x).toEqual(expect.arrayContaining([0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5]));
  expect([searched.parameters.pull, searched.metrics.lpml]).toEqual([
    x[y.indexOf(Math.max(...y))],
    Math.max(...y),
  ]);
  expect((await fit({ ...search, pull: searched.parameters.pull })).rows).toEqual(searched.rows);
});

test('extended chains resume from where they were, to the numbers of a longer run', async () => {
  const starts = [];
  const executor = {
    minWork: 0,
    map: (job, items, ...rest) => (starts.push(items[0].state.sweepCount), pool.map(job, items, ...rest)),
  };
  const [session, file] = [new Session({ executor, needsCharts: false }), createFile(table)];
  const run = (parameters) =>
    session.analyse(createTestRecipe(createOptions(parameters)), file, {}, ({ result }) => result);
  const { extension } = await run({ sweeps: 400 });
  starts.length = 0;
  expect((await run(extension.parameters)).fields).toEqual((await fit({ sweeps: 800 })).result.fields);
  expect(starts).toEqual([400]);
});

test('stopped chains keep their draws', async () => {
  const stopped = await fit({ sweeps: 1e7 }, table, { listener: { stopSignal: AbortSignal.abort() } });
  expect(stopped.notices).toMatch(/stopped after [\d,]+ sweeps/);
  expect(stopped.rows).toEqual((await fit({ sweeps: stopped.parameters.sweeps })).rows);
});

test('chains that disagree are flagged', async () => {
  // With no burn-in to ramp it up, strong smoothing freezes each chain near its random start.
  expect((await fit({ pull: 30, burn_in: 0, sweeps: 100 })).notices).toMatch(/The chains disagree/);
});

test('a narrow prior is flagged, with a remedy', async () => {
  const { result } = await fit({ spread: 0.1 });
  expect(result.notices.find(({ remedy }) => remedy).remedy.parameters).toEqual({ spread: '1' });
});

test('a row’s probability of sharing a cluster is high on its own side alone, and borders lie between the sides', async () => {
  const row = table.x.findIndex((x) => x < 200);
  const { values } = await QUERIES.computeRelation(
    createQuery(withCell('value', 150, NaN), createOptions({})),
    row,
  );
  expect([values[row], values[150]]).toEqual([1, NaN]);
  expect([computeMedian(values, true), computeMedian(values, false)]).toBeNear([1, 0], 0.05);
  const [{ nodes, strengths }] = (await fit({}, table, { needsCharts: true })).result.overlays;
  const likely = nodes.x.filter((_, node) => strengths[node] > 0.9).sort();
  expect(likely[likely.length >> 1]).toBeNear(500, 50);
});

test('shares are found among other columns, when rounded and when some rows are outliers', () => {
  const findPartNames = (columns) =>
    detectParts(
      Object.entries(columns).map(([name, values]) => ({ name, values: Float64Array.from(values) })),
    )?.map(({ name }) => name);
  const { a, b, x, crops, woods, towns } = table;
  const others = { a, year: b.map((value) => 2000 + value), x, wet: a.map((value) => Number(value > 0)) };
  const rounded = {
    crops: crops.map(Math.round),
    woods: woods.map(Math.round),
    towns: towns.map(Math.round),
  };
  expect(findPartNames({ ...others, ...rounded })).toEqual(SHARES);
  expect(findPartNames({ crops: crops.with(4, 90).with(9, 0), ...others, woods, towns })).toEqual(SHARES);
  expect(findPartNames({ ...others, crops, woods })).toBeUndefined();
});

test('shares that are zero or do not add up are used, and named', async () => {
  const zeroed = await fit({}, withCell('towns', 6, 0));
  expect(zeroed.notices).toMatch(
    /shares of zero were taken as [\d.]+ of the whole in row 7[^]*add up to 100, except in 1 row: row 7/,
  );
  expect(zeroed.rows.fitted.every(Number.isFinite)).toBe(true);
  const counts = Object.fromEntries(
    SHARES.map((name) => [name, table[name].map((share, i) => share * (1 + table.y[i]))]),
  );
  const closed = await fit({ parts: SHARES.join() }, { ...table, ...counts });
  expect(closed.notices).toMatch(/each row was divided by its own total/);
  expect(closed.rows.fitted).toBeNear((await fit({})).rows.fitted, 1e-8);
});

test.each([
  [{}, withCell('woods', 2, -1), /"woods" is negative in row 3/],
  [
    {},
    { ...table, ...Object.fromEntries(SHARES.map((name) => [name, table[name].with(4, 0)])) },
    /Every share is zero in row 5/,
  ],
  [{}, { ...table, towns: table.y }, /none of these add up to a constant/],
  [{ zero: 0.3 }, withCell('towns', 6, 0), /must be below the smallest share/],
  [{ parts: 'crops' }, table, /at least two shares/],
  [{ parts: 'crops,woods,lakes' }, table, /not all predictors/],
  [{ burn_in: 295 }, table, /Raise sweeps to 315/],
])('refuses bad input %# with its cause', (parameters, data, message) =>
  expect(fit(parameters, data)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  }),
);

test('a new location with a negative share gets no estimate', async () => {
  const { mean } = await (await fit({})).predict(withCell('woods', 2, -1));
  expect([...mean].map(Number.isNaN)).toEqual(table.x.map((_, i) => i === 2));
});

test('islands are named, and so are clusters whose shares keep one ratio', async () => {
  expect((await fit({ graph: 'radius', radius: 300 }, withCell('x', 8, -5000))).notices).toMatch(
    /no neighbour of row 9,/,
  );
  const fixed = (name, share) => table[name].map((original, i) => (table.x[i] < 500 ? share : original));
  const value = table.value.map((original, i) =>
    table.x[i] < 500 ? 60 + 2 * table.b[i] + 0.5 * table.a[i] : original,
  );
  const alike = {
    ...table,
    crops: fixed('crops', 70),
    woods: fixed('woods', 20),
    towns: fixed('towns', 10),
    value,
  };
  expect((await fit({}, alike)).notices).toMatch(/shares that keep one ratio/);
});

test('comparison copes with shares that add up, as it would with one left out', async () => {
  const regressionError = ({ entries }) =>
    entries.find(({ run }) => run.model === 'global-regression').scores.rmse;
  const query = createQuery(table, createOptions({ sweeps: 120, burn_in: 60 }));
  const ranking = await compareRuns(query, [getCurrentRun(query.project.recipe)], null);
  expect(ranking.verdict).toMatch(/^Spatially clustered compositional regression.* predicts best/);
  const without = await compareRuns(createQuery(table, createOptions({}, ['b', 'crops', 'towns'])), [], null);
  expect(regressionError(ranking)).toBeNear(regressionError(without), 1e-9);
});
