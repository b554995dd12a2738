import { describe, expect, test } from 'vitest';
import {
  analyse,
  hasSharedData,
  readColumns,
  readText,
  SHARED_DATA,
  simulate,
} from '../../../test/analyse.js';
import { simulateRasterStudy, STUDY } from '../../../test/raster-study.js';
import { createContext } from '../../analysis/pipeline/context';
import { cpuBackend } from '../../numeric/backend';
import { createCpuProduct } from '../../numeric/circulant';
import { multiplyTransposed, solveLower, solveUpper } from '../../numeric/dense';
import { buildCorrelationMatrix, factorCorrelation } from '../../numeric/dense-correlation';
import { fromRows, getRowViews, transposeMatrix } from '../../numeric/matrix';
import { mean, rootMeanSquare, variance } from '../../numeric/statistics';
import { engine as krigingEngine } from '../kriging/engine';
import { buildProblem } from '../shared/gp/problem';
import { embedCirculant } from './embedding';
import { engine } from './engine';
import { estimateParameters } from './estimate';
import { locateOnLattice } from './lattice';
import { createInterpolation, createMapping, gather } from './mapping';
import { createSample } from './sample';
import { solveKrylov } from './solve';

const fit = (table, parameters, resources) => analyse(table, { model: 'kryging', parameters }, resources);
const context = createContext({ model: 'kryging', seed: 1, backend: cpuBackend, needsCharts: false });
const toPoints = ({ x, y }) => ({ x: Float64Array.from(x), y: Float64Array.from(y) });
const computeRmse = (actual, truth) =>
  rootMeanSquare(Float64Array.from(truth, (value, i) => value - actual[i]));
const QUICK = { replicates: 5 };

function createTableSample(table) {
  const response = { name: 'value', values: Float64Array.from(table.value) };
  return createSample(buildProblem({ ...toPoints(table), response, predictors: [] }, false, 'constant'));
}

test('on 40² cells it nears dense kriging step by step, to 1e-6 at k = 100', async () => {
  const { training, test: heldOut } = simulateRasterStudy(40, 1);
  const toRangeUnits = ({ x, y }) =>
    toPoints({ x: x.map((at) => at / STUDY.range), y: y.map((at) => at / STUDY.range) });
  const [shape, centre] = [{ family: 'exponential' }, mean(Float64Array.from(training.value))];
  const factor = factorCorrelation(shape, toRangeUnits(training), STUDY.nugget / STUDY.sill);
  const weights = solveUpper(
    factor,
    solveLower(factor, fromRows([training.value.map((value) => value - centre)])),
  );
  const { data: exact } = multiplyTransposed(
    weights,
    buildCorrelationMatrix(shape, toRangeUnits(heldOut), toRangeUnits(training)),
  );
  const errors = [];
  for (const steps of [20, 100]) {
    const { latent } = await (await fit(training, { ...STUDY, ...QUICK, steps })).predict(heldOut);
    errors.push(computeRmse(latent, exact) / rootMeanSquare(exact));
  }
  expect(errors[0]).toBeGreaterThan(1e-3);
  expect(errors[1]).toBeLessThan(1e-6);
});

test('Whittle recovers the first study’s nugget and sill over range', async () => {
  const actual = [];
  for (let seed = 1; seed <= 6; seed++) {
    const fixed = { family: 'matern', smoothness: 0.5, ratio: 1 };
    const sample = createTableSample(simulateRasterStudy(100, seed).training);
    const { covariance, method } = await estimateParameters(
      sample,
      { fixed, requested: 'auto' },
      context,
      async () => {},
    );
    expect(method).toBe('whittle');
    actual.push(covariance);
  }
  expect([mean(Float64Array.from(actual, ({ nugget }) => nugget))]).toBeNear([0.5], 0.05);
  expect([mean(Float64Array.from(actual, ({ sill, range }) => sill / range))]).toBeNear([30], 3);
});

test('a smooth raster gets a smooth covariance, and a rough one the paper’s', async () => {
  const estimateSmoothness = async (changes) => {
    const sample = createTableSample(
      simulateRasterStudy(56, 1, { ...changes, isHeldOut: (x, y) => Math.hypot(x - 0.3, y - 0.3) < 0.15 })
        .training,
    );
    const request = { fixed: { family: 'matern', ratio: 1 }, requested: 'auto' };
    return (await estimateParameters(sample, request, context, async () => {})).covariance.smoothness;
  };
  expect(await estimateSmoothness({ smoothness: 2, range: 0.05, nugget: 0.01 })).toBeGreaterThan(1.4);
  expect(await estimateSmoothness({ nugget: 0.01 })).toBe(0.5);
});

test('held-out cells widen the uncertainty only if a hole can hide more than the covariance allows', async () => {
  const { training } = simulateRasterStudy(48, 1, {
    nugget: 0.01,
    isHeldOut: (x, y) => Math.hypot(x - 0.25, y - 0.25) < 0.2,
  });
  const fitInflation = async (height) => {
    const hill = (i) =>
      height * Math.exp(-((Math.hypot(training.x[i] - 0.75, training.y[i] - 0.75) / 0.13) ** 2));
    const sample = createTableSample({
      ...training,
      value: training.value.map((value, i) => value + hill(i)),
    });
    const request = {
      fixed: { family: 'matern', smoothness: 0.5, ratio: 1 },
      requested: 'auto',
      calibrates: true,
    };
    return (await estimateParameters(sample, request, context, async () => {})).inflation;
  };
  expect(await fitInflation(0)).toBe(1);
  expect(await fitInflation(12)).toBeGreaterThan(2);
});

test('the paper’s estimator stays by its start and says so; block cross-validation predicts as well', async () => {
  const { training, test: heldOut } = simulateRasterStudy(50, 2);
  const computeTestRmse = async (actual) => computeRmse((await actual.predict(heldOut)).mean, heldOut.value);
  const [truth, profile, validated] = await Promise.all(
    [STUDY, { estimation: 'profile' }, { estimation: 'block-cv' }].map((given) =>
      fit(training, { ...given, ...QUICK, steps: 20 }),
    ),
  );
  expect(profile.parameters.nugget / variance(Float64Array.from(training.value))).toBeCloseTo(0.1, 2);
  expect(profile.notices).toMatch(/no maximum/);
  for (const actual of [profile, validated])
    expect(await computeTestRmse(actual)).toBeLessThan(1.06 * (await computeTestRmse(truth)));
});

describe('beside exact kriging', () => {
  const given = { sill: 2, nugget: 0.2, range: 120, smoothness: 0.5 };
  const [table, locations] = [simulate(80), simulate(60, 2)];
  const fitBothModels = (sharedSettings, krygingSettings) =>
    Promise.all(
      [
        ['kriging', {}],
        ['kryging', krygingSettings],
      ].map(([model, extra]) =>
        analyse(table, { model, predictors: ['a'], parameters: { ...given, ...sharedSettings, ...extra } }),
      ),
    );

  test.each([
    ['the steps converge', { nodes: 60, replicates: 400 }],
    ['every replicate takes its own steps', { nodes: 60, replicates: 200, steps: 19 }],
  ])('scattered rows get its mean, sd and trend when %s', async (_, krygingSettings) => {
    const [exact, ours] = await fitBothModels({}, krygingSettings);
    const [expected, actual] = [await exact.predict(locations), await ours.predict(locations)];
    expect(computeRmse(actual.mean, expected.mean)).toBeLessThan(0.15 * mean(expected.sd));
    const ratios = actual.sd.map((sd, i) => sd / expected.sd[i]);
    expect([mean(ratios)]).toBeNear([1], 0.04);
    expect(ratios).toBeNear(Array(60).fill(1), 0.25);
    const [[, slope, error], [, ourSlope, ourError]] = [exact, ours].map(
      ({ result }) => result.tables[0].rows[1],
    );
    expect([(ourSlope - slope) / error, ourError / error]).toBeNear([0, 1], 0.2);
  });

  test.each([400, 1200])('%i draws from 400 give an average its sd', async (count) => {
    const [exact, ours] = await fitBothModels({}, { ...QUICK, nodes: 30, draws: 400 });
    const area = toPoints({ x: locations.x.map((x) => 400 + x / 4), y: locations.y.map((y) => 300 + y / 4) });
    const expected = await krigingEngine.sumVariance(
      exact.analysis.state,
      area,
      area.x.map(() => 1 / 60),
      context,
    );
    const draws = await engine.draw(ours.analysis.state, area, count, context);
    const averages = Float64Array.from(getRowViews(draws), mean);
    expect([Math.sqrt(variance(averages) / expected)]).toBeNear([1], 0.12);
    const [{ values: centres }] = (await engine.predict(ours.analysis.state, area, context)).fields;
    expect(getRowViews(transposeMatrix(draws)).map(mean)).toBeNear(centres, 0.2);
    await expect(engine.covariance(ours.analysis.state, area, context)).rejects.toThrow(
      /at least 1,000 independent/,
    );
  });

  test('log-transformed draws are centred on the lognormal mean, and the covariance is of the logs', async () => {
    const [exact, ours] = await fitBothModels(
      { transform: 'log', sill: 0.3, nugget: 0.3 },
      { nodes: 24, replicates: 1000, draws: 1000 },
    );
    const area = toPoints({ x: [500, 560], y: [500, 500] });
    const [{ values: centres }] = (await engine.predict(ours.analysis.state, area, context)).fields;
    const draws = await engine.draw(ours.analysis.state, area, 1000, context);
    expect(getRowViews(transposeMatrix(draws)).map((column, i) => mean(column) / centres[i])).toBeNear(
      [1, 1],
      0.05,
    );
    const { data } = await krigingEngine.covariance(exact.analysis.state, area, context);
    expect((await engine.covariance(ours.analysis.state, area, context)).data).toBeNear(data, 0.2 * data[0]);
  });

  test('far beyond the grid it gives the trend and the sill, with a warning, and draws nothing', async () => {
    const { analysis } = await fit(table, { ...given, nodes: 30 });
    const farTarget = toPoints({ x: [9000], y: [500] });
    const { fields, notices } = await engine.predict(analysis.state, farTarget, context);
    const getFirstValue = (name) => fields.find((field) => field.name === name).values[0];
    expect(getFirstValue('mean')).toBeCloseTo(getFirstValue('trend'), 9);
    expect(getFirstValue('sd') ** 2).toBeGreaterThan(given.sill);
    expect(notices[0].message).toMatch(/does not reach 1 location/);
    await expect(engine.draw(analysis.state, farTarget, 5, context)).rejects.toThrow(/beyond the grid/);
  });
});

test('a raster in longitude and latitude is found behind its projection, holes and all', async () => {
  const options = { model: 'kryging', response: 'temperature', data: {} };
  const parameters = { ...QUICK, steps: 10, range: 7000, sill: 9, nugget: 0.04, smoothness: 1 };
  const actual = await analyse(readText('public/examples/generated/cloudy-scene.csv'), {
    ...options,
    parameters,
  });
  expect(actual.notices).toMatch(/120 × 80 raster in longitude and latitude/);
  expect(actual.analysis.state.lattice.spacing).toBeNear([866, 1110], 2);
  const { lon, lat } = readColumns('public/examples/generated/cloudy-scene.csv');
  expect(new Set((await actual.predict({ lon, lat })).filled)).toEqual(new Set([0]));
  expect(mean((await actual.surface(48)).fields.at(-1).values)).toBeGreaterThan(0.3);
});

describe('awkward input', () => {
  const table = simulate(120);
  const moveX = (change) => ({ ...table, x: table.x.map(change) });

  test.each([
    ['distant clusters', (x, i) => x + (i % 2) * 1e6],
    ['one remote point', (x, i) => (i === 0 ? 1e6 : x)],
  ])('the grid is said to be too coarse for %s', async (_, change) => {
    const { notices, rows } = await fit(moveX(change), QUICK);
    expect(notices).toMatch(/too coarse.*Clusters, a remote point/);
    expect(rows.fitted.every(Number.isFinite)).toBe(true);
  });

  test('near-duplicate sites fit', async () => {
    const duplicateSites = (values) => values.map((_, i) => values[i - (i % 2)] + (i % 2) * 1e-7);
    const twins = {
      x: duplicateSites(table.x),
      y: duplicateSites(table.y),
      value: duplicateSites(table.value).map((value, i) => value + 0.1 * table.a[i]),
    };
    expect(computeRmse((await fit(twins, QUICK)).rows.fitted, twins.value)).toBeLessThan(0.2);
  });

  test.each([
    [{ estimation: 'whittle' }, /needs a raster/],
    [{ steps: 2.5 }, /whole number/],
    [{ nodes: 5000 }, /limit is 4,000,000/],
    [{ nodes: 1500, replicates: 500 }, /limit is 1 GB/],
    [{ estimation: 'profile', ratio: 'auto' }, /cannot find an anisotropy/],
  ])('%o is refused', (parameters, message) => expect(fit(table, parameters)).rejects.toThrow(message));

  test('a range too long to simulate is reported', async () => {
    expect(
      (
        await fit(table, {
          ...QUICK,
          range: 1e6,
          sill: 1e4,
          nugget: 0.1,
          smoothness: 0.5,
          ratio: 0.2,
          angle: 0,
        })
      ).notices,
    ).toMatch(/too long to simulate/);
  });

  test('GPU products that are inaccurate are detected', async () => {
    const product = (circulant, block) => (values, out) => {
      createCpuProduct(circulant, block)(values, out);
      out.set(out.map((value) => 1.01 * value));
    };
    const openGpu = async () => ({ ...cpuBackend, kind: 'gpu', load: async () => ({ product }) });
    const actual = await analyse(
      table,
      { model: 'kryging', backend: 'gpu', parameters: { ...QUICK, nodes: 20 } },
      { openGpu },
    );
    expect(actual.notices).toMatch(/GPU was not used, because the covariance is too ill-conditioned/);
  });
});

// The references are from NumPy.
test.skipIf(!hasSharedData)(
  'MODIS at fixed parameters has RMSE 1.938 at k = 50 and 1.759 at k = 200',
  async () => {
    const [training, heldOut] = ['train', 'test'].map((name) => {
      const { lon, lat, temp } = readColumns(`${SHARED_DATA}/modis/${name}.csv`);
      return { x: lon, y: lat, value: temp };
    });
    const sample = createTableSample(training);
    const { lattice, residuals, problem } = sample;
    expect(lattice).toMatchObject({ isRaster: true, columns: 500, rows: 300 });
    const circulant = embedCirculant({ family: 'exponential', range: 0.26975, ratio: 1, angle: 0 }, lattice);
    const toHidden = createInterpolation(lattice, locateOnLattice(lattice, toPoints(heldOut)));
    const truth = heldOut.value.map((value) => value - problem.ordinaryCoefficients[0]);
    const errors = [];
    const onStep = (step, surface) =>
      [50, 200].includes(step) && errors.push(computeRmse(gather(toHidden, surface), truth));
    await solveKrylov(
      { lattice, mapping: createMapping(sample), circulant, noise: 1.577 / 14.197 },
      residuals,
      { steps: 200, onStep },
      cpuBackend,
    );
    expect(errors).toBeNear([1.938, 1.759], 0.02);
  },
);
