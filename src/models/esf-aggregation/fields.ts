// The layers of the map and the columns of the exports, in the file's own units.

import { createQuantity, DIMENSIONLESS } from '../quantity';
import { CLUSTER, type Field } from '../result';
import { createClusterField } from '../shared/clusters';
import {
  testSignificance,
  createCoefficientField,
  createResponseFields,
  createTestedFields,
} from '../shared/coefficients';
import { createUnstandardisingRows, createUnitVectors } from '../shared/design';
import { aggregateErrors, aggregateValues, type ErrorRule, type Aggregate } from './aggregate';
import type { Ensemble } from './ensemble';
import type { Problem } from './problem';
import type { Support } from './weights';

/** A fit, and how it is to be shown. */
export interface Fitted {
  problem: Problem;
  ensemble: Ensemble;
  rule: ErrorRule;
  /** A coefficient this many errors from zero is significant. */
  threshold: number;
  /** The cluster whose weight is mapped, from 0. */
  inspected: number;
}

/** Each gives one term's coefficient from the standardised ones, up to `getUnit` and the intercept's level. */
export function listCombinations({ design }: Problem): Float64Array[] {
  return [createUnstandardisingRows(design.scales)[0], ...createUnitVectors(design.names.length).slice(1)];
}

export function getUnit({ design, responseScale }: Problem, term: number): number {
  return responseScale.sd / (term === 0 ? 1 : design.scales[term - 1].sd);
}

function computeCoefficientValues(problem: Problem, aggregate: Aggregate, term: number): Float64Array {
  const combination = listCombinations(problem)[term];
  const [unit, level] = [getUnit(problem, term), term === 0 ? problem.responseScale.centre : 0];
  return aggregateValues(aggregate, (other) => combination[other]).map((value) => level + unit * value);
}

export function createCoefficientFields(
  { problem, ensemble, rule, threshold }: Fitted,
  aggregate: Aggregate,
): Field[] {
  return listCombinations(problem).flatMap((combination, term) => {
    const [name, unit, constant] = [
      problem.design.names[term],
      getUnit(problem, term),
      ensemble.constants[term],
    ];
    const createConstantValues = (value: number): Float64Array =>
      new Float64Array(aggregate.count).fill(unit * value);
    const values = constant
      ? createConstantValues(constant.estimate)
      : computeCoefficientValues(problem, aggregate, term);
    const errors = constant
      ? createConstantValues(constant.error)
      : aggregateErrors(aggregate, (other) => combination[other], term, rule).map((error) => unit * error);
    return createTestedFields(
      name,
      createCoefficientField(name, createQuantity(problem.data.response.name), values),
      {
        errors,
        errorDescription:
          'Approximate: combined from the sub-models’ own. It leaves out detail finer than their eigenvectors, so it is too small where an effect is rough.',
        significant: testSignificance(threshold, values, errors),
        testDescription:
          '1 where the coefficient differs from zero by its approximate error, with no correction for multiple tests.',
      },
    );
  });
}

/** The coefficients of the global sub-model alone, if there are also local sub-models. */
export function createGlobalFields({ problem, ensemble }: Fitted, aggregate: Aggregate): Field[] {
  if (!ensemble.hasGlobal || !ensemble.locals) return [];
  const alone = { ...aggregate, experts: aggregate.experts.slice(-1) };
  return problem.design.names.flatMap((name, term) => {
    if (ensemble.constants[term]) return [];
    const field = createCoefficientField(
      name,
      createQuantity(problem.data.response.name),
      computeCoefficientValues(problem, alone, term),
    );
    return { ...field, name: `global_${field.name}`, label: `${field.label}, global sub-model` };
  });
}

/** `design` has every term's standardised values at the locations. */
export function computeResponseValues(
  { responseScale }: Problem,
  aggregate: Aggregate,
  design: Float64Array[],
): Float64Array {
  const values = aggregateValues(aggregate, (term, index) => design[term][index]);
  return values.map((value) => responseScale.centre + responseScale.sd * value);
}

export function createPredictedFields(
  { problem, rule }: Fitted,
  aggregate: Aggregate,
  design: Float64Array[],
): Field[] {
  const { sd } = problem.responseScale;
  const errors = aggregateErrors(aggregate, (term, index) => design[term][index], design.length, rule);
  return createResponseFields(
    createQuantity(problem.data.response.name),
    [
      'The predictors times the aggregated coefficients.',
      'Approximate: combined from the sub-models’ own errors.',
    ],
    {
      mean: computeResponseValues(problem, aggregate, design),
      sd: errors.map((error) => sd * error),
      sdObserved: errors.map((error, index) => sd * Math.sqrt(error * error + aggregate.noise[index])),
    },
  );
}

export function createNoiseField({ problem, ensemble }: Fitted, { noise }: Aggregate): Field {
  return {
    name: 'noise',
    label: 'Noise sd',
    description: 'The standard deviation of a measurement about the surface.',
    kind: 'sd',
    quantity: createQuantity(problem.data.response.name),
    patches: ensemble.locals && CLUSTER,
    values: noise.map((variance) => problem.responseScale.sd * Math.sqrt(variance)),
  };
}

function createProportionField(
  name: string,
  label: string,
  description: string,
  values: Float64Array,
): Field {
  return { name, label, description, kind: 'probability', quantity: DIMENSIONLESS, patches: CLUSTER, values };
}

function scatterWeights({ indices, weights }: Support, count: number): Float64Array {
  const values = new Float64Array(count);
  indices.forEach((index, i) => (values[index] = weights[i]));
  return values;
}

/** `support` holds the sub-model's posterior weights. */
export function createWeightField(name: string, support: Support, count: number): Field {
  const description =
    'This sub-model’s weight in the aggregate. It falls with distance from the cluster, and with its noise.';
  return createProportionField(
    'weight_inspected',
    `Weight of ${name}`,
    description,
    scatterWeights(support, count),
  );
}

function createWeightFields({ ensemble, inspected }: Fitted, { count, experts, owners }: Aggregate): Field[] {
  const { clusters } = ensemble.locals!.partition;
  const [ownerWeights, overlap] = [new Float64Array(count), new Float64Array(count)];
  experts.slice(0, clusters.length).forEach(({ indices, weights }, c) =>
    indices.forEach((index, i) => {
      overlap[index]++;
      if (owners![index] === c) ownerWeights[index] = weights[i];
    }),
  );
  const global = experts
    .slice(clusters.length)
    .map((expert) =>
      createProportionField(
        'weight_global',
        'Weight of the global sub-model',
        'Its weight in the aggregate: low where the local ones fit much better.',
        scatterWeights(expert, count),
      ),
    );
  return [
    createProportionField(
      'weight_own',
      'Weight of the location’s own cluster',
      'The weight of that cluster’s sub-model in the aggregate.',
      ownerWeights,
    ),
    ...global,
    createWeightField(clusters[inspected].name, experts[inspected], count),
    {
      name: 'overlap',
      label: 'Overlapping sub-models',
      description: 'How many local sub-models have a non-zero weight.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      patches: CLUSTER,
      values: overlap,
    },
  ];
}

const PROCESS_WORDING = {
  tau: [
    'Variation',
    'τ in the cluster’s sub-model: how much the effect of one standard deviation varies, against the noise.',
  ],
  exponent: [
    'Smoothness',
    'α in the cluster’s sub-model: larger is smoother. It means little where τ is near 0.',
  ],
};

function createProcessFields({ problem, ensemble: { subModels } }: Fitted, owners: Int32Array): Field[] {
  return problem.design.names.flatMap((name, term) => {
    if (subModels.every(({ processes }) => !processes[term])) return [];
    return (['tau', 'exponent'] as const).map((part): Field => ({
      name: `${part}_${name}`,
      label: `${PROCESS_WORDING[part][0]} of ${name}`,
      description: PROCESS_WORDING[part][1],
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      patches: CLUSTER,
      values: Float64Array.from(owners, (owner) => subModels[owner].processes[term]?.[part] ?? NaN),
    }));
  });
}

/** The clusters, their weights and their parameters. */
export function createClusterFields(fitted: Fitted, aggregate: Aggregate): Field[] {
  const clusters = fitted.ensemble.locals?.partition.clusters;
  if (!clusters || !aggregate.owners) return [];
  const labels = Float64Array.from(aggregate.owners, (owner) => owner + 1);
  const names = clusters.map(({ name }) => name);
  return [
    createClusterField(
      labels,
      clusters.length,
      'Each has a sub-model of its own. They follow the map, not the effects.',
      names,
    ),
    ...createWeightFields(fitted, aggregate),
    ...createProcessFields(fitted, aggregate.owners),
  ];
}
