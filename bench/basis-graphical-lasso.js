// The basis graphical lasso on known graphs, on observations held out, and its speed.
import { Session } from '../src/analysis/pipeline/session';
import { Random } from '../src/numeric/random';
import { analyse, createFile, readColumns, createTestRecipe } from '../test/analyse.js';
import { computeMean, DESIGN_A, runDesignA, simulateLinks } from '../test/graphical-lasso-study.js';
import { filterTableRows } from '../test/stations.js';
import { getMetric, formatFigure, measureSeconds, timeFit, withPool } from './tools.js';

const WEATHER = 'public/examples/colorado-monthly.csv';
const ON_WEATHER = {
  model: 'basis-graphical-lasso',
  response: 'tmax',
  roles: { time: ['date'], variables: ['tmin', 'ppt'] },
  data: {},
};

export async function* benchmarkBglAccuracy() {
  for (const reference of DESIGN_A) {
    const runs = [];
    for (const seed of [1, 2, 3, 4, 5]) runs.push(await runDesignA(reference, seed));
    const [error, detectionRate, falseRate, diagonal] = [
      'error',
      'detectionRate',
      'falseRate',
      'diagonal',
    ].map((name) => computeMean(runs.map((run) => run[name])));
    yield {
      job: `Basis graphical lasso, design (a), ${reference.label}`,
      ours: `error ${formatFigure(error)}, found ${formatFigure(detectionRate)}, false ${formatFigure(falseRate)}, diagonal ${formatFigure(diagonal)}`,
      peer: `NumPy: ${reference.error}, ${reference.detectionRate}, ${reference.falseRate}`,
      target: 'Within 0.03, 0.08 and 0.08',
      isMet:
        Math.abs(error - reference.error) <= 0.03 &&
        Math.max(
          Math.abs(detectionRate - reference.detectionRate),
          Math.abs(falseRate - reference.falseRate),
        ) <= 0.08,
    };
  }
}

export async function* benchmarkBglHoldout() {
  const [weather, random] = [readColumns(WEATHER), new Random(1)];
  const dates = [...new Set(weather.date)].sort();
  const patterns = {
    '5% of the rows': weather.date.map(() => random.uniform() < 0.05),
    'the west in every 11th month': weather.date.map(
      (date, row) => dates.indexOf(date) % 11 === 5 && weather.lon[row] < -105,
    ),
  };
  for (const [name, isHeldOut] of Object.entries(patterns)) {
    const training = filterTableRows(weather, (row) => !isHeldOut[row]);
    const heldOut = filterTableRows(weather, (row) => isHeldOut[row] && !Number.isNaN(weather.tmax[row]));
    const { mean, sd_obs: sd } = await (await analyse(training, ON_WEATHER)).predict(heldOut);
    const climatology = heldOut.tmax.map((_, i) =>
      computeMean(
        training.tmax.filter(
          (value, row) =>
            !Number.isNaN(value) &&
            training.station[row] === heldOut.station[i] &&
            training.date[row].endsWith(heldOut.date[i].slice(4)),
        ),
      ),
    );
    const formatRmse = (estimates) =>
      formatFigure(Math.sqrt(computeMean(heldOut.tmax.map((value, i) => (value - estimates[i]) ** 2))));
    const covered = computeMean(heldOut.tmax.map((value, i) => Math.abs(value - mean[i]) <= 1.96 * sd[i]));
    yield {
      job: `Basis graphical lasso, Colorado tmax without ${name}`,
      ours: `RMSE ${formatRmse(mean)}, ${Math.round(100 * covered)}% covered`,
      peer: `The station’s monthly mean: ${formatRmse(climatology)}`,
    };
  }
}

export async function* benchmarkBglSpeed() {
  const weather = readColumns(WEATHER);
  const { value, seconds } = await withPool((pool) => timeFit(2, weather, ON_WEATHER, pool));
  yield {
    job: 'Basis graphical lasso, the Colorado example with the defaults',
    ours: `${formatFigure(seconds)} s`,
    target: '4 s',
    isMet: seconds <= 4,
  };
  const [session, file] = [new Session({ needsCharts: true }), createFile(weather)];
  const timeRefit = async (parameters) =>
    (
      await measureSeconds(() =>
        session.analyse(createTestRecipe({ ...ON_WEATHER, parameters }), file, {}, () => {}),
      )
    ).seconds;
  const { sparsity } = value.result.parameters;
  await timeRefit({});
  for (const [name, parameters] of Object.entries({
    'the level': { level: 2 },
    λ: { sparsity: 2 * sparsity },
    ρ: { sparsity, penalty: 'fused', fusion: sparsity },
  }))
    yield { job: `A move of ${name}`, ours: `${formatFigure(await timeRefit(parameters))} s` };
}

export async function* benchmarkBglScale() {
  const { table, options } = simulateLinks({
    side: 50,
    variables: 10,
    waves: 200,
    replicates: 60,
    noise: 0.3,
  });
  for (const [name, parameters] of Object.entries({
    'λ given': { levels: 200, sparsity: 0.1 },
    'λ cross-validated': { levels: 200 },
  })) {
    const { value, seconds } = await withPool((pool) => timeFit(1, table, { ...options, parameters }, pool));
    yield {
      job: `Basis graphical lasso, 2,500 sites × 10 variables × 60 replicates, 200 levels, ${name}`,
      ours: `${formatFigure(seconds)} s, ${getMetric(value, 'links')} links`,
    };
  }
}
