// The settings that the model search tries for a Gaussian process. For engines only: it reaches numeric code.
import type { ModelData } from '../../contract';
import { isSkewedAndPositive } from '../response';

/** Returns the defaults and, for a positive and skewed response, the log transform too. */
export function listTransformVariants({ response }: ModelData): { transform?: 'log' }[] {
  return isSkewedAndPositive(response.values) ? [{}, { transform: 'log' }] : [{}];
}
