// The first stages of the Gaussian processes that sample rows or features: shuffled rows, and a fast covariance
// estimate.
import type { Context, ModelData } from '../../contract';
import type { InferSettings, Settings } from '../../parameters';
import type { Field, SliderRange } from '../../result';
import type { Covariance } from '../covariance';
import type { TRANSFORM, TREND } from './controls';
import { estimateCovariance, type Estimate } from './estimate';
import { createGpPrediction } from './fields';
import { buildProblem, sortRowsByLocation, type Problem } from './problem';
import { computeSliderRanges } from './report';
import { getFixedCovariance, type CovarianceSettings, type FixedCovariance } from './search-space';

export interface SampledSetup {
  problem: Problem;
  fixed: FixedCovariance;
  estimate: Estimate;
  /** Row indices in a random order, independent of the file's, so that any consecutive run is a random sample. */
  order: Int32Array;
}

const SHUFFLE_STREAM = 0x5aff1e;

function shuffleRows(data: ModelData, context: Context): Int32Array {
  const sortedRows = sortRowsByLocation(data);
  return context
    .random(SHUFFLE_STREAM)
    .permutation(sortedRows.length)
    .map((i) => sortedRows[i]);
}

/** Each stage is cached until a setting that it depends on changes. */
export async function prepareSampledSetup(
  data: ModelData,
  settings: CovarianceSettings & InferSettings<[typeof TRANSFORM, typeof TREND]>,
  context: Context,
): Promise<SampledSetup> {
  const { transform, trend } = settings;
  const fixed = getFixedCovariance(settings);
  const problem = await context.stages.run('problem', { settings: [transform, trend] }, () =>
    buildProblem(data, transform === 'log', trend),
  );
  const estimate = await context.stages.run('estimate', { settings: fixed, inputs: [problem] }, () =>
    estimateCovariance(problem, fixed, 'sample-reml', context),
  );
  const order = await context.stages.run('order', {}, () => shuffleRows(data, context));
  return { problem, fixed, estimate, order };
}

/** The covariance parameters, as a fit reports them. */
export function getCovarianceSettings({
  range,
  sill,
  nugget,
  smoothness,
  ratio,
  angle,
}: Covariance): Settings {
  return { range, sill, nugget, smoothness, ratio, angle };
}

/** The default slider ranges, with a strictly positive nugget. */
export function computePositiveSliderRanges(problem: Problem): Record<string, SliderRange> {
  const sliders = computeSliderRanges(problem);
  return { ...sliders, nugget: { ...sliders.nugget, min: sliders.nugget.max / 1000 } };
}

/** The surface of a running fit, from its mean on the transformed scale. The variance is taken as zero. */
export function createInterimField(
  { problem, covariance }: { problem: Problem; covariance: Covariance },
  mean: Float64Array,
): Field {
  const variance = new Float64Array(mean.length);
  return createGpPrediction(problem, { mean, variance }, covariance.nugget).fields[0];
}
