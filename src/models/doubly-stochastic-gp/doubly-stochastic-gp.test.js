import { describe, expect, test } from 'vitest';
import { analyse, simulate } from '../../../test/analyse.js';
import { DEGENERATE_LAYOUTS } from '../../../test/degenerate-layouts.js';
import { computeRmsDistance } from '../../../test/streaming.js';
import { TaskControl } from '../../analysis/service/task-control';
import { mean, variance } from '../../numeric/statistics';

const model = 'doubly-stochastic-gp';
const [table, locations] = [simulate(200), simulate(300, 2)];
const FIXED = { covariance: 'matern', smoothness: 1.5, range: 200, sill: 2, nugget: 0.3 };
const QUICK = { ...FIXED, steps: 24, block: 32 };
const fit = (parameters, resources, data = table) => analyse(data, { model, parameters }, resources);

describe('on a small table with predictors', async () => {
  const options = { predictors: ['a', 'b'], parameters: FIXED };
  const [exact, result] = await Promise.all(
    ['kriging', model].map((id) => analyse(table, { ...options, model: id })),
  );
  const [expected, predicted] = [await exact.predict(locations), await result.predict(locations)];

  test('the defaults give kriging’s trend, and its mean to a fifth of its sd', () => {
    const getEstimates = ({ result }) => result.tables[0].rows.map((row) => row[1]);
    expect(getEstimates(result)).toBeNear(getEstimates(exact), 1e-4);
    const meanDistance = computeRmsDistance(predicted.mean, expected.mean);
    expect(meanDistance).toBeLessThan(mean(expected.sd) / 5);
    expect(result.metrics.exact_distance / meanDistance).toBeNear(1, 0.4);
  });

  test('the default sd is a little above kriging’s, and is named', () => {
    const ratios = predicted.sd.map((sd, i) => sd / expected.sd[i]);
    expect(Math.min(...ratios)).toBeGreaterThan(0.995);
    expect(mean(ratios)).toBeLessThan(1.08);
    expect(result.notices).toMatch(/kriging from the 24 nearest rows/);
  });

  test('the paper’s rule overfits, and a notice says when its batches are too small', async () => {
    const parameters = { ...FIXED, rule: 'preconditioned', frequencies: 'spectrum', batch: 128 };
    const paper = await analyse(table, { ...options, model, parameters });
    expect(paper.metrics.exact_distance).toBeGreaterThan(3 * result.metrics.exact_distance);
    expect(paper.notices).toMatch(/overfits each batch/);
  });
});

describe('on a large table', () => {
  const [large, fresh] = [simulate(6000), simulate(2000, 2)];

  test.each([
    ['held_out_nmse', { steps: 40 }],
    ['online_nmse', { regime: 'sweep' }],
  ])('%s falls, and the intervals cover although the descent is short', async (metric, changes) => {
    const { metrics, result, predict, rows } = await fit(
      { ...FIXED, nugget: 0.1, block: 4, ...changes },
      { needsCharts: true },
      large,
    );
    const { y: errors } = result.charts[0].series[0];
    expect(errors.at(-1)).toBeLessThan(errors[0]);
    const { mean: means, sd_obs: sd } = await predict(fresh);
    expect(metrics[metric] * variance(Float64Array.from(large.value))).toBeNear(
      computeRmsDistance(means, fresh.value) ** 2,
      0.15,
    );
    expect(mean(means.map((value, i) => Number(Math.abs(value - fresh.value[i]) < 1.96 * sd[i])))).toBeNear(
      0.95,
      0.025,
    );
    expect(rows.held_out?.reduce((a, b) => a + b)).toBe(changes.regime ? undefined : 600);
    expect(rows.fitted).toBeNear((await predict(large)).mean, 1e-9);
  });
});

test('the operator’s sd is labelled rough, is clamped where marked, shows a gap, and leaves the mean alone', async () => {
  const parameters = { ...QUICK, transform: 'log', range: 200, sill: 0.04, nugget: 0.01 };
  const rough = await fit({ ...parameters, intervals: 'operator' });
  const { mean: means, log_sd: sd } = await rough.predict(locations);
  expect(means).toEqual((await (await fit(parameters)).predict(locations)).mean);
  const outside = await rough.predict({ ...locations, x: locations.x.map((x) => x + 5000) });
  expect(mean(outside.log_sd)).toBeGreaterThan(1.5 * mean(sd));
  // When doubled, the operator subtracts more than the sill near the rows.
  for (const strip of rough.analysis.state.operator.strips) strip.data = strip.data.map((value) => 2 * value);
  const overshot = await rough.predict(locations);
  for (const { clamped, log_sd: sds } of [outside, overshot])
    expect(clamped).toEqual(sds.map((value) => (value === 0 ? 1 : value === 0.2 ? 2 : 0)));
  expect(outside.clamped).toContain(2);
  expect(overshot.clamped).toContain(1);
  expect((await rough.surface(8)).fields.find(({ name }) => name === 'sd').label).toMatch(/\(rough\)/);
  expect(rough.notices).toMatch(/do not take intervals from it/);
});

test('the surface is seen to sharpen into the final one, and watching changes nothing', async () => {
  const views = [];
  const watched = await fit(QUICK, {
    listener: { onInterim: async (make) => void views.push(await make()) },
  });
  const final = (await watched.surface(96)).fields[0].values;
  const distances = views.map(({ surface }) =>
    computeRmsDistance(surface.fields[0].values.filter(Number.isFinite), final),
  );
  expect(distances[0]).toBeGreaterThan(distances[1]);
  expect(distances[2]).toBeLessThan(1e-5);
  expect(watched.rows).toEqual((await fit(QUICK)).rows);
});

test('it waits while paused, and can be stopped', async () => {
  const watch = new TaskControl(() => {});
  const fractions = [];
  const paused = new Promise((resolve) => {
    watch.listener.onProgress = ({ fraction }) =>
      fractions.push(fraction) === 1 && resolve(watch.pause(true));
  });
  const fitting = fit(QUICK, { listener: watch.listener });
  await paused;
  await fit(QUICK);
  expect(fractions).toEqual([1 / 3]);
  watch.stop();
  expect((await fitting).notices).toMatch(/stopped after 8 of 24 steps/);
});

test.each(Object.entries(DEGENERATE_LAYOUTS))('fits rows %s', async (_, data) => {
  const { metrics, predict } = await fit({}, {}, data);
  expect(metrics.exact_distance).toBeLessThan(0.2 * Math.sqrt(variance(Float64Array.from(data.value))));
  for (const values of Object.values(await predict(locations)))
    expect(values.every(Number.isFinite)).toBe(true);
});

test.each([
  [{ ...QUICK, rule: 'plain', step_size: 500 }, /diverged by step \d+. Decrease step_size/],
  [{ steps: 2.5 }, /Give a whole number/],
  [{ covariance: 'spherical' }, /Give one of matern, exponential and gaussian/],
])('refuses %o', (parameters, message) => expect(fit(parameters)).rejects.toThrow(message));
