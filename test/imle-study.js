// The experiments of Damas and Santos-Victor (2013) on IMLE's core. The paper does not define its tracks; these walk
// with a fixed step, turn a little at each, and bounce off the walls.
import { computeMoments, ForwardPredictor } from '../src/models/imle/forward';
import { OnlineLearner, createMixture } from '../src/models/imle/mixture';
import { findSolutions } from '../src/models/imle/solutions';
import { getRowViews, transposeMatrix } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';
import { evaluateCross, computeCrossErrors, createSquareGrid } from './cross.js';

export function createPriors(patch, noise, overrides = {}, [d, D] = [2, 1]) {
  return {
    initial: { patch: new Float64Array(d).fill(patch), noise: new Float64Array(D).fill(noise) },
    hyperpriorStrengths: { patch: 4, noise: 4 },
    strengths: { patch: 4, noise: 4, slope: 0.1, centre: 0, level: 0, minNoise: 0 },
    growth: 0.1,
    exponent: 0.99,
    maxExperts: 1500,
    minResponsibility: 1e-3,
    isWeightedByRows: false,
    ...overrides,
  };
}

/** `rows` are pairs of an input and an output. */
export function trainMixture(rows, priors) {
  const learner = new OnlineLearner(createMixture(priors));
  for (const [z, x] of rows) learner.update(Float64Array.from(z), Float64Array.from(x));
  return learner.mixture;
}

/** In the unit square. */
export function simulateWalk(count, step, random) {
  let [x, y, heading] = [random.uniform(), random.uniform(), 2 * Math.PI * random.uniform()];
  return Array.from({ length: count }, () => {
    heading += 0.3 * random.normal();
    if (Math.abs(x + step * Math.cos(heading) - 0.5) > 0.5) heading = Math.PI - heading;
    if (Math.abs(y + step * Math.sin(heading) - 0.5) > 0.5) heading = -heading;
    return [(x += step * Math.cos(heading)), (y += step * Math.sin(heading))];
  });
}

/** Each case is an input and its true values. The error is of the nearest solution, so `two` must be read with it. */
function scoreMixture(mixture, cases) {
  const predictor = new ForwardPredictor(mixture);
  const totals = { nearest: 0, single: 0, two: 0 };
  for (const [z, truths] of cases) {
    const predictions = predictor.predictExperts(Float64Array.from(z));
    const values = findSolutions(predictions, 0.9, 10).map(({ value }) => value[0]);
    totals.two += values.length === 2;
    for (const truth of truths) {
      totals.nearest += Math.min(...values.map((value) => (value - truth) ** 2)) / truths.length;
      totals.single += (computeMoments(predictions).mean - truth) ** 2 / truths.length;
    }
  }
  const [rmse, singleRmse] = [totals.nearest, totals.single].map((total) => Math.sqrt(total / cases.length));
  return { mixture, experts: mixture.experts.length, rmse, singleRmse, two: totals.two / cases.length };
}

export const evaluateSheets = ([east]) =>
  [0.1, 0.35].map((base) => base + 0.6 / (1 + Math.exp(-15 * (east - 0.5))));

export function simulateSheets(seed) {
  const random = new Random(seed);
  return simulateWalk(10_000, 0.02, random).map((z, i) => [
    z,
    [evaluateSheets(z)[Math.floor(i / 500) % 2] + 0.02 * random.normal()],
  ]);
}

/** Figure 5. */
export function runTwoSheets(seed, isShuffled = false) {
  const rows = simulateSheets(seed);
  const ordered = isShuffled ? [...new Random(seed, 1).permutation(rows.length)].map((i) => rows[i]) : rows;
  const mixture = trainMixture(ordered, createPriors(0.01, 4e-4, { growth: isShuffled ? 0.01 : 0.1 }));
  return scoreMixture(
    mixture,
    getRowViews(transposeMatrix(createSquareGrid(14, 0.025, 0.975))).map((z) => [z, evaluateSheets(z)]),
  );
}

/** Figure 6. */
export function runSpiral(seed) {
  const random = new Random(seed);
  const toLocation = (u, angle) => [Math.cos(angle), Math.sin(angle)].map((part) => (0.2 + 4.8 * u) * part);
  const rows = simulateWalk(50_000, 0.01, random).map(([u, v]) => [
    toLocation(u, 4 * Math.PI * v),
    [4 * Math.PI * v + 0.1 * random.normal()],
  ]);
  const cases = Array.from({ length: 300 }, () => {
    const angle = 2 * Math.PI * random.uniform();
    return [toLocation(random.uniform(), angle), [angle, angle + 2 * Math.PI]];
  });
  return scoreMixture(trainMixture(rows, createPriors(1, 0.01)), cases);
}

export function simulateCrossRows(count, seed) {
  const random = new Random(seed);
  return simulateWalk(count, 0.02, random).map((location) => {
    const z = location.map((part) => 2 * part - 1);
    return [z, [evaluateCross(...z) + 0.1 * random.normal()]];
  });
}

/** Figure 2. */
export function runCross(seed, growth) {
  const mixture = trainMixture(simulateCrossRows(200_000, seed), createPriors(0.02, 0.01, { growth }));
  const predictor = new ForwardPredictor(mixture);
  const { rmse } = computeCrossErrors((inputs) =>
    getRowViews(transposeMatrix(inputs)).map(
      (z) => findSolutions(predictor.predictExperts(z), 1, 1)[0].value[0],
    ),
  );
  return { rmse, experts: mixture.experts.length, noise: mixture.shared.noise[0] };
}

/** Figure 4: sweeps over [0, 2π], there on one branch and back on the other. */
export function runTwoCosines(seed) {
  const [random, steps] = [new Random(seed), 300];
  const rows = Array.from({ length: 20 * steps }, (_, i) => {
    const [isBack, along] = [Math.floor(i / steps) % 2, (i % steps) / (steps - 1)];
    const z = 2 * Math.PI * (isBack ? 1 - along : along);
    return [[z], [Math.cos(z) + 4 * isBack + 0.1 * random.normal()]];
  });
  const cases = Array.from({ length: 100 }, (_, i) => (2 * Math.PI * (i + 0.5)) / 100).map((z) => [
    [z],
    [Math.cos(z), Math.cos(z) + 4],
  ]);
  return scoreMixture(trainMixture(rows, createPriors(0.1, 0.01, {}, [1, 1])), cases);
}

/** A table of `count` rows on a 1 km square, each on one of `layers` rolling surfaces that lie 4 apart. */
export function simulateLayeredTable(count, layers, seed = 1) {
  const random = new Random(seed);
  const [x, y] = [0, 1].map(() => Array.from({ length: count }, () => 1000 * random.uniform()));
  const lowest = x.map((east, i) => 10 + east / 200 + Math.sin(y[i] / 200));
  const value = lowest.map(
    (base) => base + 4 * Math.floor(layers * random.uniform()) + 0.25 * random.normal(),
  );
  return { x, y, value, lowest };
}
