// hetGP: the experiments of Binois, Gramacy and Ludkovski (2018), and its time beside kriging's.
import { groupReplicates } from '../src/models/hetgp/replicates';
import { Random } from '../src/numeric/random';
import { analyse, hasSharedData, readColumns, SHARED_DATA, simulate } from '../test/analyse.js';
import {
  ANCHORED,
  computeMean,
  runEpidemicStudy,
  fitCore,
  MOTORCYCLE,
  scoreMotorcycleSplits,
  createPlan,
  createSample,
} from '../test/hetgp-study.js';
import { benchmarkExampleBesideKriging } from './example-scores.js';
import { formatFigure, measureSeconds, timeFit, withPool } from './tools.js';

const ESTIMATIONS = Object.entries({ published: {}, anchored: ANCHORED });
const isWithin = (value, low, high) => value >= low && value <= high;

function summariseScores(scores) {
  const [nlpd, nmse] = ['nlpd', 'nmse'].map((name) => computeMean(scores.map((score) => score[name])));
  const sd = Math.sqrt(computeMean(scores.map((score) => (score.nlpd - nlpd) ** 2)));
  return { nlpd, nmse, text: `${formatFigure(nlpd)} ± ${formatFigure(sd)}, ${formatFigure(nmse)}` };
}

async function* benchmarkMotorcycle(name, changes) {
  const splits = await scoreMotorcycleSplits(300, changes);
  const [selected, homoscedastic] = [summariseScores(splits.selected), summariseScores(splits.homoscedastic)];
  yield {
    job: `Motorcycle, 300 splits, ${name}: NLPD, NMSE`,
    ours: selected.text,
    peer: `Homoscedastic ${homoscedastic.text}`,
    target: '4.26 ± 0.08 and 4.59 ± 0.05; 0.22 to 0.31',
    isMet:
      isWithin(selected.nlpd, 4.18, 4.34) &&
      isWithin(homoscedastic.nlpd, 4.54, 4.64) &&
      isWithin(selected.nmse, 0.22, 0.31),
  };
  const { replicates } = groupReplicates(createSample([MOTORCYCLE.times], MOTORCYCLE.accel));
  const fit = await fitCore(replicates, createPlan('matern52', 1, [1, 50], changes));
  const sds = [...(await fit.predict([[10, 20, 30, 50]])).noise].map(Math.sqrt);
  yield {
    job: `Motorcycle, all rows, ${name}: log L; noise at 10, 20, 30, 50 ms`,
    ours: `${fit.selected.likelihood.value.toFixed(1)}; ${sds.map(formatFigure).join(', ')}`,
    peer: `Homoscedastic ${fit.homoscedastic.objective.toFixed(1)}`,
    target: 'above −590; below 4 at 10 ms, 25 to 38 at 30 ms',
    isMet: fit.selected.likelihood.value > -590 && sds[0] < 4 && isWithin(sds[2], 25, 38),
  };
}

async function* benchmarkEpidemics(name, changes) {
  for (const [title, design] of [
    ['Epidemic', {}],
    ['Epidemic with the tied row I = 0', { minInfected: 0, floor: 0.1 }],
  ]) {
    const runs = [];
    for (const seed of [1, 2, 3]) runs.push(await runEpidemicStudy(seed, { ...design, ...changes }));
    const formatList = (key) => runs.map((run) => formatFigure(run[key])).join(', ');
    yield {
      job: `${title}, ${name}: RMSE of the noise sd`,
      ours: formatList('joint'),
      peer: `Empirical ${formatList('empirical')}; even ${formatList('homoscedastic')}`,
      ...(!design.floor && { target: 'below 4', isMet: runs.every(({ joint }) => joint < 4) }),
    };
  }
}

/** Appendix A.2. The dense fit takes every row as a site of its own. */
async function benchmarkWoodbury() {
  const random = new Random(1);
  const [first, second] = [0, 1].map(() =>
    Array.from(random.permutation(100), (cell) => -2 + 0.06 * (cell + random.uniform())),
  );
  const sites = first.flatMap((_, site) => Array(Math.ceil(50 * random.uniform())).fill(site));
  const [u, v] = [first, second].map((values) => sites.map((site) => values[site]));
  const sample = createSample(
    [u, v],
    u.map((x, i) => x * Math.exp(-x * x - v[i] ** 2) + 0.01 * random.normal()),
  );
  const { inputs, response } = sample;
  const rows = {
    sites: inputs,
    means: response,
    counts: response.map(() => 1),
    variances: response.map(() => 0),
  };
  const plan = createPlan('gaussian', 2, [0.1, 10], { link: undefined });
  const few = await measureSeconds(() => fitCore(groupReplicates(sample).replicates, plan));
  const all = await measureSeconds(() => fitCore(rows, plan));
  const getThetas = ({ value }) =>
    Array.from(value.homoscedastic.parameters.kernel.lengths, (length) => length ** 2);
  const describe = (run) =>
    `${getThetas(run)
      .map((theta) => theta.toFixed(4))
      .join(', ')} in ${formatFigure(run.seconds)} s`;
  return {
    job: `θ from 100 sites and from their ${sites.length} rows`,
    ours: describe(few),
    peer: describe(all),
    target: 'agreement to 1e-3',
    isMet: getThetas(few).every((theta, k) => Math.abs(theta - getThetas(all)[k]) < 1e-3),
  };
}

export async function* benchmarkHetgpStudies() {
  for (const estimation of ESTIMATIONS) yield* benchmarkMotorcycle(...estimation);
  for (const estimation of ESTIMATIONS) yield* benchmarkEpidemics(...estimation);
  yield await benchmarkWoodbury();
}

/** Section 5.2, on the split and in the units of the authors' package. */
export async function* benchmarkHetgpAto() {
  if (!hasSharedData) return yield { job: 'Assemble to order', ours: 'No data' };
  const table = readColumns(`${SHARED_DATA}/ato/ato.csv`);
  const scaleInputs = (sites) =>
    [1, 2, 3, 4, 5, 6, 7, 8].map((k) => sites.map((site) => (table[`b${k}`][site] - 1) / 19));
  const getObservation = (site, run) => (table[`y${run}`][site] - 43.2228) / Math.sqrt(1229.504);
  const runs = table.train_reps.map((cell) => (Number.isNaN(cell) ? [] : String(cell).split(' ')));
  const heldOut = [...runs.keys()].filter((site) => runs[site].length === 0);
  const sites = runs.flatMap((replicates, site) => replicates.map(() => site));
  const { replicates } = groupReplicates(
    createSample(
      scaleInputs(sites),
      runs.flatMap((replicates, site) => replicates.map((run) => getObservation(site, run))),
    ),
  );
  for (const [name, changes] of ESTIMATIONS) {
    const plan = createPlan('matern52', 8, [0.01, 10], changes);
    const { value: fit, seconds } = await withPool((pool) =>
      measureSeconds(() => fitCore(replicates, plan, pool)),
    );
    async function computeScore(fitted) {
      const { mean, variance, noise } = await fit.predict(scaleInputs(heldOut), fitted);
      const computeSiteScores = (site, i) =>
        Array.from({ length: 10 }, (_, run) => {
          const total = variance[i] + noise[i];
          return -((getObservation(site, run + 1) - mean[i]) ** 2) / total - Math.log(total);
        });
      return computeMean(heldOut.flatMap(computeSiteScores)).toFixed(3);
    }
    yield {
      job: `Assemble to order, 1,000 sites in 8 inputs, ${name}: score`,
      ours: `${await computeScore(fit.selected)} in ${formatFigure(seconds)} s`,
      peer: `Homoscedastic ${await computeScore(fit.homoscedastic)}; the package’s stored fit 3.395`,
    };
  }
}

export function simulateStations(sites, repeats) {
  const random = new Random(1);
  const table = { x: [], y: [], value: [] };
  for (let site = 0; site < sites; site++) {
    const [x, y] = [1000 * random.uniform(), 1000 * random.uniform()];
    for (let repeat = 0; repeat < repeats; repeat++) {
      table.x.push(x);
      table.y.push(y);
      table.value.push(
        2 * Math.sin(x / 150) * Math.cos(y / 200) + 0.3 * Math.exp(Math.sin((x + y) / 300)) * random.normal(),
      );
    }
  }
  return table;
}

/** How often each estimation draws a pattern in noise that is in truth even. */
export async function* benchmarkHetgpEstimations() {
  const computeContrast = ({ metrics }) => metrics.highest_noise_sd / metrics.lowest_noise_sd;
  for (const [estimation] of ESTIMATIONS) {
    const options = { model: 'hetgp', parameters: { estimation } };
    const contrasts = [];
    for (let seed = 1; seed <= 40; seed++) {
      const [{ x, y }, random] = [simulate(120, seed), new Random(seed, 4)];
      const value = x.map((east, i) => Math.sin(east / 150) * Math.cos(y[i] / 200) + 0.3 * random.normal());
      contrasts.push(computeContrast(await analyse({ x, y, value }, options)));
    }
    yield {
      job: `Homoscedastic at 120 sites, ${estimation}: maps of 40 that show a twofold contrast; the largest`,
      ours: `${contrasts.filter((contrast) => contrast >= 2).length}; ${formatFigure(Math.max(...contrasts))}`,
    };
  }
}

export async function* benchmarkHetgpSpeed() {
  for (const repeats of [1, 3, 100]) {
    const table = simulateStations(1000, repeats);
    const measureSeconds = async (model, parameters) =>
      (await withPool((pool) => timeFit(1, table, { model, parameters }, pool))).seconds;
    const peer =
      repeats < 5
        ? `Kriging ${formatFigure(await measureSeconds('kriging', {}))} s`
        : 'Too many rows for kriging';
    for (const [estimation] of ESTIMATIONS) {
      const seconds = await measureSeconds('hetgp', { estimation });
      const job = `hetGP, ${estimation}, 1,000 sites × ${repeats}`;
      yield { job, ours: `${formatFigure(seconds)} s`, peer, target: 'about 15 s', isMet: seconds < 18 };
    }
  }
}

export const benchmarkHetgpExample = () => benchmarkExampleBesideKriging('colorado-januaries', 'crps');
