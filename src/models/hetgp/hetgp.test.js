import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse, simulate } from '../../../test/analyse.js';
import {
  ANCHORED,
  createTestContext,
  fitCore,
  createMatrix,
  MOTORCYCLE,
  createPlan,
  createSample,
} from '../../../test/hetgp-study.js';
import { dot, invert, computeLogDeterminant, transpose } from '../../../test/reference.js';
import { Random } from '../../numeric/random';
import { computeFieldTerm, computeLikelihood } from './objective';
import { predictMoments, predictCovariance, createPosterior } from './posterior';
import { JITTER } from './process';
import { groupReplicates } from './replicates';
import { train } from './train';
import { packJointGradient, unpackJointParameters } from './variables';

const SHAPES = {
  gaussian: (r) => Math.exp(-r * r),
  matern32: (r) => (1 + r) * Math.exp(-r),
  matern52: (r) => (1 + r + (r * r) / 3) * Math.exp(-r),
};

function computeCorrelation({ shape, isProduct, lengths }, a, b) {
  const lags = a.map((value, k) => Math.abs(value - b[k]) / lengths[k]);
  return isProduct ? lags.reduce((c, lag) => c * SHAPES[shape](lag), 1) : SHAPES[shape](Math.hypot(...lags));
}

/** Ordinary kriging on every point given, with the variance profiled out. */
function fitDenseProcess(kernel, points, values, nuggets) {
  const correlate = (a, b) =>
    computeCorrelation(kernel, a, b) + JITTER * a.every((value, k) => value === b[k]);
  const matrix = points.map((a, i) => points.map((b, j) => correlate(a, b) + (i === j) * nuggets[i]));
  const inverse = invert(matrix);
  const solve = (rightHandSide) => inverse.map((row) => dot(row, rightHandSide));
  const [ones, n] = [values.map(() => 1), values.length];
  const precision = dot(ones, solve(ones));
  const level = dot(ones, solve(values)) / precision;
  const centred = values.map((value) => value - level);
  const [weights, computeCrossCorrelations] = [
    solve(centred),
    (location) => points.map((point) => correlate(location, point)),
  ];
  const sill = dot(centred, weights) / n;
  const computeTrendResidual = (location) => 1 - dot(ones, solve(computeCrossCorrelations(location)));
  return {
    sill,
    profile: -(n * Math.log(sill) + computeLogDeterminant(matrix)) / 2,
    predictMean: (location) => level + dot(computeCrossCorrelations(location), weights),
    covariance: (a, b) =>
      sill *
      (computeCorrelation(kernel, a, b) -
        dot(computeCrossCorrelations(a), solve(computeCrossCorrelations(b))) +
        (computeTrendResidual(a) * computeTrendResidual(b)) / precision),
  };
}

/** The model on all N rows, as if none were a repeat. */
function fitDenseModel({ points, values }, { kernel, noise }) {
  const { replicates } = groupReplicates(createSample(transpose(points), values));
  const { rows, columns, data } = replicates.sites;
  const sites = Array.from({ length: columns }, (_, i) =>
    Array.from({ length: rows }, (_, k) => data[k * columns + i]),
  );
  const nuggets = Array.from(replicates.counts, (count) => noise.smoothing / count);
  const field = fitDenseProcess(noise.kernel, sites, [...noise.latent], nuggets);
  const getNoiseRatio = (location) => Math.exp(field.predictMean(location));
  const surface = fitDenseProcess(kernel, points, values, points.map(getNoiseRatio));
  const likelihood = surface.profile - (values.length * (Math.log(2 * Math.PI) + 1)) / 2;
  return { replicates, field, surface, getNoiseRatio, likelihood };
}

function createRandomCase(seed, shape, isProduct, link) {
  const random = new Random(seed);
  const draw = (count, make) => Array.from({ length: count }, make);
  const sites = draw(9, () => draw(3, () => 2 * random.uniform()));
  const points = sites.flatMap((site) => draw(Math.ceil(4 * random.uniform()), () => site));
  const linked = link === 'scaled' ? 1 : 2;
  const plan = {
    shape,
    isProduct,
    link,
    lengthIndices: [0, 0, 1],
    lengths: Array(2),
    noiseLengths: Array(linked),
  };
  const at = Float64Array.of(
    ...draw(2 + linked, () => random.uniform() - 0.7),
    0.2 + random.uniform(),
    ...draw(9, () => random.normal() - 1),
  );
  return { points, values: points.map(([x]) => 3 + Math.sin(3 * x) + x * random.normal()), plan, at };
}

const CASES = fc
  .tuple(
    fc.nat(),
    fc.constantFrom(...Object.keys(SHAPES)),
    fc.boolean(),
    fc.constantFrom('scaled', 'longer', 'free'),
  )
  .map((choices) => createRandomCase(...choices));

test('the sites give the likelihood and the predictions of all the rows', () =>
  fc.assert(
    fc.asyncProperty(CASES, async (data) => {
      const parameters = unpackJointParameters(data.plan, data.at);
      const {
        replicates,
        surface,
        field,
        getNoiseRatio,
        likelihood: expected,
      } = fitDenseModel(data, parameters);
      const likelihood = computeLikelihood(replicates, parameters);
      expect([likelihood.value / expected, likelihood.sill / surface.sill]).toBeNear([1, 1], 1e-8);
      expect(computeFieldTerm(replicates, parameters.noise).value).toBeNear(field.profile, 1e-8);
      const locations = [
        [0.3, 1.2, 0.8],
        [1.9, 0.1, 1],
        [5, 5, 5],
      ];
      const [posterior, inputs] = [
        createPosterior(replicates, { parameters, likelihood }),
        createMatrix(transpose(locations)),
      ];
      const { mean, variance, noise } = await predictMoments(posterior, inputs, createTestContext());
      expect(mean).toBeNear(locations.map(surface.predictMean), 1e-8);
      expect(variance.map((value, i) => value / surface.covariance(locations[i], locations[i]))).toBeNear(
        [1, 1, 1],
        1e-8,
      );
      expect(noise.map((value, i) => value / surface.sill / getNoiseRatio(locations[i]))).toBeNear(
        [1, 1, 1],
        1e-8,
      );
      const covariances = locations.flatMap((a) => locations.map((b) => surface.covariance(a, b)));
      expect(predictCovariance(posterior, inputs, 1).data).toBeNear(covariances, 1e-8 * surface.sill);
    }),
  ));

test('every gradient of both terms matches central differences, with ν estimated or fixed', () =>
  fc.assert(
    fc.property(CASES, fc.constantFrom(undefined, 0.7), ({ points, values, plan, at }, sill) => {
      const { replicates } = groupReplicates(createSample(transpose(points), values));
      const unpackParameters = (point) => unpackJointParameters({ ...plan, sill }, point);
      for (const termAt of [
        (point) => computeLikelihood(replicates, unpackParameters(point)),
        (point) => computeFieldTerm(replicates, unpackParameters(point).noise),
      ]) {
        const evaluateShifted = (i, by) => termAt(at.with(i, at[i] + by)).value;
        const differences = at.map((_, i) => (evaluateShifted(i, 1e-5) - evaluateShifted(i, -1e-5)) / 2e-5);
        expect(packJointGradient(plan, termAt(at).gradients)).toBeNear(differences, 1e-5);
      }
    }),
  ));

describe('on the motorcycle data', () => {
  const { times, accel } = MOTORCYCLE;
  const { replicates, siteOfRow } = groupReplicates(createSample([times], accel));
  const kernel = { shape: 'gaussian', lengths: Float64Array.of(Math.sqrt(50)) };
  const homoscedastic = { kernel, noise: Math.log(0.25) };

  test('constant noise gives the values of a dense computation in NumPy', async () => {
    const { value, surface, sill } = computeLikelihood(replicates, homoscedastic);
    expect([value, surface.level, sill / 100]).toBeNear([-621.0342, -11.4331, 20.1581], 1e-4);
    const { parameters, objective } = (
      await fitCore(replicates, createPlan('gaussian', 1, [1, 500], { link: undefined }))
    ).selected;
    expect([parameters.kernel.lengths[0] ** 2 / 100, Math.exp(parameters.noise), objective]).toBeNear(
      [0.5298, 0.2663, -620.98],
      1e-3,
    );
  });

  test('with no smoothing the noise is the latent values themselves', () => {
    const latent = replicates.means.map((_, i) => Math.sin(i / 20));
    expect(
      computeLikelihood(replicates, { kernel, noise: { kernel, smoothing: 0, latent } }).logNoises,
    ).toEqual(latent);
  });

  test('tripling the spread about each site’s mean raises ν̂ by just what it adds', () => {
    const { means } = replicates;
    const deviations = accel.map((value, row) => value - means[siteOfRow[row]]);
    const wider = groupReplicates(
      createSample(
        [times],
        accel.map((value, row) => value + 2 * deviations[row]),
      ),
    ).replicates;
    const increase =
      computeLikelihood(wider, homoscedastic).sill - computeLikelihood(replicates, homoscedastic).sill;
    expect(increase).toBeNear((8 * dot(deviations, deviations)) / 0.25 / accel.length, 1e-8);
  });

  test.each([
    ['as published', {}],
    ['anchored', ANCHORED],
  ])('the joint fit, %s, increases Eq. 18 and finds the low initial noise', async (_, changes) => {
    const {
      selected,
      homoscedastic: homoscedasticFit,
      trace,
      predict,
    } = await fitCore(replicates, createPlan('matern52', 1, [1, 50], changes));
    expect(homoscedasticFit.objective).toBeNear(-622.5, 0.1);
    expect(selected.likelihood.value).toBeGreaterThan(-590);
    expect(selected.objective).toBeGreaterThan(trace[0].objective + 1);
    const [early, middle] = (await predict([[10, 30]])).noise.map(Math.sqrt);
    expect(early).toBeLessThan(4);
    expect(middle).toBeNear(31.5, 6.5);

    const { likelihood, field } = fitDenseModel(
      { points: times.map((time) => [time]), values: accel },
      selected.parameters,
    );
    const n = replicates.counts.length;
    let objective = likelihood + field.profile;
    if (changes.isAnchored) {
      const steps = [];
      await train(replicates, createPlan('matern52', 1, [1, 50], changes), createTestContext(), (step) =>
        steps.push(step),
      );
      const first = steps.find((step) => step.likelihood.noiseSurface).parameters;
      const ratio =
        field.sill / fitDenseModel({ points: times.map((time) => [time]), values: accel }, first).field.sill;
      objective += (n * (Math.log(ratio) - ratio + 1)) / 2;
    }
    expect(selected.objective).toBeNear(objective, 0.01);
  });

  test('stopping keeps the fit so far', async () => {
    let steps = 0;
    const context = { ...createTestContext(), isStopping: () => steps > 2 };
    const actual = await train(
      replicates,
      createPlan('matern52', 1, [1, 50]),
      context,
      async ({ likelihood }) => {
        if (likelihood.noiseSurface) steps++;
      },
    );
    expect([actual.wasStopped, actual.trace.length]).toEqual([true, 3]);
    expect(actual.selected.objective).toBe(actual.trace[2].objective);
  });
});

describe('on a map', () => {
  const getNoiseSd = (x) => 0.2 * 8 ** (x / 1000);
  function simulateStations(repeats, sdAt = getNoiseSd) {
    const [sites, random] = [simulate(50), new Random(8)];
    const [x, y] = [sites.x, sites.y].map((values) => values.flatMap((value) => Array(repeats).fill(value)));
    return { x, y, value: x.map((east, i) => 10 + Math.sin(y[i] / 200) + sdAt(east) * random.normal()) };
  }
  const fit = (table, parameters = {}) =>
    analyse(table, { model: 'hetgp', parameters }, { needsCharts: true });
  const locations = { x: [150, 500, 850], y: [400, 500, 600] };

  test.each([
    {},
    { noise: 'free', axes: 'product' },
    { noise: 'longer', axes: 'separate', estimation: 'published' },
  ])(
    'the noise is found in the response’s units, apart from the surface’s uncertainty: %o',
    async (parameters) => {
      const { predict, rows } = await fit(simulateStations(20), parameters);
      const { sd, sd_obs, noise_sd } = await predict(locations);
      expect(noise_sd.map((value, i) => value / getNoiseSd(locations.x[i]))).toBeNear([1, 1, 1], 0.15);
      expect(sd_obs).toBeNear(
        sd.map((value, i) => Math.hypot(value, noise_sd[i])),
        1e-12,
      );
      expect(dot(rows.standardised_residual, rows.standardised_residual) / 1000).toBeNear(1, 0.05);
    },
  );

  test('constant noise with fixed parameters is ordinary kriging', async () => {
    const table = simulateStations(3);
    const fixed = { range: 200, sill: 1.5 };
    const actual = await (await fit(table, { ...fixed, noise: 'even', noise_ratio: 0.2 })).predict(locations);
    const kriging = await analyse(table, {
      model: 'kriging',
      parameters: { ...fixed, nugget: 0.3, smoothness: 2.5 },
    });
    const expected = await kriging.predict(locations);
    for (const name of ['mean', 'sd', 'sd_obs']) expect(actual[name]).toBeNear(expected[name], 1e-6);
  });

  test('a noise map that fits no better falls back to constant noise, and says so', async () => {
    const { notices, metrics } = await fit(simulateStations(5, () => 0.5));
    expect(notices).toMatch(/little or no better than a constant variance/);
    expect(metrics.lowest_noise_sd).toBe(metrics.highest_noise_sd);
  });

  test('tied repeats are named, and their noise has a floor', async () => {
    const { notices, metrics, parameters } = await fit(simulateStations(6, (x) => (x < 250 ? 0 : 1)));
    expect(notices).toMatch(/At \d+ sites the replicates are all equal/);
    expect(parameters.least_noise).toBeNear(0.1, 0.01);
    expect(metrics.lowest_noise_sd).toBeGreaterThan(0.05);
  });

  test('a surface that many zeros have dragged down is warned of, and one with no noise at all is not', async () => {
    const { x, y, value } = simulate(70);
    const floored = await fit({ x, y, value: value.map((value) => Math.max(0, value - 8)) });
    expect(floored.notices).toMatch(/surface lies [\d.]+ below the observations/);
    expect(floored.result.notices[0].remedy.parameters).toEqual({ noise: 'even' });
    const exact = await fit({ x, y, value: x.map((east) => Math.sin(east / 300)) });
    expect(exact.result.notices.filter(({ level }) => level === 'warning')).toEqual([]);
  });

  test('a gross outlier is named', async () => {
    const table = simulateStations(60);
    expect((await fit({ ...table, value: table.value.with(4, 40) })).notices).toMatch(
      /standard deviations.* in row 5\./,
    );
  });

  test('merging gathers rows that were placed a little apart, and is labelled', async () => {
    const table = simulateStations(4);
    const { metrics, notices } = await fit(
      { ...table, x: table.x.map((x, i) => x + (i % 4) / 10) },
      { merge: 1 },
    );
    expect(metrics.sites).toBe(50);
    expect(notices).toMatch(/This is an approximation/);
  });

  test.each([
    [simulate(3001), {}, /up to 3,000 distinct sites.*Increase merge/],
    [simulate(40), { merge: 5000 }, /only 1 site.*Decrease merge/],
    [simulate(40), { shortest_range: 20, longest_range: 10 }, /shortest_range.*exceeds longest_range/],
  ])('what cannot be fitted is refused with a remedy (%#)', (table, parameters, message) =>
    expect(fit(table, parameters)).rejects.toThrow(message),
  );
});
