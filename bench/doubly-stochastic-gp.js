// The doubly stochastic descent beside the exact process, and on large tables.
import { sumFeatures } from '../src/models/doubly-stochastic-gp/cosines';
import { iterateBatches } from '../src/models/doubly-stochastic-gp/descent';
import { learnOperator, computeOperatorVariance } from '../src/models/doubly-stochastic-gp/operator';
import { drawFeatures } from '../src/models/doubly-stochastic-gp/spectrum';
import { Random } from '../src/numeric/random';
import { mean } from '../src/numeric/statistics';
import { hasSharedData } from '../test/analyse.js';
import {
  createDescentContext,
  computeRmsDistance,
  measureDistances,
  NOISE,
  createSpectrum,
  simulateUnitSquare,
  tabulateVariance,
} from '../test/streaming.js';
import { describeRun, getGrowth, hills, runOnModis, timeSurfaces } from './large.js';
import { measureBest, formatFigure } from './tools.js';

const MODEL = 'doubly-stochastic-gp';

function scoreVariance(actual, exact) {
  const grid = actual.subarray(0, 400);
  const [error, average, outside] = [computeRmsDistance(grid, exact), mean(grid), actual[400]];
  const negative = mean(grid.map((value) => Number(value < 0)));
  return {
    ours: `RMS error ${formatFigure(error)}, mean ${formatFigure(average)}, ${formatFigure(negative)} negative; ${formatFigure(outside)} outside`,
    peer: `Exact: mean ${formatFigure(mean(exact.subarray(0, 400)))}; ${formatFigure(exact[400])} outside`,
    isMet: error < 0.08 && average < 0.06 && outside > 0.6,
  };
}

export async function* benchmarkStreamingOnSquare() {
  const square = simulateUnitSquare();
  for (const [job, changes, stops, limit] of [
    ['The paper’s rule', {}, [25, 100, 400], 0.045],
    [
      'Plain steps',
      { rule: 'plain', stepSize: 10, batchSize: 256, spectrum: createSpectrum(64) },
      [1600],
      0.06,
    ],
    ['Balanced steps', { rule: 'balanced', damping: 1e-3 }, [400], 0.045],
  ]) {
    const distances = await measureDistances(square, changes, stops);
    const ours = `${distances.map(formatFigure).join(', ')} from the exact mean after ${stops.join(', ')} steps`;
    yield { job, ours, target: `under ${limit}`, isMet: distances.at(-1) < limit };
  }

  // Θ would hold 5e9 numbers here, so the table that the tests hold it to stands in.
  const [{ sites, locations, variance }, ridge] = [square, NOISE / 2000];
  const batches = iterateBatches(2000, 256, new Random(1));
  const steps = Array.from({ length: 400 }, (_, t) => ({
    seeds: [2 * t, 2 * t + 1],
    rows: batches.next().value,
    size: 10 / (1 + t / 200),
  }));
  const long = tabulateVariance(createSpectrum(256), sites, locations, ridge, steps);
  yield {
    job: 'Variance operator, 102,400 features',
    ...scoreVariance(long, variance),
    target: 'error under 0.08, mean under 0.06, over 0.6 outside',
  };
  for (const budget of [1024, 4096]) {
    const operator = await learnOperator(
      sites,
      createSpectrum(32),
      budget / 32,
      ridge,
      createDescentContext(1),
    );
    const { ours, peer } = scoreVariance(computeOperatorVariance(operator, locations), variance);
    yield { job: `Variance operator, ${budget} features`, ours, peer };
  }
}

function sumPlainly(fourierFeatures, { x, y }) {
  return x.map((_, i) => {
    let sum = 0;
    for (let at = 0; at < fourierFeatures.length; at += 4)
      sum +=
        fourierFeatures[at + 3] *
        Math.cos(
          2 *
            Math.PI *
            (fourierFeatures[at] * x[i] + fourierFeatures[at + 1] * y[i] + fourierFeatures[at + 2]),
        );
    return sum;
  });
}

export async function* benchmarkStreamingSpeed() {
  const [fourierFeatures, { sites }] = [drawFeatures(createSpectrum(10_000), 1), simulateUnitSquare(1000)];
  const nanoseconds = async (sum) => 100 * (await measureBest(5, () => sum(fourierFeatures, sites))).seconds;
  const [fused, plain] = [await nanoseconds(sumFeatures), await nanoseconds(sumPlainly)];
  yield {
    job: 'One feature at one location',
    ours: `${formatFigure(fused)} ns`,
    peer: `Math.cos: ${formatFigure(plain)} ns`,
    target: '4 ns',
    isMet: fused <= 4,
  };
  const { first, fit, whole } = await timeSurfaces(MODEL, hills(100_000));
  yield {
    job: '100,000 points, 51,200 features',
    ours: `First surface ${formatFigure(first)} s, fit ${formatFigure(fit)} s, 256 cells ${formatFigure(whole)} s`,
    target: '3 s, 10 s and 17 s',
    isMet: first <= 3 && fit <= 10 && whole <= 17,
  };
}

export async function* benchmarkStreamingAtScale() {
  if (hasSharedData) yield { job: `MODIS: ${MODEL}`, ours: describeRun(runOnModis(MODEL)) };
  const { job, ours, time, memory } = getGrowth(MODEL);
  yield { job, ours, target: 'no faster than n', isMet: time <= 1.05 && memory <= 1.05 };
}
