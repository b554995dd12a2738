// Checks the response against its family, and converts from the scale of the state to the response's units.
import { InputError } from '../../base/errors';
import { formatRowList, quote } from '../../base/format';
import { findIndicesWhere } from '../../numeric/matrix';
import type { DistributionFamily } from '../../numeric/predictive';
import type { ModelData, Variable } from '../contract';
import type { Moments } from '../shared/gp/distribution';
import type { StateSpaceFamily } from '../shared/state-space/likelihood';
import { computeMeasurementVariance, type ProcessParameters } from '../shared/state-space/system';

export interface ResponseModel {
  family: StateSpaceFamily;
  values: ProcessParameters;
}

/** A new Gamma observation is scored as the lognormal with its mean and variance. */
export const PREDICTIVE_DISTRIBUTIONS: Record<StateSpaceFamily, DistributionFamily> = {
  gaussian: 'normal',
  poisson: 'count',
  gamma: 'lognormal',
};

export function checkResponse({ response, offset, sourceRows }: ModelData, family: StateSpaceFamily): void {
  function requireAll(
    { name, values }: Variable,
    isAllowed: (value: number) => boolean,
    requirement: string,
    remedy: string,
  ): void {
    const rows = findIndicesWhere(values.length, (i) => !isAllowed(values[i])).map((i) => sourceRows[i]);
    if (rows.length > 0)
      throw new InputError(
        `${requirement}, which ${quote(name)} is not in ${formatRowList(rows)}. ${remedy}`,
      );
  }
  if (offset && family !== 'poisson')
    throw new InputError(
      'An exposure goes only with counts. Set family to poisson, or leave the exposure out.',
    );
  if (offset)
    requireAll(offset, (value) => value > 0, 'An exposure must be above zero', 'Leave those rows out.');
  if (family === 'poisson')
    requireAll(
      response,
      (value) => value >= 0 && Number.isInteger(value),
      'A count must be a whole number from 0 up',
      'Give the counts themselves, or choose another family.',
    );
  if (family === 'gamma')
    requireAll(
      response,
      (value) => value > 0,
      'A Gamma observation must be above zero',
      'Leave those rows out, or choose another family.',
    );
}

/**
 * The expected response where the surface is x. Under a log link, overdispersion raises it, while the within-cell
 * variance, which x may include, does not.
 */
export function computeExpectedResponse({ family, values }: ResponseModel, x: number, exposure = 1): number {
  const { level, noise, within_cell } = values;
  return family === 'gaussian' ? level + x : exposure * Math.exp(level + x + (noise - within_cell) / 2);
}

/** The moments of the surface and of a new observation, from those of the state. */
export function computeResponseMoments(
  model: ResponseModel,
  state: Float64Array,
  variances: Float64Array,
  exposures?: Float64Array,
): Moments {
  const [{ family, values }, noise] = [model, computeMeasurementVariance(model.values)];
  if (family === 'gaussian')
    return {
      mean: state.map((x) => computeExpectedResponse(model, x)),
      sd: variances.map(Math.sqrt),
      sdObserved: variances.map((variance) => Math.sqrt(variance + noise)),
    };
  const mean = state.map((x, i) => computeExpectedResponse(model, x + variances[i] / 2, exposures?.[i]));
  const computePredictiveVariance = (expected: number, variance: number): number =>
    family === 'poisson'
      ? expected + expected ** 2 * Math.expm1(variance + noise)
      : expected ** 2 * (Math.expm1(variance) + Math.exp(variance) / values.shape);
  const sdObserved = mean.map((expected, i) => Math.sqrt(computePredictiveVariance(expected, variances[i])));
  if (!sdObserved.every(Number.isFinite))
    throw new InputError(
      'The logarithm of the mean is so uncertain that the mean itself overflows. Lower the variances, which are on the log scale, or set them to auto.',
    );
  return { mean, sd: mean.map((expected, i) => expected * Math.sqrt(Math.expm1(variances[i]))), sdObserved };
}
