// Kernel shaping: experiments after Ting, Kalakrishnan, Vijayakumar and Schaal (2008), its example, and its speed.
import { fitAtLocation } from '../src/models/kernel-shaping/local-fits';
import { mean, quantile } from '../src/numeric/statistics';
import { hasSharedData } from '../test/analyse.js';
import {
  drawCase,
  MOTORCYCLE,
  PUBLISHED_OPTIONS,
  runLocal,
  runMotorcycle,
  runProcess,
  runStationary,
  DEFAULT_OPTIONS,
} from '../test/shaping-study.js';
import { benchmarkExampleBesideKriging } from './example-scores.js';
import { hills } from './large.js';
import { formatFigure, timeFit, withPool } from './tools.js';

const MAX_ERROR = { jump: 0.008, bump: 0.016, outliers: 0.02, cliff: 0.035, turned: 0.035 };

async function runSeeds(run, count = 10) {
  const values = new Float64Array(count);
  for (let seed = 1; seed <= count; seed++) values[seed - 1] = await run(seed);
  return values;
}

/** One row, with the figure under the paper's updates and under the defaults. */
async function createRow(job, measure, target, isMet, peer) {
  const [published, defaults] = [await measure(PUBLISHED_OPTIONS), await measure(DEFAULT_OPTIONS)];
  const ours = `Plain updates ${formatFigure(published)}; defaults ${formatFigure(defaults)}`;
  return { job, ours, peer, target, isMet: isMet(published) && isMet(defaults) };
}

export async function* benchmarkShapingStudies() {
  for (const [name, maxError] of Object.entries(MAX_ERROR)) {
    const measure = async (options) => mean(await runSeeds((seed) => runLocal(name, seed, options).error));
    const stationary = `Stationary GP ${formatFigure(mean(await runSeeds((seed) => runStationary(name, seed))))}`;
    yield await createRow(
      `${name}: nMSE, mean of 10 seeds`,
      measure,
      `at most ${maxError}`,
      (error) => error <= maxError,
      stationary,
    );
  }
  const processError = async (options) =>
    mean(await runSeeds((seed) => runProcess('jump', seed, options, options === DEFAULT_OPTIONS)));
  yield await createRow(
    'jump, non-stationary GP: nMSE',
    processError,
    'at most 0.008',
    (error) => error <= 0.008,
  );

  const computeMedianSupport = ({ fits }) =>
    quantile(Float64Array.from(fits, ({ model }) => model.support).sort(), 0.5);
  const support = async (options) =>
    mean(await runSeeds((seed) => computeMedianSupport(runLocal('line', seed, options))));
  yield await createRow('line: median Σw of 250', support, 'at least 170', (total) => total >= 170);

  const getMaxOutlierWeight = ({ fits }) =>
    Math.max(...fits.flatMap(({ weights }) => [...weights.subarray(0, 12)]));
  const listMaxOutlierWeights = (options) =>
    runSeeds((seed) => getMaxOutlierWeight(runLocal('outliers', seed, options)));
  const countRejections = async (options) =>
    (await listMaxOutlierWeights(options)).filter((weight) => weight < 0.02).length;
  yield await createRow(
    'outliers: seeds of 10 in which every raised row has w < 0.02 at every location',
    countRejections,
    '10',
    (count) => count === 10,
  );

  const contrast = (seed, options) => {
    const { problem } = drawCase('jump', seed, options);
    const [near, far] = [-0.05, -1.5].map(
      (x) => fitAtLocation(problem, Float64Array.of(x)).model.bandwidths[0],
    );
    return near / far;
  };
  const computeMinContrast = async (options) =>
    Math.min(...(await runSeeds((seed) => contrast(seed, options))));
  yield await createRow(
    'jump: h at −0.05 over h at −1.5, least of 10 seeds',
    computeMinContrast,
    'above 100',
    (ratio) => ratio > 100,
  );

  if (!hasSharedData) return;
  const computeMaxError = (options) =>
    Math.max(...runMotorcycle(options).map((value, i) => Math.abs(value - MOTORCYCLE[i])));
  yield await createRow(
    `Motorcycle: largest gap from ${MOTORCYCLE.join(', ')} g`,
    computeMaxError,
    'at most 12',
    (gap) => gap <= 12,
  );
}

export const benchmarkShapingExample = () => benchmarkExampleBesideKriging('fault', 'mae');

export async function* benchmarkShapingSpeed() {
  const measureSeconds = (rows, parameters) =>
    withPool(async (pool) => {
      const options = { model: 'kernel-shaping', parameters };
      const map = (analysis, session) => session.surface(analysis, 64, {});
      return (await timeFit(1, hills(rows), options, pool, map)).seconds;
    });
  const seconds = await measureSeconds(1000, {});
  yield {
    job: 'kernel-shaping, 1,000 rows onto 64 × 64 cells',
    ours: `${formatFigure(seconds)} s`,
    peer: `300 of the paper’s rounds: ${formatFigure(await measureSeconds(1000, { hastened: false, rounds: 300, detail: 64 }))} s`,
    target: 'about 10 s',
    isMet: seconds <= 11,
  };
  yield {
    job: 'kernel-shaping, 20,000 rows by a sparse set',
    ours: `${formatFigure(await measureSeconds(20_000, {}))} s`,
  };
}
