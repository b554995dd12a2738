// The fields that every Gaussian process gives at the rows and on the surface.
import type { Prediction } from '../../contract';
import { createQuantity, describeVariable, type Quantity } from '../../quantity';
import type { Field } from '../../result';
import {
  computeGaussianMoments,
  computeResponseMoments,
  type Gaussians,
  type Moments,
  type Nugget,
} from './distribution';
import type { Problem } from './problem';

function createLogScaleFields(name: string, gaussians: Gaussians, nugget: Nugget): Field[] {
  const { mean, sd, sdObserved } = computeGaussianMoments(gaussians, nugget);
  const quantity = createQuantity(name);
  return [
    {
      name: 'median',
      label: `Median of ${name}`,
      description: 'A new measurement is as likely to lie above this as below.',
      kind: 'estimate',
      quantity,
      logScale: true,
      values: mean.map(Math.exp),
    },
    {
      name: 'log_mean',
      label: `Estimate of log ${name}`,
      description: 'The surface of natural logarithms, before the back-transform.',
      kind: 'estimate',
      quantity: createQuantity(name, true),
      values: mean,
    },
    {
      name: 'log_sd',
      label: 'Predictive SD of the log surface',
      description: 'Standard deviation of the surface on the log scale, without the nugget.',
      kind: 'sd',
      quantity: createQuantity(name, true),
      values: sd,
    },
    {
      name: 'log_sd_obs',
      label: 'Predictive SD of a new log measurement',
      description: 'Standard deviation of a new measurement on the log scale, nugget included.',
      kind: 'sd',
      quantity: createQuantity(name, true),
      values: sdObserved,
    },
  ];
}

export function createMomentFields(
  quantity: Quantity,
  { mean, sd, sdObserved }: Moments,
  isLog = false,
): Field[] {
  const name = describeVariable(quantity);
  const hasNoise = sdObserved[0] > sd[0];
  return [
    {
      name: 'mean',
      label: `Estimate of ${name}`,
      description: `The surface: the expected value of ${name} at each location.`,
      kind: 'estimate',
      quantity,
      logScale: isLog,
      values: mean,
    },
    {
      name: 'sd',
      label: 'Predictive SD of the surface',
      description: 'Standard deviation of the surface itself, without measurement noise.',
      kind: 'sd',
      quantity,
      logScale: isLog && hasNoise,
      values: sd,
    },
    {
      name: 'sd_obs',
      label: 'Predictive SD of a new measurement',
      description: 'Standard deviation of a new measurement: the surface’s, with the noise added.',
      kind: 'sd',
      quantity,
      logScale: isLog && hasNoise,
      values: sdObserved,
    },
  ];
}

/** `gaussians` is the surface at the targets, trend included, on the transformed scale. */
export function createGpPrediction(
  { data, isLog }: Pick<Problem, 'data' | 'isLog'>,
  gaussians: Gaussians,
  nugget: Nugget,
): Prediction {
  const { name } = data.response;
  const fields = [
    ...createMomentFields(createQuantity(name), computeResponseMoments(gaussians, nugget, isLog), isLog),
    ...(isLog ? createLogScaleFields(name, gaussians, nugget) : []),
  ];
  return { fields, distribution: isLog ? 'lognormal' : 'normal', notices: [] };
}

/** `fitted` is in the response's own units. */
export function createFittedFields(
  { data, isLog }: Pick<Problem, 'data' | 'isLog'>,
  fitted: Float64Array,
): Field[] {
  const { name, values: observed } = data.response;
  const quantity = createQuantity(name);
  return [
    {
      name: 'fitted',
      label: `Fitted ${name}`,
      description: 'The surface at each row, that row included.',
      kind: 'estimate',
      quantity,
      logScale: isLog,
      values: fitted,
    },
    {
      name: 'residual',
      label: 'Residual',
      description: 'Observed minus fitted. Smaller than the error at a new location.',
      kind: 'residual',
      quantity,
      values: observed.map((value, i) => value - fitted[i]),
    },
  ];
}
