import { expect, test } from 'vitest';
import {
  createBoxRegion,
  createFile,
  createQuery,
  openTable,
  readText,
  getColumnValues,
} from '../../../test/analyse.js';
import { parseColumns } from '../../../test/numbers.js';
import { QUICK_SETTINGS_OVER_TIME } from '../../../test/quick-settings.js';
import { formatDay, filterTableRows, simulateStations } from '../../../test/stations.js';
import { findValues } from '../../models/result';
import { fromRows } from '../../numeric/matrix';
import { compareRuns } from '../validation/comparison/compare';
import { describeData } from '../views/data-view';
import { predictSecondTable } from '../queries/prediction';
import { withFit } from '../queries/query';
import { Service } from '../service/service';
import { createTrial, validate } from '../validation/validate';
import { computeFrame } from './frames';
import { computeSeries } from './series';
import { computeExceedanceRuns } from './exceedance-runs';

const [STATIONS, DAYS, MODEL] = [12, 12, 'hierarchical-vecchia-smoother'];
const table = simulateStations(STATIONS, DAYS);
const options = {
  model: MODEL,
  roles: { time: ['date'] },
  parameters: QUICK_SETTINGS_OVER_TIME[MODEL],
  cells: 12,
};
const query = createQuery(table, options);
const changeRecipe = (base, change) => ({
  ...base,
  project: { ...base.project, recipe: { ...base.project.recipe, ...change } },
});
const createValidationSettings = (scheme, folds) => ({ validation: { scheme, folds, region: null } });

test('spells are counted within each history', () => {
  const histories = fromRows(
    [
      [1, 1, 1, 0, 1],
      [1, 0, 1, 1, 1],
      [0, 1, 0, 1, 0],
      [1, 1, 1, 1, 1],
    ].map((row) => Float64Array.from(row)),
  );
  const { endingAt, ever } = computeExceedanceRuns(histories, 0.5, 3, 4);
  expect([...endingAt]).toEqual([NaN, NaN, 0.5, 0.25, 0.5]);
  // The second history's spell ends in the forecast.
  expect(ever).toBe(0.5);
});

test('stations are a record over time, and dated events are not', async () => {
  const describe = async (columns) => {
    const georeferenced = await openTable({ text: await createFile(columns).blob.text() }, { crs: 'planar' });
    return describeData(georeferenced.dataset, {}, async () => georeferenced);
  };
  expect(await describe(table)).toMatchObject({ isOverTime: true, times: ['date'] });
  expect((await describe({ ...table, x: table.x.map((x, row) => x + row) })).isOverTime).toBe(false);
  expect(
    (await describe({ ...table, date: table.date.map((_, row) => formatDay(row % STATIONS)) })).isOverTime,
  ).toBe(false);
});

test('a frame is the export’s surface at its date, from the same fit', async () => {
  const state = await withFit(query, async (analysis) => analysis.state);
  const atStep = changeRecipe(query, { style: { ...query.project.recipe.style, step: DAYS + 1 } });
  const { surface } = await computeFrame(atStep, 12);
  expect(await withFit(atStep, async (analysis) => analysis.state)).toBe(state);

  const text = await (
    await new Service({ needsCharts: false }).request(1, 'exportFile', [query.project, 'steps.csv'])
  ).blob.text();
  const lines = text.trim().split(/\r?\n/);
  expect(lines).toHaveLength(1 + (DAYS + 5) * surface.cells.length);
  const stepRows = parseColumns(
    [lines[0], ...lines.filter((line) => line.includes(formatDay(DAYS + 1)))].join('\n'),
  );
  expect(stepRows.mean).toBeNear(findValues(surface.fields, 'mean'), 1e-6);
  expect([...new Set(stepRows.forecast)]).toEqual([1]);
});

test('a site’s series is its predictions and its readings', async () => {
  const stepRows = filterTableRows(table, (row) => row % STATIONS === 2);
  const actual = await computeSeries(query, { row: 2 + STATIONS }, false);
  const second = createQuery(table, options, { second: stepRows });
  const { fields } = await withFit(second, (analysis) => predictSecondTable(second, analysis));
  expect(actual.mean.subarray(0, DAYS)).toBeNear(findValues(fields, 'mean'), 1e-9);
  expect(actual.observations.subarray(0, DAYS)).toBeNear(stepRows.value, 1e-9);
  expect(actual.upper.at(-1) - actual.lower.at(-1)).toBeGreaterThan(actual.upper[5] - actual.lower[5]);
});

test('a small region has the band of a place, and a large one a narrower band', async () => {
  const computeWidth = async (subject) => {
    const { lower, upper } = await computeSeries(query, subject);
    return upper.slice(0, DAYS).reduce((total, top, step) => total + top - lower[step], 0);
  };
  const location = await computeWidth({ location: [500, 500] });
  expect(
    (await computeWidth({ region: createBoxRegion('small', [499, 499, 501, 501]) })) / location,
  ).toBeNear(1, 0.25);
  expect(await computeWidth({ region: createBoxRegion('large', [0, 0, 1000, 1000]) })).toBeLessThan(
    0.8 * location,
  );
  await expect(
    computeSeries(query, { region: createBoxRegion('far', [5e3, 5e3, 6e3, 6e3]) }),
  ).rejects.toThrow(/"far" lies outside/);
});

test('the first outage is the western half of the ozone stations on every tenth day', async () => {
  const ozone = { ...options, response: 'ozone', data: {}, ...createValidationSettings('outages', 5) };
  const { plan } = await createTrial(createQuery(readText('public/examples/ozone.csv'), ozone));
  expect([...new Set(plan.folds[0].map((row) => plan.data.steps[row]))]).toEqual([
    5, 15, 25, 35, 45, 55, 65, 75, 85,
  ]);
  expect(plan.folds[0]).toHaveLength(665);
  expect(new Set(plan.folds.flat()).size).toBe(plan.folds.flat().length);
});

test('a forecast sees nothing from its origin on', async () => {
  const forecasts = async (value) => {
    const requested = createQuery(
      { ...table, value },
      { ...options, ...createValidationSettings('forecasts', 2), time: { step: null, horizon: 2 } },
    );
    return findValues((await validate(requested)).fields, 'cv_mean').subarray(8 * STATIONS);
  };
  const before = await forecasts(table.value);
  const after = await forecasts(table.value.map((value, row) => (row >= 8 * STATIONS ? value + 5 : value)));
  expect(before.every(Number.isFinite)).toBe(true);
  expect(after.subarray(0, 2 * STATIONS)).toEqual(before.subarray(0, 2 * STATIONS));
  expect(after.subarray(2 * STATIONS)).not.toEqual(before.subarray(2 * STATIONS));
});

test('as a forecast, the nearest neighbour is the last reading', async () => {
  const requested = changeRecipe(query, {
    ...createValidationSettings('forecasts', 2),
    time: { step: null, horizon: 1 },
  });
  const { entries } = await compareRuns(requested, [], null);
  const misses = table.value.map((value, row) => value - table.value[row - STATIONS]).slice(-2 * STATIONS);
  const { scores } = entries.find(({ run }) => run.model === 'nearest-neighbour');
  expect(scores.rmse).toBeNear(Math.hypot(...misses) / Math.sqrt(misses.length), 1e-9);
});

test('added rows are read as the data were', async () => {
  const text = 'id,x,y,date,value\n007,1,2,30/01/2020,4\nA9,2,3,31/01/2020,5\n';
  const add = (more) =>
    openTable(
      { text },
      { crs: 'planar', steps: [{ kind: 'append', source: { file: 'new.csv' } }] },
      { 'new.csv': createFile(more) },
    );
  const { dataset } = await add('x,y,id,date,other\n1,2,12,01/02/2020,6\n');
  expect(getColumnValues(dataset)).toMatchObject({ id: ['007', 'A9', '12'], value: [4, 5, NaN] });
  expect(dataset.table.columns[3].times[2]).toBe(Date.UTC(2020, 1, 1));
  expect(dataset.notices.map(({ message }) => message).join()).toMatch(/has no "value".*have no "other"/);
  await expect(add('id,x,y,date,value\nB,1,2,01/02/2020,high\n')).rejects.toThrow(
    /"value" is a number column/,
  );
});
