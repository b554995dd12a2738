// IMLE: the experiments of Damas and Santos-Victor (2013), on three seeds each, and maps with its defaults.
import { mean, rootMeanSquare } from '../src/numeric/statistics';
import { analyse } from '../test/analyse.js';
import {
  simulateCrossRows,
  simulateLayeredTable,
  runCross,
  runSpiral,
  runTwoCosines,
  runTwoSheets,
} from '../test/imle-study.js';
import { benchmarkExampleBesideKriging } from './example-scores.js';
import { getMetric, formatFigure, formatValueRange, timeFit, withPool } from './tools.js';

const SEEDS = [1, 2, 3];
const formatSpan = (runs, name) => formatValueRange(runs.map((run) => run[name]));

export function* benchmarkImlePaper() {
  for (const [job, run, paper, maxError, minTwoFraction] of [
    ['Two sheets, Figure 5', runTwoSheets, '0.017', 0.025, 0.95],
    ['Spiral, Figure 6', runSpiral, 'below 0.065, with 39 experts', 0.09, 0.7],
    ['Two cosines, Figure 4', runTwoCosines, '0.039', 0.06, 0.95],
  ]) {
    const runs = SEEDS.map((seed) => run(seed));
    yield {
      job: `${job}: RMSE; share with two solutions; experts`,
      ours: ['rmse', 'two', 'experts'].map((name) => formatSpan(runs, name)).join('; '),
      peer: `The paper ${paper}. One value a location: ${formatSpan(runs, 'singleRmse')}`,
      target: `at most ${maxError}; at least ${minTwoFraction}`,
      isMet: runs.every(({ rmse, two }) => rmse <= maxError && two >= minTwoFraction),
    };
  }
  const [defaultRuns, highGrowthRuns] = [0.1, 0.2].map((growth) =>
    SEEDS.map((seed) => runCross(seed, growth)),
  );
  const describe = (runs) => ['rmse', 'experts', 'noise'].map((name) => formatSpan(runs, name)).join('; ');
  yield {
    job: 'Cross, Figure 2: RMSE; experts; shared noise',
    ours: `p₀ = 0.1: ${describe(defaultRuns)}. p₀ = 0.2: ${describe(highGrowthRuns)}`,
    target: 'at most 0.04, and more experts at 0.2',
    isMet: defaultRuns.every(
      (run, i) =>
        Math.max(run.rmse, highGrowthRuns[i].rmse) <= 0.04 && highGrowthRuns[i].experts > run.experts,
    ),
  };
}

export async function* benchmarkImleMaps() {
  yield* benchmarkExampleBesideKriging('wood', 'crps', { folds: 5, parameters: {} });
  for (const [rows, layers] of [500, 5000].flatMap((count) =>
    [1, 2, 3].map((layerCount) => [count, layerCount]),
  )) {
    const runs = [];
    for (const seed of SEEDS) {
      const test = simulateLayeredTable(1000, layers, seed + 10);
      const actual = await (
        await analyse(simulateLayeredTable(rows, layers, seed), { model: 'imle', seed })
      ).predict(test);
      runs.push({
        right: mean(actual.solutions.map((count) => count === layers)),
        rmse: rootMeanSquare(actual.branch_1.map((value, i) => value - test.lowest[i])),
      });
    }
    yield {
      job: `${rows} shuffled rows on ${layers} layers: share with that many solutions; RMSE of the lowest branch`,
      ours: `${formatSpan(runs, 'right')}; ${formatSpan(runs, 'rmse')}`,
    };
  }
}

export async function* benchmarkImleSpeed() {
  const rows = simulateCrossRows(200_000, 1);
  const table = {
    x: rows.map(([z]) => z[0]),
    y: rows.map(([z]) => z[1]),
    value: rows.map(([, [value]]) => value),
  };
  const timeModel = (model, parameters) => withPool((pool) => timeFit(1, table, { model, parameters }, pool));
  const baseline = await timeModel('local-gaussian-regression', { mode: 'lwr' });
  for (const order of ['shuffled', 'file']) {
    const { seconds, value } = await timeModel('imle', { order });
    yield {
      job: `imle, a track of 200,000 rows over the cross, order ${order}`,
      ours: `${formatFigure(seconds)} s, with ${getMetric(value, 'experts')} experts`,
      peer: `Locally weighted regression: ${formatFigure(baseline.seconds)} s`,
      target: 'about 5 s',
      isMet: seconds <= 6,
    };
  }
}
