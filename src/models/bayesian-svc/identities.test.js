import { describe, expect, test } from 'vitest';
import { hasSharedData, readColumns, SHARED_DATA, simulate } from '../../../test/analyse.js';
import { createContext } from '../../analysis/pipeline/context';
import { cpuBackend } from '../../numeric/backend';
import { evaluateCorrelation } from '../../numeric/correlation';
import { invert } from '../../numeric/dense-inverse';
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky } from '../../numeric/dense';
import { dot, fromRows, getRowViews, transposeMatrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { mean, variance } from '../../numeric/statistics';
import { resolveSettings } from '../parameters';
import { advanceChain } from './chain';
import { conditionOnTheta } from './conditional';
import { bayesianSvc } from './declaration';
import { drawSurfaces, computeJointConditional, computeSumVariance } from './joint';
import { Likelihood } from './likelihood';
import { computeExceedance, summariseMixture } from './mixture';
import { createMomentEvaluator, predictPointwise, createTile } from './pointwise';
import { buildProblem, listCoefficientCombinations, createCombination, restoreUnits } from './problem';
import { computeProcessCovariance } from './quantities';
import { drawCoefficients } from './recover';
import { listAxes, computeLogPrior, decodeTheta } from './theta';

const toFloat64 = (values) => Float64Array.from(values);
const toMatrix = (rows) => fromRows(rows.map(toFloat64));
const context = createContext({ model: 'bayesian-svc', seed: 1, backend: cpuBackend, needsCharts: false });

function createData(table) {
  const variable = (name) => ({ name, values: toFloat64(table[name]) });
  return {
    x: toFloat64(table.x),
    y: toFloat64(table.y),
    unit: 'm',
    response: variable('value'),
    predictors: ['a', 'b'].map(variable),
  };
}

const createProblem = (table, parameters = {}) =>
  buildProblem(
    createData(table),
    resolveSettings(bayesianSvc.parameters, { form: 'coregionalised', ...parameters }),
  );

/** From θ in the data's own units. */
const createTheta = ({ units, response, extent }, { mixing, decays, noise }) => ({
  mixing: toMatrix(mixing.map((row, k) => row.map((entry) => entry / units[k]))),
  decays: decays.map((decay) => decay * extent),
  smoothnesses: [0.6, 1.5, 2.2],
  noise: noise / response.sd ** 2,
});

const TRUTH = {
  mixing: [
    [1, 0, 0],
    [-0.6, 0.7, 0],
    [0.1, 0.2, 0.3],
  ],
  decays: [0.004, 0.002, 0.007],
  noise: 0.2,
};
const [table, locations] = [simulate(20), simulate(4, 2)];

// Reference implementations, in the data's units. A quantity is a site with multipliers of β and of w there.
const getRowQuantity = (source, i) => ({
  at: [source.x[i], source.y[i]],
  u: [1, source.a[i], source.b[i]],
  z: [1, source.a[i], source.b[i]],
});
const getCoefficientQuantity = (source, i, term) => {
  const unit = [0, 1, 2].map((j) => Number(j === term));
  return { ...getRowQuantity(source, i), u: unit, z: unit };
};
const rows = table.x.map((_, i) => getRowQuantity(table, i));

/** zᵀ K(s, t) z′, entry by entry, plus what a normal prior on β adds. */
function computeReferenceCovariance(p, q, { mixing, decays }, { family = 'exponential', betaVariance = 0 }) {
  const distance = Math.hypot(p.at[0] - q.at[0], p.at[1] - q.at[1]);
  let sum = betaVariance * dot(p.u, q.u);
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++)
      for (let k = 0; k < 3; k++)
        sum +=
          p.z[i] *
          mixing[i][k] *
          evaluateCorrelation({ family, smoothness: [0.6, 1.5, 2.2][k] }, decays[k] * distance) *
          mixing[j][k] *
          q.z[j];
  return sum;
}

const computeRowCovariance = (theta, options) =>
  toMatrix(
    rows.map((p, i) =>
      rows.map((q, j) => computeReferenceCovariance(p, q, theta, options) + (i === j ? theta.noise : 0)),
    ),
  );

function computeReferenceLikelihood(theta, options, betaMean = 0) {
  const covariance = computeRowCovariance(theta, options);
  const residuals = rows.map(({ u }, i) => table.value[i] - betaMean * (u[0] + u[1] + u[2]));
  return (
    -logDeterminant(cholesky(covariance)) / 2 -
    dot(
      residuals,
      getRowViews(invert(covariance)).map((row) => dot(row, residuals)),
    ) /
      2
  );
}

/** Under N(0, 10²) on each β. */
function computeReferencePosterior(quantities) {
  const options = { betaVariance: 100 };
  const inverse = getRowViews(invert(computeRowCovariance(TRUTH, options)));
  const cross = quantities.map((p) => rows.map((q) => computeReferenceCovariance(p, q, TRUTH, options)));
  const weights = cross.map((c) => inverse.map((row) => dot(row, c)));
  return {
    means: weights.map((w) => dot(w, table.value)),
    covariance: quantities.map((p, i) =>
      quantities.map((q, j) => computeReferenceCovariance(p, q, TRUTH, options) - dot(weights[i], cross[j])),
    ),
  };
}

describe('the likelihood', () => {
  test.each(['exponential', 'gaussian', 'spherical', 'matern'])(
    'has Z K Zᵀ + τ²I for its covariance: %s',
    (family) => {
      const problem = createProblem(table, { covariance: family });
      const actual = getRowViews(new Likelihood(problem).covariance(createTheta(problem, TRUTH)));
      const expected = getRowViews(computeRowCovariance(TRUTH, { family }));
      problem.order.forEach((row, i) =>
        expect(actual[i].slice(0, i + 1).map((value) => value * problem.response.sd ** 2)).toBeNear(
          problem.order.slice(0, i + 1).map((other) => expected[row][other]),
          family === 'matern' ? 1e-9 : 1e-12,
        ),
      );
    },
  );

  const other = {
    mixing: [
      [0.5, 0, 0],
      [0, 1, 0],
      [0, 0, 0.1],
    ],
    decays: [0.01, 0.001, 0.003],
    noise: 0.5,
  };
  function computeDifference(parameters) {
    const problem = createProblem(table, parameters);
    const likelihood = new Likelihood(problem);
    const [first, second, again] = [TRUTH, other, TRUTH].map(
      (theta) => likelihood.evaluate(createTheta(problem, theta)).logLikelihood,
    );
    expect(again).toBe(first);
    return first - second;
  }

  test('under a normal prior is the dense density, and tends to that under a flat one', () => {
    const plain = (theta) => computeReferenceLikelihood(theta, { betaVariance: 4 }, 1.5);
    expect(computeDifference({ beta_prior: 'normal', beta_sd: 2, beta_mean: 1.5 })).toBeNear(
      plain(TRUTH) - plain(other),
      1e-8,
    );
    const differences = [10, 1e4].map((sd) =>
      Math.abs(computeDifference({ beta_prior: 'normal', beta_sd: sd }) - computeDifference({})),
    );
    expect(differences[0]).toBeGreaterThan(1e-3);
    expect(differences[1]).toBeLessThan(1e-6);
  });

  test('is the same in both forms when A is diagonal', () => {
    const [together, apart] = ['coregionalised', 'independent'].map((form) => {
      const problem = createProblem(table, { form });
      const axes = listAxes(problem);
      const point = toFloat64(
        axes.map(
          ({ kind, process }) => ({ loading: 0, diagonal: -process / 2, variance: -process })[kind] ?? -3,
        ),
      );
      return new Likelihood(problem).evaluate(decodeTheta(problem, axes, point)).logLikelihood;
    });
    expect(together).toBeNear(apart, 1e-10);
  });

  test.skipIf(!hasSharedData)('has its reference value on the authors’ simulation', () => {
    const { sx, sy, y, a, b } = readColumns(`${SHARED_DATA}/bayesian-svc/svc-synthetic.csv`);
    const problem = createProblem({ x: sx, y: sy, value: y, a, b });
    const theta = createTheta(problem, {
      mixing: [
        [1, 0, 0],
        [-1, 1, 0],
        [0, 1, 0.1],
      ],
      decays: [4, 6, 6],
      noise: 0.1,
    });
    const units = problem.scales.reduce(
      (sum, { sd }) => sum + Math.log(sd),
      197 * Math.log(problem.response.sd),
    );
    expect(new Likelihood(problem).evaluate(theta).logLikelihood - units).toBeNear(-122.201162, 1e-5);
    const { estimates } = conditionOnTheta(problem, theta);
    const beta = listCoefficientCombinations(problem).map(
      ({ u }, j) => restoreUnits(problem, toFloat64([dot(u, estimates)]), j === 0)[0],
    );
    expect(beta).toBeNear([0.178186, 10.554035, -10.209827], 1e-5);
  });
});

describe('with no likelihood the chain gives the priors', () => {
  function samplePrior(parameters) {
    const problem = createProblem(table, {
      shape: 6,
      noise_scale: 5,
      variance_scale: 10,
      shortest: 100,
      longest: 600,
      ...parameters,
    });
    const axes = listAxes(problem);
    const createZeros = () => new Float64Array(axes.length);
    const start = {
      point: createZeros(),
      logSteps: createZeros(),
      accepted: createZeros(),
      isAdaptive: true,
      sampleCount: 0,
      random: new Random(1).save(),
    };
    const { trace } = advanceChain(start, 8000, (point) =>
      computeLogPrior(problem, axes, point, decodeTheta(problem, axes, point)),
    );
    const thetas = getRowViews(trace)
      .slice(500)
      .map((point) => decodeTheta(problem, axes, point));
    const moves = axes.map((_, i) =>
      mean(
        toFloat64(
          getRowViews(trace)
            .slice(1)
            .map((point, step) => point[i] !== trace.data[step * axes.length + i]),
        ),
      ),
    );
    return { problem, moves, of: (valueOf) => toFloat64(thetas.map(valueOf)) };
  }

  test('of independent processes, at the intended acceptance', () => {
    const { problem, moves, of } = samplePrior({ form: 'independent', covariance: 'matern' });
    expect(mean(of(({ noise }) => noise * problem.response.sd ** 2))).toBeNear(5 / 5, 0.04);
    expect(mean(of((theta) => computeProcessCovariance(problem, theta, 2, 2)))).toBeNear(10 / 5, 0.08);
    const decays = of((theta) => theta.decays[1] / problem.extent);
    expect([mean(decays), Math.sqrt(12 * variance(decays))]).toBeNear([(0.03 + 0.005) / 2, 0.025], 0.001);
    expect(mean(of(({ smoothnesses }) => smoothnesses[0]))).toBeNear(1.3, 0.05);
    expect(moves).toBeNear(
      moves.map(() => 0.43),
      0.03,
    );
  });

  test('of coregionalised ones', () => {
    const { problem, of } = samplePrior({ freedom: 12, range: 100 });
    // The mean of IW(df, S) is S / (df − r − 1).
    for (const [k, l] of [
      [0, 0],
      [1, 1],
      [2, 2],
      [2, 0],
    ])
      expect(mean(of((theta) => computeProcessCovariance(problem, theta, k, l)))).toBeNear(
        k === l ? 10 / 8 : 0,
        0.06,
      );
  });
});

describe('given θ', () => {
  const problem = createProblem(table, { beta_prior: 'normal', beta_sd: 10 });
  const [theta, { sd: responseSd }] = [createTheta(problem, TRUTH), problem.response];
  const targets = createData(locations);
  const expectedAtLocations = computeReferencePosterior(
    locations.x.map((_, i) => getRowQuantity(locations, i)),
  );

  test('draws of β and w have the dense posterior’s mean and covariance', () => {
    const [conditional, random, row] = [conditionOnTheta(problem, theta), new Random(1), 7];
    const draws = Array.from({ length: 4000 }, () => drawCoefficients(conditional, random));
    const [index, zero] = [problem.order[row], [0, 0, 0]];
    const quantities = [
      { ...getCoefficientQuantity(table, index, 1), z: zero },
      getCoefficientQuantity(table, index, 1),
      getCoefficientQuantity(table, index, 2),
      rows[index],
    ];
    const [, a, b] = listCoefficientCombinations(problem);
    const createEvaluator =
      ({ u, z }) =>
      ({ beta, effects }) =>
        dot(u, beta) +
        dot(
          z,
          effects.map((effect) => effect[row]),
        );
    const actual = [
      createEvaluator({ ...a, z: zero }),
      createEvaluator(a),
      createEvaluator(b),
      ({ fitted }) => fitted[row],
    ].map((pick, i) => restoreUnits(problem, toFloat64(draws.map(pick)), i === 3));
    const { means, covariance } = computeReferencePosterior(quantities);
    const sd = (i) => Math.sqrt(covariance[i][i]);
    actual.forEach((values, i) => {
      expect(mean(values)).toBeNear(means[i], 0.05 * sd(i));
      actual.forEach((others, j) =>
        expect(dot(values, others) / values.length - mean(values) * mean(others)).toBeNear(
          covariance[i][j],
          0.07 * sd(i) * sd(j),
        ),
      );
    });
  });

  test('pointwise predictions are the dense ones, for the response and each coefficient', () => {
    const tile = createTile(problem, targets);
    const getMoments = createMomentEvaluator(conditionOnTheta(problem, theta), tile.locations);
    const combinations = [
      ...listCoefficientCombinations(problem),
      createCombination(problem, getRowViews(transposeMatrix(tile.design))[2]),
    ];
    const { means, covariance } = computeReferencePosterior([
      ...[0, 1, 2].map((term) => getCoefficientQuantity(locations, 2, term)),
      getRowQuantity(locations, 2),
    ]);
    combinations.forEach((combination, i) => {
      const [centre, size] = getMoments(2, combination);
      expect([restoreUnits(problem, toFloat64([centre]), i % 3 === 0)[0], size * responseSd ** 2]).toBeNear(
        [means[i], covariance[i][i]],
        1e-8,
      );
    });
  });

  test('joint predictions are the dense ones', () => {
    const actual = computeJointConditional(conditionOnTheta(problem, theta), createTile(problem, targets));
    expect(restoreUnits(problem, actual.mean, true)).toBeNear(expectedAtLocations.means, 1e-8);
    expect(actual.covariance.data.map((value) => value * responseSd ** 2)).toBeNear(
      expectedAtLocations.covariance.flat(),
      1e-8,
    );
  });

  test('over several θ, joint draws have the pointwise marginals and the variance of a sum', async () => {
    const posterior = { problem, thetas: [theta, { ...theta, decays: [30, 1, 2], noise: 1 }], threshold: 0 };
    const { response } = await predictPointwise(posterior, targets, context);
    const draws = await drawSurfaces(posterior, targets, 20_000, context);
    getRowViews(transposeMatrix(draws)).forEach((values, i) => {
      const sd = responseSd * response.surfaceSd[i];
      expect([mean(values), Math.sqrt(variance(values))]).toBeNear(
        [restoreUnits(problem, response.mean, true)[i], sd],
        0.025 * sd,
      );
    });
    const weights = toFloat64([1, 2, -1, 0.5]);
    const sums = toFloat64(getRowViews(draws).map((draw) => dot(draw, weights)));
    expect((await computeSumVariance(posterior, targets, weights, context)) / variance(sums)).toBeNear(
      1,
      0.04,
    );
  });
});

test('a mixture’s quantiles have their probabilities, however different its components', () => {
  const random = new Random(4);
  for (let trial = 0; trial < 200; trial++) {
    const parts = new Float64Array(1 + (trial % 9));
    const mixture = {
      means: parts.map(() => 3 * random.normal()),
      variances: parts.map(() => Math.exp(2 * random.normal())),
    };
    const { lower, median, upper } = summariseMixture(mixture);
    expect([lower, median, upper].map((at) => computeExceedance(mixture, at))).toBeNear(
      [0.975, 0.5, 0.025],
      1e-3,
    );
  }
});
