// The landmarks on the paper's experiment, on a clustered map, and on large tables.
import { Chain } from '../src/models/dpp-nystrom/chain';
import { createSpatialKernel } from '../src/models/dpp-nystrom/kernel-rows';
import { createLandmarkBasis } from '../src/models/dpp-nystrom/nystrom';
import { computeLargestEigenvalues } from '../src/models/dpp-nystrom/spectrum';
import { Random } from '../src/numeric/random';
import { hasSharedData } from '../test/analyse.js';
import {
  createAileronsExperiment,
  createClusteredKernel,
  computeExpectedTraceError,
  measureMeanTraceError,
  listRange,
} from '../test/landmarks.js';
import { describeRun, getGrowth, hills, runOnModis, timeSurfaces } from './large.js';
import { formatFigure, measureSeconds } from './tools.js';

const MODEL = 'dpp-nystrom';
/** Read from the author's plots. The last divergence is left out: it comes from inverting K_I. */
const PAPER = [
  [50, 'dpp', 7.5e-6, 0.14],
  [50, 'uniform', 1.9e-5, 0.08],
  [100, 'dpp', 1.8e-6, 0.02],
  [100, 'uniform', 9e-6, 0.023],
  [300, 'dpp', 7e-8, 1.2e-4],
  [300, 'annealed', 5.5e-8, 1.7e-4],
  [300, 'uniform', 1.9e-6, undefined],
];

const isWithinTwice = (actual, paper) => paper === undefined || (actual < 2 * paper && actual > paper / 2);

export async function* benchmarkLandmarksOnAilerons() {
  const target = 'within a factor of 2';
  if (!hasSharedData) return yield { job: 'Ailerons', ours: 'The data are absent', target };
  const run = createAileronsExperiment();
  const errors = {};
  for (const [count, scheme, error, divergence] of PAPER) {
    const { frobenius, pointwiseKl } = run(scheme, count, 5);
    errors[scheme] = frobenius;
    yield {
      job: `Ailerons, ${count} landmarks, ${scheme}`,
      ours: `Frobenius ${formatFigure(frobenius)}, test KL ${formatFigure(pointwiseKl)}`,
      peer: `The paper: ${error}, ${divergence ?? '–'}`,
      target,
      isMet: isWithinTwice(frobenius, error) && isWithinTwice(pointwiseKl, divergence),
    };
  }
  const gain = errors.uniform / errors.dpp;
  yield {
    job: 'Ailerons, 300 landmarks',
    ours: `The k-DPP’s error is ${formatFigure(gain)} times less than uniform’s`,
    target: '10 times',
    isMet: gain >= 10,
  };
}

export async function* benchmarkLandmarksOnClusters() {
  const kernel = createClusteredKernel(2000);
  const expected = computeExpectedTraceError(
    await computeLargestEigenvalues(kernel.block(listRange(2000), listRange(2000)), 300),
    60,
  );
  const [short, long, uniform] = [
    ['dpp', 2000],
    ['dpp', 20_000],
    ['uniform', 0],
  ].map(([scheme, proposals]) => measureMeanTraceError(kernel, { scheme, count: 60, proposals }, 8));
  yield {
    job: 'Trace error of 60 landmarks among 2,000 clustered points',
    ours: `${formatFigure(short)} after n proposals, ${formatFigure(long)} after 10n`,
    peer: `Exact expectation ${formatFigure(expected)}; uniform ${formatFigure(uniform)}`,
    target: 'within 25%',
    isMet: Math.abs(long / expected - 1) <= 0.25,
  };
}

async function timeProposals() {
  const { x, y } = hills(100_000);
  const scaleToRanges = (values) => Float64Array.from(values, (value) => value / 5000);
  const kernel = createSpatialKernel(
    { family: 'matern', smoothness: 2.5 },
    { x: scaleToRanges(x), y: scaleToRanges(y) },
  );
  const chain = new Chain(kernel, listRange(300), new Random(1));
  const updated = await measureSeconds(() => listRange(kernel.size).forEach(() => chain.propose()));
  const afresh = await measureSeconds(() =>
    listRange(100).forEach(() => createLandmarkBasis(kernel, chain.landmarkRows)),
  );
  return {
    job: '100,000 proposals among 300 landmarks',
    ours: `${formatFigure(updated.seconds)} s`,
    peer: `A new factor for each: ${formatFigure(1000 * afresh.seconds)} s, from 100 of them`,
    target: '10 s',
    isMet: updated.seconds <= 10,
  };
}

export async function* benchmarkLandmarkSpeed() {
  yield await timeProposals();
  for (const [rows, parameters, limit] of [
    [5000, { landmarks: 100, covariance: 'gaussian', range: 15_000, sill: 2, nugget: 0.1 }, 1],
    [100_000, { landmarks: 300, proposals: 100_000 }, 15],
    [100_000, {}, 105],
  ]) {
    const { first, fit, whole } = await timeSurfaces(MODEL, hills(rows), parameters);
    yield {
      job: `${rows} points, ${parameters.landmarks ?? 'auto'} landmarks`,
      ours: `First surface ${formatFigure(first)} s, fit ${formatFigure(fit)} s, 256 cells ${formatFigure(whole)} s`,
      target: `3 s, and the fit in ${limit} s`,
      isMet: first <= 3 && fit <= limit,
    };
  }
}

export async function* benchmarkLandmarksAtScale() {
  if (hasSharedData) yield { job: `MODIS: ${MODEL}`, ours: describeRun(runOnModis(MODEL)) };
  const { job, ours, time, memory } = getGrowth(MODEL);
  yield { job, ours, target: 'no faster than n', isMet: time <= 1.05 && memory <= 1.05 };
}
