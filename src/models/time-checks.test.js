// Registering a model that takes a time column enrols it in all of these.
import { afterAll, describe, expect, test } from 'vitest';
import { analyse, createFile, createTestRecipe, WORKER_SCRIPT } from '../../test/analyse.js';
import { expectPrintable } from '../../test/compose.js';
import { TEMPORAL_MODELS } from '../../test/model-needs.js';
import { getRangeWidth } from '../../test/numbers.js';
import { QUICK_SETTINGS_OVER_TIME } from '../../test/quick-settings.js';
import { formatDay, filterTableRows, simulateStations } from '../../test/stations.js';
import { createNodePool } from '../../workers/node-pool';
import { Session } from '../analysis/pipeline/session';
import { findRole } from './contract';

const pool = createNodePool(WORKER_SCRIPT, 2);
afterAll(() => pool.close());

const [STATIONS, DAYS] = [14, 20];
const table = simulateStations(STATIONS, DAYS);
const dayOfRow = (row) => Math.floor(row / STATIONS);
const changeRecipe = (source, name, change) => ({ ...source, [name]: source[name].map(change) });
const expectSame = (actual, expected) => expect(actual).toBeNear(expected, 1e-3 * getRangeWidth(expected));

describe.each(TEMPORAL_MODELS)('$id', (model) => {
  const [id, takesReplicates] = [model.id, model.capabilities.replicates];
  const quick = QUICK_SETTINGS_OVER_TIME[id] ?? {};
  const roles = { time: ['date'], ...(findRole(model, 'variables') && { variables: ['second', 'third'] }) };
  const options = { model: id, roles, parameters: quick };
  const fit = (data, resources) => analyse(data, options, resources);
  // The stations again, in no order of time, and past the last reading where the model forecasts.
  const locations = changeRecipe(
    filterTableRows(table, (row) => row < STATIONS),
    'date',
    (_, i) => formatDay((7 * i) % (takesReplicates ? DAYS : DAYS + 4)),
  );
  let baseline;
  const plain = () => (baseline ??= fit(table));

  async function expectFinite(data) {
    const { rows, metrics, surface } = await fit(data);
    for (const name of ['fitted', 'residual']) expect(rows[name].every(Number.isFinite), name).toBe(true);
    for (const [name, value] of Object.entries(metrics)) expect(Number.isFinite(value), name).toBe(true);
    for (const { name, values } of (await surface(12)).fields)
      expect(values.every(Number.isFinite), name).toBe(true);
  }

  /** A result with no NaN, or a message with a cause and a remedy. */
  const expectHandled = (data) =>
    expectFinite(data).catch((error) => {
      if (error.name !== 'InputError') throw error;
      expect(error.message).toMatch(/\. [A-Z].*\.$/);
    });

  test('gives the same numbers with any number of workers', async () => {
    let jobs = 0;
    const shared = await fit(table, {
      executor: { minWork: 0, map: (...args) => (jobs++, pool.map(...args)) },
    });
    expect(shared.rows).toEqual((await plain()).rows);
    expect(await shared.predict(locations)).toEqual(await (await plain()).predict(locations));
    expect(jobs).toBeGreaterThan(0);
  });

  test('is unchanged by far coordinates, the order of the rows and the units of the response', async () => {
    const far = (source) =>
      changeRecipe(
        changeRecipe(source, 'x', (x) => x + 5e6),
        'y',
        (y) => y + 5e6,
      );
    const moved = far(changeRecipe(table, 'value', (value) => 1e6 * value));
    const other = await fit(
      Object.fromEntries(Object.entries(moved).map(([name, values]) => [name, values.toReversed()])),
    );
    const unscaled = (values) => values.map((value) => value / 1e6);
    expectSame(unscaled(other.rows.fitted).toReversed(), (await plain()).rows.fitted);
    const [actual, expected] = [
      await other.predict(far(locations)),
      await (await plain()).predict(locations),
    ];
    for (const name of ['mean', 'sd', 'sd_obs'])
      expect(unscaled(actual[name]), name).toBeNear(expected[name], 1e-3 * getRangeWidth(expected.mean));
  });

  test('predicts a subset as it predicts the whole', async () => {
    const { predict } = await plain();
    const subset = await predict(filterTableRows(locations, (row) => row >= 2 && row < 5));
    for (const [name, values] of Object.entries(await predict(locations)))
      expect(subset[name], name).toBeNear(values.slice(2, 5), 1e-9);
  });

  test('gives every number a slider, the same numbers after other fits as on its own, and a figure', async () => {
    const [session, file] = [new Session({ needsCharts: true }), createFile(table)];
    const run = (settings) =>
      session.analyse(
        createTestRecipe({ ...options, parameters: { ...quick, ...settings } }),
        file,
        {},
        ({ result }) => result,
      );
    const first = await run({});
    for (const { name } of model.parameters.filter(
      ({ type, overTime }) => type === 'number' && overTime !== false,
    ))
      expect(first.sliders[name]?.min, name).toBeLessThan(first.sliders[name]?.max);
    const [name, { min, max, integer }] = Object.entries(first.sliders)[0];
    const middle = integer ? Math.round((min + max) / 2) : (min + max) / 2;
    expect((await run({ [name]: middle })).fields).not.toEqual(first.fields);
    expect((await run({})).fields).toEqual(first.fields);
    const recipe = createTestRecipe({ ...options, parameters: quick });
    await expectPrintable({
      query: { session, project: { recipe, dataFile: file }, listener: {} },
      result: first,
    });
  });

  test('fits stations that come and go, an empty step and a repeated reading', () => {
    const isRead = (row) => dayOfRow(row) !== 9 && (row % STATIONS > 2 || dayOfRow(row) % 8 > row % STATIONS);
    return expectFinite(
      changeRecipe(filterTableRows(table, isRead), 'date', (date, row) => (row === 30 ? formatDay(4) : date)),
    );
  });

  test.each([2, 3])('handles only %i times', (days) =>
    expectHandled(filterTableRows(table, (row) => dayOfRow(row) < days)),
  );
  test('handles a single station', () =>
    expectHandled(filterTableRows(table, (row) => row % STATIONS === 0)));
  test('handles stations on a line', () => expectHandled(changeRecipe(table, 'y', () => 7)));
  test('handles a station that never changes', () =>
    expectHandled(changeRecipe(table, 'value', (value, row) => (row % STATIONS === 3 ? 10 : value))));

  test('reports progress and can be cancelled', async () => {
    const controller = new AbortController();
    const listener = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(fit(table, { listener })).rejects.toMatchObject({ name: 'Cancelled' });
  });
});
