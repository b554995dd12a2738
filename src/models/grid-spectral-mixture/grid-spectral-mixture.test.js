import { describe, expect, test } from 'vitest';
import { analyse, createBoxRegion, hasSharedData } from '../../../test/analyse.js';
import {
  PAPER_SETTINGS,
  fitAndForecast,
  concatenateTables,
  computeMean,
  createOptions,
  PAPER_SERIES,
  readPaperSeries,
  createSeriesTable,
} from '../../../test/spectral-mixture-study.js';
import { formatDay, filterTableRows } from '../../../test/stations.js';
import { createContext } from '../../analysis/pipeline/context';
import { pickColumns } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { variance } from '../../numeric/statistics';
import { engine } from './engine';

const QUICK = { components: 150, width: 0.003, level: 'mean', iterations: 10 };
const context = createContext({ seed: 1, needsCharts: true });

function simulateCycle(period, count, { level = 10, noise = 0.5, seed = period } = {}) {
  const random = new Random(seed);
  return Array.from(
    { length: count },
    (_, t) => level + 3 * Math.sin((2 * Math.PI * t) / period) + noise * random.normal(),
  );
}

describe.skipIf(!hasSharedData)('on the paper’s series', () => {
  test.each(['electricity', 'employment', 'hotel', 'passenger'])(
    'forecasts %s as Table V does',
    async (name) => {
      const { mse, metrics } = await fitAndForecast(readPaperSeries(name), PAPER_SETTINGS);
      const reference = PAPER_SERIES[name];
      expect(mse).toBeLessThanOrEqual(1.25 * reference.mse);
      expect(metrics.objective).toBeLessThanOrEqual(reference.objective + 1);
      expect(metrics.noise_variance / reference.noise).toBeNear(1, 0.05);
    },
  );

  test('keeps few weights for hotel, the largest at the level and the harmonics of the year', async () => {
    const { kernelFit, baselineMse, metrics } = await fitAndForecast(
      readPaperSeries('hotel'),
      PAPER_SETTINGS,
    );
    const largest = [...kernelFit.weights.keys()]
      .sort((a, b) => kernelFit.weights[b] - kernelFit.weights[a])
      .slice(0, 5);
    expect(kernelFit.weights.length).toBeLessThanOrEqual(30);
    expect(largest.map((i) => kernelFit.frequencies[i]).sort()).toBeNear(
      [0, 1 / 12, 1 / 6, 1 / 4, 1 / 3],
      0.002,
    );
    expect(metrics.period).toBeNear(12, 0.15);
    expect(baselineMse).toBeNear(1730, 10);
  });
});

test('with the defaults, forecasts a single series better than the baseline, in any units and at any level', async () => {
  const all = simulateCycle(9, 80);
  const splitSeries = (values) => ({ train: values.slice(0, 62), test: values.slice(62) });
  const [plain, other] = [
    await fitAndForecast(splitSeries(all), {}),
    await fitAndForecast(splitSeries(all.map((value) => 273e-6 + 1e-6 * value)), {}),
  ];
  expect(plain.mse).toBeLessThan(plain.baselineMse);
  expect(plain.coverage).toBeGreaterThan(0.85);
  expect(other.mse * 1e12).toBeNear(plain.mse, 1e-3);
});

test.each([
  { factors: 'nystrom' },
  { factors: 'fourier', features: 100 },
  { grid: '2d', components: 1000 },
  { grid: '2d', placement: 'random', components: 1000, widest: 0.02 },
  { start: 'welch' },
  { start: 'random' },
  { noise_rule: 'learnt' },
  { noise: 0.25, lowest: 0.05, highest: 0.2 },
  { solver: 'admm', start: 'welch', iterations: 15 },
])('finds a cycle with %o', async (parameters) => {
  const { metrics } = await analyse(
    createSeriesTable(simulateCycle(9, 45)),
    createOptions({ ...QUICK, widening: 1, ...parameters }),
  );
  expect(metrics.period).toBeNear(9, 0.3);
});

describe('at several sites', () => {
  const keepEveryThird = (table) => filterTableRows(table, (row) => row % 3 === 0);
  const table = concatenateTables([
    createSeriesTable(simulateCycle(7, 60), 0, 0),
    createSeriesTable(simulateCycle(12, 40), 10, 100),
    keepEveryThird(createSeriesTable(simulateCycle(10, 60), 0, 200)),
    createSeriesTable([4, 6], 0, 300),
  ]);
  const convertToDates = (columns) => ({ ...columns, t: columns.t.map((step) => formatDay(2 * step)) });
  const fitted = analyse(convertToDates(table), createOptions(QUICK), { needsCharts: true });
  const createTargets = (x, t) => convertToDates({ x, y: x.map(() => 0), t: x.map(() => t) });

  test('maps each period in days, without taking an alias for it, and names the series that has none', async () => {
    const { predict, notices, result } = await fitted;
    const {
      period,
      period_clear: clear,
      band_share: fraction,
      mean,
    } = await predict(createTargets([0, 100, 200, 300], 61));
    expect(period).toBeNear([14, 24, 20, NaN], 0.6);
    expect([clear[0], clear[1], clear[3]]).toEqual([1, 1, 0]);
    expect(fraction[0]).toBeLessThan(0.05);
    expect(fraction[2]).toBeGreaterThan(0.8);
    expect(mean[3]).toBeNear(5, 1e-6);
    expect(result.fields[0]).toMatchObject({
      label: 'Strongest period of value',
      quantity: { unit: 'days' },
    });
    expect(notices).toMatch(/1 series had fewer than 8 observations.*row 121/);
  });

  test('matches a site despite rounding, predicts NaN elsewhere, and reverts to the mean far ahead', async () => {
    const { predict, analysis } = await fitted;
    const [near, far] = [
      await predict(createTargets([100, 100.05, 50], 61)),
      await predict(createTargets([100], 1000)),
    ];
    expect(near.mean).toBeNear([near.mean[0], near.mean[0], NaN], 0);
    expect(far.mean).toBeNear([10], 0.3);
    expect(far.sd[0]).toBeGreaterThan(1.5);
    const unmatchedTarget = { x: Float64Array.of(50), y: Float64Array.of(0), steps: Float64Array.of(1) };
    expect((await engine.predict(analysis.state, unmatchedTarget)).notices[0].message).toMatch(
      /only at the fitted sites/,
    );
  });

  test('examines a site', async () => {
    const { charts, tables } = await engine.examine(
      (await fitted).analysis.state,
      { row: 0, stepCount: 70 },
      context,
    );
    expect(charts.map(({ name }) => name)).toEqual(['forecast', 'spectrum', 'kernel', 'objective']);
    for (const { x, y } of charts.flatMap(({ series }) => series))
      expect([...x, ...y].every(Number.isFinite)).toBe(true);
    const baseline = charts[0].series.at(-1);
    expect([baseline.x[0], baseline.y[0]]).toEqual([60, table.value[53]]);
    expect(tables[0].rows[0][0]).toBeNear(14, 0.3);
  });
});

test('draws have the predicted moments, and are correlated where the series’ residuals are', async () => {
  const [first, independent] = [simulateCycle(8, 48), simulateCycle(8, 48, { seed: 1 })];
  const table = concatenateTables(
    [first, first.map((value) => 2 * value), independent].map((values, x) => createSeriesTable(values, 0, x)),
  );
  const { state } = (await analyse(table, createOptions({ ...QUICK, widening: 2 }))).analysis;
  const targets = {
    x: Float64Array.of(0, 1, 2, 0, 1, 2),
    y: new Float64Array(6),
    steps: Float64Array.of(50, 50, 50, 9, 9, 9),
  };
  const [mean, sd] = (await engine.predict(state, targets)).fields.map(({ values }) => values);
  const draws = await engine.draw(state, targets, 4000, context);
  const scaled = [...mean].map((centre, i) =>
    pickColumns(draws, [i]).data.map((value) => (value - centre) / sd[i]),
  );
  expect(scaled.map(computeMean)).toBeNear(new Array(6).fill(0), 0.06);
  expect(scaled.map(variance)).toBeNear(new Array(6).fill(1), 0.08);
  const computeCorrelation = (a, b) => computeMean(scaled[a].map((value, draw) => value * scaled[b][draw]));
  expect(computeCorrelation(0, 1)).toBeGreaterThan(0.9);
  expect(Math.abs(computeCorrelation(0, 2))).toBeLessThan(0.45);
});

test('a region has one series, with no jump where a higher site joins it', async () => {
  const simulateSite = (level) => simulateCycle(8, 48, { level, noise: 0.2, seed: level });
  const table = concatenateTables([
    createSeriesTable(simulateSite(10), 0, 0),
    createSeriesTable(simulateSite(50).slice(24), 24, 1),
    createSeriesTable(simulateCycle(5, 48), 0, 9),
  ]);
  const regions = [
    createBoxRegion('West', [-1, -1, 2, 1], 'cluster'),
    createBoxRegion('Sea', [4, -1, 5, 1], 'cluster'),
  ];
  const { metrics, predict, notices } = await analyse(table, createOptions(QUICK, { regions }));
  const { mean, period } = await predict({ x: [0, 1, 9], y: [0, 0, 0], t: [2, 2, 2] });
  expect(metrics.series).toBe(2);
  expect(period).toBeNear([8, 8, 5], 0.2);
  expect(mean.slice(0, 2)).toBeNear([13, 53], 0.4);
  expect(notices).toMatch(/"Sea" holds no site/);
});

test.each([
  [
    concatenateTables([0, 1, 2].map((x) => createSeriesTable([1, 2, 4], 0, x))),
    {},
    /No site has 8 or more observations/,
  ],
  [createSeriesTable(simulateCycle(9, 151)), { solver: 'admm' }, /up to 150 observations.*Set solver to mm/],
  [createSeriesTable(simulateCycle(9, 2001)), {}, /up to 2,000 observations/],
  [createSeriesTable(simulateCycle(9, 20)), { lowest: 0.3, highest: 0.2 }, /lowest frequency is not below/],
  [
    createSeriesTable(simulateCycle(9, 20)),
    { band_shortest: 9, band_longest: 3 },
    /shortest period is not below/,
  ],
  [
    createSeriesTable(simulateCycle(9, 900)),
    { factors: 'nystrom', components: 20_000 },
    /too large for memory/,
  ],
])('refuses bad input, case %#', (table, parameters, message) =>
  expect(analyse(table, createOptions(parameters))).rejects.toThrow(message),
);
