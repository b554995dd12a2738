import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse, hasSharedData, simulate } from '../../../test/analyse.js';
import { dot, invert, localOperator } from '../../../test/reference.js';
import {
  context,
  drawCase,
  MOTORCYCLE,
  PUBLISHED_OPTIONS,
  createProblem,
  runLocal,
  runMotorcycle,
  runProcess,
  DEFAULT_OPTIONS,
} from '../../../test/shaping-study.js';
import { eigenvalues } from '../../numeric/eigen';
import { fromRows, pick, pickColumns, getRowViews, transposeMatrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { mean, sum } from '../../numeric/statistics';
import { engine } from './engine';
import { fitAtLocation } from './local-fits';
import { evaluateKernel, CONVERGENCE_TOLERANCE, getWorkingUnits } from './problem';
import { computeCorrelation, fitProcess, predictLeaveOneOut, predictProcess } from './process';
import { Shaper } from './shaper';
import { blendModels, fitSparseModels } from './sparse';

const createPoint = (...coordinates) => Float64Array.from(coordinates);
const normal = (value, centre, variance) =>
  Math.exp(-((value - centre) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);

function createRandomProblem(seed, dimensions, rows, overrides) {
  const random = new Random(seed);
  const columns = Array.from({ length: dimensions }, () => new Float64Array(rows).map(() => random.normal()));
  const response = columns[0].map((x, i) => Math.sin(2 * x) + columns.at(-1)[i] / 2 + 0.3 * random.normal());
  return createProblem(columns, response, 0.3, overrides);
}

/** The paper's updates one row at a time, with the hidden variables written out. */
function runReferenceRounds(problem, centre) {
  const { inputs, localised, isLinear, power, strength, rounds } = problem;
  const { scale, variance: noise } = getWorkingUnits(problem);
  const y = Array.from(problem.response, (value) => scale * value);
  const u = getRowViews(inputs).map((row, m) => Array.from(row, (x) => x - centre[m]));
  const a = u.map((lags) => lags.map((lag) => [isLinear ? lag : 0, 1]));
  const sumOverRows = (term) => y.reduce((total, _, i) => total + term(i), 0);
  let [b, psi, h] = [u.map(() => [0, 0]), u.map(() => noise), u.slice(0, localised).map(() => 1)];
  const priors = () => h.map((value, m) => u[m].map((lag) => 1 / (1 + lag ** (2 * power) * value)));
  let parts = priors();
  const product = (i, excluded) =>
    parts.reduce((total, part, m) => (m === excluded ? total : total * part[i]), 1);
  for (let round = 0; round < rounds; round++) {
    const w = y.map((_, i) => Math.max(1e-10, product(i)));
    const e = y.map((value, i) => value - sum(b.map((entries, m) => dot(entries, a[m][i]))));
    const s = w.map((value) => noise + sum(psi) / value);
    const z = psi.map((value, m) => y.map((_, i) => dot(b[m], a[m][i]) + ((value / w[i]) * e[i]) / s[i]));
    const V = psi.map((value) => y.map((_, i) => (value / w[i]) * (1 - value / w[i] / s[i])));
    b = a.map((terms, m) => {
      const gram = [0, 1].map((j) =>
        [0, 1].map((k) => (j === k ? 1e-6 : 0) + sumOverRows((i) => w[i] * terms[i][j] * terms[i][k])),
      );
      return invert(gram).map((row) => sumOverRows((i) => w[i] * z[m][i] * dot(row, terms[i])));
    });
    psi = b.map((entries, m) => {
      const squaredError = sumOverRows(
        (i) => w[i] * ((z[m][i] - dot(entries, a[m][i])) ** 2 + w[i] * V[m][i]),
      );
      return (squaredError + 1e-6 * dot(entries, entries) + strength * noise) / (strength + sum(w));
    });
    const A = y.map((value, i) =>
      z.reduce(
        (all, entries, m) => all * normal(entries[i], dot(b[m], a[m][i]), psi[m]),
        normal(value, sum(z.map((entries) => entries[i])), noise),
      ),
    );
    const q = priors();
    parts = q.map((entries, m) =>
      entries.map((prior, i) => {
        const raised = prior * A[i] ** product(i, m);
        const part = raised / (raised + 1 - prior + 1e-9 * prior);
        return localised > 1 ? (part + parts[m][i]) / 2 : part;
      }),
    );
    h = q.map(
      (entries, m) =>
        (1e-6 + y.length - sum(parts[m])) / (1e-6 + sumOverRows((i) => entries[i] * u[m][i] ** (2 * power))),
    );
  }
  return {
    level: sum(b.map((entries) => entries[1])),
    slopes: b.map((entries) => entries[0]),
    psi,
    h,
    weights: y.map((_, i) => product(i)),
  };
}

describe('the rounds', () => {
  test('are the paper’s updates, for any number of inputs', () => {
    const [dimensionCounts, powers] = [fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 2 })];
    fc.assert(
      fc.property(
        fc.nat(),
        dimensionCounts,
        dimensionCounts,
        powers,
        fc.boolean(),
        (seed, dimensions, localised, power, isLinear) => {
          const overrides = {
            localised: Math.min(localised, dimensions),
            power,
            isLinear,
            rounds: 4,
            strength: 3,
          };
          const problem = createRandomProblem(seed, dimensions, 20 + (seed % 7), overrides);
          const centre = new Float64Array(dimensions).fill(0.3);
          const [actual, expected] = [new Shaper(problem).shape(centre), runReferenceRounds(problem, centre)];
          expect([actual.level, ...actual.slopes, ...actual.latentVariances, ...actual.weights]).toBeNear(
            [expected.level, ...expected.slopes, ...expected.psi, ...expected.weights],
            1e-6,
          );
          expect(expected.h.map((value, m) => actual.bandwidths[m] / value)).toBeNear(
            expected.h.map(() => 1),
            1e-6,
          );
        },
      ),
    );
  });

  test('converge to Σ w = Σ q, accelerated or not', () => {
    const models = [false, true].map((isAccelerated) => {
      const { problem } = drawCase('jump', 1, { isAccelerated, rounds: 10_000 });
      const { model } = fitAtLocation(problem, createPoint(-0.5));
      const priors = problem.response.map((_, i) => evaluateKernel(model, 2, problem.inputs, i));
      // The rounds end with the two within CONVERGENCE_TOLERANCE · N, and a last step of three times that may follow.
      expect(model.support).toBeNear(sum(priors), 4 * CONVERGENCE_TOLERANCE * 250);
      return model;
    });
    expect(models[1].bandwidths[0] / models[0].bandwidths[0]).toBeNear(1, 0.01);
  });

  test('leave h as it is while A is 1', () => {
    const shaper = new Shaper(createRandomProblem(1, 2, 50));
    shaper.initialise(createPoint(0.2, -0.4));
    shaper.updateKernel(false);
    expect(shaper.getState().bandwidths).toBeNear([1, 1], 1e-6);
  });

  test('reach weighted least squares while the weights are frozen', () => {
    const problem = createRandomProblem(2, 1, 41);
    const [shaper, { scale, variance }] = [new Shaper(problem), getWorkingUnits(problem)];
    shaper.initialise(createPoint(0.2));
    for (let round = 0; round < 300; round++) shaper.updateRegression();
    const { level, slopes, latentVariances, weights } = shaper.getState();
    const design = Array.from(problem.inputs.data, (x) => [1, x - 0.2]);
    const operator = localOperator(
      design,
      weights.map((w) => (w * latentVariances[0]) / (latentVariances[0] + w * variance)),
    );
    expect([level / scale, slopes[0] / scale]).toBeNear(
      operator.map((row) => dot(row, problem.response)),
      1e-6,
    );
  });

  test('change only their units when the response and the noise are multiplied by 1,000', () => {
    const problem = createRandomProblem(3, 2, 80, DEFAULT_OPTIONS);
    const scaled = { ...problem, response: problem.response.map((value) => 1000 * value), noise: 300 };
    const [plain, large] = [problem, scaled].map(
      (variant) => fitAtLocation(variant, createPoint(0.1, 0.2)).model,
    );
    expect([large.level / 1000, ...large.bandwidths]).toBeNear([plain.level, ...plain.bandwidths], 1e-7);
  });

  test('favour neither axis', () => {
    const { problem } = drawCase('cliff', 1, DEFAULT_OPTIONS);
    const { model } = fitAtLocation(problem, createPoint(0.4, 1));
    const rotated = fitAtLocation(
      { ...problem, inputs: fromRows(getRowViews(problem.inputs).toReversed()) },
      createPoint(1, 0.4),
    ).model;
    expect([rotated.level, ...rotated.bandwidths.toReversed()]).toBeNear(
      [model.level, ...model.bandwidths],
      1e-6,
    );
  });

  test('without a row are those of a table that lacks it', () => {
    const problem = createRandomProblem(4, 2, 31, { rounds: 30 });
    const others = [...problem.response.keys()].filter((row) => row !== 7);
    const fewer = {
      ...problem,
      inputs: pickColumns(problem.inputs, others),
      response: pick(problem.response, others),
    };
    const [actual, expected] = [
      fitAtLocation(problem, createPoint(0, 0), 7).model,
      fitAtLocation(fewer, createPoint(0, 0)).model,
    ];
    for (const name of ['level', 'bandwidths', 'support', 'leverage'])
      expect(actual[name]).toBeNear(expected[name], 1e-6);
  });
});

describe.each([
  ['the paper’s updates', PUBLISHED_OPTIONS],
  ['the defaults', DEFAULT_OPTIONS],
])('with %s', (_, overrides) => {
  test('the kernel narrows at a jump, and opens on a line', () => {
    const { problem } = drawCase('jump', 1, overrides);
    const [near, far] = [-0.05, -1.5].map((x) => fitAtLocation(problem, createPoint(x)).model.bandwidths[0]);
    expect(near / far).toBeGreaterThan(100);
    expect(
      mean(Float64Array.from([1, 2, 3], (seed) => runLocal('jump', seed, overrides).error)),
    ).toBeLessThan(0.008);
    const supports = runLocal('line', 1, overrides).fits.map(({ model }) => model.support);
    expect(supports.sort((a, b) => a - b)[20]).toBeGreaterThan(170);
  });

  test('raised rows get no weight anywhere', () => {
    const { error, fits } = runLocal('outliers', 1, overrides);
    expect(error).toBeLessThan(0.02);
    expect(Math.max(...fits.flatMap(({ weights }) => [...weights.subarray(0, 12)]))).toBeLessThan(0.02);
  });

  test.skipIf(!hasSharedData)('the motorcycle’s crash is followed', () =>
    expect(runMotorcycle(overrides)).toBeNear(MOTORCYCLE, 12),
  );
});

describe('the non-stationary process', () => {
  const sites = Array.from({ length: 100 }, (_, i) => ({
    centre: createPoint(i / 99),
    bandwidths: createPoint(i < 50 ? 10 : 1000),
  }));
  const buildMatrix = (kernel) => sites.map((a) => Float64Array.from(sites, (b) => kernel(a, b)));

  test('has a true covariance, which the printed one is not', () => {
    const printed = ({ centre: [a], bandwidths: [h] }, { centre: [b], bandwidths: [k] }) =>
      Math.exp(((-(h * k) / (h + k)) * (a - b) ** 2) / 2);
    const computeMinEigenvalue = (kernel) => Math.min(...eigenvalues(fromRows(buildMatrix(kernel))));
    expect(computeMinEigenvalue(printed)).toBeNear(-6.3, 0.01);
    expect(computeMinEigenvalue(computeCorrelation)).toBeGreaterThan(-1e-12);
    expect(computeCorrelation(sites[3], sites[30])).toBeNear(printed(sites[3], sites[30]), 1e-14);
  });

  test('predicts as a dense inverse does, with and without a row', async () => {
    const random = new Random(1);
    const response = Float64Array.from(
      sites,
      ({ centre: [x] }) => (x < 0.5 ? x : Math.sin(30 * x)) + 0.2 * random.normal(),
    );
    const process = await fitProcess(sites, response, context);
    expect(Math.sqrt(process.nugget)).toBeNear(0.2, 0.1);
    const krige = (rows, site) => {
      const k = (a, b) => process.sill * computeCorrelation(a, b);
      const inverse = invert(
        rows.map((i) => rows.map((j) => k(sites[i], sites[j]) + (i === j ? process.nugget : 0))),
      );
      const cross = rows.map((i) => k(sites[i], site));
      const weights = inverse.map((row) => dot(row, cross));
      return [dot(weights, pick(response, rows)), process.sill - dot(weights, cross)];
    };
    const location = { centre: createPoint(0.513), bandwidths: createPoint(200) };
    const [actual, left] = [
      await predictProcess(process, [location], context),
      predictLeaveOneOut(process, response),
    ];
    expect([actual.mean[0], actual.variance[0]]).toBeNear(krige([...sites.keys()], location), 1e-8);
    expect([left.mean[60], left.variance[60]]).toBeNear(
      krige([...sites.keys()].toSpliced(60, 1), sites[60]),
      1e-8,
    );
  });

  test('keeps a jump', async () =>
    expect(await runProcess('jump', 1, PUBLISHED_OPTIONS, false)).toBeLessThan(0.008));
});

test('the sparse set is what one pass over the rows makes, and blends to the surface', async () => {
  const { problem, locations, computeError } = drawCase('bump', 1, DEFAULT_OPTIONS);
  const [order, expected] = [new Random(1).permutation(250), []];
  for (const row of order) {
    if (expected.every((model) => evaluateKernel(model, 2, problem.inputs, row) < 0.2))
      expected.push(fitAtLocation(problem, createPoint(problem.inputs.data[row])).model);
  }
  const { models } = await fitSparseModels(problem, order, 0.2, context, async () => {});
  expect(models).toEqual(expected);
  expect(models.length).toBeLessThan(25);
  const blended = await blendModels(models, 2, transposeMatrix(fromRows(locations)), context);
  expect(computeError(blended.map(({ level }) => level))).toBeLessThan(0.1);

  const stopped = await fitSparseModels(
    problem,
    order,
    0.2,
    { ...context, isStopping: () => true },
    async () => {},
  );
  expect(stopped).toEqual({ models: expected.slice(0, stopped.models.length), wasStopped: true });
});

describe('on a map', () => {
  const rows = simulate(150);
  const random = new Random(5);
  const value = rows.x.map(
    (x, i) => 3 + x / 100 - rows.y[i] / 250 + (x < 500 ? 2 : -1) * rows.b[i] + 0.1 * random.normal(),
  );
  const fit = (changes, parameters, predictors = []) =>
    analyse(
      { ...rows, value, ...changes },
      { model: 'kernel-shaping', predictors, parameters: { rounds: 50, ...parameters } },
    );

  test('gives gradients and coefficients in the columns’ own units', async () => {
    const actual = await (
      await fit({}, { noise: 0.1, rounds: 600 }, ['b'])
    ).predict({ x: [200, 800], y: [500, 500], b: [5, 5] });
    expect(actual.beta_b).toBeNear([2, -1], 0.1);
    expect(actual.beta_intercept).toBeNear([3, 9], 0.5);
    expect([...actual.gradient_east, ...actual.gradient_north]).toBeNear([0.01, 0.01, -0.004, -0.004], 0.001);
  });

  test('keeps its kernels open on a plane with very little noise, and warns when they close', async () => {
    const plane = rows.x.map((x, i) => x / 100 + 2 * rows.b[i] + 0.01 * random.normal());
    const { metrics, notices } = await fit({ value: plane }, { noise: 0.01 }, ['b']);
    expect([metrics.median_effective_rows > 60, metrics.loo_mae < 0.012]).toEqual([true, true]);
    expect(notices).not.toMatch(/kernel closed/);
    expect((await fit({ value: plane }, { noise: 0.01 })).notices).toMatch(/kernel closed.*increase noise/);
  });

  test('marks a wrong observation, ignores it, and shows that on a click', async () => {
    const plane = rows.x.map((x) => x / 100 + 0.1 * random.normal());
    const { rows: actual, analysis, predict } = await fit({ value: plane.with(16, 40) });
    expect([actual.outlier[16], sum(actual.outlier) < 4]).toEqual([1, true]);
    const location = { x: createPoint(rows.x[16] + 1), y: createPoint(rows.y[16] + 1) };
    expect((await predict(location)).mean).toBeNear([plane[16]], 0.4);
    const { field } = await engine.examine(analysis.state, { target: location }, context);
    expect([field.values[16] < 0.001, Math.max(...field.values) > 0.9]).toEqual([true, true]);
  });

  test('says when its map is coarser than was asked', async () => {
    const { surface } = await fit({}, { detail: 10 });
    const [coarse, requested] = [await surface(256), await surface(9)];
    expect([coarse.grid.columns, requested.grid.columns, requested.notices]).toEqual([10, 9, []]);
    expect(coarse.notices[0].message).toMatch(/10 cells across and not 256/);
  });

  test.each([{}, { mode: 'sparse' }, { mode: 'process' }, { smoothing: 'auto', rounds: 10 }])(
    'draws no NaN when most rows tie, with %o',
    async (parameters) => {
      const { rows: actual, surface } = await fit({ value: rows.x.map((x) => Number(x > 500)) }, parameters);
      for (const values of [
        ...Object.values(actual),
        ...(await surface(8)).fields.map((field) => field.values),
      ])
        expect(values.every(Number.isFinite)).toBe(true);
    },
  );

  test('refuses too many rows for the process, with the remedy', () =>
    expect(
      analyse(simulate(3001), { model: 'kernel-shaping', parameters: { mode: 'process' } }),
    ).rejects.toThrow(/at most 3,000 rows.*mode to sparse/));
});
