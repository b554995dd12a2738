// The interface that GWR needs from a response family.
import type { Notice } from '../../base/notice';
import type { Context, Targets } from '../contract';
import type { Quantity } from '../quantity';
import type { Field } from '../result';
import type { Scale } from '../shared/design';
import type { SearchStrategy } from '../shared/local/bandwidth-search';
import type { Scorer } from '../shared/local/common-bandwidth';
import type { Coefficients } from '../shared/local/fields';
import type { Locations } from '../shared/local/local-fits';
import type { MetricEntry, GlobalEstimate } from '../shared/local/report';
import type { Regression } from '../shared/local/scores';
import type { Smoother, Weighting } from '../shared/local/weighting';

export interface LocalResult {
  coefficients: Coefficients;
  /** The result fields other than the coefficients. */
  fields: Field[];
}

/** Values are in the order of the data. */
export interface FamilyFit extends LocalResult {
  trace: number;
  metricEntries: MetricEntry[];
  global: GlobalEstimate[];
  notices: Notice[];
  /** Its table has no moments. */
  regression: Regression;
  predict(locations: Locations, targets: Targets, context: Context): Promise<LocalResult>;
}

export interface Family {
  /** What the coefficients act on, and the scale that standardises it. */
  outcome: Quantity;
  outcomeScale: Scale;
  getSearchStrategy(weighting: Weighting): SearchStrategy;
  createScorer(context: Context): Scorer;
  fit(smoother: Smoother, context: Context): Promise<FamilyFit>;
  /** The coefficients after the rows are assigned to the sites in this permuted order. */
  refit(order: Int32Array, smoother: Smoother, context: Context): Promise<Float64Array[]>;
}
