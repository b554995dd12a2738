import { InputError } from '../../base/errors';
import { formatList, quote } from '../../base/format';
import { addScaled, dot, getRowViews, type Matrix } from '../../numeric/matrix';
import {
  FACTORED,
  factorPacked,
  inverseQuadraticFormPacked,
  getPackedIndex,
  solvePacked,
} from '../../numeric/packed';
import { variance } from '../../numeric/statistics';
import type { Variable } from '../contract';
import { computeGram, type Design } from './design';

export interface LeastSquares {
  coefficients: Float64Array;
  residuals: Float64Array;
  residualSumOfSquares: number;
  /** ln |XᵀX| */
  logDeterminant: number;
  /** cᵀ (XᵀX)⁻¹ c: the variance of c·β when the errors have variance 1. */
  unitVariance(combination: Float64Array): number;
}

/** Regresses the response on the rows of `design` (terms × n). Undefined if they are dependent. */
export function solveLeastSquares(design: Matrix, response: Float64Array): LeastSquares | undefined {
  const terms = getRowViews(design);
  const size = terms.length;
  const factor = computeGram(terms);
  if (factorPacked(factor, size, 1e-14, 0) !== FACTORED) return undefined;

  const coefficients = Float64Array.from(terms, (term) => dot(term, response));
  solvePacked(factor, size, coefficients);
  const residuals = terms.reduce(
    (remainder, term, j) => addScaled(remainder, -coefficients[j], term),
    response.slice(),
  );
  return {
    coefficients,
    residuals,
    residualSumOfSquares: dot(residuals, residuals),
    logDeterminant: terms.reduce((total, _, j) => total + 2 * Math.log(factor[getPackedIndex(j, j)]), 0),
    unitVariance: (combination) => inverseQuadraticFormPacked(factor, size, combination.slice()),
  };
}

/** The ordinary regression of a checked design. Throws if it leaves nothing for a spatial model to explain. */
export function fitGlobalRegression(design: Design, response: Variable): LeastSquares {
  const fit = solveLeastSquares(design.matrix, response.values)!;
  if (fit.residualSumOfSquares > 1e-18 * response.values.length * variance(response.values)) return fit;
  throw new InputError(
    `The response ${quote(response.name)} is collinear with ${formatList(design.names.slice(1).map(quote))}: it can be ` +
      'computed exactly, so nothing is left to model. Remove the predictor that restates it.',
  );
}
