// The experiments on kernel shaping that the tests and the benchmarks share. They run on its core, on inputs as they are.
import { createContext } from '../src/analysis/pipeline/context';
import { predictEstimates, train } from '../src/models/kernel-shaping/train';
import { fitAtLocation } from '../src/models/kernel-shaping/local-fits';
import { fitProcess, fitTempering, predictProcess } from '../src/models/kernel-shaping/process';
import { cpuBackend } from '../src/numeric/backend';
import { fromRows, getRowViews, transposeMatrix } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';
import { mean, variance } from '../src/numeric/statistics';
import { readColumns, SHARED_DATA } from './analyse.js';

export const context = createContext({
  model: 'kernel-shaping',
  seed: 1,
  backend: cpuBackend,
  needsCharts: false,
});

/** The paper's updates, and the defaults for maps. */
export const PUBLISHED_OPTIONS = { strength: 1, rounds: 300, isAccelerated: false };
export const DEFAULT_OPTIONS = { strength: 10, rounds: 120, isAccelerated: true };

const createSequence = (count, halfWidth) =>
  Array.from({ length: count }, (_, i) => halfWidth * ((2 * i) / (count - 1) - 1));
const LINE_LOCATIONS = createSequence(40, 2).map((x) => [x]);
const PLANE_LOCATIONS = createSequence(20, 1.9).flatMap((x) => [-1, 1].map((y) => [x, y]));
const bump = (x) => Math.sin(x) + 2 * Math.exp(-30 * x * x);

/** Stand-ins for the paper's functions, whose formulas it does not give. The first `raised` rows are 5 too high. */
export const CASES = {
  jump: { truth: (x) => Math.sin(x) + 2 * Math.sign(x), noise: 0.55 },
  bump: { truth: bump, noise: 0.3 },
  outliers: { truth: bump, noise: 0.3, raised: 12 },
  line: { truth: (x) => x, noise: 0.115 },
  cliff: { truth: (x, y) => 2 * Math.sign(x) + y / 2, noise: 0.3, rows: 600, locations: PLANE_LOCATIONS },
  turned: {
    truth: (y, x) => 2 * Math.sign(x) + y / 2,
    noise: 0.3,
    rows: 600,
    locations: PLANE_LOCATIONS.map((location) => location.toReversed()),
  },
};

export function createProblem(columns, response, noise, overrides) {
  return {
    inputs: fromRows(columns),
    response,
    localised: columns.length,
    isLinear: true,
    power: 2,
    noise,
    peak: 2,
    ...PUBLISHED_OPTIONS,
    ...overrides,
  };
}

export function drawCase(name, seed, overrides) {
  const { truth, noise, raised = 0, rows = 250, locations = LINE_LOCATIONS } = CASES[name];
  const random = new Random(seed);
  const columns = locations[0].map(() => new Float64Array(rows).map(() => 4 * random.uniform() - 2));
  const response = columns[0].map(
    (_, i) => truth(...columns.map((column) => column[i])) + noise * random.normal() + (i < raised ? 5 : 0),
  );
  const expected = Float64Array.from(locations, (location) => truth(...location));
  return {
    problem: createProblem(columns, response, noise, overrides),
    locations: locations.map((location) => Float64Array.from(location)),
    computeError: (predicted) =>
      mean(expected.map((value, i) => (value - predicted[i]) ** 2)) / variance(expected),
  };
}

/** The normalised mean squared error against the truth, and the fit at each location. */
export function runLocal(name, seed, overrides) {
  const { problem, locations, computeError } = drawCase(name, seed, overrides);
  const fits = locations.map((location) => fitAtLocation(problem, location));
  return { error: computeError(fits.map(({ model }) => model.level)), fits };
}

export async function runProcess(name, seed, overrides, isTempered) {
  const { problem, locations, computeError } = drawCase(name, seed, {
    ...overrides,
    isLinear: false,
    power: 1,
  });
  const learned = await train(problem, { mode: 'process', isTempered }, context);
  return computeError((await predictEstimates(learned, transposeMatrix(fromRows(locations)), context)).mean);
}

/** The same covariance with one bandwidth for each input, by marginal likelihood. */
export async function runStationary(name, seed) {
  const { problem, locations, computeError } = drawCase(name, seed);
  const createSite = (centre) => ({ centre, bandwidths: centre.map(() => 1) });
  const sites = getRowViews(transposeMatrix(problem.inputs)).map(createSite);
  const tempering = await fitTempering(sites, problem.response, Int32Array.from(sites.keys()), context);
  const process = await fitProcess(sites, problem.response, context, tempering);
  return computeError((await predictProcess(process, locations.map(createSite), context)).mean);
}

/** The head's acceleration at 5, 10, 21, 31 and 45 ms, after the paper's Fig. 4. */
export function runMotorcycle(overrides) {
  const { times, accel } = readColumns(`${SHARED_DATA}/mcycle/mcycle.csv`);
  const [centre, timeSd] = [mean(Float64Array.from(times)), Math.sqrt(variance(Float64Array.from(times)))];
  const standardiseTime = (time) => (time - centre) / timeSd;
  const problem = createProblem(
    [Float64Array.from(times, standardiseTime)],
    Float64Array.from(accel),
    22,
    overrides,
  );
  return [5, 10, 21, 31, 45].map(
    (time) => fitAtLocation(problem, Float64Array.of(standardiseTime(time))).model.level,
  );
}

export const MOTORCYCLE = [0, -9, -114, 36, 1];
