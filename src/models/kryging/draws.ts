// Conditional simulation: the estimate plus the error of a bootstrap replicate (Journel and Huijbregts, 1978).
import { InputError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { multiplyTransposed } from '../../numeric/dense';
import { fromRows, getRowViews, transposeMatrix, zeros, type Matrix } from '../../numeric/matrix';
import type { Context, Targets } from '../contract';
import { runReplicates, type BootstrapSetup, type Replicate } from './bootstrap';
import {
  computeReplicateError,
  computeUnresolvedVariances,
  mapTargets,
  predictMean,
  type Bootstrapped,
  type TargetMapping,
} from './predict';

export interface Drawable extends Bootstrapped {
  bootstrap: BootstrapSetup;
  /** The maximum number of independent errors to solve for. */
  maxDrawCount: number;
  /** The replicates solved so far, starting with the bootstrap's. */
  cachedReplicates: Replicate[];
}

const STREAM = 0xd7a5;
/** With n draws, sampling error alone gives any two locations a squared correlation of about 1/n. */
const MIN_COVARIANCE_DRAWS = 1000;

/** Up to `count` independent errors (errors × targets), in units of the sill's square root. */
async function sampleErrors(
  fit: Drawable,
  targetMapping: TargetMapping,
  count: number,
  context: Context,
): Promise<Matrix> {
  if (targetMapping.outsideIndices.length > 0)
    throw new InputError(
      'Part of this area lies beyond the grid, where nothing can be drawn. Increase margin.',
    );
  const [cached, end] = [fit.cachedReplicates, Math.min(count, fit.maxDrawCount)];
  if (cached.length < end)
    fit.cachedReplicates = [
      ...cached,
      ...(await runReplicates(fit.bootstrap, { start: cached.length, end }, context)),
    ];
  return fromRows(
    fit.cachedReplicates
      .slice(0, end)
      .map((cachedReplicate) => computeReplicateError(cachedReplicate, targetMapping)),
  );
}

/**
 * Draws (count × targets). Beyond `maxDrawCount` they are Gaussian combinations of the independent errors, with their
 * sample covariance.
 */
export async function drawConditional(
  fit: Drawable,
  targets: Targets,
  count: number,
  context: Context,
): Promise<Matrix> {
  const [targetMapping, random] = [mapTargets(fit, targets), context.random(STREAM)];
  let draws = await sampleErrors(fit, targetMapping, count, context);
  if (draws.rows < count) {
    const mixingWeights = zeros(count, draws.rows);
    mixingWeights.data = mixingWeights.data.map(() => random.normal() / Math.sqrt(mixingWeights.columns));
    draws = multiplyTransposed(mixingWeights, transposeMatrix(draws));
  }
  const [mean, unresolvedSd] = [
    predictMean(fit, targetMapping),
    computeUnresolvedVariances(fit, targetMapping).map(Math.sqrt),
  ];
  const [deviation, { nugget }] = [Math.sqrt(fit.covariance.sill), fit.covariance];
  for (const row of getRowViews(draws)) {
    for (let i = 0; i < row.length; i++) {
      const value = mean[i] + deviation * (fit.inflation * row[i] + unresolvedSd[i] * random.normal());
      row[i] = fit.problem.isLog ? Math.exp(value + nugget / 2) : value;
    }
    await context.checkpoint();
  }
  return draws;
}

/** The sample covariance of the independent errors. */
export async function computeSampleCovariance(
  fit: Drawable,
  targets: Targets,
  context: Context,
): Promise<Matrix> {
  if (fit.maxDrawCount < MIN_COVARIANCE_DRAWS)
    throw new InputError(
      `The covariance needs at least ${formatNumber(MIN_COVARIANCE_DRAWS)} independent draws, each as slow as a bootstrap ` +
        `replicate. Increase draws (now ${fit.maxDrawCount}).`,
    );
  const targetMapping = mapTargets(fit, targets);
  const errorsByTarget = transposeMatrix(await sampleErrors(fit, targetMapping, fit.maxDrawCount, context));
  const joint = multiplyTransposed(errorsByTarget, errorsByTarget);
  joint.data = joint.data.map(
    (sum) => (fit.inflation ** 2 * fit.covariance.sill * sum) / errorsByTarget.columns,
  );
  computeUnresolvedVariances(fit, targetMapping).forEach(
    (fraction, i) => (joint.data[i * (joint.rows + 1)] += fit.covariance.sill * fraction),
  );
  return joint;
}
