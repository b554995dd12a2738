import { describe, expect, test } from 'vitest';
import { analyse, simulate } from '../../../test/analyse.js';
import { simulateCross } from '../../../test/cross.js';
import {
  computeNmse,
  PAPER_CONFIG,
  trainIncrementally,
  trainBatch,
} from '../../../test/local-gaussian-study.js';
import { checkStreaming } from '../../../test/stream-checks.js';
import { invert } from '../../numeric/dense-inverse';
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky, multiplyTransposed } from '../../numeric/dense';
import {
  addToDiagonal,
  concatenate,
  dot,
  fromRows,
  getRowViews,
  transposeMatrix,
} from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { mean, range, rootMeanSquare } from '../../numeric/statistics';
import {
  computeBound,
  applyMeanFieldStep,
  refreshResiduals,
  computeScaleGradient,
  createBatch,
} from './batch';
import { ModelIndex } from './model-index';
import { MIN_ACTIVATION, updateWeights } from './local-model';
import { createCoveringNetwork, computeTotalNoise } from './network';
import { computeJointPosterior } from './posterior';
import { solveWeights } from './accelerated';
import { predictMeans, predictSurface } from './surface';
import { convertToIncremental, runSweep } from './sweeps';
import { fitLocallyWeighted } from './weighted';

const MODEL = 'local-gaussian-regression';
const FROZEN = { isMeanField: true, rate: 0 };
const QUICK = { isMeanField: false, rate: 0.07 };
const small = simulateCross(150, 1);

const listPoints = ({ inputs }) => getRowViews(transposeMatrix(inputs));
const computeActivation = ({ centre, scales }, point) =>
  Math.exp(-scales.reduce((total, scale, d) => total + ((point[d] - centre[d]) / scale) ** 2, 0) / 2);

function computeFeatures(model, point) {
  const eta = computeActivation(model, point) < MIN_ACTIVATION ? 0 : computeActivation(model, point);
  return Float64Array.of(eta, ...point.map((x, d) => eta * (x - model.centre[d])));
}

/** Φ, rows × weights. */
const buildDesign = ({ models }, sample) =>
  fromRows(
    listPoints(sample).map((point) => concatenate(models.map((model) => computeFeatures(model, point)))),
  );
const concatenateMember = ({ models }, name) => concatenate(models.map((model) => model[name]));
const multiplyVector = (matrix, vector) => Float64Array.from(getRowViews(matrix), (row) => dot(row, vector));

/** (Φᵀ Φ / s + A)⁻¹, and that times Φᵀ y / s. */
function solveRidge(design, response, precisions, noise) {
  const columns = transposeMatrix(design);
  const gram = multiplyTransposed(columns, columns);
  precisions.forEach((precision, i) => (gram.data[i * gram.rows + i] += noise * precision));
  const inverse = invert(gram);
  return {
    weights: multiplyVector(inverse, multiplyVector(columns, response)),
    covariance: { ...inverse, data: inverse.data.map((value) => noise * value) },
  };
}

const solveExactly = ({ network, sample }) =>
  solveRidge(
    buildDesign(network, sample),
    sample.response,
    concatenateMember(network, 'precisions'),
    computeTotalNoise(network),
  );

describe('the batch', () => {
  test('conjugate gradients reach the ridge solution, and a mean-field sweep stays there', () => {
    const batch = trainBatch(small, 3, FROZEN);
    const { weights } = solveExactly(batch);
    expect(concatenateMember(batch.network, 'weights')).not.toBeNear(weights, 0.01);
    solveWeights(batch, 300);
    expect(concatenateMember(batch.network, 'weights')).toBeNear(weights, 1e-9);
    applyMeanFieldStep(batch, false);
    expect(concatenateMember(batch.network, 'weights')).toBeNear(weights, 1e-9);
  });

  test('a sweep is equations 14 to 20, with the hidden targets’ posterior inverted densely', () => {
    const batch = trainBatch(small, 5, FROZEN);
    const before = structuredClone(batch.network);
    const [{ models, outputNoise }, points, y] = [before, listPoints(small), small.response];
    const posterior = invert(
      fromRows(
        models.map(({ variance }, i) =>
          Float64Array.from(models, (_, j) => 1 / outputNoise + (i === j) / variance),
        ),
      ),
    );
    const contributions = points.map((point) =>
      Float64Array.from(models, (model) => dot(computeFeatures(model, point), model.weights)),
    );
    const targets = contributions.map((g, n) =>
      multiplyVector(
        posterior,
        g.map((value, m) => value / models[m].variance + y[n] / outputNoise),
      ),
    );
    const sum = (values) => values.reduce((total, value) => total + value);
    expect(targets.map(sum)).toBeNear(
      y.map(
        (value, n) => value - (outputNoise / computeTotalNoise(before)) * (value - sum(contributions[n])),
      ),
      1e-10,
    );

    applyMeanFieldStep(batch);
    expect(batch.network.outputNoise).toBeNear(
      mean(y.map((value, n) => (value - sum(targets[n])) ** 2)) + sum(posterior.data),
      1e-12,
    );
    models.forEach((model, m) => {
      const [design, f] = [
        buildDesign({ models: [model] }, small),
        Float64Array.from(targets, (row) => row[m]),
      ];
      const { weights, covariance } = solveRidge(design, f, model.precisions, model.variance);
      const squaredErrors = getRowViews(design).map(
        (row, n) => (f[n] - dot(row, weights)) ** 2 + dot(row, multiplyVector(covariance, row)),
      );
      expect(batch.network.models[m].weights).toBeNear(weights, 1e-9);
      expect(batch.network.models[m].variance).toBeNear(
        mean(squaredErrors) + posterior.data[m * models.length + m],
        1e-11,
      );
    });
  });

  test('with the scales fixed, the bound never falls, and stays below the evidence', () => {
    const batch = trainBatch(small, 0, FROZEN);
    const bounds = Array.from({ length: 60 }, () => (runSweep(batch, FROZEN), computeBound(batch)));
    bounds.slice(1).forEach((bound, i) => expect(bound).toBeGreaterThan(bounds[i]));
    const precisions = concatenateMember(batch.network, 'precisions');
    const scaled = fromRows(
      getRowViews(buildDesign(batch.network, small)).map((row) =>
        row.map((value, i) => value / Math.sqrt(precisions[i])),
      ),
    );
    const covariance = addToDiagonal(multiplyTransposed(scaled, scaled), computeTotalNoise(batch.network));
    const squaredError = dot(small.response, multiplyVector(invert(covariance), small.response));
    expect(bounds.at(-1)).toBeLessThan(
      -(150 * Math.log(2 * Math.PI) + logDeterminant(cholesky(covariance)) + squaredError) / 2,
    );
  });

  test('the gradient of a scale matches differences of the bound', () => {
    const batch = trainBatch(small, 10, FROZEN);
    for (const block of batch.blocks.slice(0, 4)) {
      const gradient = computeScaleGradient(batch, block, computeTotalNoise(batch.network));
      const evaluateBound = (d, step) => {
        block.model.scales[d] = PAPER_CONFIG.scale * Math.exp(step);
        block.refresh();
        refreshResiduals(batch);
        return computeBound(batch);
      };
      for (const d of [0, 1]) {
        const [above, below] = [1e-5, -1e-5, 0].map((step) => evaluateBound(d, step));
        expect(gradient[d]).toBeNear((above - below) / 2e-5, 1e-6);
      }
    }
  });

  test('the accelerated updates converge to a fixed point of the paper’s sweep', () => {
    const batch = trainBatch(simulateCross(400, 2), 150, { isMeanField: false, rate: 0 });
    const before = structuredClone(batch.network);
    applyMeanFieldStep(batch);
    expect(concatenateMember(batch.network, 'weights')).toBeNear(concatenateMember(before, 'weights'), 1e-3);
    before.models.forEach(({ variance }, m) =>
      expect(batch.network.models[m].variance / variance).toBeNear(1, 1e-4),
    );
  });

  test('one model of infinite length scale is Bayesian linear regression', () => {
    const batch = createBatch(createCoveringNetwork(small.inputs, { ...PAPER_CONFIG, scale: 1e9 }), small);
    const [model] = batch.network.models;
    for (let i = 0; i < 30; i++) applyMeanFieldStep(batch, false);
    const design = fromRows(
      listPoints(small).map(([x, y]) => Float64Array.of(1, x - model.centre[0], y - model.centre[1])),
    );
    expect(batch.network.models).toHaveLength(1);
    expect(model.weights).toBeNear(
      solveRidge(design, small.response, [1, 1, 1], computeTotalNoise(batch.network)).weights,
      1e-10,
    );
  });

  test('the joint posterior is the dense one', () => {
    const batch = trainBatch(small, 5, QUICK);
    const { weights, covariance } = solveExactly(batch);
    const joint = computeJointPosterior(batch.network, small, computeTotalNoise(batch.network));
    const actual = predictSurface({ ...batch.network, ...joint, coverage: [] }, small.inputs);
    const design = buildDesign(batch.network, small);
    expect(actual.mean).toBeNear(multiplyVector(design, weights), 1e-8);
    expect(actual.variance).toBeNear(
      getRowViews(design).map((row) => dot(row, multiplyVector(covariance, row))),
      1e-9,
    );
  });

  test('on the cross, learned scales beat frozen ones and locally weighted regression', () => {
    const sample = simulateCross(2000, 1);
    const [frozen, { network }] = [trainBatch(sample, 500, FROZEN).network, trainBatch(sample, 40, QUICK)];
    const [shortest, longest] = range(concatenateMember(network, 'scales'));
    expect(computeNmse(frozen)).toBeLessThan(0.14);
    expect(computeNmse(network)).toBeLessThan(Math.min(0.04, computeNmse(frozen) / 2));
    expect(computeNmse(fitLocallyWeighted(sample, PAPER_CONFIG))).toBeNear(0.31, 0.03);
    expect(computeTotalNoise(network)).toBeNear(0.0425, 0.0075);
    expect(longest / shortest).toBeGreaterThan(5);
    expect(network.pruned).toBeGreaterThan(0);
  });
});

describe('the stream', () => {
  test('with fixed scales and no pruning, some model has a weight of w_gen at every row', () => {
    const sample = simulateCross(1000, 3);
    const start = createCoveringNetwork(fromRows([[0], [0]]), { ...PAPER_CONFIG, pruning: Infinity });
    const { models } = trainIncrementally(sample, { rate: 0 }, start);
    for (const point of listPoints(sample))
      expect(Math.max(...models.map((model) => computeActivation(model, point)))).toBeGreaterThanOrEqual(0.3);
  });

  test('one pass learns the cross, and better when it learns the scales', () => {
    const sample = simulateCross(10_000, 1);
    const [frozen, trained] = [{ rate: 0 }, { rate: 1, isDamped: true }].map((streamOptions) =>
      trainIncrementally(sample, streamOptions),
    );
    expect(computeNmse(trained)).toBeLessThan(Math.min(0.09, computeNmse(frozen) / 1.5));
    expect(trained.pruned).toBeGreaterThan(0);
  });

  test('the sufficient statistics converted from the batch reproduce its weights', () => {
    const batch = trainBatch(small, 5, QUICK);
    const network = convertToIncremental(batch);
    network.models.forEach(updateWeights);
    expect(concatenateMember(network, 'weights')).toBeNear(concatenateMember(batch.network, 'weights'), 1e-7);
  });

  test.each([1, 2, 3])('the grid finds what a scan does as models change, with %i inputs', (inputs) => {
    const random = new Random(inputs);
    const draw = (make) => new Float64Array(inputs).map(make);
    const create = () => ({
      centre: draw(() => 2 * random.normal()),
      scales: draw(() => Math.exp(random.normal() - 1)),
    });
    let models = Array.from({ length: 80 }, create);
    const index = new ModelIndex(models, 0.3);
    for (let step = 0; step < 300; step++) {
      const point = draw(() => 2.5 * random.normal());
      const matches = index.matches.slice(0, index.find(point));
      expect(matches.map((model) => models.indexOf(model))).toEqual(
        models.flatMap((model, m) => (computeActivation(model, point) >= MIN_ACTIVATION ? m : [])),
      );
      matches.forEach((model, i) => {
        model.scales.set(model.scales.map((scale) => scale * Math.exp(0.1 * random.normal())));
        index.refresh(i);
      });
      if (matches.length === 0 || step % 5 > 0) continue;
      index.remove(0);
      models = [...models.filter((model) => model !== matches[0]), create()];
      index.add(models.at(-1));
    }
  });

  checkStreaming(MODEL, { reach: 250, sweeps: 2, batch_rows: 200 });
});

describe('as a map', () => {
  test.each([false, true])('the gradient matches differences, blended %s', (isBlended) => {
    const surface = { ...trainBatch(small, 5, QUICK).network, coverage: [], isBlended };
    const { gradient } = predictSurface(surface, small.inputs);
    const predictShifted = (d, step) =>
      predictMeans(
        surface,
        fromRows(getRowViews(small.inputs).map((row, k) => row.map((x) => x + (k === d) * step))),
      );
    for (const d of [0, 1]) {
      const below = predictShifted(d, -1e-7);
      expect(gradient[d]).toBeNear(
        predictShifted(d, 1e-7).map((above, i) => (above - below[i]) / 2e-7),
        1e-5,
      );
    }
  });

  test('recovers a drifting coefficient, covers new rows, and has a larger SD far from the rows', async () => {
    const [table, fresh] = [simulate(500), simulate(600, 2)];
    const { predict } = await analyse(table, { model: MODEL, predictors: ['a', 'b'] });
    const actual = await predict(fresh);
    expect(rootMeanSquare(actual.beta_a.map((beta, i) => beta - fresh.x[i] / 700))).toBeLessThan(0.12);
    expect(
      actual.beta_intercept.map(
        (base, i) => base + actual.beta_a[i] * fresh.a[i] + actual.beta_b[i] * fresh.b[i],
      ),
    ).toBeNear(actual.mean, 1e-5);
    expect(
      mean(actual.mean.map((value, i) => Math.abs(value - fresh.value[i]) < 1.96 * actual.sd_obs[i])),
    ).toBeNear(0.95, 0.03);
    const far = await predict({ x: [500, 9000], y: [500, 500], a: [0, 0], b: [5, 5] });
    expect([...far.covered]).toEqual([1, 0]);
    expect(far.sd[1]).toBeGreaterThan(5 * far.sd[0]);
  });

  const { x, y, value } = simulate(200);
  const quick = { reach: 250, sweeps: 2 };
  test.each([
    { mode: 'stream' },
    { mode: 'lwr' },
    { ...quick, form: 'constant', transform: 'log' },
    { ...quick, reach: 500, localise: 'inputs', intervals: 'joint' },
    { ...quick, steps: 'published', intervals: 'published', order: 'file', batch_rows: 100 },
  ])('maps finite values with %j', async (parameters) => {
    const { surface } = await analyse(simulate(200), { model: MODEL, predictors: ['a'], parameters });
    for (const { name, values } of (await surface(8)).fields)
      expect(values.every(Number.isFinite), name).toBe(true);
  });

  test('names a gross outlier, and survives a response of ties', async () => {
    const options = { model: MODEL, parameters: quick };
    expect((await analyse({ x, y, value: value.with(9, 1e6) }, options)).notices).toMatch(
      /Far from the surface: row 10\./,
    );
    const { rows } = await analyse({ x, y, value: x.map((east) => Number(east > 800)) }, { model: MODEL });
    expect(rootMeanSquare(rows.residual)).toBeLessThan(0.2);
  });

  test('refuses more models than it can hold', async () => {
    await expect(analyse(simulate(7000), { model: MODEL, parameters: { reach: 0.5 } })).rejects.toThrow(
      /more than 5,000 local models. Increase the initial length scale/,
    );
  });
});
