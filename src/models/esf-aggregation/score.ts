// Goodness of fit of an aggregated model, for choosing among candidates.
import { getRowViews } from '../../numeric/matrix';
import { mean, sum } from '../../numeric/statistics';
import { computeAicc } from '../shared/local/scores';
import { aggregateValues, type Aggregate } from './aggregate';
import type { Problem } from './problem';

export interface Score {
  /** Eq. 22, and the number of parameters that it was maximised over. */
  likelihood: number;
  parameters: number;
  bic: number;
  /** The trace of the aggregate's hat matrix, and its AICc in the response's units. */
  trace: number;
  aicc: number;
}

/** A row's leverage in a sub-model is its weight in Ẅ times the variance of its fitted value, over σ². */
function computeTrace({ experts }: Aggregate): number {
  const parts = experts.map(({ subModel: { rows, weight, noise }, priors, weights, prediction }) => {
    const errors = prediction.errors[prediction.errors.length - 1];
    return (sum(errors.map((error, i) => weights[i] * priors[i] * error * error)) * rows) / (weight * noise);
  });
  return sum(Float64Array.from(parts));
}

/** `atRows` must be the aggregate at the rows, with the standard error of the response. */
export function computeScore({ observations, responseScale }: Problem, atRows: Aggregate): Score {
  const subModels = atRows.experts.map(({ subModel }) => subModel);
  const likelihood = subModels.reduce((total, subModel) => total + subModel.likelihood, 0);
  const parameters = subModels.reduce((total, { kept, tuned }) => total + kept.length + tuned + 1, 0);
  // The paper misprints this.
  const bic = -2 * likelihood + parameters * Math.log(atRows.count);

  const design = getRowViews(observations.design);
  const fitted = aggregateValues(atRows, (term, row) => design[term][row]);
  const rss = sum(fitted.map((value, row) => (observations.response[row] - value) ** 2));
  const trace = computeTrace(atRows);
  // A fitted τ or α counts in proportion to its sub-model's mean weight. Otherwise AICc would favour the smallest
  // clusters.
  const tuned = atRows.experts.reduce(
    (total, { subModel, weights }) => total + subModel.tuned * mean(weights),
    0,
  );
  const aicc = computeAicc(atRows.count, rss * responseScale.sd ** 2, trace + tuned);
  return { likelihood, parameters, bic, trace, aicc };
}
