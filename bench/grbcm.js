// GRBCM: the experiments of Liu, Cai, Wang and Ong (2018), and large maps.
import { Random } from '../src/numeric/random';
import { analyse, hasSharedData, readColumns, SHARED_DATA } from '../test/analyse.js';
import { createGrbcmContext, runAsPublished, runRipples, runToy } from '../test/committee.js';
import { describeRun, getGrowth, hills, runOnModis, computeScores, timeSurfaces } from './large.js';
import { formatFigure, withPool } from './tools.js';

const formatRules = (rules, describe) =>
  Object.entries(rules)
    .map(([name, rule]) => `${name} ${describe(rule).map(formatFigure).join(', ')}`)
    .join('; ');

async function* toy() {
  for (const seed of [1, 2, 3]) {
    const { grbcm, ...others } = await withPool((pool) => runToy(10_000, 500, seed, pool));
    const describe = ({ variance, coverage, msll }) => [variance, coverage, msll];
    yield {
      job: `Toy of Eq. 17, seed ${seed}: variance, coverage, MSLL`,
      ours: formatRules({ grbcm }, describe),
      peer: formatRules(others, describe),
      target: '0.25 ± 0.02, 0.92 to 0.97, below −1.3',
      isMet:
        Math.abs(grbcm.variance - 0.25) <= 0.02 &&
        grbcm.coverage >= 0.92 &&
        grbcm.coverage <= 0.97 &&
        grbcm.msll < -1.3,
    };
  }
}

async function kin40k() {
  const row = { job: 'kin40k, 10,000 rows in 16 experts: SMSE, MSLL', target: 'at most 0.024 and −1.93' };
  if (!hasSharedData) return { ...row, ours: 'No data' };
  const { y, ...inputs } = readColumns(`${SHARED_DATA}/kin40k/kin40k.csv`);
  const part = (start, end) => ({
    inputs: Object.values(inputs).map((input) => Float64Array.from(input.slice(start, end))),
    values: Float64Array.from(y.slice(start, end)),
  });
  const { grbcm, ...others } = await withPool((pool) =>
    runAsPublished(part(0, 10_000), part(10_000), 625, createGrbcmContext(1, pool)),
  );
  const describe = ({ smse, msll }) => [smse, msll];
  return {
    ...row,
    ours: formatRules({ grbcm }, describe),
    peer: `The paper 0.0223, −1.993; ${formatRules(others, describe)}`,
    isMet: grbcm.smse <= 0.024 && grbcm.msll <= -1.93,
  };
}

export async function* benchmarkGrbcmChecks() {
  yield* toy();
  yield await kin40k();
  for (const noise of [0.05, 0.5]) {
    const describe = ({ rmse, coverage }) => [rmse, coverage];
    // Two experts make the exact process.
    const { published: exact } = await runRipples(noise, 1, 1500);
    yield {
      job: `Ripples with noise of sd ${noise}: RMSE against the truth, coverage`,
      ours: formatRules(await runRipples(noise, 1), describe),
      peer: formatRules({ exact }, describe),
    };
  }
}

/** `count` random rows to fit, and up to 1,500 others to predict. */
function split(columns, count) {
  const order = [...new Random(3).permutation(columns.value.length)];
  const part = (rows) =>
    Object.fromEntries(
      Object.entries(columns).map(([name, values]) => [name, rows.map((row) => values[row])]),
    );
  return [part(order.slice(0, count)), part(order.slice(count, count + 1500))];
}

function readRealTables() {
  const houses = readColumns('public/examples/lucas-county.csv');
  const eastward = Math.cos((houses.lat[0] * Math.PI) / 180);
  const tables = {
    'Lucas County, log price': {
      x: houses.lon.map((lon) => lon * eastward),
      y: houses.lat,
      value: houses.price.map(Math.log),
    },
  };
  if (!hasSharedData) return tables;
  const { lon, lat, temp } = readColumns(`${SHARED_DATA}/modis/train.csv`);
  return { ...tables, MODIS: { x: lon, y: lat, value: temp } };
}

/** On tables that make many experts, yet which kriging can still take. */
export async function* benchmarkGrbcmBesideKriging() {
  for (const [name, columns] of Object.entries(readRealTables())) {
    const [training, test] = split(columns, 4000);
    const scoreModel = (model, parameters) =>
      withPool(async (executor) => {
        const { predict } = await analyse(training, { model, parameters }, { executor });
        return computeScores(await predict(test), test.value);
      });
    const kriging = await scoreModel('kriging', {});
    for (const parameters of [
      {},
      { neighbours: 1000 },
      { rule: 'grbcm-noise-free' },
      { rule: 'grbcm' },
      { rule: 'grbcm', covariance: 'gaussian' },
    ]) {
      const { rmse, coverage } = await scoreModel('grbcm', parameters);
      yield {
        job: `${name}, 4,000 rows: grbcm ${JSON.stringify(parameters)}`,
        ours: `RMSE ${formatFigure(rmse)}, ${(rmse / kriging.rmse).toFixed(3)} of kriging’s; coverage ${formatFigure(coverage)}`,
        peer: `Kriging: RMSE ${formatFigure(kriging.rmse)}; coverage ${formatFigure(kriging.coverage)}`,
        ...(!parameters.rule && { target: 'within 5%', isMet: rmse <= 1.05 * kriging.rmse }),
      };
    }
  }
}

export async function* benchmarkGrbcmMaps() {
  const { first, fit, whole } = await timeSurfaces('grbcm', hills(100_000));
  yield {
    job: 'grbcm, 100,000 points',
    ours: `First surface ${formatFigure(first)} s, fit ${formatFigure(fit)} s, with 256 cells ${formatFigure(whole)} s`,
    target: '3 s, 30 s, 40 s',
    isMet: first <= 3 && fit <= 30 && whole <= 40,
  };
  if (hasSharedData)
    yield {
      job: 'grbcm, MODIS',
      ours: describeRun(runOnModis('grbcm')),
      peer: `As published: ${describeRun(runOnModis('grbcm', ['--set', 'rule=grbcm', '--set', 'covariance=gaussian']))}`,
    };
}

export async function* benchmarkGrbcmMillion() {
  const { time, memory, ...row } = getGrowth('grbcm');
  yield { ...row, target: 'no faster than n^1.1', isMet: time <= 1.1 && memory <= 1.1 };
}
