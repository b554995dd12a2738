import { describe, expect, test } from 'vitest';
import { analyse, createFile, createTestRecipe } from '../../../../test/analyse.js';
import { createDenseSpaceTime } from '../../../../test/space-time-reference.js';
import { formatDay, filterTableRows, simulateStations } from '../../../../test/stations.js';
import { createContext } from '../../../analysis/pipeline/context';
import { Session } from '../../../analysis/pipeline/session';
import { cpuBackend } from '../../../numeric/backend';
import { dot, getRowViews, transposeMatrix } from '../../../numeric/matrix';
import { Random } from '../../../numeric/random';
import { getFactorLength } from '../../../numeric/solver';
import { mean, variance } from '../../../numeric/statistics';
import { findValues } from '../../result';
import { createDifferenceObjective } from '../differences';
import { engine } from '../engine';
import { Evaluator } from '../evaluate';
import { getModeTheta } from '../fit';
import { countFactorEntries, countFactorFlops } from './budget';

const context = createContext({ seed: 1, backend: cpuBackend });
const COARSE = { edge: 900, merge: 450, band: 100 };
const FIELD = { range: 700, time_range: 6, sd: 1.2 };
const REST = { level_range: 4, level_sd: 0.8, lasting_range: 900, lasting_sd: 0.6, offset_sd: 0.3 };
const FIXED = { ...COARSE, ...FIELD, ...REST, noise: 0.4 };
const createOptions = (parameters, rest) => ({
  model: 'inla-spde',
  roles: { time: ['date'] },
  parameters,
  ...rest,
});
const fit = (data, parameters = {}, rest = {}) => analyse(data, createOptions(parameters, rest));

/** Eight stations over five days, of which the third is empty and one station comes late. */
const table = filterTableRows(simulateStations(8, 5), (row) => Math.floor(row / 8) !== 2 && row !== 3);

/** A station and two other locations, at an observed step, an empty one, the last, and three forecasts. */
function createTargets({ x, y }) {
  const steps = [1, 2, 4, 5, 6, 9].flatMap((step) => [step, step, step]);
  const repeatValues = (...values) => Float64Array.from(steps, (_, i) => values[i % 3]);
  return {
    ...{ x: repeatValues(x[1], 300, 420), y: repeatValues(y[1], 500, 460), steps: Float64Array.from(steps) },
    predictors: [{ name: 'third', values: repeatValues(0.5, -1, 0) }],
  };
}

async function predictMarginals(state, targets) {
  const { fields } = await engine.predict(state, targets, context);
  return { mean: findValues(fields, 'mean'), sd: findValues(fields, 'sd') };
}

describe('against a dense Gaussian process built from the Kronecker products', () => {
  const fitState = async (solver) =>
    (await fit(table, { ...FIXED, solver }, { predictors: ['third'] })).analysis.state;

  test.each(['arrowhead', 'sparse'])(
    'the %s solver gives its likelihood and its posterior',
    async (solver) => {
      const state = await fitState(solver);
      expect('blocks' in state.latent.symbolic).toBe(solver === 'arrowhead');
      const dense = createDenseSpaceTime(state, getModeTheta(state.searchResult), 1);
      expect(-state.searchResult.mode.value).toBeNear(dense.logLikelihood, 1e-7);
      const targets = createTargets(state.setup.data);
      const past = { ...targets, steps: targets.steps.map((step) => Math.min(step, 4)) };
      const [actual, expected] = [await predictMarginals(state, past), dense.at(past)];
      expect(actual.mean).toBeNear(expected.mean, 1e-7);
      expect(actual.sd).toBeNear(expected.sd, 1e-7);
      expect((await engine.covariance(state, past, context)).data).toBeNear(expected.covariance, 1e-7);
    },
  );

  test('forecasts are those of a model with further empty steps', async () => {
    const state = await fitState('arrowhead');
    const targets = createTargets(state.setup.data);
    const [actual, expected] = [
      await predictMarginals(state, targets),
      createDenseSpaceTime(state, getModeTheta(state.searchResult), 8).at(targets),
    ];
    // The two differ only through the end block, one step after the last observation.
    expect(actual.mean).toBeNear(expected.mean, 0.005);
    expect(actual.sd).toBeNear(expected.sd, 0.005);
    const { data } = await engine.covariance(state, targets, context);
    expect(data).toBeNear(expected.covariance, 0.005);
    expect(actual.sd.map((_, i) => Math.sqrt(data[19 * i]))).toBeNear(actual.sd, 1e-8);
  });
});

test.each([
  ['ccd', 'joint'],
  ['grid', 'apart'],
])(
  'over a %s, with %s offsets, draws have the marginals and the variance of a sum over locations and steps',
  async (integration, offsets) => {
    const parameters = {
      ...FIXED,
      time_range: 'auto',
      level_sd: 'auto',
      integration,
      site_offsets: offsets,
    };
    const { analysis, metrics } = await fit(table, parameters, { predictors: ['third'] });
    expect(metrics.evaluation_points).toBeGreaterThan(8);
    const [{ state }, count] = [analysis, 2000];
    const targets = createTargets(state.setup.data);
    const [actual, draws] = [
      await predictMarginals(state, targets),
      await engine.draw(state, targets, count, context),
    ];
    const scores = getRowViews(transposeMatrix(draws)).map((column, i) =>
      column.map((value) => (value - actual.mean[i]) / actual.sd[i]),
    );
    expect(scores.map(mean)).toBeNear(
      scores.map(() => 0),
      4 / Math.sqrt(count),
    );
    expect(scores.map(variance)).toBeNear(
      scores.map(() => 1),
      0.15,
    );
    const weights = targets.x.map((_, i) => 1 + (i % 4));
    const drawVariance = variance(Float64Array.from(getRowViews(draws), (draw) => dot(draw, weights)));
    expect(drawVariance / (await engine.sumVariance(state, targets, weights, context))).toBeNear(1, 0.12);
  },
);

test.each(['gaussian', 'poisson', 'negative-binomial', 'binomial', 'gamma'])(
  'the exact gradient for the %s family is that of differences, and a smooth effect is mapped as it is fitted',
  async (family) => {
    const toValue = { gaussian: Number, gamma: Math.exp, binomial: (value) => Number(value > 10) }[family];
    const value = table.value.map(toValue ?? ((original) => Math.round(Math.exp(original / 2 - 4))));
    const data = { ...table, value };
    const { analysis, rows, predict } = await fit(
      data,
      { ...FIXED, family, shape: 3, smooth: true, integration: 'mode' },
      { predictors: ['third', 'second'] },
    );
    expect((await predict(data)).mean.map((predicted, i) => predicted / rows.fitted[i])).toBeNear(
      value.map(() => 1),
      1e-7,
    );

    const { latent, searchResult } = analysis.state;
    const theta = getModeTheta(searchResult);
    const free = Object.keys(theta).map((name) => ({ name, prior: { kind: 'normal', sd: 3 } }));
    const [evaluator, at] = [
      new Evaluator(latent, { free, fixedValues: {} }, context),
      Float64Array.from(Object.values(theta)),
    ];
    const [{ gradient }] = await evaluator.evaluate([at], 'information');
    expect(gradient).toBeNear(
      await createDifferenceObjective((points) => evaluator.values(points), false).gradient(at),
      0.002,
    );
  },
);

test.each(['joint', 'apart'])(
  'with %s offsets, close sites that always differ leave the surface smooth',
  async (offsets) => {
    const random = new Random(5);
    const truth = (y, step) => y / 300 + 3 * Math.sin(step);
    const sites = Array.from({ length: 20 }, () => [1000 * random.uniform(), 1000 * random.uniform()])
      .flatMap(([x, y]) => [
        [x, y],
        [x + 15, y + 10],
      ])
      .map((site) => [...site, 2 * random.normal()]);
    const rows = Array.from({ length: 8 }, (_, step) => sites.map((site) => [...site, step])).flat();
    const data = {
      x: rows.map(([x]) => x),
      y: rows.map(([, y]) => y),
      date: rows.map((row) => formatDay(row[3])),
      value: rows.map(([, y, offset, step]) => truth(y, step) + offset + 0.2 * random.normal()),
    };
    const { parameters, predict } = await fit(data, {
      ...COARSE,
      site_offsets: offsets,
      integration: 'mode',
    });
    expect(parameters.noise).toBeNear(0.2, 0.03);
    const between = await predict({ ...data, x: data.y, y: data.x });
    expect(between.mean).toBeNear(
      rows.map(([x, , , step]) => truth(x, step)),
      2,
    );
    expect(mean(between.sd)).toBeNear(2, 0.6);
  },
);

test('the budget counts the operations and entries of the arrowhead solver’s plan', async () => {
  const { parts, latent } = (await fit(table, { ...FIXED, solver: 'arrowhead' })).analysis.state;
  expect(countFactorFlops(parts.time, 1)).toBe(latent.symbolic.operations);
  expect(countFactorEntries(parts.time, 1)).toBe(getFactorLength(latent.symbolic));
});

test('a range that rests on its bound does not stop the integration', async () => {
  const { parameters, notices } = await fit(simulateStations(14, 20), {
    ...FIELD,
    edge: 500,
    level: false,
    site_offsets: 'off',
  });
  expect(parameters.lasting_range).toBeNear(500, 1e-6);
  expect(parameters.integration).toBe('ccd');
  expect(notices).toMatch(/time-invariant range stopped at the mesh’s edge/);
});

describe('bad input', () => {
  test('a mesh that is too large for its steps is refused at once, with the remedy', async () => {
    const long = { ...table, date: table.date.map((date, row) => (row === 0 ? formatDay(3000) : date)) };
    await expect(fit(long, { edge: 100 })).rejects.toThrow(
      /over 3,001 steps would need .* GB.*Lengthen the mesh’s edge/,
    );
    await expect(fit(table, { edge: 5 })).rejects.toThrow(
      /more than 2,500 nodes, the limit over time. Increase edge/,
    );
  });

  test('two steps fit, with a warning; one site, or one value a step, is named', async () => {
    const two = filterTableRows(table, (row) => table.date[row] <= formatDay(1));
    expect((await fit(two, { ...FIXED, time_range: 'auto' })).notices).toMatch(/only 2 steps.*priors/);
    await expect(fit({ ...table, x: table.x.map(() => 1), y: table.y.map(() => 1) })).rejects.toThrow(
      /1 site.*at least 3/,
    );
    const wide = simulateStations(12, 3);
    const value = wide.date.map((date) => Number(date.slice(-2)) ** 2);
    await expect(fit({ ...wide, value })).rejects.toThrow(/all the sites have the same value/);
  });
});

test('a costly fit is previewed on a coarse mesh, and after a slider gives what it gives alone', async () => {
  const [session, file] = [new Session({ needsCharts: false }), createFile(table)];
  const settings = { ...FIXED, edge: 85, merge: 45, band: 200, level_sd: 'auto', integration: 'mode' };
  const events = [];
  const listener = {
    onProgress: ({ label }) => events.push(label),
    onInterim: async (make) => events.push((await make()).surface ? 'surface' : 'mesh'),
  };
  const run = (activeSession, sd) =>
    activeSession.analyse(
      createTestRecipe(createOptions({ ...settings, sd })),
      file,
      listener,
      ({ result }) => result.fields,
    );
  await run(session, 2);
  events.length = 0;
  const moved = await run(session, 1);
  expect(events.slice(0, 3)).toEqual(['surface', 'Estimating on a coarse mesh, step 1', 'surface']);
  expect(moved).toEqual(await run(new Session({ needsCharts: false }), 1));
});
