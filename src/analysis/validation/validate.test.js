import { afterAll, describe, expect, test } from 'vitest';
import {
  analyse,
  createBoxRegion,
  createQuery,
  readText,
  simulate,
  WORKER_SCRIPT,
} from '../../../test/analyse.js';
import { SPATIAL_MODELS, getTestRequirements } from '../../../test/model-needs.js';
import { QUICK_SETTINGS } from '../../../test/quick-settings.js';
import { createNodePool } from '../../../workers/node-pool';
import { findValues } from '../../models/result';
import { cpuBackend } from '../../numeric/backend';
import { Random } from '../../numeric/random';
import { createContext } from '../pipeline/context';
import { predictSecondTable } from '../queries/prediction';
import { withFit } from '../queries/query';
import { createBlockFolds, createRandomFolds, createSiteFolds } from './folds';
import { forecastFold } from './forecast';
import { computeConformalQuantile, createTrial, validate } from './validate';

const pool = createNodePool(WORKER_SCRIPT, 2);
afterAll(() => pool.close());

const table = simulate(120);
const holdout = (scheme, rest) => ({ validation: { scheme, folds: 5, region: null, ...rest } });

async function runValidation(data, options, resources) {
  const actual = await validate(createQuery(data, { model: 'kriging', ...options }, resources));
  return {
    ...actual,
    metrics: Object.fromEntries(actual.metrics.map(({ name, value }) => [name, value])),
    rows: Object.fromEntries(actual.fields.map(({ name, values }) => [name, [...values]])),
    notices: actual.notices.map(({ message }) => message).join('\n'),
  };
}

test('leave-one-out on Meuse matches gstat', async () => {
  const parameters = { transform: 'log', covariance: 'spherical', sill: 0.59, range: 897, nugget: 0.05 };
  const actual = await runValidation(readText('public/examples/meuse.csv'), {
    response: 'zinc',
    parameters,
    ...holdout('leave-one-out'),
  });
  expect(actual.folds).toBe(155);
  expect(actual.metrics.rmse_log).toBeNear(0.3917495, 1e-7);
  expect(actual.notices).toMatch(/You set sill, range and nugget/);
});

describe.each(SPATIAL_MODELS)('$id', ({ id }) => {
  const needs = getTestRequirements(id);
  const table = needs.simulate(120);
  const validation = { scheme: 'random', folds: 3, region: null };
  const options = {
    model: id,
    predictors: ['a', ...needs.shares],
    parameters: QUICK_SETTINGS[id] ?? {},
    validation,
  };
  let defaultValue;
  const validateTable = () => (defaultValue ??= runValidation(table, options));

  test('changing a held-out response changes no prediction in its fold', async () => {
    const { rows: before } = await validateTable();
    const { rows: after } = await runValidation({ ...table, value: table.value.with(7, 500) }, options);
    const listFoldRows = (values, isIn = true) =>
      values.filter((_, row) => (before.fold[row] === before.fold[7]) === isIn);
    for (const name of ['cv_mean', 'cv_sd']) {
      expect(listFoldRows(after[name])).toEqual(listFoldRows(before[name]));
      expect(listFoldRows(after[name], false)).not.toEqual(listFoldRows(before[name], false));
    }
  });

  test('gives the same forecasts across the pool', async () => {
    const alone = await validateTable();
    expect((await runValidation(table, options, { executor: pool })).rows).toEqual(alone.rows);
  });
});

test('a fold is a fresh fit to the other rows', async () => {
  const { rows, metrics } = await runValidation(table, {});
  const part = (isHeld) =>
    Object.fromEntries(
      Object.entries(table).map(([name, values]) => [
        name,
        values.filter((_, row) => (rows.fold[row] === 2) === isHeld),
      ]),
    );
  const fresh = await (await analyse(part(false), { model: 'kriging' })).predict(part(true));
  expect(rows.cv_mean.filter((_, row) => rows.fold[row] === 2)).toBeNear(fresh.mean, 1e-9);
  expect(rows.cv_sd.filter((_, row) => rows.fold[row] === 2)).toBeNear(fresh.sd_obs, 1e-9);
  const errors = rows.cv_mean.map((value, row) => value - table.value[row]);
  const average = (values) => values.reduce((total, value) => total + value) / values.length;
  expect([metrics.bias, metrics.mae, metrics.rmse ** 2]).toBeNear(
    [errors, errors.map(Math.abs), errors.map((error) => error ** 2)].map(average),
    1e-12,
  );
});

test('folds run in the pool, report progress and can be cancelled', async () => {
  const [fractions, tasks] = [[], []];
  const executor = { map: (job, ...rest) => (tasks.push(job.task), pool.map(job, ...rest)) };
  await runValidation(
    table,
    {},
    { executor, listener: { onProgress: ({ fraction }) => fractions.push(fraction) } },
  );
  expect([tasks, fractions]).toEqual([['fold'], [0.2, 0.4, 0.6, 0.8, 1]]);
  for (const resources of [{ executor }, {}]) {
    const controller = new AbortController();
    const listener = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(runValidation(table, {}, { ...resources, listener })).rejects.toMatchObject({
      name: 'Cancelled',
    });
  }
});

test('great circles reach the pool', async () => {
  const degrees = {
    lon: table.x.map((x) => x / 50),
    lat: table.y.map((y) => 40 + y / 50),
    value: table.value,
  };
  const options = { model: 'gwr', data: {}, parameters: { distance: 'great-circle' } };
  expect((await runValidation(degrees, options, { executor: pool })).rows).toEqual(
    (await runValidation(degrees, options)).rows,
  );
});

test.each([createRandomFolds, createBlockFolds, createSiteFolds])(
  '$name hold each row out once, and keep a site together',
  (foldsOf) => {
    const random = new Random(3);
    const [x, y] = [0, 1].map(() => new Float64Array(400).map(() => Math.floor(12 * random.uniform())));
    const folds = foldsOf({ x, y }, 5, 1);
    expect(folds.flat().sort((a, b) => a - b)).toEqual([...x.keys()]);
    const sites = folds.map((fold) => new Set(fold.map((row) => `${x[row]} ${y[row]}`)));
    expect(new Set(sites.flatMap((set) => [...set])).size).toBe(
      sites.reduce((total, { size }) => total + size, 0),
    );
  },
);

test('blocks lie further from their training rows than random folds, and so err more', async () => {
  const smooth = { ...table, value: table.x.map((x, i) => Math.sin(x / 90) * Math.cos(table.y[i] / 90)) };
  const [random, blocks] = [await runValidation(smooth, {}), await runValidation(smooth, holdout('blocks'))];
  expect(blocks.metrics.rmse).toBeGreaterThan(1.3 * random.metrics.rmse);
});

test('a region holds out the rows inside it', async () => {
  const { rows } = await runValidation(table, {
    regions: [createBoxRegion('West', [0, 0, 300, 1000])],
    ...holdout('region'),
  });
  expect(rows.cv_mean.map(Number.isFinite)).toEqual(table.x.map((x) => x < 300));
  await expect(runValidation(table, holdout('region'))).rejects.toThrow(/no region to hold out/);
});

test('a second table is predicted by the whole fit', async () => {
  const second = simulate(30, 2);
  const actual = await runValidation(table, { predictors: ['b'], ...holdout('table') }, { second });
  const { mean } = await (await analyse(table, { model: 'kriging', predictors: ['b'] })).predict(second);
  expect(actual.rows.cv_error).toBeNear(
    mean.map((value, i) => value - second.value[i]),
    1e-9,
  );
  expect((await runValidation(table, holdout('table'), { second: table })).notices).toMatch(
    /120 of the sites.*were also fitted/,
  );
  await expect(runValidation(table, holdout('table'), { second: { x: [1], y: [2] } })).rejects.toThrow(
    /needs the response/,
  );
});

test('a category that only one row has is named, and the rest are scored', async () => {
  const soil = table.x.map((_, row) => (row === 9 ? 'peat' : row % 2 ? 'clay' : 'sand'));
  const actual = await runValidation({ ...table, soil }, { predictors: ['soil'] });
  expect(actual.rowsScored).toBe(119);
  expect(actual.notices).toMatch(/leave out 1 row.*row 10/);
});

test('narrow intervals are called so, and recalibrated ones hold 95% of new values', async () => {
  const options = {
    model: 'kriging',
    parameters: { sill: 0.3, nugget: 0.05, range: 200, smoothness: 1 },
    recalibrate: true,
  };
  const [data, second] = [simulate(400), simulate(3000, 2)];
  const actual = await runValidation(data, options);
  expect(actual.notices).toMatch(/too narrow/);
  const query = createQuery(data, options, { second });
  const { fields } = await withFit(query, (analysis) => predictSecondTable(query, analysis));
  const [lower, upper] = ['lower', 'upper'].map((end) => findValues(fields, `${end}95_recalibrated`));
  expect(second.value.filter((value, i) => value > lower[i] && value < upper[i]).length / 3000).toBeNear(
    0.95,
    0.025,
  );
});

test('a model with no variance gets one from its training rows alone', async () => {
  const engine = {
    fit: async () => ({}),
    predict: async (_, { x }) => ({ fields: [{ name: 'mean', values: x.map(() => 0) }], notices: [] }),
  };
  const { data } = (await createTrial(createQuery(table, { model: 'kriging' }))).plan;
  const fold = [...Array(40).keys()];
  const forecasts = await forecastFold(
    engine,
    {},
    data,
    fold,
    createContext({ seed: 1, backend: cpuBackend }),
  );
  expect(forecasts.sd[0]).toBeNear(Math.hypot(...table.value.slice(40)) / Math.sqrt(80), 1e-12);
  // The 39th of 40, since ⌈0.95 × 41⌉ = 39.
  expect(computeConformalQuantile({ ...forecasts, observed: Float64Array.from(fold) })).toBe(38);
});
