import { createContext } from '../src/analysis/pipeline/context';
import { prepareData } from '../src/analysis/pipeline/prepare';
import { forecastFold } from '../src/analysis/validation/forecast';
import { createOutageFolds } from '../src/analysis/validation/time-folds';
import { groupPointsBySite } from '../src/geo/kd-tree';
import { inlaSpde } from '../src/models/inla-spde/declaration';
import { createDifferenceObjective } from '../src/models/inla-spde/differences';
import { Evaluator } from '../src/models/inla-spde/evaluate';
import { buildPriorPrecision } from '../src/models/inla-spde/prior';
import { resolveSettings } from '../src/models/parameters';
import { cpuBackend } from '../src/numeric/backend';
import { getSolver } from '../src/numeric/solver';
import { NORMAL_95 } from '../src/numeric/special';
import { range, rootMeanSquare } from '../src/numeric/statistics';
import { openTable, readText, createTestRecipe } from '../test/analyse.js';
import {
  createGridDiffusion,
  FLAT_SPACE,
  toLogValues,
  recoverParameters,
  TRUTH,
} from '../test/space-time-study.js';
import { measureBest, getMetric, formatFigure, timeFit, withPool } from './tools.js';

const OZONE = 'public/examples/ozone.csv';
const OZONE_OPTIONS = { model: 'inla-spde', response: 'ozone', roles: { time: ['date'] }, data: {} };

const createPoolContext = (executor) =>
  createContext({ model: 'inla-spde', seed: 1, backend: cpuBackend, executor });

export async function* benchmarkInlaRecovery() {
  for (const effects of [0, 6]) {
    for (const seed of [1, 2, 3]) {
      const design = { side: 12, steps: 30, stations: 288, effects, seed };
      const { estimates, sds, zScores, fixedZScores } = await recoverParameters(design, createPoolContext());
      const worst = Math.max(...[...zScores, ...fixedZScores].map(Math.abs));
      yield {
        job: `Recovery of noise, range, range in time and sd, with ${effects} fixed effects, seed ${seed}`,
        ours: `${estimates.map(formatFigure).join(', ')}; log sds ${sds.map(formatFigure).join(', ')}; at worst ${formatFigure(worst)} sds off`,
        peer: `The truth: ${Object.values(TRUTH).join(', ')}`,
        target: 'within 3 sds',
        isMet: worst < 3,
      };
    }
  }
}

async function timeFactor(steps, solver) {
  // Two empty steps are added to those with observations.
  const latent = createGridDiffusion({ side: 17, steps: steps - 2, stations: 10, solver });
  const values = buildPriorPrecision(latent, toLogValues(TRUTH));
  return (await measureBest(3, () => getSolver(latent.symbolic).factor(values))).seconds;
}

export async function* benchmarkInlaSteps() {
  const [short, long, sparse] = [await timeFactor(45), await timeFactor(90), await timeFactor(90, 'sparse')];
  yield {
    job: 'Arrowhead Cholesky on 289 nodes, 90 steps against 45',
    ours: `${formatFigure(long)} s, ${formatFigure(long / short)} times as long`,
    peer: `The sparse solver: ${formatFigure(sparse)} s`,
    target: '1.7 to 2.4 times',
    isMet: long > 1.7 * short && long < 2.4 * short,
  };

  const latent = createGridDiffusion({ side: 17, steps: 30, stations: 150 });
  const at = Float64Array.from(Object.values(toLogValues(TRUTH)));
  async function timeGradient(executor) {
    const evaluator = new Evaluator(latent, FLAT_SPACE, createPoolContext(executor));
    return (
      await measureBest(3, () =>
        createDifferenceObjective((points) => evaluator.values(points), false).gradient(at),
      )
    ).seconds;
  }
  const [singleCore, pooled] = [await timeGradient(), await withPool(timeGradient)];
  yield {
    job: 'A gradient by differences on 289 nodes and 30 steps, across the pool',
    ours: `${formatFigure(pooled)} s, ${formatFigure(singleCore / pooled)} times faster`,
    peer: `One core: ${formatFigure(singleCore)} s`,
    target: '1.5 times faster',
    isMet: singleCore > 1.5 * pooled,
  };
}

async function timeFrame({ state, prepared: { data } }) {
  const [[west, east], [south, north]] = [range(data.x), range(data.y)];
  const x = new Float64Array(10_000).map((_, i) => west + ((east - west) * (i % 100)) / 99);
  const y = x.map((_, i) => south + ((north - south) * Math.floor(i / 100)) / 99);
  const engine = await inlaSpde.load();
  let step = 0;
  return (await measureBest(20, () => engine.predict(state, { x, y, steps: x.slice().fill(step++) })))
    .seconds;
}

export async function* benchmarkInlaOzone() {
  const fit = (options) =>
    withPool((pool) => timeFit(1, readText(OZONE), { ...OZONE_OPTIONS, ...options }, pool));
  const whole = await fit();
  yield {
    job: 'Ozone over 90 days, inla-spde, defaults',
    ours: `${formatFigure(whole.seconds)} s on ${getMetric(whole.value, 'nodes')} nodes; a frame of 10,000 locations in ${formatFigure(1000 * (await timeFrame(whole.value)))} ms`,
    target: 'about a minute',
    isMet: whole.seconds < 66,
  };

  const { edge, merge, band } = whole.value.result.parameters;
  const steps = [{ kind: 'filter', filters: [{ column: 'date', test: '<1987-07-18' }] }];
  const half = await fit({ data: { steps }, parameters: { edge, merge, band } });
  const countSearchSteps = ({ value }) => value.state.searchResult.mode.trace.length;
  const growth = whole.seconds / countSearchSteps(whole) / (half.seconds / countSearchSteps(half));
  yield {
    job: 'The same against its first 45 days, on that mesh',
    ours: `${formatFigure(whole.seconds / half.seconds)} times as long, and ${formatFigure(growth)} times for each step of the search`,
    peer: `45 days: ${formatFigure(half.seconds)} s in ${countSearchSteps(half)} steps of the search, against ${countSearchSteps(whole)}`,
    target: 'at most 2.4 times',
    isMet: whole.seconds < 2.4 * half.seconds,
  };
}

export async function* benchmarkInlaOutage() {
  const { data } = prepareData(await openTable(OZONE), inlaSpde, createTestRecipe(OZONE_OPTIONS));
  const outage = createOutageFolds(data, 5)[0];
  const stations = groupPointsBySite(data)
    .filter((_, site) => site % 10 === 0)
    .flat();
  const plain = { level: false, lasting: false, site_offsets: 'off' };
  for (const [job, fold, parameters, maxRmse] of [
    ['western outages, defaults', outage, {}, 13.5],
    ['western outages, the diffusion field alone', outage, plain, 13.5],
    ['every tenth station held out, defaults', stations, {}],
  ]) {
    const settings = resolveSettings(inlaSpde.parameters, parameters);
    const { mean, sd } = await forecastFold(await inlaSpde.load(), settings, data, fold, createPoolContext());
    const errors = mean.map((value, i) => value - data.response.values[fold[i]]);
    const covered = errors.filter((error, i) => Math.abs(error) < NORMAL_95 * sd[i]).length / fold.length;
    yield {
      job: `Ozone, inla-spde, ${job}`,
      ours: `RMSE ${rootMeanSquare(errors).toFixed(2)} and 95% coverage ${covered.toFixed(3)} on ${fold.length} observations`,
      ...(maxRmse && {
        target: `RMSE ≤ ${maxRmse}, as for the smoother`,
        isMet: rootMeanSquare(errors) <= maxRmse,
      }),
    };
  }
}
