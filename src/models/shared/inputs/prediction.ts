// Converts a model's estimates in standard units to the fields that every surface has.
import type { ModelData, Prediction } from '../../contract';
import type { Field } from '../../result';
import { computeResponseMoments, type Gaussians, type Nugget } from '../gp/distribution';
import { createFittedFields, createGpPrediction } from '../gp/fields';
import { toOriginalUnits, type InputSpace } from './space';

/**
 * Predictive moments in standard units. `variance` is the latent surface's, and `noise` is the observation variance.
 */
export interface Estimates extends Gaussians {
  noise: Nugget;
}

function toResponseUnits(
  { response }: InputSpace,
  { mean, variance, noise }: Estimates,
): [Gaussians, Nugget] {
  const scaleVariance = (value: number): number => value * response.sd ** 2;
  return [
    { mean: toOriginalUnits(mean, response), variance: variance.map(scaleVariance) },
    typeof noise === 'number' ? scaleVariance(noise) : noise.map(scaleVariance),
  ];
}

/** Returns the fields "mean", "sd" and "sd_obs", followed by `extraFields`. */
export function createPrediction(
  space: InputSpace,
  data: ModelData,
  estimates: Estimates,
  extraFields: Field[] = [],
): Prediction {
  const prediction = createGpPrediction({ data, isLog: space.isLog }, ...toResponseUnits(space, estimates));
  return { ...prediction, fields: [...prediction.fields, ...extraFields] };
}

/** Returns the fields "fitted" and "residual", from the estimates at the rows of `data`. */
export function createFittedRowFields(space: InputSpace, data: ModelData, estimates: Estimates): Field[] {
  const { isLog } = space;
  return createFittedFields(
    { data, isLog },
    computeResponseMoments(...toResponseUnits(space, estimates), isLog).mean,
  );
}
