import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse, simulate } from '../../../test/analyse.js';
import { createTestContext, runRipple } from '../../../test/prospar-study.js';
import { dot, invert, multiply, transpose } from '../../../test/reference.js';
import { fromRows, pickColumns, getRowView, getRowViews, transposeMatrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { estimateBound } from './bound';
import { predictOnCpu, computeVariance } from './predict';
import { getBlocks, getNoiseVariance, getOffDiagonalIndex, createZeroProduct } from './product';
import { computeBound } from './scores';
import { train } from './train';

const context = createTestContext();
const createRange = (count) => Int32Array.from({ length: count }, (_, i) => i);
const createTable = (rows, columns, entry) =>
  Array.from(createRange(rows), (i) => Array.from(createRange(columns), (j) => entry(i, j)));
const sumValues = (values) => values.reduce((sum, value) => sum + value, 0);

function createRandomCase(seed, { experts = 3, size = 5, dimensions = 2, rows = 13 } = {}) {
  const random = new Random(seed);
  const product = createZeroProduct({ experts, size, dimensions, minNugget: 1e-4 });
  product.values.forEach((_, i) => (product.values[i] = 0.4 * random.normal()));
  const { logNuggets, logNoise } = getBlocks(product);
  for (const { data } of [logNuggets, logNoise]) data.forEach((value, i) => (data[i] = value - 2));
  const draw = () => new Float64Array(rows).map(() => 0.6 * random.normal());
  return {
    product,
    sample: { inputs: fromRows(Array.from({ length: dimensions }, draw)), response: draw() },
  };
}

function referenceCholesky(a) {
  const lower = a.map((row) => row.map(() => 0));
  a.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      const rest = row[j] - dot(lower[i], lower[j]);
      lower[i][j] = i === j ? Math.sqrt(rest) : rest / lower[j][j];
    }
  });
  return lower;
}

function computeLogDensity(values, covariance) {
  const logRoot = sumValues(
    referenceCholesky(covariance).map((row, i) => Math.log(row[i] * Math.sqrt(2 * Math.PI))),
  );
  return (
    -logRoot -
    dot(
      values,
      invert(covariance).map((row) => dot(row, values)),
    ) /
      2
  );
}

/** Eq. 8 to 12 as printed, unwhitened and with dense inverses. */
function computeDenseReference(product, inputs) {
  const [blocks, { experts, size, minNugget }] = [getBlocks(product), product.shape];
  const locations = getRowViews(transposeMatrix(inputs));
  const denseExperts = Array.from(createRange(experts), (j) => {
    const points = getRowViews(
      transposeMatrix({ rows: inputs.rows, columns: size, data: getRowView(blocks.points, j) }),
    );
    const [variance, lengths] = [
      Math.exp(blocks.logVariances.data[j]),
      getRowView(blocks.logLengths, j).map(Math.exp),
    ];
    const k = (a, b) =>
      variance * Math.exp(-sumValues(a.map((value, d) => ((value - b[d]) / lengths[d]) ** 2)) / 2);
    const nugget = (l) => variance * (minNugget + Math.exp(getRowView(blocks.logNuggets, j)[l]));
    const prior = createTable(size, size, (a, b) => k(points[a], points[b]) + (a === b ? nugget(a) : 0));
    const cross = createTable(locations.length, size, (i, l) => k(locations[i], points[l]));
    const gain = multiply(cross, invert(prior));
    const root = createTable(size, size, (a, b) =>
      a === b
        ? Math.exp(getRowView(blocks.logRoots, j)[a])
        : a > b
          ? getRowView(blocks.offDiagonals, j)[getOffDiagonalIndex(a, b)]
          : 0,
    );
    const factor = referenceCholesky(prior);
    const residuals = gain.map((row, i) => variance - dot(row, cross[i]));
    const [temperature, power] = [blocks.logTemperatures.data[j], blocks.logPower.data[0]].map(Math.exp);
    const gateScores = residuals.map((value) => Math.exp(-temperature * value ** power));
    const mean = factor.map((row) => dot(row, getRowView(blocks.means, j)));
    return { k, cross, gain, residuals, gateScores, factor, mean, root: multiply(factor, root) };
  });
  const residual = locations.map(
    (_, i) =>
      sumValues(denseExperts.map(({ gateScores }) => gateScores[i])) /
      sumValues(denseExperts.map(({ gateScores, residuals }) => gateScores[i] / residuals[i])),
  );
  for (const expert of denseExperts)
    expert.weights = locations.map(
      (_, i) =>
        (residual[i] * expert.gateScores[i]) /
        sumValues(denseExperts.map(({ gateScores }) => gateScores[i])) /
        expert.residuals[i],
    );
  const covariance = createTable(
    locations.length,
    locations.length,
    (a, b) =>
      (a === b ? residual[a] : 0) +
      sumValues(
        denseExperts.map(({ weights, gain, cross }) => weights[a] * weights[b] * dot(gain[a], cross[b])),
      ),
  );
  return { denseExperts, residual, covariance, locations };
}

const addNoise = (covariance, noise) => covariance.map((row, i) => row.with(i, row[i] + noise));
const computeEvidence = (product, { inputs, response }) =>
  computeLogDensity(
    response,
    addNoise(computeDenseReference(product, inputs).covariance, getNoiseVariance(product)),
  );

/** For one expert, q's optimum is the posterior of a linear regression on the whitened features. */
function setOptimum(product, { inputs, response }) {
  const [{ denseExperts, residual }, blocks] = [computeDenseReference(product, inputs), getBlocks(product)];
  const features = multiply(denseExperts[0].gain, denseExperts[0].factor);
  const weighted = transpose(
    features.map((row, i) => row.map((value) => value / (residual[i] + getNoiseVariance(product)))),
  );
  const covariance = invert(addNoise(multiply(weighted, features), 1));
  blocks.means.data.set(multiply(covariance, weighted).map((row) => dot(row, response)));
  referenceCholesky(covariance).forEach((row, i) => {
    blocks.logRoots.data[i] = Math.log(row[i]);
    for (let j = 0; j < i; j++) blocks.offDiagonals.data[getOffDiagonalIndex(i, j)] = row[j];
  });
}

describe('the bound', () => {
  test('never exceeds the evidence of Eq. 11', () =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 4 }), async (seed, experts) => {
        const { product, sample } = createRandomCase(seed, { experts });
        expect(await computeBound(product, sample, context)).toBeLessThan(computeEvidence(product, sample));
      }),
    ));

  test('is the FITC likelihood for one expert at its best q', async () => {
    const { product, sample } = createRandomCase(2, { experts: 1 });
    setOptimum(product, sample);
    expect(await computeBound(product, sample, context)).toBeNear(computeEvidence(product, sample), 1e-9);
  });

  test('is the exact process’s likelihood when the inducing points are the rows', async () => {
    const { product, sample } = createRandomCase(3, { experts: 1, size: 8, rows: 8 });
    product.shape.minNugget = 1e-10;
    getBlocks(product).points.data.set(sample.inputs.data);
    getBlocks(product).logNuggets.data.fill(-40);
    getBlocks(product).logLengths.data.fill(-1);
    setOptimum(product, sample);
    const { denseExperts, locations } = computeDenseReference(product, sample.inputs);
    const exact = createTable(8, 8, (a, b) => denseExperts[0].k(locations[a], locations[b]));
    expect(await computeBound(product, sample, context)).toBeNear(
      computeLogDensity(sample.response, addNoise(exact, getNoiseVariance(product))),
      1e-6,
    );
  });

  test('is the average of the bounds of batches that partition the rows', async () => {
    const { product, sample } = createRandomCase(4, { rows: 903 });
    const order = new Random(1).permutation(903);
    let sum = 0;
    for (const start of [0, 301, 602])
      sum += (await estimateBound(product, sample, order.subarray(start, start + 301), 903, context)).value;
    expect(sum / 3).toBeNear(await computeBound(product, sample, context), 1e-8);
  });

  test.each([
    { dimensions: 1, size: 4, rows: 10 },
    { dimensions: 3, size: 5, rows: 13 },
  ])('has a gradient that matches differences in all ten blocks, with $dimensions inputs', async (shape) => {
    const { product, sample } = createRandomCase(5, shape);
    const bound = () => estimateBound(product, sample, createRange(shape.rows), 40, context);
    const gradients = getBlocks({ ...product, values: (await bound()).gradient });
    for (const [name, { data }] of Object.entries(getBlocks(product))) {
      const differences = [];
      for (const [i, original] of data.entries()) {
        const getValue = async (value) => ((data[i] = value), (await bound()).value);
        differences.push(((await getValue(original + 1e-5)) - (await getValue(original - 1e-5))) / 2e-5);
        data[i] = original;
      }
      expect(gradients[name].data, name).toBeNear(differences, 1e-6 * Math.max(...differences.map(Math.abs)));
    }
  });

  test('carries one observation to every expert, by a weight that the observation does not change', async () => {
    const { product, sample } = createRandomCase(6);
    const computeMeanGradients = async (shift) => {
      const raised = { ...sample, response: sample.response.with(4, sample.response[4] + shift) };
      const { gradient } = await estimateBound(product, raised, createRange(13), 13, context);
      return getRowViews(getBlocks({ ...product, values: gradient }).means);
    };
    const [before, after] = [await computeMeanGradients(0), await computeMeanGradients(50)];
    const { denseExperts, residual } = computeDenseReference(product, sample.inputs);
    denseExperts.forEach(({ weights, gain, factor }, j) => {
      const expected = multiply([gain[4]], factor)[0].map(
        (a) => (50 * weights[4] * a) / (residual[4] + getNoiseVariance(product)),
      );
      expect(Math.max(...expected.map(Math.abs))).toBeGreaterThan(1);
      expect(after[j].map((derivative, l) => derivative - before[j][l])).toBeNear(expected, 1e-8);
    });
  });
});

describe('prediction', () => {
  test('has the variance of Eq. 11 when q is the prior', async () => {
    const { product, sample } = createRandomCase(7);
    for (const name of ['means', 'logRoots', 'offDiagonals']) getBlocks(product)[name].data.fill(0);
    const { covariance } = computeDenseReference(product, sample.inputs);
    expect(computeVariance(await predictOnCpu(product, sample.inputs, context))).toBeNear(
      covariance.map((row, i) => row[i]),
      1e-10,
    );
  });

  test('has the moments of draws of u from q and of f from Eq. 10', async () => {
    const { product, sample } = createRandomCase(8, { rows: 4 });
    const [{ denseExperts, residual }, random, count] = [
      computeDenseReference(product, sample.inputs),
      new Random(1),
      20_000,
    ];
    const draws = transpose(
      Array.from({ length: count }, () => {
        const pseudo = denseExperts.map(({ mean, root }) => {
          const normals = mean.map(() => random.normal());
          return mean.map((value, l) => value + dot(root[l], normals));
        });
        return residual.map(
          (value, i) =>
            Math.sqrt(value) * random.normal() +
            sumValues(denseExperts.map(({ weights, gain }, j) => weights[i] * dot(gain[i], pseudo[j]))),
        );
      }),
    );
    const surface = await predictOnCpu(product, sample.inputs, context);
    computeVariance(surface).forEach((variance, i) => {
      const scores = draws[i].map((value) => (value - surface.mean[i]) / Math.sqrt(variance));
      expect([sumValues(scores) / count, dot(scores, scores) / count]).toBeNear([0, 1], 0.035);
    });
  });

  test('at a location does not depend on the other locations asked for, as Proposition 1 has it', async () => {
    const [{ product, sample }, indices] = [createRandomCase(9, { rows: 1100 }), [3, 700, 1099]];
    const whole = await predictOnCpu(product, sample.inputs, context);
    const part = await predictOnCpu(product, pickColumns(sample.inputs, indices), context);
    for (const name of ['mean', 'residual', 'meanVariance', 'dominantExpert'])
      expect(part[name]).toBeNear(
        indices.map((i) => whole[name][i]),
        1e-13,
      );
    expect(part.residual).toBeNear(
      computeDenseReference(product, pickColumns(sample.inputs, indices)).residual,
      1e-10,
    );
  });
});

describe('training', () => {
  const { product, sample } = createRandomCase(10, { rows: 60 });
  const plan = { shape: product.shape, steps: 40, batch: 30, rate: 0.03, starts: 1, withheld: 0 };

  test('finds short lengths among ripples and long ones beside them', async () => {
    const { rmse, inner, outer } = await runRipple({ experts: 9, size: 5, seed: 1 });
    expect(rmse).toBeLessThan(0.06);
    expect(outer / inner).toBeGreaterThan(4);
  });

  test('keeps the best of several starts', async () => {
    const bounds = [];
    for (const starts of [1, 3, 6]) bounds.push((await train(sample, { ...plan, starts }, context)).bound);
    expect(bounds).toEqual(bounds.toSorted((a, b) => a - b));
    expect(bounds[2]).toBeGreaterThan(bounds[0]);
  });

  test('keeps its best fit when stopped, not its last', async () => {
    let steps = 0;
    const corrupt = async (current) => void (++steps === 20 && getBlocks(current).means.data.fill(30));
    const stopped = await train(sample, plan, { ...context, isStopping: () => steps === 25 }, corrupt);
    expect([stopped.wasStopped, steps]).toEqual([true, 25]);
    expect(Math.max(...getBlocks(stopped.product).means.data)).toBeLessThan(2);
  });

  test('backtracks when it diverges, and throws if it keeps doing so', async () => {
    let steps = 0;
    const corrupt = (when) => async (current) => void (when(++steps) && current.values.fill(NaN));
    const recovered = await train(
      sample,
      plan,
      context,
      corrupt((step) => step === 20),
    );
    expect([recovered.divergenceCount, Number.isFinite(recovered.bound)]).toEqual([1, true]);
    await expect(
      train(
        sample,
        plan,
        context,
        corrupt(() => true),
      ),
    ).rejects.toThrow(/diverged.*learning rate/);
  });
});

describe('on a map', () => {
  const rows = simulate(240);
  const fit = (changes, parameters) =>
    analyse(
      { ...rows, ...changes },
      { model: 'prospar-gp', parameters: { experts: 2, points: 6, steps: 100, ...parameters } },
    );

  test('holds a given noise, and widens its intervals by what it reports', async () => {
    const value = rows.value.map((value) => 10 * value);
    const [plain, widened] = [
      await fit({ value }, { noise: 2, steps: 10, widen: false }),
      await fit({ value }, { noise: 2, steps: 10 }),
    ];
    const [before, after] = [await plain.predict(rows), await widened.predict(rows)];
    expect(before.sd_obs).toBeNear(
      before.sd.map((sd) => Math.hypot(sd, 2)),
      1e-9,
    );
    expect(widened.metrics.widening).toBeGreaterThan(1);
    expect(after.sd_obs).toBeNear(
      before.sd_obs.map((sd) => sd * widened.metrics.widening),
      1e-9,
    );
  });

  test('names a gross outlier', async () =>
    expect((await fit({ value: rows.value.with(16, 900) })).notices).toMatch(/misses row 17 by over 6/));

  test.each([
    ['ties', { value: rows.x.map((x) => Number(x > 500)) }, {}],
    ['an extreme learning rate', {}, { rate: 10 }],
  ])('draws no NaN with %s', async (_, changes, parameters) => {
    const { fields } = await (await fit(changes, parameters)).surface(8);
    for (const { name, values } of fields) expect(values.every(Number.isFinite), name).toBe(true);
  });

  test('refuses what would take hours', () =>
    expect(fit({}, { experts: 400, points: 64, steps: 1e6 })).rejects.toThrow(/would take hours/));
});

test('training goes on while a slow surface is shown, and showing it changes nothing', async () => {
  const [data, options] = [
    simulate(80),
    { model: 'prospar-gp', parameters: { experts: 2, points: 4, steps: 60 } },
  ];
  const events = [];
  const listener = {
    onProgress: ({ label }) => label === 'Training the experts' && events.push('step'),
    async onInterim(make) {
      events.push('begun');
      await make();
      await new Promise((resolve) => setTimeout(resolve, 50));
      events.push('shown');
    },
  };
  const observed = await analyse(data, options, { listener });
  expect(events[events.indexOf('begun') + 1]).toBe('step');
  expect(events.filter((event) => event !== 'step').join(' ')).toMatch(/^(begun shown ?)+$/);
  expect(observed.rows).toEqual((await analyse(data, options)).rows);
});
