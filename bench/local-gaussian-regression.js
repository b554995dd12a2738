// Local Gaussian regression. The paper's robot data are not to hand, so the cross function stands in for them.
import { serialize } from 'node:v8';
import { computeTotalNoise } from '../src/models/local-gaussian-regression/network';
import { fitLocallyWeighted } from '../src/models/local-gaussian-regression/weighted';
import { range } from '../src/numeric/statistics';
import { simulateCross } from '../test/cross.js';
import { computeNmse, PAPER_CONFIG, trainIncrementally, trainBatch } from '../test/local-gaussian-study.js';
import { toCsv } from '../test/numbers.js';
import { benchmarkExampleBesideKriging } from './example-scores.js';
import { hills, computeScores } from './large.js';
import { formatFigure, formatValueRange, timeFit, withPool } from './tools.js';

const MODEL = 'local-gaussian-regression';

function* benchmarkBatches() {
  const samples = [1, 2].map((seed) => simulateCross(2000, seed));
  const baseline = samples.map((sample) => computeNmse(fitLocallyWeighted(sample, PAPER_CONFIG)));
  const frozen = samples.map((sample) =>
    computeNmse(trainBatch(sample, 500, { isMeanField: true, rate: 0 }).network),
  );
  yield {
    job: 'Cross, 2,000 rows, frozen scales, 500 published sweeps: nMSE',
    ours: formatValueRange(frozen),
    peer: `Locally weighted regression: ${formatValueRange(baseline)}`,
    target: 'at most 0.14',
    isMet: frozen.every((error) => error <= 0.14),
  };
  for (const [name, sweeps, batchOptions] of [
    ['published', 1000, { isMeanField: true, rate: 0.01 }],
    ['quick', 45, { isMeanField: false, rate: 0.07 }],
  ]) {
    const networks = samples.map((sample) => trainBatch(sample, sweeps, batchOptions).network);
    const [errors, noises] = [networks.map(computeNmse), networks.map(computeTotalNoise)];
    const ratios = networks
      .map(({ models }) => range(models.flatMap(({ scales }) => [...scales])))
      .map(([low, high]) => high / low);
    yield {
      job: `Learned scales, ${sweeps} ${name} sweeps: nMSE; s; longest over shortest scale`,
      ours: [errors, noises, ratios].map(formatValueRange).join('; '),
      target: 'at most 0.04, a fifth of the baseline’s and half the frozen; 0.035 to 0.05; above 5',
      isMet: errors.every(
        (error, i) =>
          error <= Math.min(0.04, baseline[i] / 5, frozen[i] / 2) &&
          Math.abs(noises[i] - 0.0425) <= 0.0075 &&
          ratios[i] > 5,
      ),
    };
  }
}

export function* benchmarkLgrCross() {
  yield* benchmarkBatches();
  for (const [name, streamOptions, maxError] of [
    ['frozen scales', { rate: 0 }, 0.17],
    ['published steps', { rate: 0.01 }, 0.09],
    ['quick steps', { rate: 1, isDamped: true }, 0.09],
  ]) {
    const errors = Array.from({ length: 11 }, (_, seed) =>
      computeNmse(trainIncrementally(simulateCross(10_000, seed + 1), streamOptions)),
    );
    const median = errors.toSorted((a, b) => a - b)[5];
    yield {
      job: `One pass over 10,000 rows, ${name}: nMSE over 11 seeds`,
      ours: `Median ${formatFigure(median)}, from ${formatValueRange(errors)}`,
      target: `median at most ${maxError}`,
      isMet: median <= maxError,
    };
  }
}

export async function* benchmarkLgrMaps() {
  yield* benchmarkExampleBesideKriging('harbour', 'rmse', { folds: 5, parameters: {} });
}

async function timeOnHills(rows, model, parameters) {
  const test = hills(2000, 2);
  const { value, seconds } = await withPool((pool) =>
    timeFit(1, toCsv(hills(rows)), { model, parameters }, pool, async (analysis, session) => {
      const locations = { x: Float64Array.from(test.x), y: Float64Array.from(test.y) };
      const { fields } = await session.predict(analysis, locations, {});
      return {
        state: analysis.state,
        fieldValues: Object.fromEntries(fields.map(({ name, values }) => [name, values])),
      };
    }),
  );
  return {
    seconds,
    state: value.state,
    summary: `${formatFigure(seconds)} s, RMSE ${formatFigure(computeScores(value.fieldValues, test.value).rmse)}`,
  };
}

export async function* benchmarkLgrSpeed() {
  const measureKilobytes = ({ state: { trained } }) =>
    serialize([trained.network, trained.coverage, trained.log]).length / 1024;
  const [tenth, whole] = [
    await timeOnHills(1e5, MODEL, { mode: 'stream' }),
    await timeOnHills(1e6, MODEL, { mode: 'stream' }),
  ];
  yield {
    job: 'A million rows streamed, with noise of sd 0.3',
    ours: whole.summary,
    peer: `Locally weighted regression: ${(await timeOnHills(1e6, MODEL, { mode: 'lwr' })).summary}`,
    target: 'about 10 s',
    isMet: whole.seconds <= 12,
  };
  yield {
    job: 'What the learner holds after 100,000 rows, and after a million',
    ours: `${formatFigure(measureKilobytes(tenth))} kB, ${formatFigure(measureKilobytes(whole))} kB`,
    target: 'at most 1.5 times as much',
    isMet: measureKilobytes(whole) <= 1.5 * measureKilobytes(tenth),
  };
  yield {
    job: 'A million rows, the first 10,000 as a batch',
    ours: (await timeOnHills(1e6, MODEL, {})).summary,
  };
}
