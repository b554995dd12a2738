import { describe, expect, test } from 'vitest';
import { analyse, createBoxRegion, createQuery, simulate } from '../../../test/analyse.js';
import { dot, invert } from '../../../test/reference.js';
import { createContext } from '../../analysis/pipeline/context';
import { computeAverage } from '../../analysis/queries/average';
import { computeJointCovariance, drawSurfaces, predictJointly } from '../../analysis/queries/joint';
import { withFit } from '../../analysis/queries/query';
import { cpuBackend } from '../../numeric/backend';
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky } from '../../numeric/dense';
import { fromRows, getRowViews } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { buildSparsePattern } from '../../numeric/sparse/pattern';
import { multiplyRows, buildSparseRows } from '../../numeric/sparse/rows';
import { analysePattern } from '../../numeric/sparse/symbolic';
import { mean, variance } from '../../numeric/statistics';
import { createUnitVectors } from '../shared/design';
import { FAMILIES } from '../shared/families';
import { computeExpectedDerivatives } from './correction';
import { createDifferenceObjective, findRobustVertex } from './differences';
import { createFixedEffects } from './effects';
import { computeUnitVariance } from './elements';
import { evaluateTask, Evaluator } from './evaluate';
import { solvePrior } from './prior';

const context = createContext({ seed: 1, backend: cpuBackend });
const table = simulate(120);
const COARSE = { edge: 160, merge: 80, band: 300 };
const FIXED = { range: 400, sd: 1.5, noise: 0.5 };
const fit = (data, parameters, rest) => analyse(data, { model: 'inla-spde', parameters, ...rest });

describe('with two anisotropic fields, a smooth effect and a slope', () => {
  const fitted = fit(
    table,
    { ...COARSE, fields: 'two', anisotropy: 'on', smooth: true, integration: 'mode' },
    { predictors: ['a', 'b'] },
  );
  const theta = {
    dispersion: -1,
    range: -1.2,
    sd: -0.2,
    walk_sd: -1,
    stretch_axes: 0.4,
    stretch_diagonals: -0.3,
    long_range: 0.1,
    long_sd: -0.5,
  };

  test('the objective is the dense marginal likelihood, and the mean is dense kriging’s', async () => {
    const { latent } = (await fitted).analysis.state;
    const { design, y } = latent;
    const units = createUnitVectors(design.width);
    const A = getRowViews(fromRows(units.map((unit) => multiplyRows(design, unit))));
    const rightHandSides = Array.from(y, (_, i) => Float64Array.from(A, (column) => column[i]));
    solvePrior(latent, theta, rightHandSides);
    const signal = rightHandSides.map((rightHandSide) => [...multiplyRows(design, rightHandSide)]);
    const V = signal.map((row, i) => row.map((entry, j) => entry + (i === j ? Math.exp(-2) : 0)));
    const weights = invert(V).map((row) => dot(row, y));
    const dense =
      (y.length * Math.log(2 * Math.PI) + logDeterminant(cholesky(fromRows(V))) + dot(weights, y)) / 2;
    const [{ value, mode }] = await new Evaluator(latent, { free: [], fixedValues: theta }, context).evaluate(
      [new Float64Array()],
      'value',
    );
    expect(value).toBeNear(dense, 1e-7);
    expect(multiplyRows(design, mode)).toBeNear(
      signal.map((row) => dot(row, weights)),
      1e-7,
    );
  });

  test('the exact gradient is that of differences, and the correction of a Gaussian mean is zero', async () => {
    const { latent, searchResult } = (await fitted).analysis.state;
    const evaluator = new Evaluator(latent, searchResult.evaluator.space, context);
    const at = Float64Array.from(evaluator.space.free, ({ name }) => theta[name]);
    const [{ gradient, mode }] = await evaluator.evaluate([at], 'information');
    expect(gradient).toBeNear(
      await createDifferenceObjective((points) => evaluator.values(points), false).gradient(at),
      0.005,
    );
    expect((await evaluator.evaluate([at], 'corrected moments'))[0].mean).toBeNear(mode, 1e-6);
  });
});

test('on a fine mesh it is Matérn kriging of smoothness 1', async () => {
  const locations = simulate(40, 2);
  const actual = await (
    await fit(table, { ...FIXED, edge: 22, band: 800, fixed_precision: 1e-6 })
  ).predict(locations);
  const parameters = { smoothness: 1, range: 400 / Math.sqrt(8), sill: 2.25, nugget: 0.25 };
  const exact = await (await analyse(table, { model: 'kriging', parameters })).predict(locations);
  expect(actual.mean).toBeNear(exact.mean, 0.05);
  expect(actual.sd).toBeNear(exact.sd, 0.04);
});

test('the sphere’s variance is the plane’s when the range is short, and its series when it is long', () => {
  expect(computeUnitVariance(1e4, 100) / computeUnitVariance(1e4, Infinity)).toBeNear(1, 1e-6);
  const series = Array.from({ length: 1e5 }, (_, k) => (2 * k + 1) / (4 * Math.PI * (2 + k * (k + 1)) ** 2));
  expect(computeUnitVariance(2, 1)).toBeNear(
    series.reduce((total, term) => total + term),
    1e-9,
  );
});

test('on the sphere, a surface is continuous across the antimeridian and over the pole', async () => {
  const random = new Random(2);
  const lon = Array.from({ length: 250 }, () => 360 * random.uniform() - 180);
  const lat = lon.map(() => (Math.asin(2 * random.uniform() - 1) * 180) / Math.PI);
  const truth = (longitude, latitude) =>
    Math.cos((latitude * Math.PI) / 180) * Math.cos((longitude * Math.PI) / 180) +
    Math.sin((latitude * Math.PI) / 180);
  const actual = await fit(
    { lon, lat, value: lon.map((x, i) => truth(x, lat[i]) + 0.05 * random.normal()) },
    { integration: 'mode' },
    { data: {} },
  );
  expect(actual.parameters.surface).toBe('sphere');
  const locations = { lon: [179.9, -179.9, 0, 170, 20], lat: [10, 10, 89.9, 89.9, -89.9] };
  expect((await actual.predict(locations)).mean).toBeNear(
    locations.lon.map((x, i) => truth(x, locations.lat[i])),
    0.12,
  );
});

test('anisotropy finds the direction of stripes', async () => {
  const { x, y, a } = simulate(300);
  // Constant along 30° east of north.
  const value = x.map(
    (east, i) => Math.sin((east * Math.cos(Math.PI / 6) - y[i] * Math.sin(Math.PI / 6)) / 90) + 0.1 * a[i],
  );
  const { metrics } = await fit({ x, y, value }, { anisotropy: 'on', integration: 'mode' });
  expect(metrics.angle).toBeNear(30, 4);
  expect(metrics.ratio).toBeLessThan(0.4);
});

describe.each(Object.entries(FAMILIES))(
  'the %s likelihood',
  (family, { logKernel, logConstant, gradient, curvature, mean: getMean, variance: getVariance }) => {
    const [eta, size, dispersion] = [0.4, family === 'gamma' ? 1 : 7, 2.5];

    test('has the derivatives of its kernel', () => {
      const [below, here, above] = [-1e-4, 0, 1e-4].map((step) => logKernel(3, eta + step, size, dispersion));
      expect([gradient, curvature].map((of) => of(3, eta, size, dispersion))).toBeNear(
        [(above - below) / 2e-4, (2 * here - below - above) / 1e-8],
        1e-5,
      );
    });

    test('is a density with its mean and variance', () => {
      const step = family === 'gaussian' || family === 'gamma' ? 0.002 : 1;
      const [first, last] = { gaussian: [-30, 30], gamma: [0.001, 40], binomial: [0, 7] }[family] ?? [0, 400];
      const moments = [0, 0, 0];
      for (let y = first; y <= last; y += step)
        moments.forEach(
          (_, power) =>
            (moments[power] +=
              step *
              y ** power *
              Math.exp(logKernel(y, eta, size, dispersion) + logConstant(y, size, dispersion))),
        );
      const expected = getMean(eta, size);
      expect(moments).toBeNear([1, expected, getVariance(expected, size, dispersion) + expected ** 2], 1e-4);
    });
  },
);

test('quadrature gives both derivatives of E exp', () =>
  expect(computeExpectedDerivatives(Math.exp, 0.3, 0.5)).toBeNear([1.52959, 1.52959], 1e-6));

test('the correction takes a Poisson mode of −0.218 to within 0.002 of the true mean, −0.307', () => {
  const [pattern, y] = [buildSparsePattern(1, () => {}), Float64Array.of(0, 1, 0, 2)];
  const latent = {
    ...{
      family: 'poisson',
      y,
      sizes: y.map(() => 1),
      pattern,
      fields: [],
      effects: [{ ...createFixedEffects(1, 1), first: 0 }],
    },
    symbolic: analysePattern(pattern, [new Float64Array()]),
    design: buildSparseRows(4, 1, 1, (_, add) => add(0, 1)),
  };
  const actual = evaluateTask.run(latent, { theta: {}, requested: 'corrected moments', names: [] });
  expect([actual.mode[0], Math.sqrt(actual.covariance[0]), actual.mean[0]]).toBeNear(
    [-0.21764, 0.48693, -0.30838],
    1e-5,
  );
});

test('the line search’s parabola ignores an outlier', () => {
  const lengths = Float64Array.of(-0.02, -0.01, 0, 0.2, 0.4, 0.6, 0.8, 1, 1.3);
  expect(
    findRobustVertex(
      lengths,
      lengths.map((length, i) => (length - 0.7) ** 2 + (i === 4 ? 3 : 0)),
    ),
  ).toBeNear(0.7, 0.01);
});

describe('other families', () => {
  const random = new Random(4);
  const { x, y, a } = simulate(400);
  const eta = x.map((east, i) => Math.sin(east / 200) * Math.cos(y[i] / 250) + 0.5 * a[i]);
  const sizes = x.map((_, i) => 3 + (i % 8));
  const drawGamma = (shape) =>
    -Array.from({ length: shape }, () => Math.log(random.uniform())).reduce((total, term) => total + term) /
    shape;
  function drawPoisson(rate) {
    let count = 0;
    for (let time = drawGamma(1); time < rate; time += drawGamma(1)) count++;
    return count;
  }
  const draws = {
    poisson: (i) => drawPoisson(sizes[i] * Math.exp(eta[i])),
    'negative-binomial': (i) => drawPoisson(sizes[i] * Math.exp(eta[i]) * drawGamma(4)),
    binomial: (i) =>
      Array.from({ length: sizes[i] }).filter(() => random.uniform() < 1 / (1 + Math.exp(-eta[i]))).length,
    gamma: (i) => Math.exp(eta[i]) * drawGamma(4),
  };

  test.each(Object.keys(draws))('%s recovers the slope, the shape and the predictor', async (family) => {
    const data = { x, y, a, sizes, value: x.map((_, i) => draws[family](i)) };
    const roles = family === 'gamma' ? {} : { offset: ['sizes'] };
    const actual = await fit(data, { ...COARSE, family, integration: 'mode' }, { predictors: ['a'], roles });
    const [, slope, sd] = actual.result.tables[0].rows[1];
    expect(Math.abs(slope - 0.5)).toBeLessThan(3 * sd);
    if (actual.parameters.shape) expect(Math.log(actual.parameters.shape)).toBeNear(Math.log(4), 0.35);
    const { eta_lower95: lower, eta_upper95: upper } = await actual.predict(data);
    expect(eta.filter((value, i) => value > lower[i] && value < upper[i]).length / 400).toBeGreaterThan(0.88);
    expect(mean(actual.rows.fitted) / mean(Float64Array.from(data.value))).toBeNear(1, 0.03);
  });

  test('values that a family cannot take are named', async () => {
    await expect(fit(table, { family: 'poisson' })).rejects.toThrow(/whole numbers.*"value".*rows 1, 2/);
    await expect(
      fit({ ...table, value: table.value.map(Math.round) }, { family: 'binomial' }),
    ).rejects.toThrow(/0 or 1, or the trials/);
  });
});

test('a region’s variance by one solve is that of the covariance, and of draws', async () => {
  const locations = {
    x: Float64Array.from(table.x.slice(0, 30), (x) => x / 3),
    y: Float64Array.from(table.y.slice(0, 30), (y) => y / 3),
  };
  for (const [parameters, isMixture] of [
    [FIXED, false],
    [{}, true],
  ]) {
    const query = createQuery(table, { model: 'inla-spde', parameters: { ...COARSE, ...parameters } });
    await withFit(query, async (analysis) => {
      const joint = await predictJointly(query, analysis, locations);
      const [{ sd }, draws] = [await computeAverage(joint), getRowViews(await drawSurfaces(joint, 3000))];
      expect(Math.sqrt(variance(Float64Array.from(draws, mean))) / sd).toBeNear(1, 0.04);
      expect(Math.sqrt(variance(Float64Array.from(draws, ([first]) => first))) / joint.sd[0]).toBeNear(
        1,
        0.04,
      );
      if (isMixture) return;
      const { data } = await computeJointCovariance(joint);
      expect([Math.sqrt(mean(data)), Math.sqrt(data[31])]).toBeNear([sd, joint.sd[1]], 1e-8);
    });
  }
});

test.each([
  ['distant clusters', (x, i) => x + (i % 2) * 3e5],
  ['near-duplicate sites', (_, i) => table.x[i - (i % 2)] + 1e-7 * (i % 2)],
  ['one remote point', (x, i) => (i === 0 ? 2e6 : x)],
])('%s fit about as kriging does', async (name, move) => {
  const y = name.startsWith('near') ? table.y.map((_, i) => table.y[i - (i % 2)]) : table.y;
  const data = { x: table.x.map(move), y, value: table.value };
  const [actual, exact] = [
    await fit(data, { integration: 'mode' }),
    await analyse(data, { model: 'kriging', parameters: { smoothness: 1 } }),
  ];
  expect(
    Math.sqrt(
      variance(actual.rows.fitted.map((value, i) => value - exact.rows.fitted[i])) /
        variance(exact.rows.fitted),
    ),
  ).toBeLessThan(0.3);
});

test('the mesh covers a drawn region, and says where it does not reach or cannot draw', async () => {
  const far = { x: [4000], y: [500] };
  const bounded = await fit(table, FIXED, {
    regions: [createBoxRegion('Wide', [0, 0, 4100, 1000], 'bound')],
  });
  expect((await bounded.surface(16)).notices).toEqual([]);
  const outside = await (await fit(table, { ...FIXED, ...COARSE, range: 200 })).predict(far);
  expect(outside.field_sd[0]).toBeNear(1.5, 1e-9);
  expect((await bounded.predict(far)).field_sd[0]).toBeNear(1.5, 0.2);
  expect((await fit(table, { ...FIXED, ...COARSE, range: 200 })).notices).toMatch(/finer than the mesh/);
  await expect(fit(table, { edge: 0.1 })).rejects.toThrow(/more than 400,000 nodes/);
});
