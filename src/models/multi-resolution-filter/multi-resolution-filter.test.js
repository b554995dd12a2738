// End-to-end tests of the model, from a table to maps and draws.
import { describe, expect, test } from 'vitest';
import { analyse, createFile, createTestRecipe } from '../../../test/analyse.js';
import { BY_STEP, computeScores, simulateStationSeries, TRUTH } from '../../../test/spatio-temporal-data.js';
import { drawPoisson } from '../../../test/state-space-study.js';
import { filterTableRows } from '../../../test/stations.js';
import { createContext } from '../../analysis/pipeline/context';
import { Session } from '../../analysis/pipeline/session';
import { cpuBackend } from '../../numeric/backend';
import { getRowViews, transposeMatrix } from '../../numeric/matrix';
import { mean, variance } from '../../numeric/statistics';
import { multiResolutionFilter as model } from './declaration';
import { engine } from './engine';

const createOptions = (parameters, roles) => ({
  model: model.id,
  parameters,
  roles: { ...BY_STEP.roles, ...roles },
});
const fitModel = (table, parameters, roles) => analyse(table, createOptions(parameters, roles));
const FIXED_PARAMETERS = { ...TRUTH, smoothness: 0.5, level: 10, cell_size: 70 };
const context = createContext({ model: model.id, seed: 1, backend: cpuBackend, needsCharts: false });
const table = simulateStationSeries(30, 12);
const selectStepsUpTo = (step, source = table) => filterTableRows(source, (row) => source.step[row] <= step);

describe('appended observations', () => {
  /** Fits in one session, as the page does. */
  function createSessionFitter() {
    const session = new Session({ needsCharts: true });
    return (data, parameters, seed = 1) =>
      session.analyse(
        createTestRecipe({ ...createOptions(parameters), seed }),
        createFile(data),
        {},
        async (analysis) => {
          const ahead = await session.predictTable(
            analysis,
            { file: 'new.csv' },
            createFile({ x: [500, 100], y: [500, 800], step: [14, 9] }),
            {},
          );
          const { fields, metrics, resumption } = analysis.result;
          const filteredStepCount = metrics.find(({ name }) => name === 'steps_run').value;
          return { resumption, filteredStepCount, numbers: [fields, ahead.fields] };
        },
      );
  }

  test('cost their own steps, and give the numbers of a fresh fit', async () => {
    const [fitNext, requested] = [createSessionFitter(), { cell_size: 90, compare: 'plain' }];
    const first = await fitNext(selectStepsUpTo(8), requested);
    const fixedParameters = { ...requested, ...first.resumption };
    expect(first.filteredStepCount).toBe(9);
    expect(await fitNext(selectStepsUpTo(8), fixedParameters)).toMatchObject({
      filteredStepCount: 0,
      numbers: first.numbers,
    });
    expect((await fitNext(selectStepsUpTo(9), fixedParameters)).filteredStepCount).toBe(1);
    const [resumed, fresh] = [
      await fitNext(table, fixedParameters),
      await createSessionFitter()(table, fixedParameters),
    ];
    expect([resumed.filteredStepCount, fresh.filteredStepCount]).toEqual([2, 12]);
    expect(resumed.numbers).toEqual(fresh.numbers);
  });

  test('are run again from an observation that changed, and wholly for other parameters or another seed', async () => {
    const fitNext = createSessionFitter();
    await fitNext(table, FIXED_PARAMETERS);
    const corrected = { ...table, value: table.value.with(7 * 30, 12) };
    expect(await fitNext(corrected, FIXED_PARAMETERS)).toMatchObject({
      filteredStepCount: 5,
      numbers: (await createSessionFitter()(corrected, FIXED_PARAMETERS)).numbers,
    });
    expect((await fitNext(corrected, FIXED_PARAMETERS, 2)).filteredStepCount).toBe(12);
    expect((await fitNext(corrected, { ...FIXED_PARAMETERS, noise: 0.2 }, 2)).filteredStepCount).toBe(12);
    const unrelated = simulateStationSeries(25, 10, { seed: 5 });
    expect((await fitNext(unrelated, { cell_size: 150 })).numbers).toEqual(
      (await createSessionFitter()(unrelated, { cell_size: 150 })).numbers,
    );
  });
});

test('a step’s map owes nothing to later observations', async () => {
  const [early, late] = [
    await fitModel(selectStepsUpTo(6), { ...FIXED_PARAMETERS, within_cell: 0.1 }),
    await fitModel(table, { ...FIXED_PARAMETERS, within_cell: 0.1 }),
  ];
  expect(await late.predict(selectStepsUpTo(6))).toEqual(await early.predict(selectStepsUpTo(6)));
  expect(late.rows.forecast.slice(210, 240)).toEqual(
    (await early.predict(filterTableRows(table, (row) => table.step[row] === 7))).mean,
  );
});

test('the levels’ parts add up to the update, and the difference is from the other filter', async () => {
  const [result, exact] = [
    await fitModel(table, { ...FIXED_PARAMETERS, compare: 'exact' }),
    await fitModel(table, { ...FIXED_PARAMETERS, filter: 'exact' }),
  ];
  const layers = await result.predict(table);
  const parts = Object.keys(layers).filter((name) => name.startsWith('update_'));
  expect(parts.length).toBe(result.parameters.depth + 1);
  const update = table.x.map((_, row) => parts.reduce((total, name) => total + layers[name][row], 0));
  expect(update).toBeNear(
    result.rows.fitted.map((value, row) => value - result.rows.forecast[row]),
    1e-5,
  );
  expect(layers.difference).toBeNear(
    result.rows.fitted.map((value, row) => value - exact.rows.fitted[row]),
    1e-12,
  );
});

test('ranks on auto rise until they retain the requested fraction of the variance', async () => {
  const [low, high] = [
    await fitModel(selectStepsUpTo(1), { ...FIXED_PARAMETERS, kept: 0.5 }),
    await fitModel(selectStepsUpTo(1), { ...FIXED_PARAMETERS, kept: 0.93 }),
  ];
  expect([low.parameters.rank_root, low.parameters.rank_fine]).toEqual([10, 5]);
  expect(high.parameters.rank_root).toBeGreaterThan(10);
  expect(high.metrics.variance_kept).toBeGreaterThan(Math.max(0.93, low.metrics.variance_kept));
});

test('intervals cover the surface between the stations, in empty steps and in forecasts', async () => {
  const long = simulateStationSeries(100, 44);
  const isHeldOut = (row) => row % 100 >= 50 || long.step[row] % 10 === 4 || long.step[row] >= 40;
  const { predict, metrics } = await fitModel(
    filterTableRows(long, (row) => !isHeldOut(row)),
    { cell_size: 60 },
  );
  const heldOut = filterTableRows(long, isHeldOut);
  const result = await predict(heldOut);
  expect(computeScores(heldOut.truth, result.mean, result.sd).coverage).toBeNear(0.95, 0.03);
  expect(metrics.forecast_coverage).toBeNear(0.95, 0.03);
});

describe.each([
  ['poisson', { noise: 0 }, (x, random, exposure) => drawPoisson(exposure * Math.exp(x), random)],
  ['gamma', {}, (x, random) => (Math.exp(x) * random.gamma(4)) / 4],
])('%s observations', async (family, extraParameters, simulateObservation) => {
  let row = 0;
  const getExposure = (i) => (family === 'poisson' ? 20 * (1 + (i % 7)) : 1);
  const small = { level: -2, variance: 0.1, level_variance: 0.05 };
  const all = simulateStationSeries(70, 25, {
    ...small,
    simulateObservation: (x, random) => simulateObservation(x, random, getExposure(row++)),
  });
  all.people = all.x.map((_, i) => getExposure(i));
  const [training, heldOut] = [true, false].map((isObserved) =>
    filterTableRows(all, (i) => i % 70 < 40 === isObserved),
  );
  const computeExpected = ({ truth, people }) => truth.map((x, i) => people[i] * Math.exp(x));
  const roles = family === 'poisson' ? { offset: ['people'] } : {};
  const fitted = await fitModel(
    training,
    { family, smoothness: 0.5, cell_size: 60, ...extraParameters },
    roles,
  );

  test('are mapped in their own units, with calibrated intervals', async () => {
    const result = await fitted.predict(training);
    const expected = computeExpected(training);
    const computeRelativeError = (values) =>
      Math.sqrt(mean(expected.map((value, i) => (values[i] / value - 1) ** 2)));
    expect(computeRelativeError(result.mean)).toBeLessThan(0.85 * computeRelativeError(training.value));
    expect(mean(result.mean) / mean(expected)).toBeNear(1, 0.06);
    const between = await fitted.predict(heldOut);
    expect(computeScores(computeExpected(heldOut), between.mean, between.sd).coverage).toBeNear(0.95, 0.04);
    expect(fitted.metrics.forecast_coverage).toBeNear(0.95, 0.03);
    if (family === 'gamma') expect(fitted.parameters.shape).toBeNear(4, 0.8);
    else {
      const { label, values: rates } = (await fitted.surface(8)).fields[0];
      expect(label).toBe('Estimate of value per unit of people');
      // The map is the rate, and not the count, which is 80 times as large on average.
      const trueRates = all.truth.filter((_, i) => all.step[i] === 24).map(Math.exp);
      expect(Math.log(mean(rates.filter(Number.isFinite)) / mean(trueRates))).toBeNear(0, 0.3);
    }
  });

  test('have draws with the mean and the sd of the map', async () => {
    const targets = {
      x: Float64Array.of(300, 710, 520),
      y: Float64Array.of(400, 90, 505),
      steps: Float64Array.of(27, 3, 24),
    };
    const { fields } = await engine.predict(fitted.analysis.state, targets, context);
    const draws = getRowViews(
      transposeMatrix(await engine.draw(fitted.analysis.state, targets, 4000, context)),
    );
    expect(draws.map((value, i) => mean(value) / fields[0].values[i])).toBeNear([1, 1, 1], 0.03);
    expect(draws.map((value, i) => Math.sqrt(variance(value)) / fields[1].values[i])).toBeNear(
      [1, 1, 1],
      0.08,
    );
  });
});

test('quadratic dynamics move each forecast on by their map, and divergence is reported', async () => {
  const quadratic = {
    ...FIXED_PARAMETERS,
    persistence: 'auto',
    initial_variance: 1,
    dynamics: 'quadratic',
    level_persistence: 0,
    linear_term: 0.5,
  };
  const { predict, parameters } = await fitModel(table, quadratic);
  const [x, y] = [parameters.grid_west + 4.5 * 70, parameters.grid_north - 6.5 * 70];
  const [first, second] = (await predict({ x: [x, x], y: [y, y], step: [12, 13] })).mean.map(
    (value) => value - 10,
  );
  expect(Math.abs(first)).toBeGreaterThan(0.01);
  expect(second).toBeNear(0.5 * first + 0.1 * first ** 2, 1e-9);
  await expect(fitModel(table, { ...quadratic, square_term: 50 })).rejects.toThrow(/dynamics are unstable/);
});

test.each([
  [{ family: 'poisson' }, /A count must be a whole number from 0 up, which "value" is not in rows 1, 2/],
  [{ stencil: 'centred', drift_east: 30 }, /Centred differences are unstable.*Choose the upwind stencil/],
  [{ knots_root: 5, rank_root: 8 }, /cannot keep 8 basis functions from 5 knots/],
  [{ filter: 'exact', compare: 'exact' }, /compared with itself/],
  [{ compare: 'exact', cell_size: 10 }, /the exact filter has memory for 3,000/],
])('%o is refused before any work', async (parameters, message) => {
  const listener = { onProgress: ({ label }) => expect(label).not.toMatch(/Fitting|Estimating|Filtering/) };
  await expect(analyse(table, createOptions(parameters), { listener })).rejects.toThrow(message);
});

test('a zero is refused as a Gamma observation', () =>
  expect(fitModel({ ...table, value: table.value.with(4, 0) }, { family: 'gamma' })).rejects.toThrow(
    /above zero.*row 5/,
  ));
