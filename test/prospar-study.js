// The experiments on ProSpar-GP that the tests and the benchmarks share. They run on its core, in any dimension.
import { createContext } from '../src/analysis/pipeline/context';
import { predictOnCpu, computeVariance } from '../src/models/prospar-gp/predict';
import { getNoiseVariance } from '../src/models/prospar-gp/product';
import { train } from '../src/models/prospar-gp/train';
import { computeScale } from '../src/models/shared/design';
import { cpuBackend } from '../src/numeric/backend';
import { fromRows } from '../src/numeric/matrix';
import { computeIntervalCoverage, scoreForecast } from '../src/numeric/predictive';
import { Random } from '../src/numeric/random';
import { mean, quantile, rootMeanSquare, variance } from '../src/numeric/statistics';

export const createTestContext = (seed = 1, executor) =>
  createContext({ model: 'prospar-gp', seed, backend: cpuBackend, executor, needsCharts: false });

/** Trains on standardised columns, and predicts at `locations` in their own units. */
async function trainAndPredict(columns, values, locations, { experts, size, seed, executor, ...overrides }) {
  const [scales, level] = [columns.map(computeScale), computeScale(values)];
  const standardiseColumn = (column, { centre, sd: scaleSd }) =>
    column.map((value) => (value - centre) / scaleSd);
  const createInputs = (given) => fromRows(given.map((column, k) => standardiseColumn(column, scales[k])));
  const shape = { experts, size, dimensions: columns.length, minNugget: 1e-4 };
  const plan = { shape, steps: 3000, batch: 256, rate: 0.03, starts: 1, withheld: 0, ...overrides };
  const context = createTestContext(seed, executor);
  const { product } = await train(
    { inputs: createInputs(columns), response: standardiseColumn(values, level) },
    plan,
    context,
  );
  const surface = await predictOnCpu(product, createInputs(locations), context);
  return {
    mean: surface.mean.map((value) => level.centre + level.sd * value),
    sd: computeVariance(surface).map((value) => level.sd * Math.sqrt(value + getNoiseVariance(product))),
    lengths: surface.logLengths[0].map((value) => scales[0].sd * Math.exp(value)),
  };
}

function scorePredictions(predicted, truth, observed) {
  const judged = Array.from(observed, (value, i) =>
    scoreForecast('normal', predicted.mean[i], predicted.sd[i], value),
  );
  return {
    rmse: rootMeanSquare(truth.map((value, i) => value - predicted.mean[i])),
    crps: mean(Float64Array.from(judged, ({ crps }) => crps)),
    coverage: mean(Float64Array.from(judged, (judgement) => computeIntervalCoverage(judgement, 0.95))),
  };
}

/** The paper's test function, on a Latin hypercube in [0, π]^d with a noise variance of 1e-8. */
export async function runMichalewicz({ dimensions = 2, rows = 20_000, tests = 5000, ...options }) {
  const random = new Random(options.seed, 99);
  const drawDesign = (count) =>
    Array.from({ length: dimensions }, () =>
      Float64Array.from(random.permutation(count), (cell) => (Math.PI * (cell + random.uniform())) / count),
    );
  const term = (x, k) => Math.sin(x) * Math.sin(((k + 1) * x * x) / Math.PI) ** 20;
  const evaluateMichalewicz = (columns) =>
    columns[0].map((_, i) => columns.reduce((total, column, k) => total - term(column[i], k), 0));
  const [columns, locations] = [drawDesign(rows), drawDesign(tests)];
  const values = evaluateMichalewicz(columns).map((value) => value + 1e-4 * random.normal());
  const truth = evaluateMichalewicz(locations);
  return scorePredictions(await trainAndPredict(columns, values, locations, options), truth, truth);
}

/** After the paper's Fig. 1 and 3: a slow wave with a burst of ripples in its middle. */
export async function runRipple({ halfWidth = 2, ...options }) {
  const random = new Random(options.seed, 99);
  const curve = (x) => Math.sin(x) + Math.exp(-((x / 0.35) ** 2)) * Math.sin(30 * x);
  const x = new Float64Array(750).map(() => halfWidth * (2 * random.uniform() - 1));
  const locations = new Float64Array(1000).map((_, i) => halfWidth * ((2 * i + 1) / 1000 - 1));
  const truth = locations.map(curve);
  const addNoise = (value) => value + 0.15 * Math.sqrt(signalVariance) * random.normal();
  const signalVariance = variance(truth);
  const predicted = await trainAndPredict([x], x.map(curve).map(addNoise), [locations], options);
  const computeMedianLength = (test) =>
    quantile(predicted.lengths.filter((_, i) => test(Math.abs(locations[i]))).sort(), 0.5);
  return {
    ...scorePredictions(predicted, truth, truth.map(addNoise)),
    inner: computeMedianLength((distance) => distance < 0.4),
    outer: computeMedianLength((distance) => distance > 1),
  };
}
