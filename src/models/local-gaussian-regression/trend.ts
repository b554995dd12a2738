// The local models decay to 0, so they are fitted to the residuals of a linear regression on the predictors.
import { fromRows, getRowViews, type Matrix } from '../../numeric/matrix';
import { rootMeanSquare } from '../../numeric/statistics';
import { COORDINATES, type Sample } from '../shared/inputs/space';
import { solveLeastSquares } from '../shared/least-squares';

export interface Trend {
  /** One for each predictor. */
  slopes: Float64Array;
  /** The standard deviation of the residuals, in standard units. It is the unit of the local models. */
  residualSd: number;
}

/** The sample is centred, so there is no intercept. */
export function fitTrend({ inputs, response }: Sample): Trend {
  if (inputs.rows === COORDINATES) return { slopes: new Float64Array(), residualSd: 1 };
  const { coefficients, residuals } = solveLeastSquares(
    fromRows(getRowViews(inputs).slice(COORDINATES)),
    response,
  )!;
  return { slopes: coefficients, residualSd: rootMeanSquare(residuals) };
}

function evaluateTrend({ slopes }: Trend, { data, columns }: Matrix, row: number): number {
  let total = 0;
  for (let j = 0; j < slopes.length; j++) total += slopes[j] * data[(COORDINATES + j) * columns + row];
  return total;
}

export function computeDetrendedValue(trend: Trend, { inputs, response }: Sample, row: number): number {
  return (response[row] - evaluateTrend(trend, inputs, row)) / trend.residualSd;
}

export function removeTrend(trend: Trend, sample: Sample): Sample {
  return { ...sample, response: sample.response.map((_, row) => computeDetrendedValue(trend, sample, row)) };
}

export function addTrend(trend: Trend, inputs: Matrix, values: Float64Array): Float64Array {
  return values.map((value, row) => trend.residualSd * value + evaluateTrend(trend, inputs, row));
}
