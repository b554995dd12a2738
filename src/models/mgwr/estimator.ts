// The interface of the two estimators. Arrays are in tree order, and all variables are standardised.
import type { Notice } from '../../base/notice';
import type { Points } from '../../numeric/matrix';
import type { Context } from '../contract';
import type { Field } from '../result';
import type { Search } from '../shared/local/common-bandwidth';
import type { Curve } from '../shared/local/curves';
import type { Problem } from '../shared/local/problem';
import type { MetricEntry } from '../shared/local/report';
import type { Smoother, Weighting } from '../shared/local/weighting';

export interface FitRequest {
  problem: Problem;
  weighting: Weighting;
  /** For each term: undefined to search, Infinity to hold it global. */
  fixedBandwidths: (number | undefined)[];
  /** The search for one bandwidth for all terms, where both estimators start. */
  start: Search;
  /** Shows the coefficients so far. */
  preview(estimates: () => Float64Array[]): Promise<void>;
}

/** One array for each term. Variances are in units of σ². */
export interface TermValues {
  estimates: Float64Array[];
  variances: Float64Array[];
  radii: Float64Array[];
}

export interface MgwrEstimate extends TermValues {
  bandwidths: number[];
  /** The criterion along each term's bandwidth, with the other terms as they are. */
  curves: (Curve | undefined)[];
  /** tr Rⱼ for each term, and the diagonal of S. */
  effectiveParameters: number[];
  leverage: Float64Array;
  wasStopped: boolean;
  notices: Notice[];
  fields: Field[];
  metricEntries: MetricEntry[];
  predict(locations: Points, context: Context): Promise<TermValues>;
  /** The coefficients after the rows are assigned to the sites in this permuted order. */
  refit(order: Int32Array, context: Context): Promise<Float64Array[]>;
}

export function createSmoother(weighting: Weighting, bandwidth: number): Smoother {
  return bandwidth === Infinity
    ? { kernel: 'bisquare', adaptive: false, bandwidth: 1e30 }
    : { ...weighting, bandwidth };
}

/** Σⱼ xⱼ βⱼ at each row. */
export function computeFittedValues(design: Float64Array[], estimates: Float64Array[]): Float64Array {
  const fitted = new Float64Array(design[0].length);
  design.forEach((term, j) => {
    for (let i = 0; i < fitted.length; i++) fitted[i] += term[i] * estimates[j][i];
  });
  return fitted;
}

export function createFilledArray(length: number, value: number): Float64Array {
  return new Float64Array(length).fill(value);
}
