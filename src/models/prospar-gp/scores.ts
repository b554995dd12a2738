// How well a product fits some rows, in standard units.
import { computeIntervalCoverage, scoreForecast } from '../../numeric/predictive';
import { NORMAL_95 } from '../../numeric/special';
import { mean, quantile, rootMeanSquare } from '../../numeric/statistics';
import type { Context } from '../contract';
import type { Sample } from '../shared/inputs/space';
import { computeDataTerm } from './bound';
import { predictOnCpu, computeVariance } from './predict';
import { getBlocks, computeDivergence, getNoiseVariance, createZeroProduct, type Product } from './product';

export interface Scores {
  rmse: number;
  crps: number;
  /** The coverage of the 95% prediction intervals. */
  coverage: number;
  /** The factor by which those intervals must widen to cover 95% of the rows. */
  calibrationFactor: number;
}

export async function computeScores(
  product: Product,
  { inputs, response }: Sample,
  context: Context,
): Promise<Scores> {
  const surface = await predictOnCpu(product, inputs, context);
  const sds = computeVariance(surface).map((variance) => Math.sqrt(variance + getNoiseVariance(product)));
  const judged = Array.from(response, (value, i) => scoreForecast('normal', surface.mean[i], sds[i], value));
  const absoluteScores = response.map((value, i) => Math.abs(value - surface.mean[i]) / sds[i]).sort();
  return {
    calibrationFactor: quantile(absoluteScores, 0.95) / NORMAL_95,
    rmse: rootMeanSquare(response.map((value, i) => value - surface.mean[i])),
    crps: mean(Float64Array.from(judged, ({ crps }) => crps)),
    coverage: mean(Float64Array.from(judged, (judgement) => computeIntervalCoverage(judgement, 0.95))),
  };
}

export async function computeBound(
  product: Product,
  { inputs, response }: Sample,
  context: Context,
): Promise<number> {
  const { value } = computeDataTerm(
    await predictOnCpu(product, inputs, context),
    response,
    getNoiseVariance(product),
  );
  return value - computeDivergence(getBlocks(product), getBlocks(createZeroProduct(product.shape)));
}
