import { describe, expect, test } from 'vitest';
import {
  analyse,
  createFile,
  hasSharedData,
  readColumns,
  readText,
  createTestRecipe,
  SHARED_DATA,
  simulate,
} from '../../../test/analyse.js';
import * as reference from '../../../test/reference.js';
import { createContext } from '../../analysis/pipeline/context';
import { Session } from '../../analysis/pipeline/session';
import { cpuBackend } from '../../numeric/backend';
import { Random } from '../../numeric/random';
import { computeScale, standardise } from '../shared/design';
import { inferExactly } from './backfit-inference';
import { inferDirectly } from './direct-inference';
import { createGradientObjective } from './gradient-objective';

const table = simulate(120);
const fit = (parameters, data = table, resources = {}) =>
  analyse(data, { model: 'mgwr', predictors: ['a', 'b'], parameters }, resources);
const fixBandwidths = (names, values) =>
  Object.fromEntries(names.map((name, j) => [`bandwidth.${name}`, values[j]]));
const getColumn = ({ result }, name, heading) =>
  ((resultTable) => resultTable.rows.map((row) => row[resultTable.columns.indexOf(heading)]))(
    result.tables.find((candidate) => candidate.name === name),
  );
const context = createContext({ model: 'mgwr', seed: 1, backend: cpuBackend, needsCharts: false });
const TERMS = ['intercept', 'a', 'b'];
const standardiseValues = (values) => [
  ...standardise(Float64Array.from(values), computeScale(Float64Array.from(values))),
];

describe.each(['backfit', 'gradient'])('%s', (estimator) => {
  test.each([[{ bandwidth: 'global' }], [{ bandwidth: 1e9, adaptive: false }]])(
    'with %o it is the global regression',
    async (settings) => {
      const actual = await fit({ estimator, ...settings });
      const design = table.x.map((_, i) => [1, standardiseValues(table.a)[i], standardiseValues(table.b)[i]]);
      const operator = reference.localOperator(
        design,
        design.map(() => 1),
      );
      expect(actual.rows.beta_a).toBeNear(
        design.map(() => reference.dot(operator[1], standardiseValues(table.value))),
        1e-7,
      );
      expect(actual.rows.se_a).toBeNear(
        design.map(() => actual.metrics.sigma * Math.hypot(...operator[1])),
        1e-5,
      );
      expect(actual.metrics.trace_s).toBeNear(3, 1e-4);
    },
  );

  test('does not depend on the order in which predictors are given', async () => {
    const swapped = await analyse(table, {
      model: 'mgwr',
      predictors: ['b', 'a'],
      parameters: { estimator },
    });
    expect(swapped.rows).toEqual((await fit({ estimator })).rows);
  });

  test('predicts the fitted values at the rows, and its original units rebuild them', async () => {
    const { rows, predict } = await fit({ estimator });
    const actual = await predict(table);
    expect([...actual.mean, ...actual.beta_a]).toBeNear([...rows.fitted, ...rows.beta_a], 1e-7);
    expect(
      table.a.map(
        (a, i) =>
          rows.beta_original_intercept[i] +
          a * rows.beta_original_a[i] +
          table.b[i] * rows.beta_original_b[i],
      ),
    ).toBeNear(rows.fitted, 1e-9);
  });

  test('tells a varying effect from a constant one', async () => {
    const actual = await fit({ estimator, bandwidth: 50, permutations: 39 });
    const [, varying, constant] = getColumn(actual, 'variability', 'p');
    expect(varying).toBeLessThanOrEqual(0.05);
    expect(constant).toBeGreaterThan(0.1);
  });

  test('shows its progress, and keeps the best fit when stopped', async () => {
    const stop = new AbortController();
    let shown;
    const listeners = {
      stopSignal: stop.signal,
      onInterim: async (makeView) => ((shown = (await makeView()).rowFields), stop.abort()),
    };
    const actual = await fit({ estimator }, table, { listener: listeners });
    expect(shown.map(({ name }) => name)).toEqual(TERMS.map((name) => `beta_${name}`));
    expect(actual.notices).toMatch(/stopped early/);
    expect(actual.metrics.aicc).toBeLessThan(actual.metrics.global_aicc);
  });

  test('names a rare indicator, maps where it does not vary, and offers to hold it global', async () => {
    const data = { ...table, b: table.x.map((x, i) => Number(x < 250 && table.y[i] < 250)) };
    const { result, rows } = await fit({ estimator }, data);
    const { message, remedy } = result.notices.find((notice) => notice.remedy);
    expect(message).toMatch(/"b"/);
    expect(data.b.filter((value, i) => value === 1 && rows.no_variation_b[i] === 1)).toEqual([]);
    expect(rows.no_variation_b).toContain(1);
    expect(new Set((await fit(remedy.parameters, data)).rows.beta_b).size).toBe(1);
    await expect(fit({ estimator, 'bandwidth.b': 20 }, data)).rejects.toThrow(/singular.*"b"/);
  });
});

test('the gradient estimator with equal bandwidths is GWR', async () => {
  const gwr = await analyse(table, {
    model: 'gwr',
    predictors: ['a', 'b'],
    parameters: { bandwidth: 40, standardise: true },
  });
  const actual = await fit({ estimator: 'gradient', bandwidth: 40 });
  for (const name of ['beta_a', 'influence', 'condition_number', 'vif_b', 'local_r2'])
    expect(actual.rows[name], name).toBeNear(gwr.rows[name], 1e-8);
  expect(actual.metrics.aicc).toBeNear(gwr.metrics.aicc, 1e-8);
});

test.each([
  ['bisquare', true],
  ['bisquare', false],
  ['gaussian', true],
  ['exponential', false],
])('the analytic gradient matches central differences: %s, adaptive %s', async (kernel, adaptive) => {
  const { problem } = (await fit({ bandwidth: 'global' })).analysis.state;
  const objective = createGradientObjective(
    problem,
    { kernel, adaptive },
    { low: 10, high: 120 },
    { free: [0, 1, 2], held: { estimates: [], leverages: [] } },
    context,
  );
  const at = Float64Array.of(33.3, 51.7, 88.4).map((value) => Math.log(adaptive ? value : 10 * value));
  const { gradient } = await objective(at);
  for (const j of at.keys()) {
    const [above, below] = await Promise.all(
      [1e-6, -1e-6].map((step) => objective(at.with(j, at[j] + step))),
    );
    expect((above.value - below.value) / 2e-6 / gradient[j]).toBeNear(1, 1e-6);
  }
});

test('each term’s one-pass curve matches direct fits of its partial residuals', async () => {
  const { result, rows } = await fit({}, table, { needsCharts: true });
  const [x, responseSd] = [standardiseValues(table.a), computeScale(Float64Array.from(table.value)).sd];
  const partial = x.map((value, i) => rows.residual[i] / responseSd + value * rows.beta_a[i]);
  const computeDirectAicc = (bandwidth) => {
    const hat = x.map((rowValue, i) =>
      reference
        .localOperator(
          x.map((value) => [value]),
          reference.computeWeights(table, [table.x[i], table.y[i]], { bandwidth }),
        )[0]
        .map((value) => rowValue * value),
    );
    const residuals = hat.map((row, i) => partial[i] - reference.dot(row, partial));
    return reference.aicc(
      120,
      reference.dot(residuals, residuals),
      hat.reduce((sum, row, i) => sum + row[i], 0),
    );
  };
  const { curve } = result.sliders['bandwidth.a'];
  expect(curve.y).toBeNear(curve.x.map(computeDirectAicc), 1e-7);
  expect(result.parameters['bandwidth.a']).toBe(curve.x[curve.y.indexOf(Math.min(...curve.y))]);
});

test('the closed form, the column chunks and the probes agree on the standard errors', async () => {
  const [data, bandwidths] = [simulate(300), [40, 90, 'global']];
  const exact = await fit(fixBandwidths(TERMS, bandwidths), data);
  const { problem, estimated } = exact.analysis.state;
  const smoothing = {
    ...problem.sorted,
    smoothers: estimated.bandwidths.map((bandwidth) => ({ kernel: 'bisquare', adaptive: true, bandwidth })),
  };
  const [direct, chunked] = [
    await inferDirectly(smoothing, problem.sorted.response, estimated.estimates, context),
    await inferExactly(smoothing, context),
  ];
  for (const j of TERMS.keys())
    expect(chunked.variances[j].map((value, i) => value / direct.variances[j][i])).toBeNear(
      data.x.map(() => 1),
      1e-3,
    );

  const probed = await fit({ ...fixBandwidths(TERMS, bandwidths), inference: 'probes' }, data);
  const relativeErrors = TERMS.flatMap((name) =>
    [...probed.rows[`se_${name}`]].map((value, i) => Math.abs(value / exact.rows[`se_${name}`][i] - 1)),
  );
  expect(relativeErrors.reduce((a, b) => a + b) / relativeErrors.length).toBeLessThan(
    2 * probed.metrics.se_relative_error,
  );
  expect(probed.metrics.se_relative_error).toBeLessThan(0.03);
  expect(probed.metrics.trace_s).toBeNear(exact.metrics.trace_s, 4 * probed.metrics.trace_s_error);
  expect(probed.notices).toMatch(/random probes/);
});

test('groups of rows that no kernel connects still get their standard errors', async () => {
  const random = new Random(4);
  const apart = {
    ...table,
    x: table.x.map((x, i) => x + (i % 2) * 1e5),
    value: table.value.map((value) => value + 0.01 * random.normal()),
  };
  const both = await fit({ bandwidth: 30 }, apart);
  expect(both.rows.se_a.every((value) => value > 0 && value < 1)).toBe(true);
  expect(both.metrics.trace_s).toBeLessThan(40);
});

test('a table too large for incremental scoring finds bandwidths as good as the exhaustive search’s', async () => {
  const [session, large] = [new Session({ needsCharts: false }), simulate(2001)];
  const run = (data) =>
    session.analyse(
      createTestRecipe({ model: 'mgwr', predictors: ['a'], parameters: { inference: 'probes' } }),
      createFile(data),
      {},
      ({ result }) => result.metrics[0].value,
    );
  expect(await run(large)).toBeNear(await run({ ...large, value: large.value.with(0, NaN) }), 8);
});

test('a bandwidth that ends at the lower bound of the search is reported, unless it was fixed there', async () => {
  const value = table.value.map((_, i) => 5 * Math.sin(table.x[i] / 80) + table.a[i] + 0.1 * table.b[i] ** 2);
  const actual = await fit({ estimator: 'backfit' }, { ...table, value });
  expect(actual.notices).toMatch(/narrowest bandwidth, 40, for "intercept"/);
  const fixed = await fit(
    { estimator: 'backfit', ...fixBandwidths(TERMS, [40, 100, 100]) },
    { ...table, value },
  );
  expect(fixed.notices).not.toMatch(/narrowest/);
});

test('a bandwidth for a term that does not exist is refused', () =>
  expect(fit({ 'bandwidth.c': 30 })).rejects.toThrow(/"bandwidth.c" names no term/));

describe.skipIf(!hasSharedData)('against PySAL', () => {
  test('Georgia at its bandwidths, and with our own', async () => {
    const names = ['intercept', 'PctFB', 'PctBlack', 'PctRural'];
    const run = (parameters) =>
      analyse(readText('test/fixtures/GData_utm.csv'), {
        model: 'mgwr',
        response: 'PctBach',
        predictors: names.slice(1),
        parameters,
      });
    const [actual, expected] = [
      await run(fixBandwidths(names, [92, 101, 136, 158])),
      readColumns(`${SHARED_DATA}/georgia/georgia_mgwr_results.csv`),
    ];
    names.forEach((name, j) => {
      expect(actual.rows[`beta_${name}`], name).toBeNear(expected[`X${j}`], 1e-3);
      expect(actual.rows[`se_${name}`], name).toBeNear(expected[`X${j}_bse`], 1e-3);
      expect([...actual.rows[`significant_${name}`]], name).toEqual(
        expected[`X${j}_filter_tvalues`].map((value) => Number(value !== 0)),
      );
    });
    expect(actual.rows.condition_number).toBeNear(expected.local_collinearity, 1e-3);
    expect([actual.metrics.aicc / 297.1201, actual.metrics.r2]).toBeNear([1, 0.67988], 1e-3);
    expect(
      getColumn(actual, 'bandwidths', 'ENP').map((value, j) => value / [3.8447, 2.2581, 3.5138, 1.7518][j]),
    ).toBeNear([1, 1, 1, 1], 1e-3);
    expect((await run({})).metrics.aicc / 297.1201).toBeNear(1, 0.005);
  });

  const names = ['intercept', ...[...Array(10).keys()].map((j) => `X${j}`)];
  const fitPerlin = (parameters) =>
    analyse(readText(`${SHARED_DATA}/perlin/perlin-1000.csv`), {
      model: 'mgwr',
      response: 'Y_new',
      predictors: names.slice(1),
      parameters,
    });

  test('back-fitting on perlin-1000', async () => {
    const [{ rows, metrics }, expected] = [
      await fitPerlin(fixBandwidths(names, [987, 280, 283, 161, 112, 105, 82, 90, 55, 59, 49])),
      readColumns(`${SHARED_DATA}/perlin/pysal-mgwr-1000.csv`),
    ];
    for (const name of names)
      expect([...rows[`beta_${name}`], ...rows[`se_${name}`]], name).toBeNear(
        [...expected[`b_${name}`], ...expected[`se_${name}`]],
        1e-3,
      );
    expect([metrics.aicc / 2060.449, metrics.trace_s / 259.323]).toBeNear([1, 1], 1e-3);
  });

  test('the gradient estimator on perlin-1000', async () => {
    const { metrics } = await fitPerlin({
      estimator: 'gradient',
      ...fixBandwidths(names, [999, 299, 253, 197, 149, 108, 138, 100, 97, 85, 65]),
    });
    expect([metrics.aicc, metrics.trace_s, metrics.rss]).toBeNear([2067.0846, 208.461, 272.1552], 1e-4);
  });
});

test.each([
  ['gwr', {}],
  ['mgwr', {}],
  ['mgwr', { estimator: 'gradient' }],
])('%s %o keeps its search within the bounds', async (model, settings) => {
  const run = (bounds) =>
    analyse(table, { model, predictors: ['a', 'b'], parameters: { ...settings, ...bounds } });
  const { parameters } = await run({ lowest: 70, highest: 90 });
  const actual =
    model === 'gwr' ? [parameters.bandwidth] : TERMS.map((name) => parameters[`bandwidth.${name}`]);
  expect(actual).toBeNear(
    actual.map(() => 80),
    10,
  );
  await expect(run({ lowest: 90, highest: 70 })).rejects.toThrow(/bounds leave no bandwidths/);
});
