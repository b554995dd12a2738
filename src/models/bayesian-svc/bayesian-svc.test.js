import { describe, expect, test } from 'vitest';
import { analyse, createFile, hasSharedData, createTestRecipe, simulate } from '../../../test/analyse.js';
import { getInterval, createPm10Study, createSimulationStudy } from '../../../test/bayesian-svc-studies.js';
import { Session } from '../../analysis/pipeline/session';
import { findValues } from '../result';

const table = simulate(40);
const createOptions = (parameters) => ({
  model: 'bayesian-svc',
  predictors: ['a', 'b'],
  parameters: { samples: 200, draws: 20, surface_draws: 4, ...parameters },
});

describe.skipIf(!hasSharedData)('the paper', () => {
  test('its simulation recovers the covariances between coefficients', async () => {
    const fit = await analyse(...createSimulationStudy({ samples: 5000, chains: 1, draws: 100 }));
    expect(fit.metrics.acceptance).toBeNear(0.344, 0.04);
    expect(getInterval(fit, 'covariance_parameters', 'Covariance of a with intercept')[2]).toBeLessThan(0);
    expect(getInterval(fit, 'covariance_parameters', 'Covariance of b with a')[1]).toBeGreaterThan(0);
    expect(['intercept', 'a', 'b'].map((term) => getInterval(fit, 'mean_effects', term)[0])).toBeNear(
      [0.2, 10.53, -10.2],
      0.2,
    );
  });

  test('its model of PM10 with nothing varying has its DIC, by the chain and in closed form', async () => {
    const fit = await analyse(
      ...createPm10Study({ range: 'global', sampler: 'adaptive', samples: 600, chains: 1, draws: 300 }),
    );
    for (const [, , dic, goodnessOfFit] of fit.result.tables.find(({ name }) => name === 'criteria').rows)
      expect([dic, goodnessOfFit]).toBeNear([363.35, 380.53], 1);
  });
});

test('with only the intercept varying, a prediction at one θ is universal kriging', async () => {
  const fit = await analyse(
    table,
    createOptions({ 'range.a': 'global', 'range.b': 'global', surface_draws: 1 }),
  );
  const { problem, thetas } = fit.analysis.state.posterior;
  const [{ noise, mixing, decays }, unit] = [thetas[0], problem.response.sd ** 2];
  const parameters = {
    covariance: 'exponential',
    range: problem.extent / decays[0],
    sill: unit * mixing.data[0] ** 2,
    nugget: unit * noise,
  };
  const kriged = await analyse(table, { model: 'kriging', predictors: ['a', 'b'], parameters });
  const [actual, expected] = [await fit.predict(simulate(10, 2)), await kriged.predict(simulate(10, 2))];
  for (const name of ['mean', 'sd', 'sd_obs']) expect(actual[name], name).toBeNear(expected[name], 1e-8);
  expect(actual.upper95).toBeNear(
    expected.mean.map((value, i) => value + 1.959964 * expected.sd_obs[i]),
    1e-5,
  );
  expect(new Set(actual.beta_a).size).toBe(1);
});

test.each([false, true])('coefficients are in the file’s units, centred: %s', async (standardise) => {
  const locations = simulate(10, 2);
  const actual = await (
    await analyse(table, createOptions({ standardise, surface_draws: 1 }))
  ).predict(locations);
  expect(actual.mean).toBeNear(
    locations.a.map(
      (a, i) => actual.beta_intercept[i] + a * actual.beta_a[i] + locations.b[i] * actual.beta_b[i],
    ),
    1e-8,
  );
});

test('the default priors do not depend on a predictor’s units', async () => {
  const [plain, scaled] = [table, { ...table, a: table.a.map((a) => 1000 * a) }];
  const [first, second] = [await analyse(plain, createOptions()), await analyse(scaled, createOptions())];
  expect(second.rows.beta_a.map((value) => 1000 * value)).toBeNear(first.rows.beta_a, 1e-6);
});

test('the exceedance probability agrees with the interval', async () => {
  const { upper95 } = await (await analyse(table, createOptions())).predict(simulate(3, 2));
  const { chance_above } = await (
    await analyse(table, createOptions({ threshold: upper95[1] }))
  ).predict(simulate(3, 2));
  expect(chance_above[1]).toBeNear(0.025, 1e-4);
});

test('longer chains resume from the shorter ones, and equal a fresh run', async () => {
  const [session, file] = [new Session({ needsCharts: true }), createFile(table)];
  const fractions = [];
  const listeners = {
    onProgress: ({ label, fraction }) => label === 'Sampling' && fractions.push(fraction),
  };
  const run = (parameters) =>
    session.analyse(createTestRecipe(createOptions(parameters)), file, listeners, ({ result }) => result);
  const short = await run({});
  const long = await run(short.extension.parameters);
  expect(findValues(long.fields, 'beta_a')).toEqual(
    (await analyse(table, createOptions({ samples: 400 }))).rows.beta_a,
  );
  expect(fractions.at(-1)).toBeGreaterThan(0);
  fractions.length = 0;
  expect((await run({ threshold: 9 })).metrics).toEqual(short.metrics);
  expect(fractions).toEqual([]);
});

test('stopped chains keep their samples, and say how to repeat the fit', async () => {
  const controller = new AbortController();
  const listeners = { stopSignal: controller.signal, onProgress: () => controller.abort() };
  const stopped = await analyse(table, createOptions({ samples: 1e6 }), { listener: listeners });
  expect(stopped.notices).toMatch(/stopped early\. Each chain has [\d,]+ samples/);
  expect(stopped.rows).toEqual(
    (await analyse(table, createOptions({ samples: stopped.parameters.samples }))).rows,
  );
});

test('chains that have not converged are flagged', async () => {
  const smallSteps = { sampler: 'joint', step_range: 1e-5, step_variance: 1e-5, step_noise: 1e-5 };
  expect((await analyse(table, createOptions(smallSteps))).notices).toMatch(
    /The chains disagree about the variance[^]*Lengthen the steps/,
  );
  expect((await analyse(table, createOptions({ samples: 3000 }))).notices).not.toMatch(/disagree/);
});

test.each([
  [simulate(1501), {}, /1,500 rows/],
  [simulate(1500), { samples: 1e6 }, /hours. Take fewer samples/],
  [table, { shortest: 500, longest: 100 }, /must be below the longest/],
  [table, { form: 'coregionalised', freedom: 2 }, /must be above 2/],
  [table, { 'range.c': 100 }, /names no term/],
])('bad input is refused at once with the remedy: %#', (data, parameters, message) =>
  expect(analyse(data, createOptions(parameters))).rejects.toThrow(message),
);

test('a range below the spacing of the rows gives a warning', async () => {
  const getNotices = async (longest) =>
    (await analyse(table, createOptions({ shortest: longest / 2, longest }))).notices;
  expect(await getNotices(10)).toMatch(/acts as noise/);
  expect(await getNotices(600)).not.toMatch(/acts as noise/);
});
