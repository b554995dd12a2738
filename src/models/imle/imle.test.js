import { describe, expect, test } from 'vitest';
import { analyse, simulate } from '../../../test/analyse.js';
import {
  simulateLayeredTable,
  createPriors,
  simulateSheets,
  evaluateSheets,
  trainMixture,
  runTwoCosines,
  runTwoSheets,
} from '../../../test/imle-study.js';
import { checkStreaming, fitParts, createSession } from '../../../test/stream-checks.js';
import { invert } from '../../numeric/dense-inverse';
import { multiplyTransposed } from '../../numeric/dense';
import { dot, fromRows, getRowViews, transposeMatrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { normalDensity } from '../../numeric/special';
import { mean, rootMeanSquare, sum } from '../../numeric/statistics';
import { computeSquaredDistance, computeInputLogDensity, getInputDensity } from './densities';
import { computeMoments, ForwardPredictor } from './forward';
import { computeConditionals, computeDensity, computeInputCovariance, findPeak } from './inverse';
import { OnlineLearner, computeSharedVariance, createMixture } from './mixture';
import { findSolutions } from './solutions';

const multiplyVector = (matrix, vector) => Float64Array.from(getRowViews(matrix), (row) => dot(row, vector));

describe('one expert, with three inputs and two outputs', () => {
  const random = new Random(1);
  const rows = Array.from({ length: 60 }, () => {
    const z = [random.normal(), 5 + random.normal(), 2 * random.uniform()];
    return [z, [1 + z[0] - 2 * z[1] + 0.3 * random.normal(), z[2] + 0.5 * z[0] + 0.1 * random.normal()]];
  });
  const priors = createPriors(1, 0.1, { growth: 0, exponent: 1 }, [3, 2]);
  const mixture = trainMixture(rows, priors);
  const [expert] = mixture.experts;
  const query = Float64Array.of(0.7, 3, 1.5);

  /** The coefficients of [1, z − origin] under a ridge, and (XᵀX + ridge)⁻¹. */
  function solveRidge(k, penalties, origin = [0, 0, 0], level = 0) {
    const columns = transposeMatrix(
      fromRows(rows.map(([z]) => [1, ...z.map((value, i) => value - origin[i])])),
    );
    const gram = multiplyTransposed(columns, columns);
    penalties.forEach((penalty, i) => (gram.data[5 * i] += penalty));
    const inverse = invert(gram);
    return {
      inverse,
      coefficients: multiplyVector(
        inverse,
        multiplyVector(
          columns,
          rows.map(([, x]) => x[k] - level),
        ),
      ),
    };
  }

  test.each([0, 1])(
    'p₀ = 0 gives ridge regression with a free intercept, and the variance (1 + γ) Ψ: output %i',
    (k) => {
      const { inverse, coefficients } = solveRidge(k, [0, 0.1, 0.1, 0.1]);
      const terms = [1, ...query];
      const predictions = new ForwardPredictor(mixture).predictExperts(query);
      const [solution] = findSolutions(predictions, 0.9, 6);
      const variance = (1 + dot(terms, multiplyVector(inverse, terms))) * expert.noise[k];
      const { modelVariance, noise, betweenVariance } = computeMoments(predictions, k);
      expect(mixture.experts).toHaveLength(1);
      expect(solution.value[k]).toBeNear(dot(terms, coefficients), 1e-9);
      expect([solution.covariance[2 * k], modelVariance + noise + betweenVariance]).toBeNear(
        [variance, variance],
        1e-10,
      );
    },
  );

  test('Σ and Ψ are the modes of their posteriors', () => {
    const before = trainMixture(rows.slice(0, -1), priors).shared;
    const centreInput = (i) => rows.map(([z]) => z[i] - mean(rows.map(([other]) => other[i])));
    const patch = [0, 1, 2].flatMap((i) =>
      [0, 1, 2]
        .slice(0, i + 1)
        .map(
          (j) => (dot(centreInput(i), centreInput(j)) + (i === j) * 4 * before.patch[i]) / (60 + 4 + 3 + 2),
        ),
    );
    expect(computeInputCovariance(expert)).toBeNear(patch, 1e-10);
    const { coefficients } = solveRidge(0, [0, 0.1, 0.1, 0.1]);
    const penalised =
      sum(rows.map(([z, x]) => (x[0] - dot([1, ...z], coefficients)) ** 2)) +
      0.1 * dot(coefficients.slice(1), coefficients.slice(1));
    expect(expert.noise[0]).toBeNear((penalised + 4 * before.noise[0]) / (60 + 4 + 2), 1e-10);
  });

  test('the priors on the centre and the level act as copies of the first row', () => {
    const shrunk = trainMixture(rows, {
      ...priors,
      strengths: { ...priors.strengths, centre: 7, level: 20 },
    });
    const [origin, [level]] = rows[0];
    const { coefficients } = solveRidge(0, [20, 0.1, 0.1, 0.1], origin, level);
    expect(shrunk.experts[0].centre).toBeNear(
      origin.map((first, i) => (7 * first + sum(rows.map(([z]) => z[i]))) / 67),
      1e-12,
    );
    expect(computeMoments(new ForwardPredictor(shrunk).predictExperts(query)).mean).toBeNear(
      level + dot([1, ...query.map((value, i) => value - origin[i])], coefficients),
      1e-9,
    );
  });

  test('the inverse is that of equation 4.2', () => {
    const x = [-8, 1.2];
    const slopes = { rows: 2, columns: 3, data: expert.slopes };
    const weighted = transposeMatrix(
      fromRows(getRowViews(slopes).map((row, k) => row.map((slope) => slope / expert.noise[k]))),
    );
    const precision = multiplyTransposed(weighted, transposeMatrix(slopes));
    const at = [0, 1, 3, 1, 2, 4, 3, 4, 5];
    at.forEach((packed, i) => (precision.data[i] += expert.precision[packed]));
    const shift = multiplyVector(
      invert(precision),
      multiplyVector(
        weighted,
        x.map((value, k) => value - expert.level[k]),
      ),
    );
    const [actual] = computeConditionals([expert], new Map(x.map((value, k) => [3 + k, value])), [0, 1, 2]);
    expect(actual.value).toBeNear(
      shift.map((step, i) => step + expert.centre[i]),
      1e-9,
    );
    expect(at.map((packed) => actual.conditionalPrecision[packed])).toBeNear(precision.data, 1e-7);
  });
});

describe('the mixture', () => {
  test('responsibilities sum to 1, and the experts hold every row that is not set aside', () => {
    const learner = new OnlineLearner(
      createMixture(createPriors(0.01, 4e-4, { exponent: 1, minResponsibility: 0 })),
    );
    const { experts } = learner.mixture;
    const outcomes = simulateSheets(1)
      .slice(0, 1200)
      .map(([z, x]) => learner.update(Float64Array.from(z), Float64Array.from(x)));
    expect(sum(learner.responsibilities.subarray(0, experts.length))).toBeNear(1, 1e-12);
    expect(sum(experts.map(({ sums }) => sums.h))).toBeNear(
      outcomes.filter((outcome) => outcome !== 'set aside').length,
      1e-8,
    );
    expect(experts.length).toBeGreaterThan(5);
  });

  test('one outlier is set aside, and two in a row start an expert', () => {
    const learner = new OnlineLearner(createMixture(createPriors(1, 0.01)));
    const outcomes = [0, 0.05, 9, -0.05, 9, 9, 9].map((x, i) =>
      learner.update(Float64Array.of(i / 10, 0), Float64Array.of(x)),
    );
    expect(outcomes).toEqual([
      'started',
      'learned',
      'set aside',
      'learned',
      'set aside',
      'started',
      'learned',
    ]);
  });

  test('a shared variance zeroes the derivative of the log posterior', () => {
    const [precisions, tie, hyperpriorStrength, initial] = [[3, 11, 0.4], 5, 7, 0.3];
    // The experts' inverse Wishart priors, and the scaled inverse chi-squared of (2.3).
    const logPosterior = (variance) =>
      sum(precisions.map((precision) => (tie / 2) * (Math.log(variance) - variance * precision))) -
      (hyperpriorStrength / 2 + 1) * Math.log(variance) -
      (hyperpriorStrength * initial) / (2 * variance);
    const best = computeSharedVariance(sum(precisions), 3, tie, hyperpriorStrength, initial);
    expect((logPosterior(best + 1e-6) - logPosterior(best - 1e-6)) / 2e-6).toBeNear(0, 1e-6);
  });

  test('an expert of one row has the Student’s t density that SciPy gives', () => {
    const { experts, priors } = trainMixture([[[0, 0], [0]]], createPriors(0.5, 1));
    // multivariate_t(shape=np.eye(2), df=4).logpdf([1, 2]): (A.1) has the shape 2 / (1 · 4) × 4 × 0.5.
    const actual = computeInputLogDensity(
      getInputDensity(experts[0], priors.strengths),
      computeSquaredDistance(experts[0], Float64Array.of(1, 2)),
    );
    expect(actual).toBeNear(-4.270667715058332, 1e-12);
  });

  const sheets = runTwoSheets(1);
  test('finds both of two sheets, where any one value fails', () => {
    expect(sheets.rmse).toBeLessThan(0.025);
    expect(sheets.two).toBeGreaterThan(0.95);
    expect(sheets.singleRmse).toBeGreaterThanOrEqual(0.125);
  });

  test('solutions’ weights sum to 1, and full confidence leaves one', () => {
    const [predictor, random] = [new ForwardPredictor(sheets.mixture), new Random(2)];
    for (let i = 0; i < 50; i++) {
      const predictions = predictor.predictExperts(
        Float64Array.of(3 * random.uniform() - 1, random.uniform()),
      );
      expect(sum(findSolutions(predictions, 0.9, 6).map(({ weight }) => weight))).toBeNear(1, 1e-12);
      expect(findSolutions(predictions, 1, 6)).toHaveLength(1);
    }
  });

  test('two equal experts are split just where chi-squared says', () => {
    // T is gap² / 2 on two degrees of freedom, whose distribution function is 1 − exp(−T / 2).
    const countSolutions = (gap) =>
      findSolutions(
        [0, gap].map((value) => ({
          weight: 0.5,
          value: Float64Array.of(value),
          precision: Float64Array.of(1),
        })),
        0.9,
        6,
      ).length;
    expect(
      [0.999, 1.001].map((mixtureWeight) => countSolutions(mixtureWeight * Math.sqrt(4 * Math.log(10)))),
    ).toEqual([1, 2]);
  });

  test('the inverse density follows Bayes’ rule, and lies along the contour', () => {
    const { experts } = sheets.mixture;
    const conditionals = computeConditionals(experts, new Map([[2, 0.5]]), [0, 1]);
    const joint = (z) =>
      sum(
        experts.map((expert) => {
          const error =
            0.5 -
            expert.level[0] -
            dot(
              expert.slopes,
              z.map((value, i) => value - expert.centre[i]),
            );
          const sd = Math.sqrt(expert.noise[0]);
          return (
            (Math.sqrt(expert.precisionDeterminant) *
              Math.exp(-computeSquaredDistance(expert, z) / 2) *
              normalDensity(error / sd)) /
            sd
          );
        }),
      );
    const locations = [
      [0.43, 0.3],
      [0.55, 0.8],
    ];
    expect(
      computeDensity(conditionals, ...locations[0]) / computeDensity(conditionals, ...locations[1]),
    ).toBeNear(joint(locations[0]) / joint(locations[1]), 1e-6);
    for (const solution of findSolutions(conditionals, 0.9, 24))
      expect(
        Math.min(...evaluateSheets(findPeak(solution)).map((height) => Math.abs(height - 0.5))),
      ).toBeLessThan(0.05);
  });

  test('on two cosines, 0.5 occurs at π/3 and 5π/3', () => {
    const { mixture, rmse, two } = runTwoCosines(1);
    const locations = findSolutions(
      computeConditionals(mixture.experts, new Map([[1, 0.5]]), [0]),
      0.9,
      6,
    ).map(({ value }) => value[0]);
    expect(locations.sort()).toBeNear([Math.PI / 3, (5 * Math.PI) / 3], 0.06);
    expect(rmse).toBeLessThan(0.06);
    expect(two).toBeGreaterThan(0.95);
  });

  checkStreaming('imle', { patch: 150, noise: 0.6, passes: 2 }, 2);
});

describe('as a map', () => {
  test.each([1, 2])('with the defaults, a shuffled table of %i layers has that many', async (layers) => {
    const fresh = simulateLayeredTable(300, layers, 2);
    const { predict } = await analyse(simulateLayeredTable(2500, layers), { model: 'imle' });
    const actual = await predict(fresh);
    const computeRmse = (name, offset) =>
      rootMeanSquare(actual[name].map((value, i) => value - fresh.lowest[i] - offset));
    expect(mean(actual.solutions.map((count) => count === layers))).toBeGreaterThan(0.9);
    expect(Math.max(computeRmse('branch_1', 0), computeRmse('branch_2', 4 * (layers - 1)))).toBeLessThan(0.5);
    expect(
      mean(actual.mean.map((value, i) => Math.abs(value - fresh.value[i]) < 1.96 * actual.sd_obs[i])),
    ).toBeGreaterThan(0.92);
    expect([...(await predict({ x: [500, 9000], y: [500, 500] })).covered]).toEqual([1, 0]);
  });

  test('a layer that ends is not carried far beyond its end', async () => {
    const { x, y, value, lowest } = simulateLayeredTable(2000, 1);
    const table = { x, y, value: value.map((entry, i) => entry + (x[i] < 500 && i % 2 ? 10 : 0)) };
    const actual = await (
      await analyse(table, { model: 'imle', parameters: { passes: 2 } })
    ).predict({ x, y });
    const clear = [...x.keys()].filter((i) => Math.abs(x[i] - 500) > 150);
    expect(mean(clear.map((i) => actual.solutions[i] === (x[i] < 500 ? 2 : 1)))).toBeGreaterThan(0.95);
    expect(rootMeanSquare(actual.branch_1.map((entry, i) => entry - lowest[i]))).toBeLessThan(0.25);
  });

  const quick = { patch: 200, noise: 0.3, passes: 2 };
  test('asking where a value occurs needs no refit, and a click shows both solutions', async () => {
    const [session, table] = [createSession(), simulateLayeredTable(800, 2)];
    const { analysis } = await fitParts(session, { model: 'imle', parameters: quick }, [table]);
    const { data } = analysis.prepared;
    const engine = await analysis.model.load();
    const { tables } = await engine.examine(analysis.state, {
      target: { x: Float64Array.of(400), y: Float64Array.of(314) },
    });
    expect(tables[0].rows.map((row) => row[1])).toBeNear([13, 17], 0.5);

    const context = session.createContext(analysis.recipe, analysis.backend, { stageStore: new Map() });
    const settings = {
      ...Object.fromEntries(analysis.model.parameters.map((value) => [value.name, value.default])),
      ...quick,
    };
    await engine.fit(data, settings, context);
    const { result } = await engine.fit(
      data,
      { ...settings, value: 10.5, confidence: 0.95 },
      { ...context, progress: expect.unreachable },
    );
    expect(result.tables[0].rows[0][1]).toBeLessThan(300);
  });

  test('recovers a predictor’s coefficient', async () => {
    const table = simulate(600);
    const { rows } = await analyse(table, { model: 'imle', predictors: ['a', 'b'], parameters: quick });
    expect(mean(rows.beta_b)).toBeNear(-0.5, 0.1);
  });

  const { x, y, value } = simulateLayeredTable(300, 1);
  test('sets a gross outlier aside, and names it', async () => {
    const { rows, notices } = await analyse(
      { x, y, value: value.with(9, 60) },
      { model: 'imle', parameters: quick },
    );
    expect(rows.set_aside[9]).toBe(1);
    expect(rows.fitted[9]).toBeNear(value[9], 1);
    expect(notices).toMatch(/Far from every solution: row 10\./);
  });

  test.each([
    ['rounded values', { value: value.map(Math.round) }],
    ['one row far away', { x: x.with(3, 1e7) }],
  ])('makes no layers of %s', async (_, changed) => {
    const { metrics } = await analyse(
      { x, y, value, ...changed },
      { model: 'imle', parameters: { passes: 3 } },
    );
    expect(metrics.several_share).toBeLessThan(0.1);
  });

  test('keeps a step of exact ties sharp', async () => {
    const { predict } = await analyse(
      { x, y, value: x.map((east) => Number(east > 500)) },
      { model: 'imle', parameters: { passes: 3 } },
    );
    expect((await predict({ x: [400, 600], y: [500, 500] })).strongest).toBeNear([0, 1], 0.02);
  });

  test('says when growth reaches its limit, and refuses what has no meaning', async () => {
    const fit = (parameters) =>
      analyse({ x, y, value }, { model: 'imle', parameters: { ...quick, ...parameters } });
    expect((await fit({ patch: 5, most_experts: 3 })).notices).toMatch(/limit of 3 experts.*Increase patch/);
    await expect(fit({ patch_tie: 1 })).rejects.toThrow(/Give at least 2/);
    await expect(fit({ transform: 'log', value: -1 })).rejects.toThrow(/positive/);
  });
});
