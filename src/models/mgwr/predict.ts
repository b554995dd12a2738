// Coefficients and predictions at new locations.
import { createInfoNotice } from '../../base/notice';
import { getRowViews } from '../../numeric/matrix';
import type { Context, Prediction, Targets, Variable } from '../contract';
import { getResponseQuantity } from '../quantity';
import { buildDesignMatrix } from '../shared/design';
import * as shared from '../shared/local/fields';
import type { Problem } from '../shared/local/problem';
import { computeFittedValues, type MgwrEstimate } from './estimator';
import { extractCoefficients, convertToResponseUnits } from './fields';

export interface State {
  problem: Problem;
  estimated: MgwrEstimate;
  reporting: shared.Reporting;
  /** The residual standard deviation of the standardised response. */
  sigma: number;
}

/** Back-fitting depends on the order of its terms, so that order is fixed by their names. */
export function sortByName(predictors: Variable[]): Variable[] {
  return predictors.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

export async function predict(
  { problem, estimated, reporting, sigma }: State,
  targets: Targets,
  context: Context,
): Promise<Prediction> {
  const { scales } = problem.design;
  const result = await estimated.predict({ x: targets.x, y: targets.y }, context);
  const coefficients = extractCoefficients(result, sigma);
  const fields = shared.createLocalCoefficientFields(problem, coefficients, reporting);
  const predictors = targets.predictors ?? (scales.length === 0 ? [] : undefined);
  if (predictors) {
    const design = getRowViews(buildDesignMatrix(targets.x.length, sortByName(predictors), scales));
    const noise = sigma * problem.responseScale.sd;
    const sd = computeFittedValues(
      design.map((term) => term.map((x) => x * x)),
      result.variances,
    ).map((unitVariance) => noise * Math.sqrt(unitVariance));
    fields.unshift(
      ...shared.createPredictedFields(
        getResponseQuantity(problem.data),
        convertToResponseUnits(problem, computeFittedValues(design, result.estimates)),
        sd,
        () => noise,
      ),
    );
  }
  const isApproximate = targets.predictors !== undefined && scales.length > 0;
  const caveat = createInfoNotice(
    'The sd of a prediction takes the terms’ errors as independent, so it is approximate.',
  );
  return {
    fields,
    notices: [...shared.createMissingNotices(coefficients), ...(isApproximate ? [caveat] : [])],
  };
}
