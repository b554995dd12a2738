// The experiments of Yuan and Neubauer (2009), on the mixture's core.
import { createContext } from '../src/analysis/pipeline/context';
import { predictExperts, createPredictor } from '../src/models/mixture-of-gp-experts/predictive';
import { getNoiseVariance } from '../src/models/mixture-of-gp-experts/regressor';
import { train } from '../src/models/mixture-of-gp-experts/train';
import { getEffectiveRowCount } from '../src/models/mixture-of-gp-experts/updates';
import { computeScale, standardise } from '../src/models/shared/design';
import { computeMixtureDensity } from '../src/models/shared/inputs/density';
import { cpuBackend } from '../src/numeric/backend';
import { fromRows } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';
import { mean } from '../src/numeric/statistics';
import { readColumns } from './analyse.js';

export const createTestContext = (seed = 1, executor = undefined) =>
  createContext({ model: 'mixture-of-gp-experts', seed, backend: cpuBackend, executor, needsCharts: false });

const computeScales = (columns) => columns.map((column) => computeScale(Float64Array.from(column)));
const standardiseColumns = (columns, scales) =>
  columns.map((column, k) => standardise(Float64Array.from(column), scales[k]));

/** With the paper's settings, and every column standardised. */
export function createProblem({ inputs, outputs }, changes) {
  return {
    inputs: fromRows(standardiseColumns(inputs, computeScales(inputs))),
    outputs: standardiseColumns(outputs, computeScales(outputs)),
    fixedLengths: new Float64Array(inputs.length).fill(NaN),
    ...{ experts: 10, clusters: 10, active: 60, scatter: 0.01, candidates: 100, rounds: 2, sweeps: 60 },
    ...changes,
  };
}

/** `predict` gives Eq. 4's components at each location, in the output's own units. */
export async function fitMixture(data, changes, context = createTestContext()) {
  const [problem, scales] = [createProblem(data, changes), computeScales(data.outputs)];
  const { experts } = (await train(problem, context)).mixture;
  const getNoiseSd = (expert, output) =>
    scales[output].sd * Math.sqrt(getNoiseVariance(expert.regressors[output].noise));
  async function predict(inputs, output = 0) {
    const locations = fromRows(standardiseColumns(inputs, computeScales(data.inputs)));
    const { probabilities, means } = await predictExperts(
      createPredictor(experts, problem.outputs[output], true, output),
      locations,
      context,
    );
    const { centre, sd: responseSd } = scales[output];
    return inputs[0].map((_, i) =>
      experts.map((expert, l) => ({
        weight: probabilities[l][i],
        mean: centre + responseSd * means[l][i],
        sd: getNoiseSd(expert, output),
      })),
    );
  }
  return {
    predict,
    experts: experts.map((expert) => ({ rows: getEffectiveRowCount(expert), sd: getNoiseSd(expert, 0) })),
  };
}

export async function fitMotorcycle(seed, changes) {
  const { times, accel } = readColumns('test/fixtures/mcycle.csv');
  return fitMixture(
    { inputs: [times], outputs: [accel] },
    { active: 40, ...changes },
    createTestContext(seed),
  );
}

const PIECES = [
  [0, 15, 7, (x) => 0.25 * x ** 2 - 40],
  [35, 60, 7, (x) => -0.0625 * (x - 18) ** 2 + 0.5 * x + 20],
  [45, 80, 4, (x) => 0.008 * (x - 60) ** 3 - 70],
  [80, 100, 2, (x) => -Math.sin(0.25 * x) - 6],
];

export function drawToy(count, random) {
  const [xs, ys] = [[], []];
  while (xs.length < count) {
    const [low, high, sd, curve] = PIECES[Math.floor(4 * random.uniform())];
    xs.push(low + (high - low) * random.uniform());
    ys.push(curve(xs.at(-1)) + sd * random.normal());
  }
  return { inputs: [xs], outputs: [ys] };
}

/** Returns the mean negative log density of 4,000 new points, and the weight and mean of each branch at x = 48. */
export async function runToyStudy(seed, changes) {
  const random = new Random(seed, 99);
  const [training, test] = [drawToy(400, random), drawToy(4000, random)];
  const { experts, predict } = await fitMixture(training, changes, createTestContext(seed));
  const forecasts = await predict(test.inputs);
  const loss = mean(
    Float64Array.from(
      forecasts,
      (mixture, i) => -Math.log(computeMixtureDensity(mixture, test.outputs[0][i])),
    ),
  );
  const [components] = await predict([[48]]);
  const branches = [-12, -84].map((level) => {
    const near = components.filter((component) => Math.abs(component.mean - level) < 30);
    const weight = near.reduce((total, component) => total + component.weight, 0);
    return {
      weight,
      mean: near.reduce((total, component) => total + (component.weight * component.mean) / weight, 0),
    };
  });
  return { experts, loss, branches };
}

const computeHandPosition = (shoulder, elbow) => [
  0.8 * Math.cos(shoulder) - 0.2 * Math.cos(shoulder + elbow),
  0.8 * Math.sin(shoulder) - 0.2 * Math.sin(shoulder + elbow),
];

/** Inverse kinematics: how far the arm lands from each target, with the angles of the most probable expert. */
export async function runRobotArmStudy(seed, changes, { count = 1000, executor } = {}) {
  const random = new Random(seed, 99);
  function draw() {
    const angles = Array.from({ length: count }, () => [
      0.3 + 0.9 * random.uniform(),
      Math.PI * (0.5 + random.uniform()),
    ]);
    return {
      inputs: [0, 1].map((k) => angles.map((pair) => computeHandPosition(...pair)[k])),
      outputs: [0, 1].map((k) => angles.map((pair) => pair[k])),
    };
  }
  const [training, { inputs }] = [draw(), draw()];
  const { experts, predict } = await fitMixture(
    training,
    { active: 100, ...changes },
    createTestContext(seed, executor),
  );
  const getMostProbableMean = (components) =>
    components.reduce((best, component) => (component.weight > best.weight ? component : best)).mean;
  const [shoulders, elbows] = [
    (await predict(inputs, 0)).map(getMostProbableMean),
    (await predict(inputs, 1)).map(getMostProbableMean),
  ];
  const errors = Float64Array.from(shoulders, (shoulder, i) =>
    Math.hypot(...computeHandPosition(shoulder, elbows[i]).map((value, k) => value - inputs[k][i])),
  );
  return { experts, mean: mean(errors), median: errors.sort()[count / 2] };
}
