// The model, from a table to a result.
import { describe, expect, test } from 'vitest';
import { analyse, createFile, readText, createTestRecipe, simulate } from '../../../test/analyse.js';
import { getRangeWidth } from '../../../test/numbers.js';
import { Session } from '../../analysis/pipeline/session';
import { cpuBackend } from '../../numeric/backend';
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import { solveLower } from '../../numeric/dense';
import { dot, fromRows, getRowViews } from '../../numeric/matrix';
import { rootMeanSquare } from '../../numeric/statistics';
import { checkCost } from './settings';

const [table, locations] = [simulate(600), simulate(300, 2)];
const fit = (data, parameters = {}, options, resources) =>
  analyse(data, { model: 'grbcm', parameters, ...options }, resources);
const computeRmse = ({ mean }) => rootMeanSquare(mean.map((value, i) => value - locations.value[i]));
const FIXED = { size: 50, range: 150, sill: 2, nugget: 0.5, smoothness: 2 };

describe('beside kriging', () => {
  test('a small table gives kriging’s parameters, surface and trend', async () => {
    const options = { response: 'zinc', predictors: ['dist'], parameters: { transform: 'log' } };
    const meuse = readText('public/examples/meuse.csv');
    const [ours, reference] = await Promise.all(
      ['grbcm', 'kriging'].map((model) => analyse(meuse, { ...options, model })),
    );
    expect(ours.notices).toMatch(/only two experts/);
    const targets = { x: [179500, 180500, 185000], y: [331000, 332500, 330000], dist: [0.1, 0.4, 0.9] };
    const [result, expected] = [await ours.predict(targets), await reference.predict(targets)];
    for (const name of ['mean', 'sd', 'sd_obs', 'median', 'log_sd_obs'])
      expect(
        result[name].map((value, i) => value / expected[name][i]),
        name,
      ).toBeNear([1, 1, 1], 0.005);
    expect(ours.result.tables[1].rows[1].slice(1)).toBeNear(
      reference.result.tables[0].rows[1].slice(1, 3),
      0.005,
    );
  });

  test('ten experts with predictors come within 3% of its error', async () => {
    const options = { predictors: ['a', 'b'] };
    const ours = await fit(table, { size: 60 }, options);
    const reference = await analyse(table, { model: 'kriging', ...options, parameters: { smoothness: 2 } });
    expect(ours.parameters.estimation).toBe('block-reml');
    const [result, expected] = [await ours.predict(locations), await reference.predict(locations)];
    expect(computeRmse(result)).toBeLessThan(1.03 * computeRmse(expected));
    expect(rootMeanSquare(result.sd) / rootMeanSquare(expected.sd)).toBeNear(1, 0.2);
  });
});

test('finds a range for each axis, as kriging does with its direction held', async () => {
  const small = simulate(120);
  const [stretched, predictors] = [{ ...small, y: small.y.map((y) => 4 * y) }, ['a', 'b']];
  const { parameters: ours } = await fit(stretched, { smoothness: 1, aspect: 'auto' }, { predictors });
  const parameters = { smoothness: 1, ratio: 'auto', angle: 0 };
  const { parameters: reference } = await analyse(stretched, { model: 'kriging', predictors, parameters });
  expect([ours.aspect * reference.ratio, (ours.aspect * ours.range) / reference.range]).toBeNear(
    [1, 1],
    0.01,
  );
});

test('shows each row’s expert, the partition and the coverage of each rule', async () => {
  const { rows, result, metrics } = await fit(
    table,
    { size: 40, communication: 70 },
    {},
    { needsCharts: true },
  );
  expect(new Set(rows.expert).size).toBe(metrics.experts);
  const shared = result.overlays.find(({ label }) => label === 'Communication set').nodes;
  expect([...shared.x].sort()).toEqual(table.x.filter((_, i) => rows.expert[i] === 1).sort());
  expect(shared.x).toHaveLength(70);
  const coverage = Object.fromEntries(result.tables[0].rows);
  expect(coverage['GRBCM, rescaled']).toBe(metrics.held_out_coverage95);
  expect(metrics.held_out_coverage95).toBeNear(0.95, 0.025);
  expect(coverage.PoE).toBeLessThan(0.6);
  const [coverageChart, , training] = result.charts;
  expect(coverageChart.series.find(({ label }) => label === 'PoE').y.at(-2)).toBeNear(
    100 * coverage.PoE,
    1e-9,
  );
  expect(training.series[0].y).toEqual(training.series[0].y.toSorted((a, b) => a - b));
});

test('held-out rows are truly unseen', async () => {
  const noise = { ...table, value: table.a };
  expect((await fit(noise, { ...FIXED, range: 5, nugget: 0.01 })).metrics.smse).toBeGreaterThan(0.98);
});

test('a baseline’s overconfidence reaches the outputs, with a warning', async () => {
  const { predict, notices, metrics } = await fit(table, { ...FIXED, rule: 'poe' });
  const { sd_obs: sd, mean, upper95 } = await predict({ x: [1e6], y: [1e6] });
  expect(sd[0] ** 2).toBeNear(2.5 / metrics.experts, 1e-9);
  expect(upper95[0]).toBeNear(mean[0] + 1.959964 * sd[0], 1e-6);
  expect(notices).toMatch(/PoE is offered for contrast[^]*cover only/);
});

test('a new rule needs no training, a new range no partition, and a new seed both', async () => {
  const [session, file] = [new Session({ needsCharts: false }), createFile(table)];
  const run = (parameters, seed = 1) =>
    session.analyse(
      createTestRecipe({ model: 'grbcm', parameters: { size: 40, ...parameters }, seed }),
      file,
      {},
      ({ state }) => state,
    );
  const first = await run({});
  expect((await run({ rule: 'rbcm' })).trained).toBe(first.trained);
  expect((await run({ range: 90 })).layout).toBe(first.layout);
  expect((await run({ range: 90 }, 2)).layout.groups).not.toEqual(first.layout.groups);
});

test('shows a surface while it trains, and can be stopped there', async () => {
  const [stop, views] = [new AbortController(), []];
  const onInterim = async (makeView) => (views.push(await makeView()), stop.abort());
  const { notices, rows } = await fit(
    table,
    { size: 25 },
    {},
    { listener: { onInterim, stopSignal: stop.signal } },
  );
  expect(views[0].surface.fields[0].name).toBe('mean');
  expect(notices).toMatch(/stopped early/);
  expect(rows.fitted.every(Number.isFinite)).toBe(true);
});

describe('awkward sites', () => {
  const moveSites = (move) => {
    const sites = table.x.map((x, i) => move(x, table.y[i], i));
    return { ...table, x: sites.map(([x]) => x), y: sites.map(([, y]) => y) };
  };
  test.each([
    ['on a line', (x, y) => [x + 2000 * Math.floor(y / 100), 0], 0.6],
    ['in distant clusters', (x, y) => [x + (x > 500 ? 1e7 : 0), y], 0.4],
    ['nearly repeated', (x, y, i) => [20 * Math.round(x / 20) + 1e-9 * i, 100 * Math.round(y / 100)], 0.4],
    ['with one remote', (x, y, i) => (i === 0 ? [1e8, 1e8] : [x, y]), 0.4],
    ['half at one site', (x, y, i) => (i % 2 ? [500, 500] : [x, y]), 1],
  ])('%s', async (_, move, smse) => {
    const { rows, metrics } = await fit(
      moveSites(move),
      { size: 40 },
      { predictors: ['a', 'b'] },
      { needsCharts: true },
    );
    expect(rows.fitted.every(Number.isFinite)).toBe(true);
    expect(metrics.smse).toBeLessThan(smse);
    expect(metrics.held_out_coverage95).toBeNear(0.95, 0.04);
  });

  test('five rows are enough', async () =>
    expect((await fit(simulate(5))).rows.fitted.every(Number.isFinite)).toBe(true));

  test('without a nugget the surface passes through the rows, or the cause is named', async () => {
    const { rows } = await fit(table, { size: 40, nugget: 0, covariance: 'exponential' });
    expect(rows.fitted).toBeNear(table.value, 1e-6);
    await expect(
      fit(
        moveSites((x, y, i) => (i < 2 ? [1, 1] : [x, y])),
        { nugget: 0 },
      ),
    ).rejects.toThrow(/2 rows share the site/);
    await expect(fit(table, { nugget: 0, covariance: 'gaussian', range: 900 })).rejects.toThrow(/too smooth/);
  });
});

test('refuses at once what would take hours', () => {
  expect(() => checkCost({ partition: 'random' }, 1e6)).toThrow(/Set partition .* to disjoint/);
  expect(() => checkCost({ estimation: 'reml' }, 1e4)).toThrow(
    /estimation=reml .* got 10,000 rows\. Set estimation to block-reml/,
  );
  expect(() => checkCost({ size: 5, neighbours: 6 }, 1e6)).toThrow(/at least 50 points/);
  expect(() => checkCost({ neighbours: 6 }, 2e6)).not.toThrow();
});

test('says when it cuts the communication set down', async () => {
  const { parameters, notices } = await fit(simulate(60), { communication: 50 });
  expect(parameters.communication).toBe(30);
  expect(notices).toMatch(/at most half the rows/);
});

describe('with the GPU chosen', () => {
  /** A mock of the shader, which the browser tests run. It adds a relative error to each inner product. */
  function createMockGpu(relativeError) {
    const toPoints = (matrix) => ({ x: getRowViews(matrix)[0], y: getRowViews(matrix)[1] });
    const predict = async (shape, head, experts) =>
      experts.map(({ sites, locations: at, factor, rightHandSides }) =>
        fromRows(
          getRowViews(solveLower(factor, buildCorrelationMatrix(shape, toPoints(at), toPoints(sites)))).map(
            (v) =>
              Float64Array.from(
                [[0, head], [head]].flatMap((part) =>
                  [v, ...getRowViews(rightHandSides)].map(
                    (other) => (1 + relativeError) * dot(v.subarray(...part), other.subarray(...part)),
                  ),
                ),
              ),
          ),
        ),
      );
    return { openGpu: async () => ({ ...cpuBackend, kind: 'gpu', load: async () => ({ predict }) }) };
  }

  test('an accurate prediction is kept, and an inaccurate one is repeated on the CPU', async () => {
    const { fitted } = (await fit(table, FIXED)).rows;
    const [close, inaccurate] = await Promise.all(
      [1e-7, 0.01].map((relativeError) =>
        fit(table, FIXED, { backend: 'gpu' }, createMockGpu(relativeError)),
      ),
    );
    expect(close.rows.fitted).not.toEqual(fitted);
    expect(close.rows.fitted).toBeNear(fitted, 1e-5 * getRangeWidth(fitted));
    expect(inaccurate.notices).toMatch(/GPU was not used.*strayed/);
    expect(inaccurate.rows.fitted).toEqual(fitted);
  });
});
