// The result fields, at the rows and at other locations.
import { formatCount } from '../../base/format';
import { createWarningNotice } from '../../base/notice';
import { getAdjacentNodes } from '../../geo/adjacency';
import { dot, getRowView, type Matrix } from '../../numeric/matrix';
import type { Context, Prediction, Targets } from '../contract';
import { createQuantity, DIMENSIONLESS } from '../quantity';
import { CLUSTER, type Field } from '../result';
import { createClusterField } from '../shared/clusters';
import {
  createCoefficientField,
  createFittedFields,
  createResponseFields,
  createTestedFields,
} from '../shared/coefficients';
import {
  restoreRowOrder,
  createNeighbourInterpolator,
  type NeighbourInterpolator,
} from '../shared/sorted-rows';
import { computeMoments, type Effects, type Moments } from './effects';
import { computeCoclusteringProbability, listEvenIndices, type Posterior } from './posterior';
import { buildTargetDesign, type Problem } from './problem';

export interface Fitted {
  problem: Problem;
  posterior: Posterior;
  effects: Effects[];
  /** For each term, and then for the noise's standard deviation. */
  moments: Moments[];
  /** What is reported of each of those: its mean, or its value in Dahl's draw. */
  estimates: Float64Array[];
  averaged: number;
}

const CLUSTER_WORDING = 'Locations that respond to the shares alike, by Dahl’s estimate.';
const MAX_PREDICTION_DRAWS = 500;
const LOCATIONS_PER_CHECKPOINT = 256;

export function computeRowMoments({ terms }: Problem, draws: Effects[]): Moments[] {
  return [
    ...terms.map((_, term) =>
      computeMoments(draws, ({ coefficients }) =>
        coefficients.map((clusterCoefficients) => clusterCoefficients[term]),
      ),
    ),
    computeMoments(draws, ({ variances }) => variances.map(Math.sqrt)),
  ];
}

/** `interpolate` maps values at the rows to the fields' locations. */
function createParameterFields(
  { problem, moments, estimates }: Fitted,
  interpolate: NeighbourInterpolator['average'],
): Field[] {
  const { name } = problem.rows.data.response;
  const coefficients = problem.terms.flatMap((term, j) => {
    const [first, second, positive] = [moments[j].first, moments[j].second, moments[j].positive].map(
      interpolate,
    );
    const field = createCoefficientField(term, createQuantity(name), interpolate(estimates[j]));
    const shareTermText = {
      description: `The change in ${name} for one unit of log ${term}. The shares’ coefficients add up to zero.`,
      quantity: { ...field.quantity, term: { name: term, scale: 'log' as const } },
      patches: CLUSTER,
    };
    const isIntercept = j === problem.parts.length + problem.others.length;
    const ofIntercept = isIntercept && {
      description: `${name} with equal shares, and the other predictors at zero.`,
    };
    return createTestedFields(
      term,
      { ...field, ...(j < problem.parts.length ? shareTermText : ofIntercept) },
      {
        errors: second.map((square, i) => Math.sqrt(Math.max(0, square - first[i] ** 2))),
        errorDescription:
          'The posterior standard deviation, including the uncertainty of the location’s cluster.',
        significant: positive.map((probability) => Number(probability < 0.025 || probability > 0.975)),
        testDescription: '1 where the 95% credible interval leaves out zero.',
      },
    );
  });
  const description = 'The standard deviation of the noise, which each cluster has for itself.';
  return [
    ...coefficients,
    {
      name: 'sigma',
      label: 'Noise',
      description,
      kind: 'sd',
      quantity: createQuantity(name),
      patches: CLUSTER,
      values: interpolate(estimates.at(-1)!),
    },
  ];
}

function computeResponse(design: Matrix, coefficients: Float64Array[]): Float64Array {
  return new Float64Array(design.rows).map((_, index) =>
    getRowView(design, index).reduce((total, value, term) => total + value * coefficients[term][index], 0),
  );
}

function createBorderField({ problem, posterior }: Fitted): Field {
  const { graph } = problem.regression;
  const draws = listEvenIndices(posterior.draws.length, MAX_PREDICTION_DRAWS).map((i) => posterior.draws[i]);
  return {
    name: 'border',
    label: 'Cluster boundary probability',
    description: 'The posterior probability that some neighbour is in another cluster.',
    kind: 'probability',
    quantity: DIMENSIONLESS,
    values: posterior.clusters.map((_, row) => {
      const neighbours = getAdjacentNodes(graph, row);
      return (
        draws.filter(({ labels }) => neighbours.some((other) => labels[other] !== labels[row])).length /
        draws.length
      );
    }),
  };
}

export function createRowFields(fitted: Fitted): Field[] {
  const { problem, posterior, estimates } = fitted;
  const { response, predictors } = problem.rows.data;
  const values = computeResponse(buildTargetDesign(problem, predictors), estimates);
  return [
    createClusterField(posterior.clusters, posterior.order.length, CLUSTER_WORDING),
    ...createParameterFields(fitted, (rowValues) => rowValues),
    ...createFittedFields(response.name, response.values, values, 'From the row’s own coefficients.'),
    createBorderField(fitted),
  ].map((field) => restoreRowOrder(problem.rows, field));
}

export function createCoclusteringField({ problem: { rows }, posterior }: Fitted, givenRow: number): Field {
  const row = rows.order.indexOf(givenRow);
  return restoreRowOrder(rows, {
    name: 'together',
    label: 'Co-clustering probability',
    description: `The fraction of the draws that put each location in one cluster with row ${rows.data.sourceRows[row] + 1}.`,
    kind: 'probability',
    quantity: DIMENSIONLESS,
    values: posterior.clusters.map((_, other) => computeCoclusteringProbability(posterior.draws, row, other)),
  });
}

/** In each draw, a new location is as likely to be in the cluster of any of its nearest rows. */
function computePredictiveVariances(
  draws: Effects[],
  terms: Float64Array,
  rows: Int32Array,
  centre: number,
): [surface: number, noise: number] {
  let squares = 0;
  let noise = 0;
  for (const { labels, coefficients, variances } of draws) {
    let [last, square] = [-1, 0];
    for (let i = 0; i < rows.length; i++) {
      const label = labels[rows[i]];
      if (label !== last) square = (dot(terms, coefficients[label]) - centre) ** 2;
      last = label;
      squares += square;
      noise += variances[label];
    }
  }
  return [squares / (draws.length * rows.length), noise / (draws.length * rows.length)];
}

async function predictResponse(
  fitted: Fitted,
  targets: Targets,
  interpolator: NeighbourInterpolator,
  context: Context,
): Promise<Prediction> {
  const { problem, effects, estimates } = fitted;
  const design = buildTargetDesign(problem, targets.predictors!);
  const mean = computeResponse(design, estimates.map(interpolator.average));
  const draws = listEvenIndices(effects.length, MAX_PREDICTION_DRAWS).map((i) => effects[i]);
  const [sd, sdObserved] = [mean.slice(), mean.slice()];
  for (let index = 0; index < mean.length; index++) {
    const [surface, noise] = computePredictiveVariances(
      draws,
      getRowView(design, index),
      interpolator.getNeighbours(index),
      mean[index],
    );
    sd[index] = Math.sqrt(surface);
    sdObserved[index] = Math.sqrt(surface + noise);
    if (index % LOCATIONS_PER_CHECKPOINT === 0) await context.checkpoint();
  }
  const descriptions: [string, string] = [
    'From the coefficients of the nearest rows.',
    'The standard deviation over the draws, and over the clusters of the nearest rows.',
  ];
  const missingCount = mean.filter(Number.isNaN).length;
  return {
    fields: createResponseFields(createQuantity(problem.rows.data.response.name), descriptions, {
      mean,
      sd,
      sdObserved,
    }),
    notices:
      missingCount > 0
        ? [
            createWarningNotice(
              `There is no estimate at ${formatCount(missingCount, 'location')} where a share is negative or all are zero. Correct those shares.`,
            ),
          ]
        : [],
  };
}

export async function predict(fitted: Fitted, targets: Targets, context: Context): Promise<Prediction> {
  const { clusters, order } = fitted.posterior;
  const interpolator = createNeighbourInterpolator(fitted.problem.rows, targets, fitted.averaged);
  const response = targets.predictors
    ? await predictResponse(fitted, targets, interpolator, context)
    : { fields: [], notices: [] };
  return {
    fields: [
      ...response.fields,
      createClusterField(interpolator.takeNearest(clusters), order.length, CLUSTER_WORDING),
      ...createParameterFields(fitted, interpolator.average),
    ],
    notices: response.notices,
  };
}
