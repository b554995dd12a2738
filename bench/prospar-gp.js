// ProSpar-GP: experiments after Li and Mak (2023), its example, and its speed.
import { analyse } from '../test/analyse.js';
import { runMichalewicz, runRipple } from '../test/prospar-study.js';
import { benchmarkExampleBesideKriging } from './example-scores.js';
import { hills, computeScores, timeSurfaces } from './large.js';
import { formatFigure, measureSeconds, withPool } from './tools.js';

const SEEDS = [1, 2, 3];
const formatList = (runs, getValue) => runs.map((run) => formatFigure(getValue(run))).join(', ');

async function runSeeds(seeds, run) {
  const runs = [];
  for (const seed of seeds) runs.push(await run(seed));
  return runs;
}

export async function* benchmarkProsparMichalewicz() {
  const run = (experts, size) => async (seed) => {
    const { value, seconds } = await measureSeconds(() => runMichalewicz({ experts, size, seed }));
    return { ...value, seconds };
  };
  const [product, single] = [await runSeeds([1, 2], run(12, 16)), await runSeeds([1], run(1, 192))];
  const describe = (runs) =>
    ['rmse', 'crps', 'seconds'].map((name) => `${name} ${formatList(runs, (run) => run[name])}`).join('; ');
  yield {
    job: 'Michalewicz in 2 inputs, 20,000 rows, 12 experts of 16 points',
    ours: describe(product),
    peer: `One expert of 192: ${describe(single)}`,
    target: 'RMSE below 0.02, and below half of one expert’s',
    isMet: product.every(({ rmse }) => rmse < Math.min(0.02, single[0].rmse / 2)),
  };
}

export async function* benchmarkProsparRipple() {
  const describe = (runs) =>
    ['rmse', 'coverage', 'inner', 'outer']
      .map((name) => `${name} ${formatList(runs, (run) => run[name])}`)
      .join('; ');
  const runRipples = (options) =>
    runSeeds(SEEDS, (seed) => runRipple({ experts: 9, size: 5, seed, ...options }));
  const runs = await runRipples({});
  yield {
    job: 'Ripples on [−2, 2], 9 experts of 5 points; inner and outer are median lengths',
    ours: describe(runs),
    peer: `One expert of 45: rmse ${formatList(await runRipples({ experts: 1, size: 45 }), ({ rmse }) => rmse)}`,
    target: 'RMSE below 0.06 and outer / inner above 4, in 2 seeds of 3',
    isMet: runs.filter(({ rmse, inner, outer }) => rmse < 0.06 && outer > 4 * inner).length >= 2,
  };
  yield {
    job: 'Ripples on [−4, 4], the best of 4 starts',
    ours: `rmse ${formatList(await runRipples({ halfWidth: 4, starts: 4 }), ({ rmse }) => rmse)}`,
    peer: `One start: rmse ${formatList(await runRipples({ halfWidth: 4 }), ({ rmse }) => rmse)}`,
  };
}

export const benchmarkProsparExample = () => benchmarkExampleBesideKriging('ridges', 'rmse');

export async function* benchmarkProsparSpeed() {
  const [table, test] = [hills(20_000), hills(2000, 2)];
  const [ours, peer] = [await timeSurfaces('prospar-gp', table), await timeSurfaces('grbcm', table)];
  const timeWithoutInterim = (model) =>
    withPool(async (executor) => {
      const { value, seconds } = await measureSeconds(() => analyse(table, { model }, { executor }));
      return `with nothing shown meanwhile ${formatFigure(seconds)} s; RMSE ${formatFigure(computeScores(await value.predict(test), test.value).rmse)}`;
    });
  const describe = ({ first, fit, whole }) =>
    `first surface ${formatFigure(first)} s, fit ${formatFigure(fit)} s, with 256 cells ${formatFigure(whole)} s`;
  yield {
    job: 'prospar-gp, 20,000 rows',
    ours: `${describe(ours)}; ${await timeWithoutInterim('prospar-gp')}`,
    peer: `grbcm: ${describe(peer)}; ${await timeWithoutInterim('grbcm')}`,
    target: 'fit in about 15 s, first surface in 2 s',
    isMet: ours.fit <= 16.5 && ours.first <= 2,
  };
}
