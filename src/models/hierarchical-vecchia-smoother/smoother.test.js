// The algorithms, against the joint Gaussian and the paper's simulation.
import { expect, test } from 'vitest';
import { invert, multiply, transpose } from '../../../test/reference.js';
import {
  tabulateLinearMap,
  multiplyByTranspose,
  computeExactPosterior,
  toDenseFactor,
} from '../../../test/state-space-reference.js';
import {
  reorderByCell,
  METHODS,
  averageErrors,
  createStudySimulator,
  createStudySystem,
} from '../../../test/state-space-study.js';
import { fromRows, pickPoints } from '../../numeric/matrix';
import { multiplyRows } from '../../numeric/sparse/rows';
import { mean } from '../../numeric/statistics';
import { createVecchiaAlgebra } from '../shared/state-space/algebra';
import { createLinearDynamics, IDENTITY_STENCIL } from '../shared/state-space/dynamics';
import { poolObservationsByStep } from '../shared/state-space/observations';
import { buildTree } from '../shared/state-space/tree/tree';
import { discardBurnIn, sampleVariance } from './gibbs';
import { computeEnsembleCrps } from './held-out';
import { SmoothedPaths } from './sample-paths';
import { buildPatternRoot, pruneTree } from './patterns';
import { drawErrors, createSampler } from './sampler';
import { filterForward, computeSmoothedMeans } from './smoother';

const small = createStudySimulator({ side: 5, steps: 4, flow: 'centred' })(1);
const exact = computeExactPosterior(small);
const flattenSteps = (maps) => maps.flatMap((map) => [...map]);

test.each(['exact', 'fullPattern'])(
  'the %s smoother gives the joint posterior’s mean and variance',
  async (name) => {
    const samplePaths = await SmoothedPaths.create(
      await filterForward(createStudySystem(small, METHODS[name])),
      480,
      1,
    );
    expect(flattenSteps(samplePaths.means)).toBeNear(exact.mean, 1e-9);
    const ratios = flattenSteps(samplePaths.variances).map(
      (variance, i) => variance / exact.covariance[i][i],
    );
    expect(ratios).toBeNear(Array(100).fill(1), 0.15);
    expect(ratios.slice(75)).toBeNear(Array(25).fill(1), 1e-9);
  },
);

test('5,000 draws have the joint posterior’s covariance, across time too', async () => {
  const sampler = createSampler(await filterForward(createStudySystem(small, METHODS.fullPattern)), 1);
  const blocks = await drawErrors(sampler, { index: 0, width: 5000 });
  const errors = blocks.flatMap((block) =>
    Array.from({ length: 25 }, (_, i) => block.subarray(5000 * i, 5000 * (i + 1))),
  );
  const { covariance } = exact;
  let [maxScore, acrossTime] = [0, 0];
  errors.forEach((a, i) => {
    maxScore = Math.max(maxScore, Math.abs(mean(a)) / Math.sqrt(covariance[i][i] / 5000));
    errors.slice(0, i + 1).forEach((b, j) => {
      let result = 0;
      for (let k = 0; k < 5000; k++) result += (a[k] * b[k]) / 5000;
      const standardError = Math.sqrt((covariance[i][i] * covariance[j][j] + covariance[i][j] ** 2) / 5000);
      maxScore = Math.max(maxScore, Math.abs(result - covariance[i][j]) / standardError);
      if (i - j >= 25) acrossTime = Math.max(acrossTime, covariance[i][j] / standardError);
    });
  });
  expect(maxScore).toBeLessThan(4.5);
  // So draws made a step at a time would fail.
  expect(acrossTime).toBeGreaterThan(20);
});

test('on a sparse pattern, the backward pass is Algorithm 6 as it is written', async () => {
  const system = createStudySystem(small, METHODS.hierarchical(2, 3));
  const filtered = await filterForward(system);
  const evolution = tabulateLinearMap((state) => multiplyRows(filtered.evolution, state), 25);
  const toDenseCovariance = ({ covariance }) => multiplyByTranspose(toDenseFactor(system.tree, covariance));
  const expected = filtered.means.map((stepMean) => [...stepMean]);
  for (let step = 2; step >= 0; step--) {
    const { forecast } = await filtered.cache.runStep(step + 1);
    const gain = multiply(
      multiply(toDenseCovariance(await filtered.cache.getFiltered(step)), transpose(evolution)),
      invert(toDenseCovariance(forecast)),
    );
    const differences = expected[step + 1].map((value, i) => [value - forecast.mean[i]]);
    multiply(gain, differences).forEach(([change], i) => (expected[step][i] += change));
  }
  const result = await computeSmoothedMeans(filtered);
  expect(flattenSteps(result)).toBeNear(expected.flat(), 1e-11);
  expect(result[3]).toEqual(filtered.means[3]);
});

test('with no persistence, the smoother is the filter', async () => {
  const independentSteps = {
    ...small,
    createDynamics: (tree) => createLinearDynamics(tree, { columns: 5 }, IDENTITY_STENCIL, 0),
  };
  const filtered = await filterForward(createStudySystem(independentSteps, METHODS.hierarchical(2, 3)));
  expect(await computeSmoothedMeans(filtered)).toEqual(filtered.means);
});

test('checkpoints give the numbers that keeping every factor gives', async () => {
  const system = createStudySystem(
    createStudySimulator({ side: 6, steps: 21 })(1),
    METHODS.hierarchical(3, 3),
  );
  const [cached, checkpointed] = [await filterForward(system), await filterForward(system, {}, 1)];
  const [expected, result] = [
    await SmoothedPaths.create(cached, 20, 1),
    await SmoothedPaths.create(checkpointed, 20, 1),
  ];
  expect([result.means, result.variances]).toEqual([expected.means, expected.variances]);
  expect(cached.cache.filteredStepCount).toBe(21);
  expect(checkpointed.cache.filteredStepCount).toBeGreaterThan(60);
});

test('on the paper’s simulation it is near the exact smoother, which the low-rank one is not', async () => {
  // bench/ runs ten of these beside the exact smoother, whose error is 0.0432.
  const study = createStudySimulator()(1);
  const computeErrors = async (method) => {
    const system = createStudySystem(study, method);
    const filtered = await filterForward(system);
    const computeMse = (maps) =>
      averageErrors(
        study,
        maps.map((map) => reorderByCell(system.tree, map)),
      );
    return {
      width: system.tree.width,
      filter: computeMse(filtered.means),
      smoother: computeMse(await computeSmoothedMeans(filtered)),
    };
  };
  const result = await computeErrors(METHODS.hierarchical(7, 7));
  expect(result.width).toBe(52);
  expect([result.filter / 0.0634, result.smoother / 0.0464]).toBeNear([1, 1], 0.1);
  expect(result.smoother).toBeLessThan(1.15 * 0.0432);
  expect((await computeErrors(METHODS.lowRank(52))).smoother).toBeGreaterThan(1.4 * 0.0432);
});

test('the Gibbs sampler finds the posterior that the likelihood gives', async () => {
  const study = createStudySimulator({ side: 6, steps: 12, fraction: 0.8 })(1);
  const parts = METHODS.fullPattern(study);
  const createSystemWithVariance = (variance) => createStudySystem({ ...study, variance }, () => parts);
  const chain = await sampleVariance(createSystemWithVariance, { start: 0.3, iterations: 120, seed: 1 });
  // The prior is all but flat in the logarithm.
  const variances = Array.from({ length: 30 }, (_, i) => 0.05 * 1.05 ** i);
  const logs = [];
  for (const variance of variances)
    logs.push((await filterForward(createSystemWithVariance(variance))).logLikelihood);
  const weights = logs.map((log) => Math.exp(log - Math.max(...logs)));
  const expected = mean(weights.map((weight, i) => weight * variances[i])) / mean(weights);
  expect(mean(discardBurnIn(chain)) / expected).toBeNear(1, 0.07);
});

test.each(['hierarchical', 'low-rank'])(
  'without advection, pruning a %s pattern changes nothing at the observations',
  async (name) => {
    const study = createStudySimulator({ side: 12, steps: 3, fraction: 0.04 })(1);
    async function smoothOnTree(root, cells) {
      const tree = buildTree(root);
      const rows = { ...study.rows, cells: study.rows.cells.map((cell) => cells.indexOf(cell)) };
      const prunedStudy = {
        ...study,
        points: pickPoints(study.points, cells),
        observations: poolObservationsByStep(rows, 3),
        createDynamics: () => createLinearDynamics(tree, { columns: cells.length }, IDENTITY_STENCIL, 0.8),
      };
      const means = await computeSmoothedMeans(
        await filterForward(
          createStudySystem(prunedStudy, () => ({ tree, algebra: createVecchiaAlgebra(tree) })),
        ),
      );
      return rows.cells.map((cell) => means[0][tree.rowOfCell[cell]]);
    }
    const fullRoot = buildPatternRoot(name, study.points, 15);
    const { root, cells } = pruneTree(fullRoot, new Set(study.rows.cells));
    expect(cells.length).toBeLessThan(100);
    expect(await smoothOnTree(root, cells)).toBeNear(
      await smoothOnTree(fullRoot, [...study.points.x.keys()]),
      1e-12,
    );
  },
);

test('the ensemble CRPS is the mean error minus half the mean pairwise distance', () => {
  const ensemble = fromRows([Float64Array.of(3, 4), Float64Array.of(0, 0)]);
  expect(computeEnsembleCrps(ensemble, Float64Array.of(0, 4))).toBe((3 + 4) / 2 - (5 + 5) / 8);
});
