import { describe, expect, test } from 'vitest';
import { analyse, createBoxRegion, createFile, createTestRecipe, simulate } from '../../../test/analyse.js';
import {
  average,
  rootMeanSquareError,
  simulateStudy,
  computeSurfaceErrors,
  TABLE_3,
} from '../../../test/esf-study.js';
import { dot, localOperator } from '../../../test/reference.js';
import { filterTableRows } from '../../../test/stations.js';
import { Session } from '../../analysis/pipeline/session';
import { Random } from '../../numeric/random';
import { engine } from './engine';

const model = 'esf-aggregation';
const SMALL_SETTINGS = { size: 100, vectors: 50 };
const table = simulate(400);

function fit(data, parameters = {}, { regions = [], predictors = ['a', 'b'], ...resources } = {}) {
  const { variant = 'gl' } = parameters;
  const smallSettings = {
    ...(variant !== 'esf' && { size: SMALL_SETTINGS.size }),
    ...(variant[0] !== 'l' && { vectors: SMALL_SETTINGS.vectors }),
  };
  return analyse(
    data,
    { model, predictors, regions, parameters: { ...smallSettings, ...parameters } },
    resources,
  );
}

const getTableRows = ({ result }, name) => result.tables.find((item) => item.name === name).rows;
const sumValues = (values) => values.reduce((sum, value) => sum + value);
const halves = [
  createBoxRegion('West', [-50, -50, 500, 1050], 'cluster'),
  createBoxRegion('East', [500, -50, 1060, 1050], 'cluster'),
];

function expectFittedFromCoefficients({ rows }, data, predictors) {
  const sums = data.x.map((_, i) =>
    sumValues([rows.beta_intercept[i], ...predictors.map((name) => data[name][i] * rows[`beta_${name}`][i])]),
  );
  expect(rows.fitted).toBeNear(sums, 1e-8);
}

describe.each(['gl', 'l', 'gl0', 'l0', 'esf'])('%s', (variant) => {
  test('has weights that add up, coefficients between its sub-models’, and the same at the rows by prediction', async () => {
    const actual = await fit(table, { variant });
    const { experts } = actual.analysis.state.atRows;
    expect(experts).toHaveLength({ gl: 5, l: 4, gl0: 5, l0: 4, esf: 1 }[variant]);
    expect(sumValues(getTableRows(actual, 'sub_models').map(([, , weight]) => weight))).toBeNear(400, 1e-9);
    expect(actual.metrics.bic).toBeNear(
      -2 * actual.metrics.log_likelihood + experts.length * 10 * Math.log(400),
      1e-9,
    );

    const { design, responseScale } = actual.analysis.state.problem;
    const unit = responseScale.sd / design.scales[0].sd;
    table.x.forEach((_, row) => {
      const contributions = experts.flatMap(({ indices, priors, subModel, prediction }) => {
        const i = indices.indexOf(row);
        return i < 0
          ? []
          : { prior: priors[i], g: priors[i] / subModel.noise, slope: unit * prediction.coefficients[1][i] };
      });
      const [priors, g, slopes] = ['prior', 'g', 'slope'].map((key) =>
        contributions.map((contribution) => contribution[key]),
      );
      expect([sumValues(priors), actual.rows.beta_a[row], actual.rows.noise[row]]).toBeNear(
        [1, dot(g, slopes) / sumValues(g), responseScale.sd / Math.sqrt(sumValues(g))],
        1e-10,
      );
      expect(actual.rows.beta_a[row]).toBeGreaterThan(Math.min(...slopes) - 1e-12);
      expect(actual.rows.beta_a[row]).toBeLessThan(Math.max(...slopes) + 1e-12);
    });
    expectFittedFromCoefficients(actual, table, ['a', 'b']);
    const predicted = await actual.predict(table);
    expect(predicted.mean).toBeNear(actual.rows.fitted, 1e-9);
    expect(predicted.se_intercept).toBeNear(actual.rows.se_intercept, 1e-9);
  });
});

test('the outer of two local models has weight 1 / (1 + e^d), which is 0.100 at the cut', async () => {
  const indices = [...Array(120).keys()];
  const grid = { x: indices.map((i) => i % 12), y: indices.map((i) => Math.floor(i / 12)) };
  // A mirror image, so that the two sub-models have the same noise.
  grid.value = indices.map((i) => Math.sin(7 * Math.abs(grid.x[i] - 5.5) + grid.y[i] ** 2));
  const regions = [
    createBoxRegion('West', [-1, -1, 5.5, 10], 'cluster'),
    createBoxRegion('East', [5.5, -1, 13, 10], 'cluster'),
  ];
  const getOuterWeights = async (overlap) => {
    const { rows } = await fit(grid, { variant: 'l', overlap }, { regions, predictors: [] });
    return [6, 7, 8].map((column) => rows.weight_inspected[column]);
  };
  expect(await getOuterWeights(2.2)).toBeNear([1 / (1 + Math.E), 1 / (1 + Math.E ** 2), 0], 1e-6);
  expect(await getOuterWeights(2)).toBeNear([1 / (1 + Math.E), 0, 0], 1e-6);

  // A further site at the cut itself, and its image.
  const wider = { x: [...grid.x, 7.1999, 3.8001], y: [...grid.y, 0, 0], value: [...grid.value, 0.3, 0.3] };
  const { rows } = await fit(wider, { variant: 'l' }, { regions, predictors: [] });
  expect(rows.weight_inspected[120]).toBeNear(0.1, 5e-4);
});

test('far from the data only the global sub-model has weight; without one the nearest cluster has', async () => {
  const far = { x: [9000], y: [500], a: [0], b: [5] };
  expect([...(await (await fit(table)).predict(far)).weight_global]).toEqual([1]);
  expect((await (await fit(table, { variant: 'l' })).predict(far)).beta_a.every(Number.isFinite)).toBe(true);
});

test('plain ESF with nothing varying is ordinary least squares, errors included', async () => {
  const actual = await fit(table, { variant: 'esf', tau: 'global' });
  const operator = localOperator(
    table.x.map((_, i) => [1, table.a[i], table.b[i]]),
    table.x.map(() => 1),
  );
  const sigma = Math.sqrt(actual.metrics.rss / 397);
  ['intercept', 'a', 'b'].forEach((name, k) => {
    expect(actual.rows[`beta_${name}`][9]).toBeNear(dot(operator[k], table.value), 1e-8);
    // Two pooled values are taken as uncorrelated, which the intercept's error feels slightly.
    const error = sigma * Math.hypot(...operator[k]);
    expect(actual.rows[`se_${name}`][9] / error).toBeNear(1, k === 0 ? 0.01 : 1e-8);
  });
});

test('a constant coefficient is Eq. 21 of those that each cluster has at τ = 0', async () => {
  const [unpooled, pooled] = [
    await fit(table, { variant: 'l0', 'tau.b': 0 }),
    await fit(table, { variant: 'l0', 'tau.b': 'global' }),
  ];
  expect(new Set(unpooled.rows.beta_b.map((value) => value.toFixed(9))).size).toBe(4);
  const g = unpooled.rows.noise.map((sd) => sd ** -2);
  const [[, estimate, error]] = getTableRows(pooled, 'constants');
  expect(estimate).toBeNear(dot(g, unpooled.rows.beta_b) / sumValues(g), 1e-9);
  expect(estimate).toBeNear(-0.5, 3 * error);
  expect(new Set(pooled.rows.beta_b)).toEqual(new Set([estimate]));
  expectFittedFromCoefficients(pooled, table, ['a', 'b']);
});

test('a predictor’s unit and origin change only its own coefficient and the intercept', async () => {
  const [plain, moved] = [await fit(table), await fit({ ...table, a: table.a.map((a) => 1950 + 1000 * a) })];
  expect(moved.rows.fitted).toBeNear(plain.rows.fitted, 1e-6);
  for (const name of ['beta_a', 'se_a'])
    expect(moved.rows[name].map((value) => 1000 * value)).toBeNear(plain.rows[name], 1e-6);
  expect(moved.metrics.bic).toBeNear(plain.metrics.bic, 1e-5);
});

test('it comes within 0.05 of Table 3 on a data set of its design, in the mean of the three surfaces', async () => {
  const { table: data, predictors, truth } = simulateStudy(TABLE_3, 1);
  const { rows, metrics } = await analyse(data, { model, predictors });
  expect(metrics.sub_models).toBe(5);
  expect(average(computeSurfaceErrors(rows, truth))).toBeNear(average([0.578, 0.772, 0.851]), 0.05);
  expect(rootMeanSquareError(rows.beta_x2, truth[1])).toBeLessThan(
    rootMeanSquareError(rows.global_beta_x2, truth[1]),
  );
});

describe('drawn regions', () => {
  test('with hard edges and no global model, each is plain ESF of its own rows', async () => {
    const fixed = { 'tau.b': 0 };
    const both = await fit(table, { variant: 'l0', ...fixed }, { regions: halves });
    const isWest = (i) => table.x[i] < 500;
    const west = await fit(filterTableRows(table, isWest), { variant: 'esf', vectors: 500, ...fixed });
    expect([...both.rows.cluster]).toEqual(table.x.map((x) => (x < 500 ? 1 : 2)));
    // The two searches start from different scales, and stop within their tolerance of one maximum.
    for (const name of ['fitted', 'beta_a'])
      expect(both.rows[name].filter((_, i) => isWest(i))).toBeNear(west.rows[name], 2e-3);
    expect(getTableRows(both, 'sub_models').map(([name]) => name)).toEqual(['West', 'East']);
    expect([
      ...(await both.predict({ x: [499.9, 500.1], y: [300, 300], a: [0, 0], b: [5, 5] })).cluster,
    ]).toEqual([1, 2]);
  });

  test('the smallest keeps its sites, a tiny one is named, and the rest are clustered', async () => {
    const regions = [
      halves[0],
      createBoxRegion('Town', [0, 0, 400, 400], 'cluster'),
      createBoxRegion('Speck', [800, 800, 900, 900], 'cluster'),
    ];
    const actual = await fit(table, {}, { regions });
    expect(getTableRows(actual, 'sub_models').map(([name]) => name)).toEqual([
      'Town',
      'West',
      'Cluster 3',
      'Cluster 4',
      'Global',
    ]);
    expect([...actual.rows.cluster].map((label) => label === 1)).toEqual(
      table.x.map((x, i) => x < 400 && table.y[i] < 400),
    );
    expect(actual.notices).toMatch(
      /No sub-model was given to "Speck".*Enlarge it[^]*overlap at \d+ sites[^]*2 further clusters/,
    );
    expect((await fit(table, { variant: 'esf' }, { regions })).notices).toMatch(
      /regions given one have no effect/,
    );
  });

  test('one that is too large for an exact basis gets knots, and says so', async () => {
    const regions = [createBoxRegion('All', [-1, -1, 1001, 1001], 'cluster')];
    const actual = await fit(simulate(2600), { variant: 'l0', tau: 0 }, { regions });
    expect(actual.notices).toMatch(/"All" has its eigenvectors from 401 knots/);
  });

  test('a click on a row shows the weight of its cluster', async () => {
    const { analysis, rows } = await fit(table, { inspect: 2 }, { regions: halves });
    const { field } = await engine.examine(analysis.state, { row: table.x.findIndex((x) => x > 500) });
    expect([field.label, field.values]).toEqual(['Weight of East', rows.weight_inspected]);
  });
});

describe('a predictor that is constant in a cluster', () => {
  // It is 4 throughout the west.
  const b = table.b.map((value, i) => (table.x[i] < 500 ? 4 : value));
  const data = { ...table, b, value: table.value.map((value, i) => value - 0.5 * (b[i] - table.b[i])) };
  const inWest = (values) => values.filter((_, i) => table.x[i] < 500);

  test.each(['auto', 'global'])('takes its effect from the other sub-models, with tau %s', async (tau) => {
    const actual = await fit(data, { variant: 'gl0', 'tau.b': tau }, { regions: halves });
    expect(actual.notices).toMatch(/"b" is constant.*within "West"/);
    expect(inWest(actual.rows.beta_b)).toBeNear(
      inWest(actual.rows.global_beta_b ?? b.map(() => actual.rows.beta_b[0])),
      1e-9,
    );
    expect(average(inWest(actual.rows.beta_b))).toBeNear(-0.5, 0.1);
    expectFittedFromCoefficients(actual, data, ['a', 'b']);
    expect(actual.metrics.r2).toBeGreaterThan(0.9);
  });

  test('is blank where no sub-model can estimate it, as is a prediction that needs it', async () => {
    const actual = await fit(data, { variant: 'l0' }, { regions: halves });
    expect([...actual.rows.beta_b].map(Number.isNaN)).toEqual(table.x.map((x) => x < 500));
    expect(actual.rows.fitted.every(Number.isFinite)).toBe(true);
    expect(actual.notices).toMatch(/blank at some locations.*Choose a variant with the global/);
    const { mean } = await actual.predict({ x: [100, 100], y: [500, 500], a: [0, 0], b: [4, 6] });
    expect([...mean].map(Number.isNaN)).toEqual([false, true]);
  });

  test.each(['auto', 'global'])(
    'also when it is a category whose reference level is absent, with tau %s',
    async (tau) => {
      const level = table.x.map((x, i) => i % (x < 500 ? 2 : 3));
      const [clay, sand] = [0, 1].map((targetLevel) => level.map((item) => Number(item === targetLevel)));
      const soils = {
        ...table,
        clay,
        sand,
        value: table.value.map((value, i) => value + 2 * clay[i] + 5 * sand[i]),
      };
      const predictors = ['a', 'b', 'clay', 'sand'];
      const actual = await fit(
        soils,
        { variant: 'gl0', 'tau.clay': tau, 'tau.sand': tau },
        { regions: halves, predictors },
      );
      expect(
        [actual.rows.beta_clay, actual.rows.beta_sand].map((values) => average(inWest(values))),
      ).toBeNear([2, 5], 0.25);
      expectFittedFromCoefficients(actual, soils, predictors);
    },
  );
});

describe('irregular sites', () => {
  const computeSlopeError = ({ rows }) =>
    rootMeanSquareError(
      rows.beta_a,
      table.x.map((x) => x / 700),
    );
  const computeFittedError = ({ rows }) => rootMeanSquareError(rows.fitted, table.value);

  test('a remote row joins a cluster and blurs nothing, unless gaps are to count', async () => {
    const extra = { x: 2e5, y: 500, a: 0, b: 5, value: 8 };
    const remote = Object.fromEntries(
      Object.entries(table).map(([name, values]) => [name, [...values, extra[name]]]),
    );
    const [plain, skipped, counted] = [
      await fit(table),
      await fit(remote),
      await fit(remote, { skip_gaps: false }),
    ];
    expect(skipped.notices).toMatch(/1 site in smaller groups joined[^]*not allowed to set the range/);
    expect(computeSlopeError(skipped)).toBeLessThan(1.3 * computeSlopeError(plain));
    expect(computeFittedError(skipped)).toBeLessThan(1.2 * computeFittedError(plain));
    expect(computeFittedError(counted)).toBeGreaterThan(1.3 * computeFittedError(plain));
    expect(counted.notices).toMatch(/blurs the map. Turn on skip_gaps/);
  });

  test('far-apart clumps are each fitted in detail', async () => {
    const apart = { ...table, x: table.x.map((x) => x + 1e6 * Math.floor(x / 334)) };
    const actual = await fit(apart, { size: 600, vectors: 200 });
    expect(actual.notices).toMatch(/clumps lie up to/);
    expect(computeSlopeError(actual)).toBeLessThan(0.1);
    expect(computeFittedError(actual)).toBeLessThan(0.35);
  });

  test('rows that share sites share a basis', async () => {
    const twice = Object.fromEntries(
      Object.entries(table).map(([name, values]) => [name, [...values, ...values]]),
    );
    const [once, doubled] = [
      getTableRows(await fit(table), 'sub_models'),
      getTableRows(await fit(twice), 'sub_models'),
    ];
    expect(doubled.map(([, rows, , range, vectors]) => [rows / 2, range, vectors])).toEqual(
      once.map(([, rows, , range, vectors]) => [rows, range, vectors]),
    );
  });

  test('a sparse cluster does not take in a whole city', async () => {
    const city = simulate(1300);
    const stretch = (values) => values.map((value, i) => (i < 40 ? 30 * value - 15_000 : value));
    const regions = [createBoxRegion('Country', [-2e4, -2e4, -1, 2e4], 'cluster')];
    const sites = {
      ...city,
      x: stretch(city.x).map((x, i) => (i < 40 ? -Math.abs(x) - 2 : x)),
      y: stretch(city.y),
    };
    const actual = await fit(sites, { variant: 'l', overlap: 4, tau: 0 }, { regions });
    expect(getTableRows(actual, 'sub_models')[0].slice(0, 2)).toEqual(['Country', 1040]);
    expect(actual.notices).toMatch(/overlap of "Country" was cut short/);
  });

  test('a response that is constant in a cluster is fitted and named', async () => {
    const flat = { ...table, value: table.value.map((value, i) => (table.x[i] < 500 ? 0 : value)) };
    const actual = await fit(flat, { variant: 'gl0' }, { regions: halves });
    expect(actual.notices).toMatch(/"West" are fitted exactly/);
    expect(actual.rows.fitted.every(Number.isFinite)).toBe(true);
  });

  test('two sites give no eigenvector, and the notice says so', async () => {
    const two = {
      ...filterTableRows(table, (i) => i < 40),
      x: table.x.slice(0, 40).map((_, i) => i % 2),
      y: Array(40).fill(0),
    };
    expect((await fit(two)).notices).toMatch(/too few or too bunched/);
  });
});

test('too many varying effects are refused with the remedy', async () => {
  const [random, names] = [new Random(1), [...Array(24).keys()].map((j) => `p${j}`)];
  const wide = {
    ...simulate(1500),
    ...Object.fromEntries(names.map((name) => [name, Array.from({ length: 1500 }, () => random.normal())])),
  };
  await expect(fit(wide, { vectors: 200 }, { predictors: names })).rejects.toThrow(
    /25 varying effects.*tau.COLUMN=global/,
  );
});

describe('comparisons', () => {
  test('each variant is scored as its own fit is', async () => {
    const scores = getTableRows(await fit(table, { compare: 'variants' }), 'variants');
    expect(scores.map(([name]) => name)).toEqual(['GL', 'L', 'GL0', 'L0', 'ESF']);
    expect(scores[3][3]).toBe((await fit(table, { variant: 'l0' })).metrics.bic);
  });

  test.each([
    ['BIC', 'esf', 3],
    ['AICc', 'gl', 4],
  ])('the %s of %s tells the varying effect from the constant one', async (_, variant, column) => {
    const actual = await fit(table, { variant, compare: 'predictors' }, { needsCharts: true });
    const score = Object.fromEntries(getTableRows(actual, 'predictors').map((row) => [row[0], row[column]]));
    expect(score['a constant']).toBeGreaterThan(score['As fitted']);
    expect(score['b constant']).toBeLessThan(score['As fitted']);
    expect(actual.result.charts[0].series[1].picks[2]).toMatchObject({ 'tau.b': 'global' });
  });

  test.each([
    ['bic', 3],
    ['aicc', 4],
  ])('an automatic size has the lowest %s', async (criterion, column) => {
    const actual = await fit(
      filterTableRows(table, (i) => i < 310),
      { variant: 'l0', size: 'auto', criterion },
    );
    const scores = getTableRows(actual, 'sizes').map((row) => row[column]);
    expect(new Set(scores).size).toBe(2);
    expect(actual.metrics[criterion]).toBe(Math.min(...scores));
  });

  test('the effective parameters are the sum of each fitted value’s derivative in its own response', async () => {
    const west = table.x.flatMap((x, i) => (x < 500 ? i : [])).slice(0, 30);
    const east = table.x.flatMap((x, i) => (x > 500 ? i : [])).slice(0, 30);
    const few = filterTableRows(table, (i) => west.includes(i) || east.includes(i));
    const fixed = { tau: 1, exponent: 1 };
    const { metrics, rows } = await fit(few, fixed, { regions: halves, predictors: ['a'] });
    expect(metrics.sub_models).toBe(3);
    let trace = 0;
    for (const i of few.x.keys()) {
      const perturbed = { ...few, value: few.value.with(i, few.value[i] + 1e-4) };
      trace +=
        ((await fit(perturbed, fixed, { regions: halves, predictors: ['a'] })).rows.fitted[i] -
          rows.fitted[i]) /
        1e-4;
    }
    // The derivatives also include the change in each sub-model's noise variance, and so in its weight.
    expect(metrics.trace_s / trace).toBeNear(1, 0.03);
  });
});

test('a rare category does not take on the intercept’s pattern where it is nearly absent', async () => {
  const lone = table.x.findIndex((x) => x > 800);
  const rare = table.x.map((x, i) => Number(i === lone || (x < 400 && i % 2 === 0)));
  const { rows, notices } = await fit(
    { ...table, rare },
    { variant: 'gl0' },
    { regions: halves, predictors: ['a', 'b', 'rare'] },
  );
  expect(
    rootMeanSquareError(
      rows.beta_rare,
      rare.map(() => 0),
    ),
  ).toBeLessThan(0.3);
  expect(notices).toMatch(/"rare" departs from its usual value in under 10 rows of "East"/);
  expect(average(rows.significant_rare)).toBeLessThan(0.05);
});

test('a predictor that is itself a smooth map is named', async () => {
  const { notices } = await fit(
    { ...table, east: table.x },
    { variant: 'esf' },
    { predictors: ['a', 'east'] },
  );
  expect(notices).toMatch(/nearly the same "east"\./);
});

test('a new τ keeps the bases, and a new cluster to inspect keeps the whole fit', async () => {
  const [session, file] = [new Session({ needsCharts: false }), createFile(table)];
  const listProgressLabels = async (parameters) => {
    const steps = new Set();
    const coefficients = createTestRecipe({
      model,
      predictors: ['a'],
      parameters: { ...SMALL_SETTINGS, ...parameters },
    });
    await session.analyse(coefficients, file, { onProgress: ({ label }) => steps.add(label) }, () => {});
    return [...steps];
  };
  expect(await listProgressLabels({})).toContain('Computing Moran eigenvectors');
  expect(await listProgressLabels({ tau: 1 })).toEqual([
    'Fitting the sub-models',
    'Aggregating the sub-models',
  ]);
  expect(await listProgressLabels({ tau: 1, inspect: 3 })).toEqual([]);
});
