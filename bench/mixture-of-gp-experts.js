// The mixture of GP experts: the experiments of Yuan and Neubauer (2009), and its time on house sales.
import { mean, variance } from '../src/numeric/statistics';
import { hasSharedData, readColumns, SHARED_DATA } from '../test/analyse.js';
import {
  createTestContext,
  fitMixture,
  fitMotorcycle,
  runRobotArmStudy,
  runToyStudy,
} from '../test/mixture-study.js';
import { benchmarkExampleBesideKriging } from './example-scores.js';
import { getMetric, formatFigure, measureSeconds, timeFit, withPool } from './tools.js';

const PRUNINGS = Object.entries({ published: { shouldMerge: false }, merged: { shouldMerge: true } });
const isWithin = (value, low, high) => value >= low && value <= high;

async function runSeeds(count, run) {
  const runs = [];
  for (let seed = 1; seed <= count; seed++) runs.push(await run(seed));
  return runs;
}

async function benchmarkMotorcycle(name, changes) {
  const runs = await runSeeds(6, (seed) => fitMotorcycle(seed, changes));
  const meetsTarget = ({ experts: [noisy, quiet] }) =>
    noisy.rows + quiet.rows >= 0.95 * 133 && isWithin(noisy.sd, 21, 26) && isWithin(quiet.sd, 1, 3);
  return {
    job: `Motorcycle, ${name}, 6 seeds: each expert’s noise (rows)`,
    ours: runs
      .map(({ experts }) =>
        experts.map(({ sd, rows }) => `${formatFigure(sd)} (${rows.toFixed(0)})`).join(', '),
      )
      .join('; '),
    peer: 'Paper: 23.46, 2.21',
    target: 'two hold 95%, with 21 to 26 and 1 to 3',
    isMet: runs.every(meetsTarget),
  };
}

async function benchmarkToy(name, changes, singleExpert) {
  const runs = await runSeeds(4, (seed) => runToyStudy(seed, changes));
  const meetsTarget = ({ loss, experts, branches }) =>
    loss <= 3.35 &&
    isWithin(experts.length, 2, 6) &&
    branches.every(
      ({ weight, mean: level }, i) => isWithin(weight, 0.3, 0.7) && Math.abs(level - [-12, -84][i]) <= 6,
    );
  return {
    job: `Toy, ${name}, 4 seeds: negative log density, experts, upper branch’s weight at 48`,
    ours: runs
      .map(
        ({ loss, experts, branches }) =>
          `${formatFigure(loss)}, ${experts.length}, ${formatFigure(branches[0].weight)}`,
      )
      .join('; '),
    peer: `One expert: ${singleExpert.map(({ loss }) => formatFigure(loss)).join(', ')}`,
    target: 'at most 3.35, 2 to 6, 0.3 to 0.7',
    isMet: runs.every(meetsTarget),
  };
}

async function benchmarkArm(name, changes, singleExpert) {
  const runs = await withPool((executor) =>
    runSeeds(3, (seed) => runRobotArmStudy(seed, changes, { executor })),
  );
  return {
    job: `Robot arm, ${name}, 3 seeds: mean miss, median miss, experts`,
    ours: runs
      .map((run) => `${formatFigure(run.mean)}, ${formatFigure(run.median)}, ${run.experts.length}`)
      .join('; '),
    peer: `One expert: ${formatFigure(singleExpert.mean)}; paper: 0.00067 with 5`,
    target: 'a mean below 0.003',
    isMet: runs.every((run) => run.mean < 0.003),
  };
}

export async function* benchmarkMixtureStudies() {
  const [toyAlone, armAlone] = [
    await runSeeds(4, (seed) => runToyStudy(seed, { experts: 1 })),
    await runRobotArmStudy(1, { experts: 1 }),
  ];
  for (const pruning of PRUNINGS) {
    yield await benchmarkMotorcycle(...pruning);
    yield await benchmarkToy(...pruning, toyAlone);
    yield await benchmarkArm(...pruning, armAlone);
  }
}

/** For its time: the paper's errors are not reached. */
export async function* benchmarkMixturePumadyn() {
  const job = 'Pumadyn, 7,168 rows in 32 inputs, one expert of 50 points: MSE over variance';
  if (!hasSharedData) return yield { job, ours: 'No data' };
  const { y, ...inputs } = readColumns(`${SHARED_DATA}/pumadyn32nm/pumadyn32nm.csv`);
  const sliceInputs = (start, end) => Object.values(inputs).map((input) => input.slice(start, end));
  const data = { inputs: sliceInputs(0, 7168), outputs: [y.slice(0, 7168)] };
  const { value: fit, seconds } = await withPool((pool) =>
    measureSeconds(() => fitMixture(data, { experts: 1, active: 50 }, createTestContext(1, pool))),
  );
  const [forecasts, truth] = [await fit.predict(sliceInputs(7168)), Float64Array.from(y.slice(7168))];
  const error = mean(truth.map((value, i) => (value - forecasts[i][0].mean) ** 2)) / variance(truth);
  yield { job, ours: `${formatFigure(error)} in ${formatFigure(seconds)} s`, peer: 'Paper: 0.0196' };
}

export async function* benchmarkMixtureSpeed() {
  const { lon, lat, price } = readColumns('public/examples/lucas-county.csv');
  const subsample = (values) =>
    Array.from({ length: 10_000 }, (_, i) => values[Math.floor((i * values.length) / 10_000)]);
  const table = { lon: subsample(lon), lat: subsample(lat), value: subsample(price).map(Math.log) };
  const timeModel = (model) => withPool((pool) => timeFit(1, table, { model, data: {} }, pool));
  const { value, seconds } = await timeModel('mixture-of-gp-experts');
  yield {
    job: 'Mixture of GP experts, 10,000 house sales',
    ours: `${formatFigure(seconds)} s, ${getMetric(value, 'regimes')} regimes`,
    peer: `GRBCM ${formatFigure((await timeModel('grbcm')).seconds)} s`,
    target: 'about 30 s',
    isMet: seconds < 36,
  };
}

export const benchmarkMixtureExample = () => benchmarkExampleBesideKriging('aquifers', 'crps');
