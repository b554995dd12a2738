// End-to-end tests of the model, from a table to maps and draws.
import { describe, expect, test } from 'vitest';
import { analyse, createFile, hasSharedData, readText, createTestRecipe } from '../../../test/analyse.js';
import {
  BY_STEP,
  OZONE,
  simulateRasterSeries,
  scoreFold,
  computeScores,
  simulateStationSeries,
  TRUTH,
} from '../../../test/spatio-temporal-data.js';
import { conditionGaussian, tabulate } from '../../../test/state-space-reference.js';
import { filterTableRows } from '../../../test/stations.js';
import { createContext } from '../../analysis/pipeline/context';
import { Session } from '../../analysis/pipeline/session';
import { createOutageFolds } from '../../analysis/validation/time-folds';
import { cpuBackend } from '../../numeric/backend';
import { getRowViews, transposeMatrix } from '../../numeric/matrix';
import { mean, variance } from '../../numeric/statistics';
import { hierarchicalVecchiaSmoother as model } from './declaration';
import { engine } from './engine';

const createOptions = (parameters) => ({ ...BY_STEP, model: model.id, parameters });
const fitModel = (table, parameters, resources) => analyse(table, createOptions(parameters), resources);
const FIXED_PARAMETERS = { ...TRUTH, smoothness: 0.5, level: 10, cell_size: 100 };
const context = createContext({ model: model.id, seed: 1, backend: cpuBackend, needsCharts: false });

describe('with observations at the centres of cells, an empty step and forecasts', async () => {
  const snapToCentres = (values) => values.map((value) => 200 * Math.floor(value / 200) + 100);
  const unsnapped = simulateStationSeries(9, 7);
  const all = { ...unsnapped, x: snapToCentres(unsnapped.x), y: snapToCentres(unsnapped.y) };
  const isObserved = (row) => all.step[row] < 5 && all.step[row] !== 2 && row % 4 > 0;
  const observedRows = [...all.x.keys()].filter(isObserved);
  const grid = { cell_size: 200, grid_west: 0, grid_north: 1000, grid_columns: 5, grid_rows: 5 };
  const prior = tabulate(63, 63, (i, j) => {
    const [lag, distance] = [
      Math.abs(all.step[i] - all.step[j]),
      Math.hypot(all.x[i] - all.x[j], all.y[i] - all.y[j]),
    ];
    return 0.8 ** lag * Math.exp(-distance / 300) + (0.6 ** lag * 0.3) / (1 - 0.6 ** 2);
  });
  const expected = conditionGaussian(
    prior,
    observedRows,
    observedRows.map((row) => all.value[row] - 10),
    0.1,
  );
  const sd = expected.covariance.map((row, i) => Math.sqrt(row[i]));
  const fitted = await fitModel(filterTableRows(all, isObserved), {
    ...FIXED_PARAMETERS,
    ...grid,
    draws: 400,
  });

  test('it is space-time kriging with a level that moves', async () => {
    const result = await fitted.predict(all);
    expect(result.mean).toBeNear(
      expected.mean.map((value) => 10 + value),
      1e-6,
    );
    expect(result.sd.map((value, i) => value / sd[i])).toBeNear(Array(63).fill(1), 0.08);
    expect(result.sd.slice(36)).toBeNear(sd.slice(36), 1e-6);
    expect(result.sd_obs.slice(36)).toBeNear(
      sd.slice(36).map((value) => Math.hypot(value, Math.sqrt(0.1))),
      1e-6,
    );
    expect(fitted.metrics.log_likelihood).toBeNear(expected.logLikelihood, 1e-5);
  });

  test('its draws are distinct, and right for a sum over locations, steps and forecasts', async () => {
    const targets = {
      x: Float64Array.from(all.x),
      y: Float64Array.from(all.y),
      steps: Float64Array.from(all.step),
    };
    const draws = await engine.draw(fitted.analysis.state, targets, 1000, context);
    const sums = Float64Array.from(getRowViews(draws), (draw) => 63 * mean(draw));
    expect(new Set(sums).size).toBe(1000);
    expect(variance(sums) / (63 ** 2 * mean(expected.covariance.flat()))).toBeNear(1, 0.12);
    expect(
      getRowViews(transposeMatrix(draws)).map((targetDraws, i) => Math.sqrt(variance(targetDraws)) / sd[i]),
    ).toBeNear(Array(63).fill(1), 0.1);
    expect((await fitted.predict(all)).draw).toBeNear(getRowViews(draws)[0], 1e-5);
  });

  test('far beyond the grid it falls back on the level, and says so', async () => {
    const far = { x: Float64Array.of(1e5), y: Float64Array.of(0), steps: Float64Array.of(300) };
    const { fields, notices } = await engine.predict(fitted.analysis.state, far, context);
    expect([fields[0].values[0], fields[1].values[0] ** 2]).toBeNear([10, prior[0][0]], 1e-6);
    expect(notices[0].message).toMatch(/does not reach 1 location/);
  });
});

test('it finds the parameters, and its intervals cover the surface between the stations and in empty steps', async () => {
  const table = simulateStationSeries(110, 40);
  const isHeldOut = (row) => row % 110 >= 60 || table.step[row] % 10 === 4;
  const { parameters, predict } = await fitModel(
    filterTableRows(table, (row) => !isHeldOut(row)),
    { cell_size: 25, smoothness: 0.5, draws: 20 },
  );
  expect(parameters.persistence).toBeNear(0.8, 0.06);
  // On a bounded map, only their ratio can be known well.
  expect(Math.log(parameters.variance / parameters.range)).toBeNear(Math.log(0.36 / 300), 0.3);
  expect(parameters.noise).toBeNear(0.1, 0.03);
  const heldOut = filterTableRows(table, isHeldOut);
  const result = await predict(heldOut);
  expect(computeScores(heldOut.truth, result.mean, result.sd).coverage).toBeNear(0.95, 0.03);
  expect(computeScores(heldOut.value, result.mean, result.sd_obs).coverage).toBeNear(0.95, 0.03);
});

test('it finds the advection of a raster', async () => {
  const fixed = {
    smoothness: 1.5,
    range: 500,
    noise: 0.1,
    variance: 1,
    initial_variance: 5,
    persistence: 0.9,
  };
  const level = { level_persistence: 0.5, level_variance: 0.1 };
  const { parameters } = await fitModel(simulateRasterSeries(21, 20, 8, 0.6), {
    ...fixed,
    ...level,
    drift_east: 'auto',
    drift_north: 'auto',
    draws: 20,
  });
  expect([parameters.drift_east, parameters.drift_north]).toBeNear([100, 0], 30);
});

test('a time-invariant field keeps its uncertainty between the stations', async () => {
  const constantField = simulateStationSeries(90, 10, { persistence: 0.99999, variance: 2e-5, noise: 1e-4 });
  const { predict } = await fitModel(
    filterTableRows(constantField, (row) => row % 90 < 45),
    { cell_size: 50, draws: 20 },
  );
  const heldOut = filterTableRows(constantField, (row) => row % 90 >= 45);
  const { mean: result, sd } = await predict(heldOut);
  expect(computeScores(heldOut.truth, result, sd).coverage).toBeGreaterThan(0.85);
});

const table = simulateStationSeries(20, 10);

test('a map that is too sure between the stations gets a warning', async () => {
  const tooSmooth = { ...FIXED_PARAMETERS, range: 2e4, noise: 1e-3, level_variance: 'auto' };
  expect((await fitModel(table, tooSmooth)).notices).toMatch(/too sure between the sites/);
  expect((await fitModel(table, { ...FIXED_PARAMETERS, level_variance: 'auto' })).notices).not.toMatch(
    /too sure/,
  );
});

test('another sample path costs no new fit, and another seed does', async () => {
  const [session, file, labels] = [new Session({ needsCharts: true }), createFile(table), new Set()];
  const getSamplePath = (shown_draw, seed = 1) =>
    session.analyse(
      createTestRecipe({ ...createOptions({ cell_size: 150, smoothness: 0.5, shown_draw }), seed }),
      file,
      { onProgress: ({ label }) => labels.add(label) },
      async (analysis) =>
        (await session.getSurface(analysis, 8, {})).fields.find(({ name }) => name === 'draw').values,
    );
  const first = await getSamplePath(1);
  expect(labels).toContain('Filtering');
  labels.clear();
  expect(await getSamplePath(40)).not.toBeNear(first, 0.1);
  expect(await getSamplePath(1)).toEqual(first);
  expect(labels.size).toBe(0);
  expect(await getSamplePath(1, 2)).not.toBeNear(first, 0.1);
  expect(labels).not.toContain('Estimating the parameters');
});

test('it shows its chain, its held-out scores and its partition', async () => {
  const { result, parameters, notices } = await fitModel(
    table,
    { ...FIXED_PARAMETERS, gibbs: true, iterations: 20, row_length: 20, shown_depth: 2 },
    { needsCharts: true },
  );
  expect(result.charts.map(({ name }) => name)).toEqual(['level', 'crps', 'gibbs_trace', 'gibbs_histogram']);
  expect(parameters.variance).toBeNear(mean(result.charts[2].series[1].y), 1e-12);
  expect(notices).toMatch(/Gibbs sampler is approximate/);
  const [partition, knots] = result.overlays;
  expect(partition.ends.length).toBe(2 * (4 + 3));
  expect(knots.nodes.x.length % 7).toBe(0);
});

test.each([
  [{ drift_east: 5000 }, /would need 50 sub-steps.*give a cell size of 440 units/],
  [{ cell_size: 2 }, /there is memory for 20,000. Give a cell size/],
  [{ cell_size: 12, pattern: 'exact' }, /the exact filter has memory for 3,000/],
  [{ cell_size: 5000 }, /fall in only 1 cell/],
  [{ grid_columns: 3 }, /does not reach rows/],
  [{ shown_draw: 51 }, /shown_draw cannot be 51 with 50 draws/],
])('%o is refused before any work', async (parameters, message) => {
  const listener = { onProgress: ({ label }) => expect(label).not.toMatch(/Fitting|Estimating|Filtering/) };
  await expect(fitModel(table, { cell_size: 100, ...parameters }, { listener })).rejects.toThrow(message);
});

test('three times get a warning', async () => {
  const { notices } = await fitModel(
    filterTableRows(table, (row) => row < 60),
    { cell_size: 200 },
  );
  expect(notices).toMatch(/Only 3 steps have observations/);
});

test('a GPU with inaccurate draws is detected, and the CPU finishes', async () => {
  const multiplyFactor = async (tree, _, { columns }) => ({
    rows: tree.columns,
    columns,
    data: new Float64Array(tree.columns * columns),
  });
  const openGpu = async () => ({ ...cpuBackend, kind: 'gpu', load: async () => ({ multiplyFactor }) });
  const result = await analyse(table, { ...createOptions(FIXED_PARAMETERS), backend: 'gpu' }, { openGpu });
  expect(result.notices).toMatch(/its 32-bit draws strayed.*The CPU did the work/);
  expect(result.rows).toEqual((await fitModel(table, FIXED_PARAMETERS)).rows);
});

test.skipIf(!hasSharedData)('it bridges an outage of the western ozone stations', async () => {
  // bench/ scores the defaults. Here the grid is coarser and the estimates are the paper's, to be quick.
  const parameters = { estimation: 'steps', smoothness: 0.5, cell_size: 40_000, draws: 20, sample: 3000 };
  const { analysis } = await analyse(readText(OZONE.path), {
    ...OZONE.options,
    model: model.id,
    parameters: { ...parameters, cell_size: 2e5 },
  });
  const { data } = analysis.prepared;
  expect((await scoreFold(model, parameters, data, createOutageFolds(data, 5)[0])).rmse).toBeLessThan(13.5);
});
