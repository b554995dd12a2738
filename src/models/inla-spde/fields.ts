// The fields of a prediction.
import { multiplyRows } from '../../numeric/sparse/rows';
import { NORMAL_95, normalCdf } from '../../numeric/special';
import type { Targets } from '../contract';
import {
  createQuantity,
  describeVariable,
  DIMENSIONLESS,
  getResponseQuantity,
  type Quantity,
} from '../quantity';
import type { Field } from '../result';
import { FAMILIES } from '../shared/families';
import type { Gaussians } from '../shared/gp/distribution';
import { createMomentFields } from '../shared/gp/fields';
import { buildLatentDesign, type Placement } from './latent';
import type { Fitted } from './posterior';
import { createResponseFunction, integrateResponseMoments } from './response';
import type { Setup } from './setup';
import { predictInvariantMean } from './time/marginals';

export function createInterimField({ observations, problem, scale, data }: Setup, eta: Float64Array): Field {
  const { mean } = FAMILIES[observations.family];
  const values = eta.map((value) =>
    (problem.isLog ? Math.exp : Number)(mean(scale.centre + scale.sd * value, 1)),
  );
  const quantity = getResponseQuantity(data);
  return {
    name: 'mean',
    label: `Estimate of ${describeVariable(quantity)}`,
    description: 'The surface so far. Its range and variance are still being estimated.',
    kind: 'estimate',
    quantity,
    logScale: problem.isLog,
    values,
  };
}

export function createLinkFields(fitted: Fitted, targets: Targets, eta: Gaussians): Field[] {
  const { data, observations } = fitted.setup;
  const quantity = getLinkQuantity(fitted);
  const link = observations.family === 'binomial' ? 'log odds' : 'logarithm';
  const computeQuantile = (score: number): Float64Array =>
    eta.mean.map((value, i) => value + score * Math.sqrt(eta.variance[i]));
  const description = `The linear predictor: the ${link} of the surface${data.offset ? ', without the offset' : ''}.`;
  return [
    ...createMomentFields(getResponseQuantity(data, targets), integrateResponseMoments(fitted, targets, eta)),
    {
      name: 'eta_mean',
      label: 'Linear predictor',
      description,
      kind: 'estimate',
      quantity,
      values: eta.mean,
    },
    {
      name: 'eta_sd',
      label: 'Posterior SD of the linear predictor',
      description,
      kind: 'sd',
      quantity,
      values: eta.variance.map(Math.sqrt),
    },
    {
      name: 'eta_lower95',
      label: 'Linear predictor, 2.5% quantile',
      description,
      kind: 'estimate',
      quantity,
      values: computeQuantile(-NORMAL_95),
    },
    {
      name: 'eta_upper95',
      label: 'Linear predictor, 97.5% quantile',
      description,
      kind: 'estimate',
      quantity,
      values: computeQuantile(NORMAL_95),
    },
  ];
}

export function createQuantileFields(
  fitted: Fitted,
  targets: Targets,
  { mean, variance }: Gaussians,
): Field[] {
  const response = createResponseFunction(fitted, targets);
  const quantity = getResponseQuantity(fitted.setup.data, targets);
  return Object.entries({ lower: -NORMAL_95, upper: NORMAL_95 }).map(([end, score]) => ({
    name: `${end}95`,
    label: `${score < 0 ? 'Lower' : 'Upper'} 95% bound of the surface`,
    description: 'A quantile of the surface itself, without measurement noise.',
    kind: 'estimate',
    quantity,
    logScale: fitted.setup.problem.isLog,
    values: mean.map((value, i) => response(value + score * Math.sqrt(variance[i]), i)),
  }));
}

/** The quantity of the linear predictor, and of each latent field's contribution to it. */
export function getLinkQuantity({ setup: { data, problem, observations } }: Fitted): Quantity {
  const { family } = observations;
  if (family === 'gaussian') return createQuantity(data.response.name, problem.isLog);
  return { ...getResponseQuantity(data), scale: family === 'binomial' ? 'logit' : 'log' };
}

export function createSpatialFields({ mean, variance }: Gaussians, quantity: Quantity): Field[] {
  const description = 'The spatial field’s contribution, on the scale of the linear predictor.';
  const sd = variance.map(Math.sqrt);
  return [
    { name: 'field', label: 'Spatial field', description, kind: 'coefficient', quantity, values: mean },
    {
      name: 'field_sd',
      label: 'Posterior SD of the spatial field',
      description,
      kind: 'sd',
      quantity,
      values: sd,
    },
    {
      name: 'above_trend',
      label: 'Probability of lying above the trend',
      description:
        'The posterior probability that the field is positive. For counts, that the rate is raised here.',
      kind: 'probability',
      quantity: DIMENSIONLESS,
      values: mean.map((value, i) => normalCdf(value / sd[i])),
    },
  ];
}

export function createSecondFields(fitted: Fitted, placement: Placement): Field[] {
  const { setup, parts, posterior } = fitted;
  const toUserUnits = (values: Float64Array): Float64Array => values.map((value) => setup.scale.sd * value);
  if (parts.time?.hasInvariantField)
    return [
      {
        name: 'lasting_field',
        label: 'Time-invariant field',
        description: 'The part of the field that is the same at every step.',
        kind: 'coefficient',
        quantity: getLinkQuantity(fitted),
        isTimeless: true,
        values: toUserUnits(predictInvariantMean(fitted, placement)),
      },
    ];
  if (!parts.coarse) return [];
  return [
    {
      name: 'long_field',
      label: 'Long-range field',
      description: 'The part of the field that has the long range.',
      kind: 'coefficient',
      quantity: getLinkQuantity(fitted),
      values: toUserUnits(multiplyRows(buildLatentDesign(parts, placement, 'long'), posterior.mean)),
    },
  ];
}
