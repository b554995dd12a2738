// The experiments of Binois, Gramacy and Ludkovski (2018), on hetGP's core.
import { createContext } from '../src/analysis/pipeline/context';
import { predictMoments, createPosterior } from '../src/models/hetgp/posterior';
import { computePooledVariance, groupReplicates, applyVarianceFloor } from '../src/models/hetgp/replicates';
import { train } from '../src/models/hetgp/train';
import { ANCHORED_SMOOTHINGS, NOISE_RATIOS, SMOOTHINGS } from '../src/models/hetgp/variables';
import { cpuBackend } from '../src/numeric/backend';
import { fromRows } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';
import { readColumns } from './analyse.js';

export const createTestContext = (executor) =>
  createContext({ model: 'hetgp', seed: 1, backend: cpuBackend, executor, needsCharts: false });

export const computeMean = (values) => values.reduce((a, b) => a + b) / values.length;
export const createMatrix = (columns) => fromRows(columns.map((column) => Float64Array.from(column)));
export const createSample = (inputs, values) => ({
  inputs: createMatrix(inputs),
  response: Float64Array.from(values),
});

/** From the θ of the authors' package to a range as kriging has it. */
export const THETA_TO_RANGE = {
  gaussian: Math.sqrt,
  matern52: (theta) => theta / Math.sqrt(5),
  matern32: (theta) => theta / Math.sqrt(3),
};

/** The package's defaults, with a length for each input. */
export function createPlan(shape, inputs, thetas, changes) {
  const lengthIndices = Array.from({ length: inputs }, (_, k) => k);
  return {
    shape,
    isProduct: true,
    lengthIndices,
    lengths: lengthIndices.map(() => thetas.map(THETA_TO_RANGE[shape])),
    constantNoise: NOISE_RATIOS,
    link: 'scaled',
    noiseLengths: [[1, shape === 'gaussian' ? 10 : 100]],
    smoothing: SMOOTHINGS,
    iterations: 100,
    ...changes,
  };
}

export const ANCHORED = { isAnchored: true, smoothing: ANCHORED_SMOOTHINGS };

export async function fitCore(replicates, plan, executor) {
  const trained = await train(replicates, plan, createTestContext(executor));
  const predict = (inputs, fitted = trained.selected) =>
    predictMoments(createPosterior(replicates, fitted), createMatrix(inputs), createTestContext());
  return { ...trained, predict };
}

export const MOTORCYCLE = readColumns('test/fixtures/mcycle.csv');

/** Table 1: for each random split, the negative log density and the squared error over that of the training mean. */
export async function scoreMotorcycleSplits(count, changes) {
  const { times, accel } = MOTORCYCLE;
  const scores = { selected: [], homoscedastic: [] };
  for (let split = 0; split < count; split++) {
    const order = [...new Random(1, split).permutation(times.length)];
    const [heldOut, training] = [order.slice(0, 13), order.slice(13)];
    const pickRows = (values, rows) => rows.map((row) => values[row]);
    const { replicates } = groupReplicates(
      createSample([pickRows(times, training)], pickRows(accel, training)),
    );
    const fit = await fitCore(replicates, createPlan('gaussian', 1, [1, 500], changes));
    const [level, truth] = [computeMean(pickRows(accel, training)), pickRows(accel, heldOut)];
    for (const name of ['selected', 'homoscedastic']) {
      const { mean, variance, noise } = await fit.predict([pickRows(times, heldOut)], fit[name]);
      const squares = truth.map((value, i) => (value - mean[i]) ** 2);
      const totals = variance.map((value, i) => value + noise[i]);
      scores[name].push({
        nlpd: computeMean(
          squares.map((square, i) => (Math.log(2 * Math.PI * totals[i]) + square / totals[i]) / 2),
        ),
        nmse: computeMean(squares) / computeMean(truth.map((value) => (value - level) ** 2)),
      });
    }
  }
  return scores;
}

/** Section 5.3: how many are infected before the outbreak ends. */
function simulateOutbreak(susceptible, infected, random) {
  let remaining = susceptible;
  for (let infectious = infected; infectious > 0;) {
    const isInfection = random.uniform() < remaining / (remaining + 2000);
    remaining -= Number(isInfection);
    infectious += isInfection ? 1 : -1;
  }
  return susceptible - remaining;
}

function computeSd(values) {
  const centre = computeMean(values);
  return Math.sqrt(values.reduce((total, value) => total + (value - centre) ** 2, 0) / (values.length - 1));
}

/** The root mean square error of the noise's standard deviation at 300 nodes, by three estimates. */
export async function runEpidemicStudy(seed, { minInfected = 10, floor = 0, ...changes } = {}) {
  const random = new Random(seed);
  const grid = [];
  for (let s = 1200; s <= 1800; s += 30) for (let i = minInfected; i <= 200; i += 10) grid.push([s, i]);
  const nodes = [...random.permutation(grid.length).subarray(0, 300)].map((node) => grid[node]);
  const simulateRuns = (node, count) =>
    Array.from({ length: count }, () => simulateOutbreak(...node, random));
  const observations = nodes.map((node, i) =>
    simulateRuns(node, i < 150 ? 5 : i < 225 ? 10 : i < 270 ? 50 : 100),
  );
  const truth = nodes.map((node) => computeSd(simulateRuns(node, 500)));
  const scaleInputs = (subset) => [subset.map(([s]) => (s - 1200) / 600), subset.map(([, i]) => i / 200)];
  const rows = nodes.flatMap((node, i) => observations[i].map(() => node));
  const { replicates } = groupReplicates(
    createSample(
      scaleInputs(rows),
      observations.flat().map((value) => value / 800),
    ),
  );
  const floored = applyVarianceFloor(replicates, floor ** 2 * computePooledVariance(replicates));
  const fit = await fitCore(floored, createPlan('matern52', 2, [0.05, 10], changes));
  const computeRmse = (sds) => Math.sqrt(computeMean(truth.map((sd, i) => (sd - sds[i]) ** 2)));
  const computeFitRmse = async (fitted) =>
    computeRmse((await fit.predict(scaleInputs(nodes), fitted)).noise.map((noise) => 800 * Math.sqrt(noise)));
  return {
    joint: await computeFitRmse(fit.selected),
    homoscedastic: await computeFitRmse(fit.homoscedastic),
    empirical: computeRmse(observations.map(computeSd)),
    largest: Math.max(...truth),
  };
}
