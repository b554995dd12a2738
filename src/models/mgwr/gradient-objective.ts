// AICc of the gradient estimator as a smooth function of the logarithms of the free bandwidths.
import { addScaled, dot } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import type { ValueAndGradient } from '../../numeric/minimise';
import type { Context } from '../contract';
import type { SearchSpan } from '../shared/local/bandwidth-search';
import type { Problem } from '../shared/local/problem';
import { computeAicc } from '../shared/local/scores';
import type { Weighting } from '../shared/local/weighting';
import { createFilledArray, computeFittedValues } from './estimator';
import { SmoothRadii } from './smooth-radii';
import { fitTerms } from './term-fits';

/** One array for each term. */
export interface Parts {
  estimates: Float64Array[];
  leverages: Float64Array[];
}

function computeTotals(
  { sorted }: Problem,
  { estimates, leverages }: Parts,
): { residuals: Float64Array; trace: number } {
  const residuals = addScaled(sorted.response.slice(), -1, computeFittedValues(sorted.design, estimates));
  return { residuals, trace: leverages.reduce((total, values) => total + sum(values), 0) };
}

/** Infinity if any local fit is singular. */
export function evaluateAicc(problem: Problem, parts: Parts): number {
  const { residuals, trace } = computeTotals(problem, parts);
  return computeAicc(residuals.length, dot(residuals, residuals), trace);
}

/** `held` has the parts of the terms that are not `free`. */
export function createGradientObjective(
  problem: Problem,
  weighting: Weighting,
  span: SearchSpan,
  { free, held }: { free: number[]; held: Parts },
  context: Context,
): (logBandwidths: Float64Array) => Promise<ValueAndGradient & Parts> {
  const { design, response } = problem.sorted;
  const rowCount = response.length;
  const smooth = new SmoothRadii(problem.regression, span, context);
  return async (logBandwidths) => {
    const parts = { estimates: [...held.estimates], leverages: [...held.leverages] };
    const derivatives: { fitted: Float64Array; trace: number }[] = [];
    for (const [index, j] of free.entries()) {
      const bandwidth = Math.exp(logBandwidths[index]);
      const { radii, elasticities } = weighting.adaptive
        ? await smooth.evaluate(bandwidth)
        : { radii: createFilledArray(rowCount, bandwidth), elasticities: createFilledArray(rowCount, 1) };
      const fits = await fitTerms(problem.regression, { ...weighting, bandwidth }, [j], context, radii);
      [parts.estimates[j], parts.leverages[j]] = [fits.estimates[0], fits.leverages[0]];
      derivatives.push({
        fitted: fits.estimateDerivatives[0].map(
          (derivative, i) => design[j][i] * derivative * elasticities[i],
        ),
        trace: dot(fits.leverageDerivatives[0], elasticities),
      });
    }

    // dAICc = (n / RSS) dRSS + 2n(n − 1) / (n − 2 − tr S)² · d tr S
    const { residuals, trace } = computeTotals(problem, parts);
    const residualSumOfSquares = dot(residuals, residuals);
    const perParameter = (2 * rowCount * (rowCount - 1)) / (rowCount - 2 - trace) ** 2;
    const gradient = Float64Array.from(
      derivatives,
      (derivative) =>
        (-2 * rowCount * dot(residuals, derivative.fitted)) / residualSumOfSquares +
        perParameter * derivative.trace,
    );
    return { ...parts, value: computeAicc(rowCount, residualSumOfSquares, trace), gradient };
  };
}
