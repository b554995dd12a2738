// Registering a model enrols it in all of these, or if it needs a time column, in time-checks.test.js.
import { afterAll, describe, expect, test } from 'vitest';
import { analyse, createFile, readText, createTestRecipe, WORKER_SCRIPT } from '../../test/analyse.js';
import { SPATIAL_MODELS, getTestRequirements } from '../../test/model-needs.js';
import { getRangeWidth } from '../../test/numbers.js';
import { QUICK_SETTINGS } from '../../test/quick-settings.js';
import { createNodePool } from '../../workers/node-pool';
import { Session } from '../analysis/pipeline/session';
import { expectPrintable } from '../../test/compose.js';
import { EXAMPLES } from '../ui/examples';
import { MODELS } from './registry';

const pools = [2, 3].map((size) => createNodePool(WORKER_SCRIPT, size));
afterAll(() => pools.forEach((pool) => pool.close()));

const mapColumns = (source, changes) => ({
  ...source,
  ...Object.fromEntries(Object.entries(changes).map(([name, change]) => [name, source[name].map(change)])),
});

function expectSame(actual, expected, fraction = 1e-4) {
  expect(actual).toBeNear(expected, fraction * getRangeWidth(expected));
}

async function expectFinite({ rows, metrics, surface }, used = () => true) {
  for (const name of ['fitted', 'residual'])
    expect(
      rows[name].every((value, row) => Number.isFinite(value) === used(row)),
      name,
    ).toBe(true);
  for (const [name, value] of Object.entries(metrics)) {
    // Leaving out the only row of a kind has no answer.
    if (name !== 'cv') expect(Number.isFinite(value), name).toBe(true);
  }
  const { fields } = await surface(12);
  for (const { name, values } of fields) expect(values.every(Number.isFinite), name).toBe(true);
}

test.each(MODELS)('$id has a line of help for every role and parameter', ({ roles, parameters }) => {
  expect([...roles, ...parameters].filter(({ help }) => help.split(' ').length < 3)).toEqual([]);
});

describe.each(SPATIAL_MODELS)('$id', ({ id, parameters }) => {
  const quick = QUICK_SETTINGS[id] ?? {};
  const { simulate, shares, spreads } = getTestRequirements(id);
  const [table, locations] = [simulate(150), simulate(40, 2)];
  const options = { model: id, predictors: ['a', 'b', ...shares], parameters: quick };
  const fit = (data, resources) => analyse(data, options, resources);
  let baseline;
  const fitTable = () => (baseline ??= fit(table));
  const expectRefusal = (data, message) =>
    expect(fit(data)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });

  test('gives the same numbers with any number of workers', async () => {
    const [large, many] = [simulate(600), simulate(1200, 2)];
    const alone = await fit(large);
    const expected = await alone.predict(many);
    for (const executor of pools) {
      let jobs = 0;
      const shared = await fit(large, {
        executor: { minWork: 0, map: (...args) => (jobs++, executor.map(...args)) },
      });
      expect(shared.rows).toEqual(alone.rows);
      expect(await shared.predict(many)).toEqual(expected);
      expect(jobs).toBeGreaterThan(0);
    }
  });

  test('is unchanged by moving the coordinates 5,000,000 away', async () => {
    const far = { x: (x) => x + 5e6, y: (y) => y + 5e6 };
    const [here, there] = [await fitTable(), await fit(mapColumns(table, far))];
    expectSame(there.rows.fitted, here.rows.fitted);
    const name = spreads[0] ?? 'mean';
    expectSame(
      (await there.predict(mapColumns(locations, far)))[name],
      (await here.predict(locations))[name],
    );
  });

  test.each([1e-6, 1e6])('changes only its units when the response is multiplied by %f', async (factor) => {
    const [plain, scaled] = [
      await fitTable(),
      await fit(mapColumns(table, { value: (value) => factor * value })),
    ];
    const [expected, actual] = [await plain.predict(locations), await scaled.predict(locations)];
    expect(['sd', 'sd_obs'].filter((name) => name in actual)).toEqual(spreads);
    for (const name of ['mean', ...spreads])
      expectSame(
        actual[name].map((value) => value / factor),
        expected[name],
      );
  });

  test('does not depend on the order of the rows', async () => {
    const reversed = Object.fromEntries(
      Object.entries(table).map(([name, values]) => [name, values.toReversed()]),
    );
    expectSame((await fit(reversed)).rows.fitted.toReversed(), (await fitTable()).rows.fitted);
  });

  test('predicts a subset as it predicts the whole', async () => {
    const { predict } = await fitTable();
    const subset = await predict(
      Object.fromEntries(Object.entries(locations).map(([name, values]) => [name, values.slice(7, 10)])),
    );
    for (const [name, values] of Object.entries(await predict(locations)))
      expect(subset[name], name).toBeNear(values.slice(7, 10), 1e-9);
  });

  test('gives the same numbers after other fits as on its own', async () => {
    const [session, file] = [new Session({ needsCharts: true }), createFile(table)];
    const run = (settings) =>
      session.analyse(
        createTestRecipe({ ...options, parameters: { ...quick, ...settings } }),
        file,
        {},
        ({ result }) => result,
      );
    const first = await run({});
    const [name, { min, max }] = Object.entries(first.sliders)[0];
    expect((await run({ [name]: Math.round((min + max) / 2) })).fields).not.toEqual(first.fields);
    expect((await run({})).fields).toEqual(first.fields);
  });

  test('fits many rows at one site', async () => {
    const coincident = (value, i) => (i < 60 ? 500 : value);
    await expectFinite(await fit(mapColumns(table, { x: coincident, y: coincident })));
  });

  test('fits rows on a line', async () => expectFinite(await fit(mapColumns(table, { y: () => 7 }))));

  test.each([1, 3])('fits an indicator that is 1 in only %i rows, in a corner', async (count) => {
    const corner = table.x.map((x, i) => x + table.y[i]).sort((a, b) => a - b)[count];
    await expectFinite(
      await fit(mapColumns(table, { b: (_, i) => Number(table.x[i] + table.y[i] < corner) })),
    );
  });

  test('drops rows only for blanks in the columns it uses, and counts them', async () => {
    const blank = (row) => (value, i) => (i === row ? NaN : value);
    const actual = await fit({
      ...mapColumns(table, { value: blank(3), a: blank(8), x: blank(20) }),
      unused: table.x.map(blank(50)),
    });
    expect(actual.n).toBe(147);
    expect(actual.notices).toMatch(
      /1 row with no coordinates: row 21[^]*2 rows with a missing value in "value" and "a": rows 4 and 9/,
    );
    await expectFinite(actual, (row) => ![3, 8, 20].includes(row));
  });

  test('names a constant response', () =>
    expectRefusal(mapColumns(table, { value: () => 0.1 }), /"value" is constant/));
  test('names a constant predictor', () =>
    expectRefusal(mapColumns(table, { b: () => 3 }), /"b" is constant/));
  test('names collinear predictors', () =>
    expectRefusal(mapColumns(table, { b: (_, i) => 2 * table.a[i] + 1 }), /"b" is collinear with "a"/));
  test('names a response that restates a predictor', () =>
    expectRefusal(mapColumns(table, { value: (_, i) => 3 * table.a[i] }), /"value" is collinear/));
  test('names text among numbers', () =>
    expectRefusal(
      mapColumns(table, { a: (a, i) => (i === 5 ? 'n.d.' : a) }),
      /"a" holds text.*"n.d." \(row 6\)/,
    ));
  test('says how many rows it needs', () =>
    expectRefusal(simulate(3), /Too few rows: only 3 rows.*at least \d+/));
  test('says when all rows share a site', () =>
    expectRefusal(mapColumns(table, { x: () => 1, y: () => 2 }), /one site/));

  test('reports progress and can be cancelled', async () => {
    const controller = new AbortController();
    const listener = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(fit(simulate(600), { listener, executor: pools[0] })).rejects.toMatchObject({
      name: 'Cancelled',
    });
  });

  test('maps and prints its example with the defaults, and gives every number a slider', async () => {
    // Until a model has an example in the gallery, the simulated table stands in.
    const { data, roles } =
      EXAMPLES.find(({ recipe }) => recipe.model === id && !recipe.roles.time)?.recipe ?? {};
    const example = data ? readText(`public/examples/${data.file}`) : table;
    const actual = await analyse(example, { model: id, data, roles }, { needsCharts: true });
    await expectFinite(actual);
    await expectPrintable(actual);
    for (const { name, perTerm } of parameters.filter(
      ({ type, overTime }) => type === 'number' && !overTime,
    )) {
      const { min, max } = actual.result.sliders[perTerm ? `${name}.intercept` : name];
      expect(min, name).toBeLessThan(max);
    }
  });
});
