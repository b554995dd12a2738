import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse, createFile, createTestRecipe, simulate } from '../../../test/analyse.js';
import {
  createTestContext,
  fitMotorcycle,
  createProblem,
  runRobotArmStudy,
  runToyStudy,
} from '../../../test/mixture-study.js';
import { dot, invert, computeLogDeterminant, transpose } from '../../../test/reference.js';
import { Session } from '../../analysis/pipeline/session';
import { fromRows } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { logGamma } from '../../numeric/special';
import { selectGreedyRows } from './active-set';
import { projectFeatures } from './basis';
import { computeDirichletBound } from './dirichlet';
import {
  addPoint,
  updateCentre,
  computeClusterBound,
  createEmptyMoments,
  computePointCentre,
  updatePrecision,
} from './gate';
import { findModes } from './modes';
import { predictExperts, createPredictor } from './predictive';
import { computeLogLikelihoods, computeSquaredErrors, updateNoise, selectSubset } from './regressor';
import { updateResponsibilities } from './responsibilities';
import { initialiseMixture, listGroupCounts } from './initialise';
import { train } from './train';
import {
  computeLowerBound,
  runSweep,
  updateCentres,
  updateConcentrations,
  updatePrecisions,
  updateRegressors,
} from './updates';
import { computeEvidence, updateWeights } from './weights';

const toColumns = (points) => fromRows(transpose(points).map((row) => Float64Array.from(row)));
const sumValues = (values) => values.reduce((a, b) => a + b);

function createRandomExpert(seed) {
  const random = new Random(seed);
  const draw = (count, make) => Array.from({ length: count }, make);
  const points = draw(25, () => draw(3, () => random.normal()));
  const logs = Float64Array.from(draw(5, () => random.uniform() - 0.6));
  const values = Float64Array.from(points, ([x]) => Math.sin(2 * x) + 0.2 * random.normal());
  const subset = { inputs: toColumns(points), values, rootWeights: values.map(() => 3 * random.uniform()) };
  const createBasis = (at) => ({
    variance: Math.exp(at[0]),
    ridge: Math.exp(at[1]) / 10,
    lengths: at.slice(2).map(Math.exp),
    active: toColumns(points.slice(0, 6)),
  });
  return { points, logs, subset, createBasis, random };
}

const evaluateKernel = ({ variance, lengths }, a, b) =>
  variance * Math.exp(-sumValues(a.map((value, k) => ((value - b[k]) / lengths[k]) ** 2)) / 2);

/** U, Ũ and b as the paper has them. */
function buildDenseSystem(kernel, points, active, { values, rootWeights }) {
  const features = active.map((centre) =>
    points.map((point, n) => rootWeights[n] * evaluateKernel(kernel, centre, point)),
  );
  const prior = active.map((a, i) =>
    active.map((b, j) => evaluateKernel(kernel, a, b) + (i === j) * kernel.ridge * kernel.variance),
  );
  const posterior = prior.map((row, i) => row.map((entry, j) => entry + dot(features[i], features[j])));
  return {
    prior,
    posterior,
    rightHandSide: features.map((row) =>
      dot(
        row,
        values.map((value, n) => rootWeights[n] * value),
      ),
    ),
  };
}

const EXPERTS = fc.nat().map(createRandomExpert);

test('Q(v), the squared errors and the M-step’s objective are the paper’s, and its gradient matches differences', () =>
  fc.assert(
    fc.property(EXPERTS, ({ points, logs, subset, createBasis }) => {
      const [basis, active] = [createBasis(logs), points.slice(0, 6)];
      const { prior, posterior, rightHandSide } = buildDenseSystem(basis, points, active, subset);
      const covariance = invert(posterior);
      const times = (matrix, vector) => matrix.map((row) => dot(row, vector));
      const [mean, logRatio] = [
        times(covariance, rightHandSide),
        computeLogDeterminant(prior) - computeLogDeterminant(posterior),
      ];
      const weights = updateWeights(basis, subset);
      const squaredErrors = points.map((point, n) => {
        const features = active.map((centre) => evaluateKernel(basis, centre, point));
        return (subset.values[n] - dot(mean, features)) ** 2 + dot(features, times(covariance, features));
      });
      expect(computeSquaredErrors(basis, weights, subset.inputs, subset.values)).toBeNear(
        squaredErrors,
        1e-9,
      );
      const divergence =
        (dot(prior.flat(), covariance.flat()) + dot(mean, times(prior, mean)) - 6 - logRatio) / 2;
      expect(weights.divergence).toBeNear(divergence, 1e-9);

      const { value, gradient } = computeEvidence(basis, subset);
      expect(value).toBeNear((logRatio + dot(rightHandSide, mean)) / 2, 1e-9);
      const evaluateShifted = (i, by) =>
        computeEvidence(createBasis(logs.with(i, logs[i] + by)), subset).value;
      expect(gradient).toBeNear(
        logs.map((_, i) => (evaluateShifted(i, 1e-5) - evaluateShifted(i, -1e-5)) / 2e-5),
        1e-5,
      );
    }),
    { numRuns: 15 },
  ));

test('with every row active and no ridge, an expert is the exact Gaussian process', () => {
  const points = Array.from({ length: 12 }, (_, i) => [i + Math.sin(i) / 4]);
  const [inputs, values] = [toColumns(points), Float64Array.from(points, ([x]) => Math.cos(x))];
  const basis = { variance: 2, ridge: 0, lengths: Float64Array.of(0.8), active: inputs };
  const { mean, factor } = updateWeights(basis, { inputs, values, rootWeights: values.map(() => 2) });
  const inverse = invert(points.map((a) => points.map((b) => evaluateKernel(basis, a, b) + (a === b) / 4)));
  const locations = [[0.4], [5.5], [13]];
  const exact = locations.map((location) =>
    sumValues(points.map((point, i) => evaluateKernel(basis, location, point) * dot(inverse[i], values))),
  );
  expect(projectFeatures(basis, toColumns(locations), mean, factor).products).toBeNear(exact, 1e-10);
});

test('each greedy pick has the largest |Ũ| among its candidates', () =>
  fc.assert(
    fc.property(EXPERTS, ({ points, logs, subset, createBasis, random }) => {
      const [kernel, candidateSets] = [createBasis(logs), []];
      const chosen = selectGreedyRows(kernel, subset, 7, 5, (taken) => {
        candidateSets.push([...random.permutation(25)].filter((row) => !taken.includes(row)).slice(0, 5));
        return candidateSets.at(-1);
      });
      const best = candidateSets.map((candidates, step) => {
        const sizes = candidates.map((row) => {
          const active = [...chosen.slice(0, step), row].map((i) => points[i]);
          return computeLogDeterminant(buildDenseSystem(kernel, points, active, subset).posterior);
        });
        return candidates[sizes.indexOf(Math.max(...sizes))];
      });
      expect(chosen).toEqual(best);
    }),
    { numRuns: 10 },
  ));

test('where the bound is tight it is the closed-form evidence, of a Dirichlet and of a Wishart', () => {
  // Pólya's urn draws 2 of one colour and 1 of another, in a given order, with probability 1/2 · 2/3 · 1/4.
  expect(computeDirichletBound([{ concentration: 3 }, { concentration: 2 }], [2, 1], 1)).toBeNear(
    -Math.log(12),
    1e-12,
  );

  const [points, moments] = [
    [
      [0.3, -1],
      [1.2, 0.4],
      [-0.5, 0.2],
    ],
    createEmptyMoments(2),
  ];
  for (const point of points) addPoint(moments, 1, Float64Array.from(point));
  // A prior this narrow holds the centre at the origin.
  const prior = {
    scatter: 0.01,
    mean: new Float64Array(2),
    precision: toColumns([
      [1e10, 0],
      [0, 1e10],
    ]),
  };
  const centre = updateCentre(moments, updatePrecision(moments, computePointCentre(moments), prior), prior);
  const scatter = transpose(points).map((a, i, all) => all.map((b, j) => dot(a, b) + (i === j) / 100));
  const gammas = logGamma(2.5) + logGamma(2) - logGamma(1) - logGamma(0.5);
  const evidence = gammas - 3 * Math.log(Math.PI) - 2.5 * computeLogDeterminant(scatter) - 2 * Math.log(100);
  expect(
    computeClusterBound({ moments, centre, precision: updatePrecision(moments, centre, prior) }, prior),
  ).toBeNear(evidence, 1e-7);
});

describe('on two outputs over a map', () => {
  const { x, y, a, value } = simulate(90);
  const problem = createProblem(
    { inputs: [x, y], outputs: [value, a] },
    { experts: 3, clusters: 3, active: 10, sweeps: 4 },
  );
  const context = createTestContext();
  const startMixture = async () =>
    runSweep(problem, await initialiseMixture(problem, context, async () => {}), context);

  function mapRegressors(experts, change) {
    return experts.map((expert) => {
      const fits = expert.regressors.map((regressor, output) => {
        const weightedRows = {
          inputs: problem.inputs,
          values: problem.outputs[output],
          responsibilities: expert.responsibilities,
        };
        const getSquaredErrors = ({ basis, weights }) =>
          computeSquaredErrors(basis, weights, weightedRows.inputs, weightedRows.values);
        const changed = { ...regressor, ...change(regressor, weightedRows, getSquaredErrors(regressor)) };
        return [changed, computeLogLikelihoods(changed.noise, getSquaredErrors(changed))];
      });
      return {
        ...expert,
        regressors: fits.map(([regressor]) => regressor),
        logLikelihoods: fits[0][1].map((value, n) => value + fits[1][1][n]),
      };
    });
  }

  test('every update raises the lower bound, and none lowers it', async () => {
    const updates = {
      responsibilities: ({ experts }) => updateResponsibilities(problem, experts, context),
      concentrations: ({ experts }) => ({ experts: updateConcentrations(problem, experts) }),
      centres: ({ experts, prior }) => ({ experts: updateCentres(prior, experts) }),
      precisions: ({ experts, prior }) => ({ experts: updatePrecisions(prior, experts) }),
      weights: ({ experts }) => ({
        experts: mapRegressors(experts, ({ basis, noise }, weightedRows) => ({
          weights: updateWeights(basis, selectSubset(weightedRows, noise)),
        })),
      }),
      noises: ({ experts }) => ({
        experts: mapRegressors(experts, (_, weightedRows, squaredErrors) => ({
          noise: updateNoise(weightedRows.responsibilities, squaredErrors),
        })),
      }),
      kernels: async ({ experts }) => ({ experts: await updateRegressors(problem, experts, context, 1) }),
    };
    let mixture = await startMixture();
    for (let step = 0; step < 12; step++) {
      for (const [name, update] of Object.entries(updates)) {
        const before = computeLowerBound(problem, mixture);
        mixture = { ...mixture, ...(await update(mixture)) };
        expect(computeLowerBound(problem, mixture) - before, name).toBeGreaterThan(
          step === 0 ? 1e-6 : -1e-8 * Math.abs(before),
        );
      }
    }
  });

  test.each([true, false])(
    'the gate’s weights add up to 1 even far from the data, and so does its density (published: %s)',
    async (isPublished) => {
      const predictor = createPredictor((await startMixture()).experts, problem.outputs[0], isPublished);
      const grid = Array.from({ length: 3600 }, (_, i) => [(i % 60) / 5 - 6, Math.floor(i / 60) / 5 - 6]);
      const { logDensity } = await predictExperts(predictor, toColumns(grid), context);
      expect(sumValues(logDensity.map(Math.exp)) / 25).toBeNear(1, 1e-3);
      const locations = toColumns([
        [0, 0],
        [40, -3],
        [1e6, 1e6],
      ]);
      const { probabilities } = await predictExperts(predictor, locations, context);
      expect(transpose(probabilities.map((values) => [...values])).map(sumValues)).toBeNear([1, 1, 1], 1e-12);
    },
  );

  test('stopping at once still gives a fit, after one sweep', async () => {
    const { trace, bound, wasStopped } = await train(problem, { ...context, isStopping: () => true });
    expect([trace.length, wasStopped, Number.isFinite(bound)]).toEqual([1, true, true]);
  });
});

test('the experts start on 1, 2, 3 and 4 groups', () =>
  expect([10, 1, 2, 4, 9].map(listGroupCounts)).toEqual([[1, 2, 3, 4], [1], [2], [1, 3], [2, 3, 4]]));

test('modes are counted only if they are apart and heavy enough', () => {
  const findPairModes = (weight, gap) =>
    findModes([
      { weight, mean: 0, sd: 1 },
      { weight: 1 - weight, mean: gap, sd: 1 },
    ]);
  expect(findPairModes(0.5, 8)).toBeNear([0, 8], 1e-9);
  expect([findPairModes(0.5, 1.9).length, findPairModes(0.95, 8).length]).toEqual([1, 1]);
});

test('the motorcycle data have a high-noise expert and a low-noise one', async () => {
  const [noisy, quiet] = (await fitMotorcycle(1, { shouldMerge: true, sweeps: 12 })).experts;
  expect(noisy.rows + quiet.rows).toBeGreaterThan(0.95 * 133);
  expect(noisy.sd).toBeNear(23.5, 2.5);
  expect(quiet.sd).toBeNear(2, 1);
});

test('the toy has two branches at x = 48', async () => {
  const { loss, branches } = await runToyStudy(1, { active: 20, sweeps: 15 });
  expect(loss).toBeLessThan(3.35);
  expect(branches.map(({ mean }) => mean)).toBeNear([-12, -84], 6);
  expect(branches.map(({ weight }) => weight)).toBeNear([0.5, 0.5], 0.2);
});

test('one gate for two outputs keeps the arm’s two solutions apart', async () => {
  const computeMeanError = async (experts) =>
    (await runRobotArmStudy(1, { experts, active: 20, sweeps: 9, rounds: 1 }, { count: 200 })).mean;
  expect(await computeMeanError(3)).toBeLessThan((await computeMeanError(1)) / 2);
});

describe('on a map', () => {
  const { x, y, a } = simulate(160);
  const table = { x, y, value: x.map((east, i) => (i % 2 ? 20 + east / 250 + 0.2 * a[i] : 8 + a[i])) };
  const createOptions = (parameters) => ({
    model: 'mixture-of-gp-experts',
    parameters: { experts: 3, active: 15, sweeps: 9, ...parameters },
  });
  const locations = { x: [500, 1e6], y: [500, 500] };

  test('two overlapping regimes are found, with their noise, and a far location is masked', async () => {
    const { rows, result, predict, notices } = await analyse(table, createOptions());
    expect(rows.cluster.every((label, i) => label === rows.cluster[i % 2])).toBe(true);
    expect(result.tables[0].rows.map(([, , sd]) => sd).sort()).toBeNear([0.2, 1], 0.12);
    const actual = await predict(locations);
    expect([actual.mean_1[0], actual.mean_2[0]].sort((p, q) => p - q)).toBeNear([8, 22], 0.5);
    expect([actual.two_modes[0], ...actual.supported]).toEqual([1, 1, 0]);
    expect(actual.sd[1]).toBeGreaterThan(5);
    expect(notices).toMatch(/predictive density is multimodal/);
  });

  test('after a log transform the mean is that of the mixture, not of one lognormal', async () => {
    const actual = await (await analyse(table, createOptions({ transform: 'log' }))).predict(locations);
    const upper = actual.mean_1[0] > actual.mean_2[0] ? actual.probability_1[0] : actual.probability_2[0];
    expect(actual.mean[0]).toBeNear(8 + 14 * upper, 0.3);
  });

  test('the published intervals come with a warning, and need no training', async () => {
    const [session, file, labels] = [new Session({ needsCharts: false }), createFile(table), []];
    const listener = { onProgress: ({ label }) => labels.push(label) };
    const run = (parameters) =>
      session.analyse(createTestRecipe(createOptions(parameters)), file, listener, ({ result }) => result);
    await run();
    expect(labels.splice(0)).toContain('Starting the experts');
    expect((await run({ variance: 'published' })).notices.at(-1).message).toMatch(/too narrow/);
    expect(labels).not.toContain('Starting the experts');
  });

  test.each([
    [table.value.map((value, i) => (i % 2 ? value : 0)), /is 80 rows that all read 0/],
    [table.value.with(5, 5000), /holds only row 6\./],
  ])('ties and outliers get a regime of their own, which is named (%#)', async (value, message) =>
    expect((await analyse({ ...table, value }, createOptions())).notices).toMatch(message),
  );

  test('too many active points for the rows are refused', () =>
    expect(analyse(simulate(31_000), createOptions({ active: 500 }))).rejects.toThrow(
      /at most 483 active points/,
    ));
});
