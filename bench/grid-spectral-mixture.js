// The grid spectral mixture on the paper's series, and its defaults on others.
import { Random } from '../src/numeric/random';
import { analyse, hasSharedData, readColumns } from '../test/analyse.js';
import {
  PAPER_SETTINGS,
  fitAndForecast,
  concatenateTables,
  computeMean,
  createOptions,
  PAPER_SERIES,
  readPaperSeries,
  scoreForecast,
  createSeriesTable,
} from '../test/spectral-mixture-study.js';
import { filterTableRows } from '../test/stations.js';
import { formatFigure, measureSeconds, timeFit, withPool } from './tools.js';

const formatPercent = (fraction) => `${Math.round(100 * fraction)}%`;
const WEATHER = 'public/examples/colorado-monthly.csv';
const createWeatherOptions = (response, parameters) =>
  createOptions(parameters, { response, roles: { time: ['date'] }, data: {} });

export async function* benchmarkGsmAccuracy() {
  let total = 0;
  for (const [name, reference] of hasSharedData ? Object.entries(PAPER_SERIES) : []) {
    const { value, seconds } = await measureSeconds(() =>
      fitAndForecast(readPaperSeries(name), PAPER_SETTINGS),
    );
    const { objective, weights, noise_variance: noise } = value.metrics;
    total += seconds;
    yield {
      job: `GSM, ${name}`,
      ours: `MSE ${formatFigure(value.mse)}, l ${objective.toFixed(1)}, noise ${formatFigure(noise)}, ${weights} weights, ${formatFigure(seconds)} s`,
      peer: `The paper: MSE ${reference.mse}`,
      target: `MSE ≤ 1.25 times that, l ≤ ${(reference.objective + 1).toFixed(1)}`,
      isMet: value.mse <= 1.25 * reference.mse && objective <= reference.objective + 1,
    };
  }
  yield {
    job: 'GSM, the eight series in turn on one core',
    ours: `${formatFigure(total)} s`,
    peer: 'The paper: 0.9 to 122 s each',
    target: '10 s',
    isMet: hasSharedData ? total < 10 : undefined,
  };
}

export async function* benchmarkGsmSpeed() {
  const { seconds } = await withPool((pool) =>
    timeFit(2, readColumns(WEATHER), createWeatherOptions('ppt', {}), pool),
  );
  yield {
    job: 'GSM, the Colorado example with the defaults',
    ours: `${formatFigure(seconds)} s`,
    target: '4 s',
    isMet: seconds <= 4,
  };
}

export async function* benchmarkGsmVariants() {
  if (!hasSharedData) return;
  const run = (name, parameters, seed = 1) =>
    fitAndForecast(readPaperSeries(name), { ...PAPER_SETTINGS, ...parameters }, { seed });
  for (const [name, paper] of [
    ['electricity', 6800],
    ['hotel', 2400],
  ]) {
    const runs = [];
    for (const seed of [1, 2, 3, 4, 5])
      runs.push(await run(name, { grid: '2d', placement: 'random', width: 'auto' }, seed));
    const mse = computeMean(runs.map((result) => result.mse));
    yield {
      job: `GSM, ${name}, 5 random 2-D grids of 20,000`,
      ours: `MSE ${formatFigure(mse)} (${runs.map((result) => formatFigure(result.mse)).join(', ')}), ${formatFigure(computeMean(runs.map(({ metrics }) => metrics.weights)))} weights`,
      peer: `The paper: MSE ${paper}`,
      target: 'At most twice that',
      isMet: mse <= 2 * paper,
    };
  }
  for (const name of ['electricity', 'hotel', 'passenger'])
    for (const [label, parameters] of Object.entries({
      'Nyström, 5%': { factors: 'nystrom', nystrom_share: 0.05 },
      'Nyström, auto': { factors: 'nystrom' },
      'random features': { factors: 'fourier' },
      'Welch start': { start: 'welch' },
    })) {
      const { mse, metrics } = await run(name, parameters);
      const error =
        metrics.factor_error === undefined
          ? ''
          : `, factor error ${formatFigure(100 * metrics.factor_error)}%`;
      yield {
        job: `GSM, ${name}, ${label}`,
        ours: `MSE ${formatFigure(mse)}, l ${metrics.objective.toFixed(1)}${error}`,
      };
    }
}

export async function* benchmarkGsmAdmm() {
  const runs = {
    'scaled, from one step of MM': {},
    'scaled, from Welch’s weights': { start: 'welch' },
    'steepest, 10 rounds from one step of MM': { admm_descent: 'steepest', iterations: 10 },
  };
  for (const [name, parameters] of hasSharedData ? Object.entries(runs) : []) {
    const { value, seconds } = await measureSeconds(() =>
      fitAndForecast(readPaperSeries('electricity'), { ...PAPER_SETTINGS, solver: 'admm', ...parameters }),
    );
    const { objectives, gaps } = value.kernelFit;
    yield {
      job: `GSM, electricity, ADMM, ${name}`,
      ours: `l ${objectives[0].toFixed(1)} to ${value.metrics.objective.toFixed(1)}, gap ${formatFigure(gaps[0])} to ${formatFigure(gaps.at(-1))}, MSE ${formatFigure(value.mse)}, ${formatFigure(seconds)} s`,
      peer: 'The paper: l 826.6, MSE 2,220, 6,351 s',
      target: 'Both fall',
      isMet: value.metrics.objective < objectives[0] && gaps.at(-1) < gaps[0],
    };
  }
}

/** Each returns the value at time t, and may update `state`. */
const PROCESSES = {
  'white noise': (random) => random.normal(),
  'AR(1), 0.8': (random, state) => (state.level = 0.8 * state.level + random.normal()),
  'a random walk': (random, state) => (state.level += random.normal()),
  'a growing season on a trend': (random, _, t) =>
    t / 8 + (2 + t / 30) * Math.sin((Math.PI * t) / 6) + random.normal(),
};

async function compareWithPaper(job, scoreSettings) {
  const [ours, paper] = [await scoreSettings({}), await scoreSettings(PAPER_SETTINGS)];
  const formatScores = ({ mse, coverage }) =>
    `RMSE ${formatFigure(Math.sqrt(mse))}, ${formatPercent(coverage)} covered`;
  return {
    job: `GSM defaults, ${job}`,
    ours: formatScores(ours),
    peer: `Paper’s setting: ${formatScores(paper)}; baseline RMSE ${formatFigure(Math.sqrt(ours.baselineMse))}`,
  };
}

export async function* benchmarkGsmDefaults() {
  const scoreHoldout = async (past, heldOut, options, truth) =>
    scoreForecast(await (await analyse(past, options)).predict(heldOut), truth);
  const weather = readColumns(WEATHER);
  for (const response of ['tmax', 'ppt']) {
    const complete = filterTableRows(weather, (row) => !Number.isNaN(weather[response][row]));
    const [past, heldOut] = [true, false].map((isPast) =>
      filterTableRows(complete, (row) => complete.date[row] < '1996' === isPast),
    );
    yield await compareWithPaper(`Colorado ${response}`, (parameters) =>
      scoreHoldout(past, heldOut, createWeatherOptions(response, parameters), heldOut[response]),
    );
  }
  for (const [name, next] of Object.entries(PROCESSES)) {
    const random = new Random(11);
    const all = concatenateTables(
      Array.from({ length: 20 }, (_, site) => {
        const state = { level: 0 };
        return createSeriesTable(
          Array.from({ length: 138 }, (_, t) => next(random, state, t)),
          1,
          site,
        );
      }),
    );
    const [past, heldOut] = [true, false].map((isPast) =>
      filterTableRows(all, (row) => all.t[row] <= 120 === isPast),
    );
    yield await compareWithPaper(name, (parameters) =>
      scoreHoldout(past, heldOut, createOptions(parameters), heldOut.value),
    );
  }
  for (const name of hasSharedData ? [...Object.keys(PAPER_SERIES), 'airline'] : [])
    yield await compareWithPaper(name, (parameters) => fitAndForecast(readPaperSeries(name), parameters));
}
