// Plain predictors that any model should beat. With an offset, each works on the rate.
import { bisectRight, group } from 'd3-array';
import { InputError } from '../../../base/errors';
import { buildKdTree, type KdTree } from '../../../geo/kd-tree';
import { findNearestNeighbours } from '../../../geo/neighbours';
import type { Engine, Model, ModelData, Targets, Variable } from '../../../models/contract';
import { DIMENSIONLESS } from '../../../models/quantity';
import type { Field } from '../../../models/result';
import { splitIntoSpans } from '../../../models/shared/chunks';
import { buildDesign, buildDesignMatrix, selectIndependent, isConstant } from '../../../models/shared/design';
import { solveLeastSquares, type LeastSquares } from '../../../models/shared/least-squares';
import {
  dot,
  findIndicesWhere,
  createNaNArray,
  pickPoints,
  getRowViews,
  transposeMatrix,
  type Points,
} from '../../../numeric/matrix';
import { rootMeanSquare, variance, filterFinite } from '../../../numeric/statistics';
import { pickData, pickTargets } from '../forecast';

type Predictor = (targets: Targets) => { mean: Float64Array; sd: Float64Array };

const INVERSE_DISTANCE_NEIGHBOURS = 12;
/** The size of a neighbour rule's errors is taken from this many of its training rows. */
const MAX_PROBES = 400;
/** Room for the rows at a probe's own site, which it may not use. */
const SPARE_NEIGHBOURS = 32;

export function computeRates({ response, offset }: ModelData): Float64Array {
  return response.values.map((value, i) => value / (offset?.values[i] ?? 1));
}

/** Terms that the others restate are left out, which changes no fitted value. */
export function fitRegression(
  terms: Variable[],
  rates: Float64Array,
): LeastSquares & { at: (count: number, terms: Variable[]) => Float64Array[] } {
  const used = selectIndependent(terms);
  const { matrix, scales } = buildDesign(rates.length, used);
  const fit = solveLeastSquares(matrix, rates);
  if (!fit) throw new InputError('The predictors are collinear. Remove one.');
  const selectUsed = (others: Variable[]): Variable[] => others.filter((_, j) => used.includes(terms[j]));
  return {
    ...fit,
    at: (count, others) => getRowViews(transposeMatrix(buildDesignMatrix(count, selectUsed(others), scales))),
  };
}

function createRegressionPredictor(data: ModelData, getTerms: (locations: Targets) => Variable[]): Predictor {
  const fit = fitRegression(getTerms(data), computeRates(data));
  const noise = fit.residualSumOfSquares / (data.x.length - fit.coefficients.length);
  return (targets) => {
    const rows = fit.at(targets.x.length, getTerms(targets));
    return {
      mean: Float64Array.from(rows, (row) => dot(row, fit.coefficients)),
      sd: Float64Array.from(rows, (row) => Math.sqrt(noise * (1 + fit.unitVariance(row)))),
    };
  };
}

/** On the predictors, or with none, on the coordinates. */
function createGlobalPredictor(data: ModelData): Predictor {
  const axes = (['x', 'y'] as const).filter((axis) => !isConstant(data[axis]));
  return createRegressionPredictor(data, (locations) =>
    data.predictors.length > 0
      ? locations.predictors!
      : axes.map((name) => ({ name, values: locations[name] })),
  );
}

/** Shepard's (1968) weights, 1 / distance², over the `count` nearest rows. */
function interpolateInverseDistance(
  tree: KdTree,
  values: Float64Array,
  locations: Points,
  count: number,
  skipsCoincident: boolean,
): Float64Array {
  const searched = Math.min(values.length, count + (skipsCoincident ? SPARE_NEIGHBOURS : 0));
  const { indices, distances } = findNearestNeighbours(tree, locations, searched);
  return locations.x.map((_, index) => {
    let [first, total, weights] = [index * searched, 0, 0];
    const end = first + searched;
    while (skipsCoincident && first < end && distances[first] === 0) first++;
    for (let i = first; i < Math.min(end, first + count); i++) {
      const weight = distances[first] === 0 ? Number(distances[i] === 0) : 1 / distances[i] ** 2;
      total += weight * values[indices[i]];
      weights += weight;
    }
    return total / weights;
  });
}

function createNeighbourPredictor(data: ModelData, count: number): Predictor {
  const [tree, rates] = [buildKdTree(data), computeRates(data)];
  const probes = splitIntoSpans(rates.length, Math.ceil(rates.length / MAX_PROBES)).map(({ start }) => start);
  const errors = interpolateInverseDistance(tree, rates, pickPoints(data, probes), count, true).map(
    (value, i) => value - rates[probes[i]],
  );
  const sd = rootMeanSquare(filterFinite(errors));
  return (targets) => ({
    mean: interpolateInverseDistance(tree, rates, targets, count, false),
    sd: targets.x.map(() => sd),
  });
}

/** Over time, a rule sees only the latest step with observations, so that its forecast is that nothing changes. */
function createPersistencePredictor(data: ModelData, learn: (data: ModelData) => Predictor): Predictor {
  if (!data.steps) return learn(data);
  const rowsByStep = group(data.steps.keys(), (row) => data.steps![row]);
  const steps = [...rowsByStep.keys()].sort((a, b) => a - b);
  const responseSd = Math.sqrt(variance(computeRates(data)));
  return (targets) => {
    const [mean, sd] = [createNaNArray(targets.x.length), createNaNArray(targets.x.length)];
    const getLatestStep = (i: number): number =>
      steps[Math.max(0, bisectRight(steps, targets.steps![i]) - 1)];
    for (const [step, requested] of group(targets.x.keys(), getLatestStep)) {
      const prediction = learn(pickData(data, rowsByStep.get(step)!))(pickTargets(targets, requested));
      // A lone site has no neighbour to take its errors from.
      requested.forEach(
        (target, i) => ([mean[target], sd[target]] = [prediction.mean[i], prediction.sd[i] || responseSd]),
      );
    }
    return { mean, sd };
  };
}

function dropMissingResponses(data: ModelData): ModelData {
  const { values } = data.response;
  return data.variables
    ? pickData(
        data,
        findIndicesWhere(values.length, (row) => !Number.isNaN(values[row])),
      )
    : data;
}

function createEngine(learn: (data: ModelData) => Predictor): Engine<Predictor> {
  const result = {
    parameters: {},
    sliders: {},
    metrics: [],
    fields: [],
    defaultField: 'mean',
    tables: [],
    charts: [],
    notices: [],
  };
  return {
    tasks: [],
    fit: async (data) => ({ state: learn(dropMissingResponses(data)), result }),
    async predict(predictor, targets) {
      const createField = (name: string, kind: Field['kind'], rates: Float64Array): Field => {
        const values = rates.map((rate, i) => rate * (targets.offset?.values[i] ?? 1));
        return { name, label: name, description: '', kind, quantity: DIMENSIONLESS, values };
      };
      const { mean, sd } = predictor(targets);
      return {
        fields: [createField('mean', 'estimate', mean), createField('sd_obs', 'sd', sd)],
        notices: [],
      };
    },
  };
}

function defineBaseline(id: string, title: string, learn: (data: ModelData) => Predictor): Model {
  const roles = (['response', 'predictors', 'offset', 'time', 'variables'] as const).map((name) => ({
    name,
    label: name,
    help: '',
    required: name === 'response',
  }));
  return {
    id,
    title,
    question: 'interpolate',
    summary: '',
    advice: '',
    citation: '',
    roles,
    parameters: [],
    limits: { rows: Infinity, predictors: Infinity },
    getMinRowCount: (predictors) => predictors + 4,
    estimateSeconds: () => 0,
    capabilities: { replicates: true },
    load: async () => createEngine(learn),
  };
}

export const MEAN = defineBaseline('mean', 'The mean', (data) => createRegressionPredictor(data, () => []));
export const REGRESSION = defineBaseline('global-regression', 'Global regression', createGlobalPredictor);

export const BASELINES = [
  MEAN,
  defineBaseline('nearest-neighbour', 'Nearest neighbour', (data) =>
    createPersistencePredictor(data, (step) => createNeighbourPredictor(step, 1)),
  ),
  defineBaseline('inverse-distance', 'Inverse distance', (data) =>
    createPersistencePredictor(data, (step) => createNeighbourPredictor(step, INVERSE_DISTANCE_NEIGHBOURS)),
  ),
  REGRESSION,
];
