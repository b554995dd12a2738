// Clustered compositional regression on the paper's simulations, and its speed. REPLICATES sets the number of runs.
import { summarisePosterior } from '../src/models/clustered-compositional/posterior';
import { quantile } from '../src/numeric/statistics';
import { hasSharedData } from '../test/analyse.js';
import {
  AS_IN_THE_PAPER,
  fitOnGraph,
  computeReferenceRand,
  SETTINGS,
  simulateShares,
  readStates,
} from '../test/compositional-study.js';
import { SHARES, simulateWithShares } from '../test/model-needs.js';
import { measureBest, getMetric, formatFigure, timeFit, withPool } from './tools.js';

const REPLICATES = Number(process.env.REPLICATES ?? 30);
/** Median Rand indices, by setting and partition. */
const PAPER = [
  [0.93, 0.92],
  [0.86, 0.82],
];

const median = (values) => quantile(Float64Array.from(values).sort(), 0.5);

async function runStudy(setting, truth, links, parameters) {
  const actual = [];
  for (let seed = 1; seed <= REPLICATES; seed++) {
    const { chosen, runs } = await fitOnGraph(simulateShares(truth, setting, seed), links, parameters, seed);
    const [rand, unsmoothed] = [chosen, summarisePosterior(runs[0])].map(({ clusters }) =>
      computeReferenceRand(clusters, truth),
    );
    actual.push({ rand, unsmoothed, hasThree: chosen.order.length === 3 });
  }
  return {
    rand: median(actual.map(({ rand }) => rand)),
    unsmoothed: median(actual.map(({ unsmoothed }) => unsmoothed)),
    withThree: actual.filter(({ hasThree }) => hasThree).length,
  };
}

export const benchmarkCompositionalStudies = () =>
  runStudies('the paper’s prior, one chain', { ...AS_IN_THE_PAPER, chains: 1 });
export const benchmarkCompositionalDefaults = () => runStudies('the defaults', {});

async function* runStudies(name, parameters) {
  const target = 'within 0.02 of the paper, and 3 clusters in 70%';
  if (!hasSharedData) return yield { job: 'The 51 states', ours: 'The data are absent', target };
  const { links, partitions } = readStates();
  for (const [s, setting] of SETTINGS.entries())
    for (const [p, truth] of partitions.entries()) {
      const { rand, unsmoothed, withThree } = await runStudy(setting, truth, links, parameters);
      yield {
        job: `Setting ${s + 1}, partition ${p + 1}, ${name}`,
        ours: `Rand ${formatFigure(rand)} (${formatFigure(unsmoothed)} with λ = 0); 3 clusters in ${withThree} of ${REPLICATES}`,
        peer: `The paper: ${PAPER[s][p]}`,
        target,
        isMet: rand >= PAPER[s][p] - 0.02 && withThree >= 0.7 * REPLICATES,
      };
    }
}

export async function* benchmarkCompositionalSpeed() {
  const [job, target] = ['51 states, 14 values of λ, 3 chains of 1,500 sweeps each', '1 s'];
  if (!hasSharedData) return yield { job, ours: 'The data are absent', target };
  const { links, partitions } = readStates();
  const data = simulateShares(partitions[0], SETTINGS[0], 1);
  const pooled = await withPool((pool) => measureBest(3, () => fitOnGraph(data, links, {}, 1, pool)));
  const alone = await measureBest(2, () => fitOnGraph(data, links, {}, 1));
  yield {
    job,
    ours: `${formatFigure(pooled.seconds)} s`,
    peer: `One core: ${formatFigure(alone.seconds)} s`,
    target,
    isMet: pooled.seconds <= 1,
  };
}

export async function* benchmarkCompositionalScale() {
  const options = { model: 'clustered-compositional', predictors: ['a', 'b', ...SHARES] };
  const { value, seconds } = await withPool((pool) => timeFit(1, simulateWithShares(3000), options, pool));
  yield {
    job: '3,000 points, 14 values of λ, 3 chains each',
    ours: `${formatFigure(seconds)} s, ${getMetric(value, 'clusters')} clusters`,
  };
}
