// The local polynomial of Eq. 5 to 10 and its ridge form, Eq. 21, for any observation weights.
import { multiplyTransposed } from '../../numeric/dense';
import {
  addScaled,
  addToDiagonal,
  dot,
  fromRows,
  pick,
  getRowViews,
  type Matrix,
} from '../../numeric/matrix';
import { solveSquare } from '../../numeric/qr';
import { sum } from '../../numeric/statistics';
import type { Sample } from '../shared/inputs/space';
import type { Weights } from './weights';

export type Degree = 0 | 1 | 2;

export interface LocalFit {
  estimate: number;
  /** The l of Eq. 9, one for each row that has a weight. */
  effective: Float64Array;
  /** One for each input; none for a constant fit. */
  slopes: Float64Array;
}

/** Eq. 5: terms × rows with a weight. */
function buildDesign(
  { inputs }: Sample,
  query: Float64Array,
  rows: Int32Array,
  degree: Degree,
): Float64Array[] {
  const lags = getRowViews(inputs).map((values, k) => pick(values, rows).map((value) => value - query[k]));
  const products = (lag: Float64Array, k: number): Float64Array[] =>
    lags.slice(k).map((other) => lag.map((value, i) => value * other[i]));
  return [new Float64Array(rows.length).fill(1), ...lags, ...(degree === 2 ? lags.flatMap(products) : [])];
}

/** Eq. 10. Signed weights may cancel exactly, and their sizes then stand in. */
function fitConstant(response: Float64Array, weights: Float64Array): LocalFit {
  const total = sum(weights);
  if (total === 0) return fitConstant(response, weights.map(Math.abs));
  const effective = weights.map((weight) => weight / total);
  return { estimate: dot(effective, response), effective, slopes: new Float64Array() };
}

/** Signed weights make XᵀAX indefinite, so it is solved by pivoted QR. */
export function fitLocalPolynomial(
  sample: Sample,
  query: Float64Array,
  { rows, values }: Weights,
  degree: Degree,
  ridge: number,
): LocalFit {
  const response = pick(sample.response, rows);
  if (degree === 0) return fitConstant(response, values);
  const design = buildDesign(sample, query, rows, degree);
  const weighted = design.map((term) => term.map((value, i) => value * values[i]));
  const gram = multiplyTransposed(fromRows(weighted), fromRows(design));
  const rightHandSides: Matrix = fromRows([
    Float64Array.from(weighted, (term) => dot(term, response)),
    new Float64Array(design.length).fill(1, 0, 1),
  ]);
  const [coefficients, firstColumn] = getRowViews(solveSquare(addToDiagonal(gram, ridge), rightHandSides));
  return {
    estimate: coefficients[0],
    effective: weighted.reduce<Float64Array>(
      (total, term, j) => addScaled(total, firstColumn[j], term),
      new Float64Array(rows.length),
    ),
    slopes: coefficients.slice(1, 1 + query.length),
  };
}
