// The committee's fields on the surface and at the rows.
import { NORMAL_95 } from '../../numeric/special';
import type { Prediction } from '../contract';
import { createQuantity, DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import { computeResponseMoments } from '../shared/gp/distribution';
import { createFittedFields, createGpPrediction } from '../shared/gp/fields';
import { RULES } from './fusion';
import type { Layout } from './layout';
import type { Predictor, Surface } from './predict';

/** The colour of the overlay's dots, which mark the same rows. */
const COMMUNICATION_COLOUR = '#b0219b';

/** Experts are numbered from 1, as in the paper, so the first category never occurs. */
function createExpertCategories(count: number): Field['categories'] {
  const local = Array.from({ length: count - 1 }, (_, i) => ({ label: `Expert ${i + 2}` }));
  return [{ label: 'None' }, { label: 'Communication set', colour: COMMUNICATION_COLOUR }, ...local];
}

function getNugget({ committee, sill }: Predictor): number {
  return committee.kernel.noise * sill;
}

function createIntervalFields({ problem }: Predictor, { mean, observedVariance }: Surface): Field[] {
  return [-1, 1].map((sign) => {
    const bound = mean.map((value, i) => value + sign * NORMAL_95 * Math.sqrt(observedVariance[i]));
    return {
      name: sign < 0 ? 'lower95' : 'upper95',
      label: `${sign < 0 ? 'Lower' : 'Upper'} 95% bound`,
      description: `One new measurement in 40 is expected to fall ${sign < 0 ? 'below' : 'above'} this.`,
      kind: 'estimate',
      quantity: createQuantity(problem.data.response.name),
      logScale: problem.isLog,
      values: problem.isLog ? bound.map(Math.exp) : bound,
    };
  });
}

function createGainFields({ problem }: Predictor, { fused }: Surface): Field[] {
  return [
    {
      name: 'variance_gain',
      label: 'Gain over the communication set',
      description:
        'The variance of a new measurement from the communication set alone, over the committee’s. 1 is no gain.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: fused.variance.map((value, i) => fused.communicationVariance[i] / value),
    },
    {
      name: 'mean_shift',
      label: 'Detail added to the communication set',
      description: `The committee’s estimate minus that of the communication set alone${problem.isLog ? ', on the log scale' : ''}.`,
      kind: 'residual',
      quantity: createQuantity(problem.data.response.name, problem.isLog),
      values: fused.means[0].map((value, i) => value - fused.communicationMean[i]),
    },
  ];
}

/** Only for the rules whose β varies with location. */
function createWeightFields({ committee, rule }: Predictor, { fused }: Surface): Field[] {
  if (!RULES[rule].usesCommunicationSet && rule !== 'rbcm') return [];
  return [
    {
      name: 'weight_sum',
      label: 'Sum of the experts’ weights',
      description:
        'Σβ. An expert weighs more the more it narrows the variance; in GRBCM expert 2 always weighs 1.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: fused.weightSum,
    },
    {
      name: 'leading_expert',
      label: 'Leading expert',
      description:
        'The expert with the largest weight. Unless the weights are rescaled, GRBCM’s is expert 2 wherever no other reaches 1.',
      kind: 'category',
      quantity: DIMENSIONLESS,
      categories: createExpertCategories(committee.blocks.length),
      values: fused.leadingExpert.map((expert) => expert + 1),
    },
  ];
}

/** A rule may give less variance than the nugget. `sd_obs` must report that, and not be raised to the nugget. */
function applyRuleVariance(
  field: Field,
  { problem }: Predictor,
  surface: Surface,
  mean: Float64Array,
): Field {
  const { observedVariance: variance } = surface;
  if (field.name === (problem.isLog ? 'log_sd_obs' : 'sd_obs'))
    return { ...field, values: variance.map(Math.sqrt) };
  if (field.name === 'sd_obs')
    return { ...field, values: mean.map((value, i) => value * Math.sqrt(Math.expm1(variance[i]))) };
  if (field.name === 'mean') return { ...field, values: mean };
  return field;
}

function computeResponseMean({ problem }: Predictor, { mean, observedVariance }: Surface): Float64Array {
  return computeResponseMoments({ mean, variance: observedVariance }, 0, problem.isLog).mean;
}

function labelAsApproximate(field: Field): Field {
  if (field.name !== 'sd' && field.name !== 'log_sd') return field;
  const description = `${field.description} Approximate: fusing the experts is not exact kriging.`;
  return { ...field, label: `${field.label} (approximate)`, description };
}

export function createPrediction(predictor: Predictor, surface: Surface): Prediction {
  const { problem, committee, rule } = predictor;
  const prediction = createGpPrediction(problem, surface, getNugget(predictor));
  const mean = computeResponseMean(predictor, surface);
  const isExact = committee.blocks.length === 2 && RULES[rule].usesCommunicationSet;
  const fields = prediction.fields.map((field) =>
    applyRuleVariance(isExact ? field : labelAsApproximate(field), predictor, surface, mean),
  );
  return {
    ...prediction,
    fields: [
      ...fields,
      ...createIntervalFields(predictor, surface),
      ...createGainFields(predictor, surface),
      ...createWeightFields(predictor, surface),
    ],
  };
}

export function createRowFields(predictor: Predictor, { rows, groups }: Layout, surface: Surface): Field[] {
  const experts = new Float64Array(rows.length);
  groups.forEach((group, expert) => group.forEach((point) => (experts[rows[point]] = expert + 1)));
  return [
    ...createFittedFields(predictor.problem, computeResponseMean(predictor, surface)),
    {
      name: 'expert',
      label: 'Points by expert',
      description: 'The expert that holds each row. All of them also see the communication set.',
      kind: 'category',
      quantity: DIMENSIONLESS,
      categories: createExpertCategories(groups.length),
      values: experts,
    },
  ];
}
