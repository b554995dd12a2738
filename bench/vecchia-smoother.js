// The hierarchical Vecchia smoother on its paper's simulation (§5). REPLICATES sets the number of runs.
import { createOutageFolds } from '../src/analysis/validation/time-folds';
import { groupPointsBySite } from '../src/geo/kd-tree';
import { sampleVariance } from '../src/models/hierarchical-vecchia-smoother/gibbs';
import { computeEnsembleCrps } from '../src/models/hierarchical-vecchia-smoother/held-out';
import { SmoothedPaths } from '../src/models/hierarchical-vecchia-smoother/sample-paths';
import { BATCH_WIDTH } from '../src/models/hierarchical-vecchia-smoother/sampler';
import { filterForward, computeSmoothedMeans } from '../src/models/hierarchical-vecchia-smoother/smoother';
import { createLinearDynamics, IDENTITY_STENCIL } from '../src/models/shared/state-space/dynamics';
import { computeLogLikelihoods } from '../src/models/shared/state-space/filter';
import { poolObservationsByStep } from '../src/models/shared/state-space/observations';
import { fromRows, pick } from '../src/numeric/matrix';
import { minimiseBfgs, createFiniteDifferenceObjective } from '../src/numeric/minimise';
import { mean, rootMeanSquare, sum } from '../src/numeric/statistics';
import { analyse, readText } from '../test/analyse.js';
import { OZONE } from '../test/spatio-temporal-data.js';
import { parseColumns } from '../test/numbers.js';
import {
  reorderByCell,
  METHODS,
  averageErrors,
  createStudySimulator,
  createStudySystem,
} from '../test/state-space-study.js';
import { formatFigure } from './tools.js';

const REPLICATES = Number(process.env.REPLICATES ?? 10);
const DRAWS = 50;

async function computeTotalCrps(samplePaths, { tree }, { truth }) {
  const sources = Array.from({ length: Math.ceil(DRAWS / BATCH_WIDTH) }, (_, index) =>
    samplePaths.generateErrors(index),
  );
  let total = 0;
  for (const [step, state] of truth.entries()) {
    const blocks = await Promise.all(sources.map(async (source) => (await source.next()).value));
    const getDraw = (draw) => {
      const block = blocks[Math.floor(draw / BATCH_WIDTH)];
      return reorderByCell(
        tree,
        samplePaths.means[step].map((value, row) => value + block[row * BATCH_WIDTH + (draw % BATCH_WIDTH)]),
      );
    };
    total += computeEnsembleCrps(fromRows(Array.from({ length: DRAWS }, (_, draw) => getDraw(draw))), state);
  }
  return total;
}

async function scoreMethod(study, method) {
  const system = createStudySystem(study, method);
  const filtered = await filterForward(system);
  const samplePaths = await SmoothedPaths.create(filtered, DRAWS, study.seed);
  const [filter, means, variances] = [filtered.means, samplePaths.means, samplePaths.variances].map((maps) =>
    maps.map((map) => reorderByCell(system.tree, map)),
  );
  return {
    width: system.tree.width,
    filter: averageErrors(study, filter),
    smoother: averageErrors(study, means),
    coverage: averageErrors(study, means, (error, step, cell) =>
      Number(error ** 2 <= 1.96 ** 2 * variances[step][cell]),
    ),
    crps: await computeTotalCrps(samplePaths, system, study),
  };
}

export async function* benchmarkSmootherAccuracy() {
  const simulateStudy = createStudySimulator();
  const studies = Array.from({ length: REPLICATES }, (_, i) => simulateStudy(i + 1));
  let exact;
  for (const [name, method, target, isMet] of [
    ['exact', METHODS.exact],
    ['hierarchical', METHODS.hierarchical(3, 8)],
    [
      'hierarchical',
      METHODS.hierarchical(7, 7),
      'CRPS ratio ≤ 1.07; MSEs within 10% of 0.0634 and 0.0464; smoother ≤ 1.15 × exact; coverage 92 to 97%',
      ({ crps, filter, smoother, coverage }) =>
        crps <= 1.07 * exact.crps &&
        Math.abs(filter / 0.0634 - 1) <= 0.1 &&
        Math.abs(smoother / 0.0464 - 1) <= 0.1 &&
        smoother <= 1.15 * exact.smoother &&
        Math.abs(coverage - 0.945) <= 0.025,
    ],
    ['hierarchical', METHODS.hierarchical(14, 6)],
    ['low-rank', METHODS.lowRank(52), 'CRPS ratio ≥ 1.18', ({ crps }) => crps >= 1.18 * exact.crps],
  ]) {
    const runs = [];
    for (const study of studies) runs.push(await scoreMethod(study, method));
    const actual = Object.fromEntries(
      Object.keys(runs[0]).map((key) => [key, mean(Float64Array.from(runs, (run) => run[key]))]),
    );
    exact ??= actual;
    yield {
      job: `Smoother, ${name}, N = ${actual.width}`,
      ours:
        `filter MSE ${formatFigure(actual.filter)}, smoother MSE ${formatFigure(actual.smoother)}, ` +
        `CRPS ratio ${(actual.crps / exact.crps).toFixed(3)}, coverage ${formatFigure(100 * actual.coverage)}%`,
      target,
      isMet: isMet?.(actual),
    };
  }
}

export async function* benchmarkGibbsSampler() {
  const study = createStudySimulator()(1);
  for (const [name, method, target] of [
    ['hierarchical', METHODS.hierarchical(7, 7), '0.095 to 0.125'],
    ['low-rank', METHODS.lowRank(52)],
  ]) {
    const parts = method(study);
    const createSystemWithVariance = (variance) => createStudySystem({ ...study, variance }, () => parts);
    const actual = mean(
      (await sampleVariance(createSystemWithVariance, { start: 0.3, iterations: 70, seed: 1 })).subarray(40),
    );
    yield {
      job: `Gibbs from 0.3, iterations 41 to 70, ${name}`,
      ours: formatFigure(actual),
      peer: 'The truth: 0.1',
      target,
      isMet: target && actual >= 0.095 && actual <= 0.125,
    };
  }
}

/** The state is at the stations, in km, and each day's mean of the visible observations is taken off. */
function createStationModel(data, heldOut) {
  const [sites, isHeldOut, steps] = [groupPointsBySite(data), new Set(heldOut), data.steps];
  const cellOfRow = new Map(sites.flatMap((rows, site) => rows.map((row) => [row, site])));
  const trainingRows = [...steps.keys()].filter((row) => !isHeldOut.has(row));
  const { values } = data.response;
  const levels = Array.from({ length: 90 }, (_, day) =>
    mean(
      pick(
        values,
        trainingRows.filter((row) => steps[row] === day),
      ),
    ),
  );
  const getDeparture = (row) => values[row] - levels[steps[row]];
  const rows = {
    cells: trainingRows.map((row) => cellOfRow.get(row)),
    steps: pick(steps, trainingRows),
    values: trainingRows.map(getDeparture),
  };
  const [x, y] = [data.x, data.y].map((coordinates) =>
    Float64Array.from(sites, ([row]) => coordinates[row] / 1000),
  );
  const study = {
    points: { x, y },
    smoothness: 0.5,
    family: 'gaussian',
    observations: poolObservationsByStep(rows, 90),
  };
  return {
    createSystem([persistence, range, variance, noise]) {
      const createDynamics = (tree) =>
        createLinearDynamics(tree, { columns: sites.length }, IDENTITY_STENCIL, persistence);
      const initial = variance / (1 - persistence ** 2);
      return createStudySystem({ ...study, range, variance, noise, initial, createDynamics }, METHODS.exact);
    },
    computeRmse: (maps) =>
      rootMeanSquare(
        Float64Array.from(heldOut, (row) => getDeparture(row) - maps[steps[row]][cellOfRow.get(row)]),
      ),
  };
}

export async function* benchmarkExactAtStations() {
  const text = readText(OZONE.path);
  const parameters = { estimation: 'steps', sample: 1000, cell_size: 2e5 };
  const { data } = (await analyse(text, { ...OZONE.options, model: 'multi-resolution-filter', parameters }))
    .analysis.prepared;
  const { station } = parseColumns(text);
  const everyTenth = new Set([...new Set(station)].sort((a, b) => a - b).filter((_, i) => i % 10 === 0));
  const heldOutStations = createStationModel(
    data,
    [...station.keys()].filter((row) => everyTenth.has(station[row])),
  );
  const computeDeviances = (trials) =>
    Promise.all(
      trials.map(
        async (at) => -sum(await computeLogLikelihoods(heldOutStations.createSystem(at.map(Math.exp)))),
      ),
    );
  const [start, lower, upper] = [
    [0.7, 150, 100, 40],
    [0.1, 10, 1, 1],
    [0.99, 2000, 1000, 1000],
  ].map((values) => Float64Array.from(values, Math.log));
  const actual = (
    await minimiseBfgs(createFiniteDifferenceObjective(computeDeviances), start, {
      lower,
      upper,
      tolerance: 0.05,
    })
  ).at.map(Math.exp);
  const expected = [0.85, 228, 142, 23];
  yield {
    job: 'Exact filter at the ozone stations: persistence, range in km, variance and noise',
    ours: Array.from(actual, formatFigure).join(', '),
    peer: `An independent prototype: ${expected.join(', ')}`,
    target: 'within 15%',
    isMet: actual.every((value, i) => Math.abs(value / expected[i] - 1) <= 0.15),
  };
  for (const [name, { createSystem, computeRmse }, peer] of [
    ['every tenth station hidden', heldOutStations, '9.30 and 9.62'],
    [
      'the west hidden on every tenth day',
      createStationModel(data, createOutageFolds(data, 5)[0]),
      '12.58 and 12.16',
    ],
  ]) {
    const filtered = await filterForward(createSystem(actual));
    yield {
      job: `RMSE of that filter and its smoother, ${name}`,
      ours: [filtered.means, await computeSmoothedMeans(filtered)]
        .map((maps) => computeRmse(maps).toFixed(2))
        .join(' and '),
      peer: `The prototype: ${peer}`,
    };
  }
}
