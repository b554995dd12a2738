import { describe, expect, test } from 'vitest';
import { analyse, readColumns, simulate } from '../../../test/analyse.js';
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import { cholesky, multiplyTransposed } from '../../numeric/dense';
import { addToDiagonal, fromRows } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { mean, variance } from '../../numeric/statistics';

const addRootDistance = (table) => ({ ...table, root: table.dist.map(Math.sqrt) });
const meuse = addRootDistance(readColumns('public/examples/meuse.csv'));
meuse.value = meuse.zinc.map(Math.log);
const gstat = addRootDistance(readColumns('test/fixtures/gstat-kriging.csv'));

const krige = (parameters, options = {}, table = meuse) =>
  analyse(table, { model: 'kriging', data: { crs: 'EPSG:28992' }, parameters, ...options });
const SPHERICAL = { covariance: 'spherical', sill: 0.59, range: 897, nugget: 0.05 };
const computeRatios = (actual, expected) =>
  Object.keys(expected).map((name) => actual[name] / expected[name]);

describe('against gstat 2.1', () => {
  test.each([
    ['ok', SPHERICAL, []],
    ['uk', { covariance: 'exponential', sill: 0.15, range: 300, nugget: 0.05 }, ['root']],
    ['aniso', { smoothness: 1.5, sill: 0.59, range: 200, nugget: 0.09, angle: 40, ratio: 0.5 }, []],
  ])('the %s run matches at all 3,103 cells', async (run, parameters, predictors) => {
    const actual = await (await krige(parameters, { predictors })).predict(gstat);
    expect(actual.mean).toBeNear(gstat[`${run}_mean`], 1e-9);
    expect(actual.sd_obs.map((sd) => sd * sd)).toBeNear(gstat[`${run}_var`], 1e-9);
    expect(actual.sd.map((sd) => sd * sd + parameters.nugget)).toBeNear(gstat[`${run}_var`], 1e-9);
  });

  test.each([
    [
      { smoothness: 0.8, sill: 0.5, range: 300, nugget: 0.06, trend: 'linear' },
      [5.94751906782, 6.7102322226],
      [0.193507970429, 0.115405292377],
    ],
    [
      { covariance: 'gaussian', sill: 0.5, range: 400, nugget: 0.1 },
      [5.80116502854, 6.66715149915],
      [0.150637206464, 0.121843288612],
    ],
  ])('%o matches at two locations', async (parameters, means, variances) => {
    const actual = await (await krige(parameters)).predict({ x: [179500, 180500], y: [331000, 332500] });
    expect([...actual.mean, ...actual.sd_obs.map((sd) => sd * sd)]).toBeNear([...means, ...variances], 1e-7);
  });

  test('leave-one-out', async () =>
    expect((await krige(SPHERICAL)).metrics.loo_rmse).toBeNear(0.3917495, 5e-8));

  test('the sample variogram and its fit', async () => {
    const { result, parameters } = await krige({ covariance: 'spherical', estimation: 'variogram' });
    const [dots] = result.charts[0].series;
    const expected = readColumns('test/fixtures/gstat-variogram.csv');
    expect([...dots.weights, ...dots.x, ...dots.y]).toBeNear(
      [...expected.np, ...expected.dist, ...expected.gamma],
      1e-9,
    );
    expect(computeRatios(parameters, { nugget: 0.050662, sill: 0.590608, range: 897.02 })).toBeNear(
      [1, 1, 1],
      3e-4,
    );
  });
});

describe('REML against nlme 3.1', () => {
  const OPTIMUM = { range: 192.51413, sill: 0.14902578, nugget: 0.04871167 };

  test.each([[[]], [['range']], [['sill']], [['nugget']], [['sill', 'nugget']], [['range', 'nugget']]])(
    'finds the optimum with %j fixed at it',
    async (names) => {
      const fixed = Object.fromEntries(names.map((name) => [name, OPTIMUM[name]]));
      const { parameters, result } = await krige(
        { covariance: 'exponential', ...fixed },
        { predictors: ['root'] },
      );
      expect(computeRatios(parameters, OPTIMUM)).toBeNear([1, 1, 1], 2e-3);
      expect(result.tables[0].rows.flatMap((row) => row.slice(1, 3))).toBeNear(
        [6.98543067, 0.12484535, -2.56716355, 0.23486114],
        3e-4,
      );
    },
  );

  test('with the Gaussian covariance', async () => {
    const { parameters } = await krige({ covariance: 'gaussian' });
    expect(computeRatios(parameters, { range: 610.80687, sill: 1.0396183, nugget: 0.11605318 })).toBeNear(
      [1, 1, 1],
      5e-3,
    );
  });
});

describe('on a simulated anisotropic field', () => {
  // Exponential, range 120 along 60° and 40 across it, sill 1, nugget 0.05.
  const { x, y } = simulate(1100);
  const [sin, cos] = [Math.sin(Math.PI / 3), Math.cos(Math.PI / 3)];
  const scaled = {
    x: Float64Array.from(x, (_, i) => (x[i] * sin + y[i] * cos) / 120),
    y: Float64Array.from(x, (_, i) => (x[i] * cos - y[i] * sin) / 40),
  };
  const random = new Random(5);
  const lower = cholesky(
    addToDiagonal(buildCorrelationMatrix({ family: 'exponential' }, scaled, scaled), 0.05),
  );
  const value = multiplyTransposed(fromRows([Float64Array.from(x, () => random.normal())]), lower).data;

  test.each(['reml', 'block-reml', 'variogram'])(
    '%s recovers the direction and gives calibrated intervals',
    async (estimation) => {
      const settings = { covariance: 'exponential', ratio: 'auto', estimation };
      const { parameters, metrics } = await krige(settings, { data: { crs: 'planar' } }, { x, y, value });
      expect(parameters.angle).toBeNear(60, 8);
      expect(parameters.ratio).toBeNear(1 / 3, 0.12);
      expect(metrics.loo_coverage95).toBeNear(0.95, 0.025);
    },
  );
});

test('the closed form of leave-one-out equals fitting again, and fitted values equal predictions', async () => {
  const full = await krige(SPHERICAL, { predictors: ['root'] });
  expect(full.rows.fitted).toBeNear((await full.predict(meuse)).mean, 1e-10);
  for (const row of [0, 77, 154]) {
    const others = { ...meuse, value: meuse.value.with(row, NaN) };
    const refitted = await (await krige(SPHERICAL, { predictors: ['root'] }, others)).predict(meuse);
    expect([full.rows.loo_mean[row], full.rows.loo_sd[row]]).toBeNear(
      [refitted.mean[row], refitted.sd_obs[row]],
      1e-10,
    );
  }
});

test('the back-transform gives the moments of simulated measurements', async () => {
  const actual = await (await krige({ ...SPHERICAL, transform: 'log' }, { response: 'zinc' })).predict(gstat);
  expect(actual.log_mean).toBeNear(gstat.ok_mean, 1e-9);
  const random = new Random(2);
  const logs = Float64Array.from(
    { length: 400_000 },
    () => gstat.ok_mean[0] + Math.sqrt(gstat.ok_var[0] - 0.05) * random.normal(),
  );
  const measured = logs.map((log) => Math.exp(log + Math.sqrt(0.05) * random.normal()));
  const surface = logs.map((log) => Math.exp(log + 0.025));
  const simulated = [mean(measured), Math.sqrt(variance(surface)), Math.sqrt(variance(measured))];
  expect([actual.mean[0], actual.sd[0], actual.sd_obs[0]].map((value, i) => value / simulated[i])).toBeNear(
    [1, 1, 1],
    0.007,
  );
});

test('with no nugget the surface passes through the data', async () => {
  const actual = await (await krige({ ...SPHERICAL, nugget: 0 })).predict(meuse);
  expect(actual.mean).toBeNear(meuse.value, 1e-9);
  expect(actual.sd).toBeNear(
    meuse.value.map(() => 0),
    1e-6,
  );
});

test('noise is reported as such', async () => {
  const random = new Random(1);
  expect((await krige({}, {}, { ...meuse, value: meuse.x.map(() => random.normal()) })).notices).toMatch(
    /no better than their mean/,
  );
});

test.each([
  [{ transform: 'log' }, { ...meuse, value: meuse.value.with(4, 0) }, /"value" is zero or negative in row 5/],
  [
    { nugget: 0 },
    { ...meuse, x: meuse.x.with(1, meuse.x[0]), y: meuse.y.with(1, meuse.y[0]) },
    /2 rows share the site of row 1.*nugget/,
  ],
  [{ covariance: 'gaussian', range: 3000, sill: 1, nugget: 0 }, meuse, /too smooth.*nugget/],
])('%o is refused with the cause', (parameters, table, message) =>
  expect(krige(parameters, {}, table)).rejects.toThrow(message),
);
