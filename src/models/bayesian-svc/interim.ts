// The interim surface: the conditional mean given θ, averaged over the θ shown in the later half of the chains.
import { multiplyTransposed, solveUpper } from '../../numeric/dense';
import { addScaled, dot, fromRows, getRowViews, transposeMatrix, type Points } from '../../numeric/matrix';
import type { Context } from '../contract';
import { createQuantity } from '../quantity';
import { slicePoints, splitIntoSpans } from '../shared/chunks';
import { createCoefficientField } from '../shared/coefficients';
import type { Chain } from './chain';
import { conditionOnTheta, computeCrossCovariance, type Conditional } from './conditional';
import {
  listCoefficientCombinations,
  toSamplerCoordinates,
  restoreUnits,
  type Combination,
  type Problem,
} from './problem';
import { listAxes, decodeTheta } from './theta';

const TILE_SIZE = 1024;
const MAX_AVERAGED = 64;

/** The first predictor that varies, or else the intercept. */
export function getDefaultTerm({ varying }: Problem): number {
  return varying.find((term) => term > 0) ?? 0;
}

function computeConditionalMean(
  conditional: Conditional,
  locations: Points,
  { u, z }: Combination,
): Float64Array {
  const alpha = solveUpper(conditional.lower, fromRows(getRowViews(conditional.whitened).slice(-1)));
  const mean = locations.x.map(() => dot(u, conditional.estimates));
  getRowViews(transposeMatrix(conditional.theta.mixing)).forEach((column, k) => {
    const h = dot(column, z);
    if (h === 0) return;
    for (const span of splitIntoSpans(mean.length, TILE_SIZE)) {
      const process = multiplyTransposed(
        computeCrossCovariance(conditional, k, slicePoints(locations, span)),
        alpha,
      );
      addScaled(mean.subarray(span.start, span.end), h, process.data);
    }
  });
  return mean;
}

export function createInterimReporter(
  problem: Problem,
  outcome: string,
  context: Context,
): (chains: Chain[]) => Promise<void> {
  const [axes, term] = [listAxes(problem), getDefaultTerm(problem)];
  const combination = listCoefficientCombinations(problem)[term];
  let history: { sampleCount: number; mean: Float64Array }[] = [];
  let callCount = 0;
  return (chains) =>
    context.showInterim((locations) => {
      const { point, sampleCount } = chains[callCount++ % chains.length];
      const conditional = conditionOnTheta(problem, decodeTheta(problem, axes, point));
      const latest = {
        sampleCount,
        mean: computeConditionalMean(conditional, toSamplerCoordinates(problem, locations), combination),
      };
      history = [...history.filter((earlier) => 2 * earlier.sampleCount > sampleCount), latest].slice(
        -MAX_AVERAGED,
      );
      const average = new Float64Array(locations.x.length);
      for (const { mean } of history) addScaled(average, 1 / history.length, mean);
      const field = createCoefficientField(
        problem.names[term],
        createQuantity(outcome),
        restoreUnits(problem, average, term === 0),
      );
      return {
        fields: [{ ...field, label: `${field.label}, so far` }],
        canStop: true,
        stopResult: 'the samples',
      };
    });
}
