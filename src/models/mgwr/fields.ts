// The result fields of an MGWR fit.
import type { Context } from '../contract';
import { createQuantity } from '../quantity';
import type { Field } from '../result';
import { createCoefficientField } from '../shared/coefficients';
import { createCollinearityFields } from '../shared/local/collinearity';
import * as shared from '../shared/local/fields';
import { restoreDataOrder, type Problem } from '../shared/local/problem';
import type { Weighting } from '../shared/local/weighting';
import { computeCollinearity, computeMultiscaleLocalR2 } from './diagnostics';
import type { MgwrEstimate, TermValues } from './estimator';

export function extractCoefficients(
  { estimates, variances, radii }: TermValues,
  sigma: number,
  order = (values: Float64Array): Float64Array => values,
): shared.Coefficients {
  return {
    estimates: estimates.map(order),
    errors: variances.map((values) => order(values.map((unitVariance) => sigma * Math.sqrt(unitVariance)))),
    radii: radii.map(order),
  };
}

export function convertToResponseUnits({ responseScale }: Problem, fitted: Float64Array): Float64Array {
  return fitted.map((value) => responseScale.centre + responseScale.sd * value);
}

export function createPreviewFields(problem: Problem, estimates: Float64Array[]): Field[] {
  return problem.design.names.map((name, j) => ({
    ...createCoefficientField(
      name,
      createQuantity(problem.data.response.name),
      restoreDataOrder(problem, estimates[j]),
      true,
    ),
    label: j === 0 ? 'Intercept, so far' : `Coefficient of ${name}, so far`,
    description: 'Standardised. The search is still running.',
  }));
}

export async function computeDiagnosticFields(
  problem: Problem,
  weighting: Weighting,
  estimated: MgwrEstimate,
  residuals: Float64Array,
  context: Context,
): Promise<Field[]> {
  const { names } = problem.design;
  const localR2 = shared.createLocalR2Field(
    await computeMultiscaleLocalR2(problem, weighting, estimated.bandwidths, residuals, context),
  );
  const collinearity =
    names.length > 1
      ? createCollinearityFields(names, await computeCollinearity(problem, weighting, estimated, context))
      : [];
  return [localR2, ...collinearity].map((field) => ({
    ...field,
    values: restoreDataOrder(problem, field.values),
  }));
}
