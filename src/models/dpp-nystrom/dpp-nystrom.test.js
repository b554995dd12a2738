import { describe, expect, test } from 'vitest';
import { analyse, simulate } from '../../../test/analyse.js';
import { DEGENERATE_LAYOUTS } from '../../../test/degenerate-layouts.js';
import { dot } from '../../../test/reference.js';
import { createContext } from '../../analysis/pipeline/context';
import { cpuBackend } from '../../numeric/backend';
import { getRowViews } from '../../numeric/matrix';
import { variance } from '../../numeric/statistics';
import { engine as krigingEngine } from '../kriging/engine';
import { engine } from './engine';

const model = 'dpp-nystrom';
const [table, locations] = [simulate(200), simulate(30, 2)];
const SMOOTH = { covariance: 'gaussian', range: 400, sill: 2, nugget: 0.2 };
const fit = (parameters, resources, data = table) => analyse(data, { model, parameters }, resources);
const context = createContext({ model, seed: 1, backend: cpuBackend, needsCharts: false });

describe('with landmarks up to the numerical rank', async () => {
  const options = {
    predictors: ['a', 'b'],
    parameters: { ...SMOOTH, transform: 'log', sill: 0.05, nugget: 0.005 },
  };
  const exact = await analyse(table, { ...options, model: 'kriging' });
  const result = await analyse(table, {
    ...options,
    model,
    parameters: { ...options.parameters, landmarks: 190 },
  });

  test('it says that it has fewer than were requested', () => {
    expect(result.parameters.landmarks).toBeLessThan(150);
    expect(result.notices).toMatch(/not 190, because that is the numerical rank/);
    expect(result.rows.landmark.reduce((a, b) => a + b)).toBe(result.parameters.landmarks);
  });

  test('it is universal kriging', async () => {
    const [expected, predicted] = [await exact.predict(locations), await result.predict(locations)];
    for (const name of ['mean', 'sd', 'sd_obs']) expect(predicted[name], name).toBeNear(expected[name], 1e-4);
    expect(result.rows.fitted).toBeNear(exact.rows.fitted, 1e-4);
    const getEstimates = ({ result }) => result.tables[0].rows.flatMap((row) => row.slice(1, 3));
    expect(getEstimates(result)).toBeNear(getEstimates(exact), 1e-5);
  });

  test('so are its covariance and the variance of a sum', async () => {
    const targets = { x: Float64Array.from(locations.x), y: Float64Array.from(locations.y) };
    const expected = await krigingEngine.covariance(exact.analysis.state, targets);
    expect((await engine.covariance(result.analysis.state, targets)).data).toBeNear(expected.data, 1e-7);
    const weights = Float64Array.from(locations.a);
    const total = dot(
      weights,
      getRowViews(expected).map((row) => dot(row, weights)),
    );
    expect((await engine.sumVariance(result.analysis.state, targets, weights, context)) / total).toBeNear(
      1,
      1e-4,
    );
  });
});

test('the quick mean at the rows is the predicted one, and only landmarks are wholly explained', async () => {
  const { rows, predict } = await fit({ ...SMOOTH, landmarks: 15 });
  const { mean, unexplained } = await predict(table);
  expect(rows.fitted).toBeNear(mean, 1e-9);
  expect(unexplained.map((fraction) => Number(fraction < 1e-8))).toEqual(rows.landmark);
});

test('auto adds landmarks until they miss little, and fixing that count gives the same map', async () => {
  const [loose, tight] = [await fit(SMOOTH), await fit({ ...SMOOTH, nugget: 0.002 })];
  expect(loose.parameters.landmarks).toBeLessThan(tight.parameters.landmarks);
  for (const { metrics } of [loose, tight]) expect(metrics.trace_ratio).toBeLessThan(0.1);
  expect(loose.parameters.proposals).toBe(2000);
  expect((await fit({ ...SMOOTH, landmarks: loose.parameters.landmarks })).rows).toEqual(loose.rows);
});

test('a new sill or nugget keeps the landmarks, and a new range does not', async () => {
  const selectWith = async (changes) => (await fit({ ...SMOOTH, landmarks: 20, ...changes })).rows.landmark;
  expect(await selectWith({ sill: 5, nugget: 1 })).toEqual(await selectWith({}));
  expect(await selectWith({ range: 200 })).not.toEqual(await selectWith({}));
});

test('with too few landmarks, the bound predicts better than REML’s covariance, and a notice says so', async () => {
  const simulateRough = (count, seed) => {
    const { x, y, a } = simulate(count, seed);
    return {
      x,
      y,
      value: x.map((_, i) => x[i] / 300 + Math.sin(x[i] / 25) * Math.cos(y[i] / 25) + 0.1 * a[i]),
    };
  };
  const [data, fresh] = [simulateRough(450, 1), simulateRough(1000, 2)];
  const [bound, reml] = await Promise.all(
    ['auto', 'sample-reml'].map((estimation) => fit({ landmarks: 15, estimation }, {}, data)),
  );
  const scoreFit = async ({ predict }) => {
    const { mean, sd_obs: sd } = await predict(fresh);
    const errors = mean.map((value, i) => value - fresh.value[i]);
    return {
      square: dot(errors, errors),
      coverage: errors.filter((error, i) => Math.abs(error) < 1.96 * sd[i]).length / 1000,
    };
  };
  expect(bound.parameters.estimation).toBe('bound');
  expect(bound.notices).toMatch(/fitted to what the landmarks can resolve/);
  expect(reml.notices).toMatch(/too few for this covariance/);
  expect((await scoreFit(bound)).square).toBeLessThan((await scoreFit(reml)).square);
  expect((await scoreFit(bound)).coverage).toBeNear(0.95, 0.03);
});

test('beyond its sample, the bound takes the nugget from all the rows', async () => {
  const { parameters, rows, metrics } = await fit(
    { landmarks: 25, proposals: 500, estimation: 'bound', range: 300, covariance: 'gaussian' },
    {},
    simulate(12_000),
  );
  // At the maximum, τ² is the mean squared residual plus t / n, up to terms in k / n.
  expect(parameters.nugget / (variance(rows.residual) + metrics.trace_error / 12_000)).toBeNear(1, 0.01);
});

test('the comparison charts the four schemes, and gives the metrics against exact kriging', async () => {
  const { result, metrics } = await fit(
    { ...SMOOTH, landmarks: 20, compare: true },
    { needsCharts: true },
    simulate(80),
  );
  expect(result.charts.map(({ name }) => name)).toEqual([
    'scheme_error',
    'scheme_kl',
    'scheme_time',
    'chain',
    'variogram',
  ]);
  for (const { y } of result.charts[0].series) expect(y.at(-1)).toBeLessThan(y[0] / 5);
  expect(metrics.frobenius_error).toBeLessThan(metrics.trace_error);
  expect(metrics.trace_error).toBeLessThan(metrics.trace_bound);
  expect(metrics.mean_error).toBeLessThan(metrics.mean_bound);
});

test('the landmarks are seen to move, watching changes nothing, and the chain can be stopped', async () => {
  const parameters = { ...SMOOTH, landmarks: 12, proposals: 20 };
  const [views, stop] = [[], new AbortController()];
  const watched = await fit(parameters, {
    listener: { onInterim: async (make) => void views.push(await make()) },
  });
  expect(views[0].surface).not.toBeNull();
  expect(views.at(-1).overlays[0].nodes).not.toEqual(views[0].overlays[0].nodes);
  expect(watched.rows).toEqual((await fit(parameters)).rows);

  const listener = {
    stopSignal: stop.signal,
    onProgress: ({ fraction }) => fraction >= 0.5 && stop.abort(),
  };
  const stopped = await fit(parameters, { listener });
  expect(stopped.parameters.proposals).toBe(10);
  expect(stopped.notices).toMatch(/stopped 50% of the way/);
});

test.each(Object.entries(DEGENERATE_LAYOUTS))('fits rows %s', async (_, data) => {
  const { rows, predict } = await fit({}, {}, data);
  expect(variance(rows.residual)).toBeLessThan(1.01 * variance(Float64Array.from(data.value)));
  for (const values of Object.values(await predict(locations)))
    expect(values.every(Number.isFinite)).toBe(true);
});

test.each([
  [{ landmarks: 12.5 }, /landmarks cannot be 12.5. Give a whole number/],
  [{ landmarks: 1001 }, /at most 1000/],
  [{ nugget: 0 }, /nugget cannot be "0"/],
  [{ ...SMOOTH, range: 1e7, nugget: 1e-20 }, /nugget is too small/],
])('refuses %o', (parameters, message) => expect(fit(parameters)).rejects.toThrow(message));
