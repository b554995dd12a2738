import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  analyse,
  hasSharedData,
  readColumns,
  readText,
  SHARED_DATA,
  simulate,
} from '../../../test/analyse.js';
import * as reference from '../../../test/reference.js';

const PREDICTORS = ['PctRural', 'PctPov', 'PctBlack'];
const fitGeorgia = (parameters, resources) =>
  analyse(
    readText('test/fixtures/GData_utm.csv'),
    { model: 'gwr', response: 'PctBach', predictors: PREDICTORS, data: { crs: 'EPSG:26916' }, parameters },
    resources,
  );
const fit = (table, parameters = {}, resources = {}) =>
  analyse(table, { model: 'gwr', predictors: ['a', 'b'], parameters }, resources);

/** Half a unit of the sixth decimal, which is the last that GWR4 prints. */
const PRINT_TOLERANCE = 5.01e-7;

/** GWR4's criteria carry n·ln 2π with π = 3.14159265. */
const ROUNDED_PI = 159 * Math.log(3.14159265 / Math.PI);
const toGwr4Metric = (metrics, name) => metrics[name] + (/[ab]ic/.test(name) ? ROUNDED_PI : 0);

describe.each([
  ['BS_NN', { bandwidth: 90 }],
  ['BS_F', { bandwidth: 209267.688808, adaptive: false }],
  ['GS_NN', { bandwidth: 49, kernel: 'gaussian' }],
  ['GS_F', { bandwidth: 87308.29847, adaptive: false, kernel: 'gaussian' }],
])('GWR4’s run %s', (run, parameters) => {
  test('matches at every county', async () => {
    const { rows } = await fitGeorgia(parameters);
    const expected = readColumns(`test/fixtures/georgia_${run}_listwise.csv`);
    const names = {
      fitted: 'yhat',
      residual: 'residual',
      local_r2: 'localR2',
      std_residual: 'std_residual',
      influence: 'influence',
      cooks_d: 'CooksD',
    };
    for (const term of ['Intercept', ...PREDICTORS]) {
      const column = term.replace('Intercept', 'intercept');
      Object.assign(names, {
        [`beta_${column}`]: `est_${term}`,
        [`se_${column}`]: `se_${term}`,
        [`t_${column}`]: `t_${term}`,
      });
    }
    for (const [column, referenceColumn] of Object.entries(names))
      expect(rows[column], column).toBeNear(expected[referenceColumn], PRINT_TOLERANCE);
  });

  test('matches in its summary', async () => {
    const { metrics, result } = await fitGeorgia(parameters);
    const [global, local] = readText(`test/fixtures/georgia_${run}_summary.txt`).split(
      'GWR (Geographically weighted regression) result',
    );
    const parsePrinted = (text, label, count = 1) =>
      text
        .slice(text.indexOf(label) + label.length)
        .match(/-?\d+\.\d+/g)
        .slice(0, count)
        .map(Number);
    const labels = {
      rss: 'Residual sum of squares:',
      trace_s: '(model: trace(S)):',
      trace_sts: "(variance: trace(S'S)):",
      sigma: 'Unbiased sigma estimate:',
      aic: 'Classic AIC:',
      aicc: 'AICc:',
      bic: 'BIC/MDL:',
      cv: 'CV:',
      r2: 'R square:',
      adjusted_r2: 'Adjusted R square:',
    };
    for (const [name, label] of Object.entries(labels))
      expect(toGwr4Metric(metrics, name), name).toBeNear(parsePrinted(local, label), PRINT_TOLERANCE);
    for (const name of ['rss', 'aicc', 'r2'])
      expect(toGwr4Metric(metrics, `global_${name}`), name).toBeNear(
        parsePrinted(global, labels[name]),
        PRINT_TOLERANCE,
      );
    const table = global.slice(global.indexOf('t(Est/SE)'));
    expect(result.tables[0].rows.flatMap((row) => row.slice(1, 4))).toBeNear(
      parsePrinted(table, 'Intercept', 12),
      PRINT_TOLERANCE,
    );
  });
});

test('the search does at least as well as GWR4’s golden section', async () => {
  expect((await fitGeorgia({})).metrics.aicc).toBeLessThan(896.462831);
  expect((await fitGeorgia({ kernel: 'gaussian' })).metrics.aicc).toBeLessThan(896.184041);
  expect((await fitGeorgia({ adaptive: false })).metrics.aicc).toBeLessThan(894.982602);
  expect((await fitGeorgia({ adaptive: false, kernel: 'gaussian' })).metrics.aicc).toBeLessThan(895.290158);
});

test('any kernel and bandwidth matches the textbook formulas', () =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.constantFrom('bisquare', 'gaussian', 'exponential'),
      fc.boolean(),
      fc.integer({ min: 20, max: 130 }),
      async (seed, kernel, adaptive, size) => {
        const table = simulate(130, seed);
        const settings = { kernel, adaptive, bandwidth: adaptive ? size : 300 + 10 * size };
        const [actual, expected] = [await fit(table, settings), reference.gwr(table, ['a', 'b'], settings)];
        expect([...actual.rows.beta_intercept, ...actual.rows.beta_b]).toBeNear(
          [...expected.coefficients[0], ...expected.coefficients[2]],
          1e-9,
        );
        expect(actual.rows.residual).toBeNear(expected.residuals, 1e-9);
        expect(actual.metrics.aicc).toBeNear(expected.aicc, 1e-8);
      },
    ),
  ));

test('the one-pass curve matches a direct fit at each bandwidth, ties included, and the lowest is chosen', async () => {
  const table = {
    ...simulate(81),
    x: [...Array(81).keys()].map((i) => 125 * (i % 9)),
    y: [...Array(81).keys()].map((i) => 125 * Math.floor(i / 9)),
  };
  const { result, metrics } = await fit(table, {}, { needsCharts: true });
  const [{ x, y }] = result.charts[0].series;
  expect(x).toEqual(expect.arrayContaining([40, 41, 42, 43, 44, 45, 81]));
  expect(y).toBeNear(
    x.map((bandwidth) => reference.gwr(table, ['a', 'b'], { bandwidth }).aicc),
    1e-7,
  );
  expect(metrics.aicc).toBeNear(Math.min(...y), 1e-7);
});

test('on a large table the grid search ends at a local minimum of AICc', async () => {
  const table = simulate(1800);
  const { parameters, metrics } = await fit(table);
  for (const step of [-8, -2, -1, 1, 2, 8, 100]) {
    expect((await fit(table, { bandwidth: parameters.bandwidth + step })).metrics.aicc).toBeGreaterThan(
      metrics.aicc,
    );
  }
});

test('a very large bandwidth gives the global regression', async () => {
  const { rows, metrics } = await fitGeorgia({ bandwidth: 1e12, adaptive: false });
  expect(rows.beta_PctPov).toBeNear(
    rows.beta_PctPov.map(() => -0.345778),
    PRINT_TOLERANCE,
  );
  expect(metrics.aicc).toBeNear(908.319245, 1e-6);
});

test('predictions at new locations match the textbook formulas', async () => {
  const [table, locations, settings] = [simulate(90), simulate(6, 2), { bandwidth: 40 }];
  const { predict, metrics } = await fit(table, settings);
  const actual = await predict(locations);
  const { design } = reference.gwr(table, ['a', 'b'], settings);
  locations.x.forEach((x, i) => {
    const operator = reference.localOperator(
      design,
      reference.computeWeights(table, [x, locations.y[i]], settings),
    );
    const [row] = reference.multiply([[1, locations.a[i], locations.b[i]]], operator);
    const sd = metrics.sigma * Math.hypot(...row);
    expect([actual.mean[i], actual.sd[i], actual.sd_obs[i]]).toBeNear(
      [reference.dot(row, table.value), sd, Math.hypot(sd, metrics.sigma)],
      1e-9,
    );
  });
});

test('a rare indicator raises the bandwidth and is named', async () => {
  const table = simulate(200);
  table.b = table.x.map((x, i) => Number(x < 150 && table.y[i] < 150));
  const { notices, rows } = await fit(table);
  expect(notices).toMatch(/too little variation in "b"/);
  expect(rows.se_b.every(Number.isFinite)).toBe(true);
  await expect(fit(table, { bandwidth: 30 })).rejects.toThrow(/singular.*"b".*Widen/);
});

test('a bandwidth below the number of coincident rows is rejected with the cause', async () => {
  const table = simulate(100);
  for (const axis of [table.x, table.y]) axis.fill(500, 0, 40);
  await expect(fit(table, { bandwidth: 30 })).rejects.toThrow(/40 rows share one site/);
});

test.skipIf(!hasSharedData)('standardised, it matches PySAL on perlin-1000', async () => {
  const predictors = [...Array(10).keys()].map((j) => `X${j}`);
  const options = {
    model: 'gwr',
    response: 'Y_new',
    predictors,
    parameters: { standardise: true, bandwidth: 129 },
  };
  expect((await analyse(readText(`${SHARED_DATA}/perlin/perlin-1000.csv`), options)).metrics.aicc).toBeNear(
    2177.2891,
    1e-4,
  );
});
