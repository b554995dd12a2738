// Steps 4 and 5: the latent field at each evaluation point, and their mixture.
import { InputError } from '../../base/errors';
import { addScaled } from '../../numeric/matrix';
import { addOuterProduct } from '../../numeric/sparse/pattern';
import type { Context } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { estimateHessian } from './differences';
import { estimateFlops, type Evaluator } from './evaluate';
import { decodeTheta, type Theta } from './hyperparameters';
import * as integration from './integration';
import type { Latent, Parts } from './latent';
import { usesNewtonSteps, type Mode } from './search';
import type { Setup } from './setup';

export type Integration = 'mode' | 'ccd' | 'grid';

export interface Component {
  theta: Theta;
  weight: number;
  mode: Float64Array;
  mean: Float64Array;
}

export interface Mixture {
  /** The first is at the mode of θ. */
  components: Component[];
  mean: Float64Array;
  /** On the posterior's pattern. It includes the spread of the components' means. */
  covariance: Float64Array;
}

export interface Posterior extends Mixture {
  integration: Integration;
  /** Sorted draws of each free hyperparameter; absent if the Hessian is not positive definite. */
  marginals?: Float64Array[];
  logMarginalLikelihood: number;
}

export interface Fitted {
  setup: Setup;
  parts: Parts;
  latent: Latent;
  posterior: Mixture;
}

/** Automatic integration uses the composite design only if it costs fewer operations than this: some seconds. */
const MAX_DESIGN_FLOPS = 6e10;
const MAX_GRID_DIMENSIONS = 4;
const POINT_BATCH_SIZE = 16;
const MARGINAL_STREAM = 1;

export function computeExpectation({ components }: Mixture, getValue: (theta: Theta) => number): number {
  return components.reduce((total, { theta, weight }) => total + weight * getValue(theta), 0);
}

async function computeMixture(
  points: integration.EvaluationPoint[],
  evaluator: Evaluator,
  mode: Mode,
  isCorrected: boolean,
  context: Context,
): Promise<Mixture> {
  const { pattern } = evaluator.latent;
  const [mean, covariance] = [new Float64Array(pattern.size), new Float64Array(pattern.rows.length)];
  const components: Component[] = [];
  for (const { start, end } of splitIntoSpans(points.length, POINT_BATCH_SIZE)) {
    context.progress('Computing the variances', start / points.length);
    const batch = points.slice(start, end);
    const evaluations = await evaluator.evaluate(
      batch.map(({ at }) => at),
      isCorrected ? 'corrected moments' : 'moments',
    );
    evaluations.forEach((evaluation, i) => {
      if (evaluation.value === Infinity) return;
      const weight = Math.exp(batch[i].logVolume + mode.value - evaluation.value);
      addScaled(covariance, weight, evaluation.covariance!);
      components.push({
        theta: decodeTheta(evaluator.space, batch[i].at),
        weight,
        mode: evaluation.mode!,
        mean: evaluation.mean!,
      });
    });
  }
  const total = components.reduce((sum, { weight }) => sum + weight, 0);
  if (!(total > 0))
    throw new InputError('The correction of the mean failed for these data. Turn correction off.');
  for (let slot = 0; slot < covariance.length; slot++) covariance[slot] /= total;
  for (const component of components) addScaled(mean, (component.weight /= total), component.mean);
  for (const component of components)
    addOuterProduct(pattern, covariance, component.weight, addScaled(component.mean.slice(), -1, mean));
  return { components, mean, covariance };
}

function isFractional({ latent }: Evaluator): boolean {
  return latent.dynamic !== undefined;
}

function resolveIntegration(requested: Integration | 'auto', evaluator: Evaluator): Integration {
  const dimensions = evaluator.space.free.length;
  if (requested === 'grid' && dimensions > MAX_GRID_DIMENSIONS)
    throw new InputError(
      `A grid takes up to ${MAX_GRID_DIMENSIONS} hyperparameters, and ${dimensions} are on auto. Fix some of them, or set integration to ccd.`,
    );
  if (dimensions === 0) return 'mode';
  if (requested !== 'auto') return requested;
  const points = integration.countCcdPoints(dimensions, isFractional(evaluator));
  return 3 * points * estimateFlops(evaluator.latent) < MAX_DESIGN_FLOPS ? 'ccd' : 'mode';
}

export async function computePosterior(
  mode: Mode,
  evaluator: Evaluator,
  requested: Integration | 'auto',
  isCorrected: boolean,
  context: Context,
): Promise<Posterior> {
  const resolved = resolveIntegration(requested, evaluator);
  context.progress('Exploring the posterior');
  const isQuick = resolved === 'mode' && usesNewtonSteps(evaluator);
  const hessian =
    mode.at.length === 0
      ? { rows: 0, columns: 0, data: mode.at }
      : ((isQuick ? mode.information : undefined) ??
        (await estimateHessian((points) => evaluator.values(points), mode.at, mode.value)));
  // Over time the time-invariant range may lie on its bound, where second differences need not be positive.
  const fallbackHessian = evaluator.latent.dynamic && mode.information;
  const frame =
    integration.standardise(mode, hessian) ??
    (fallbackHessian && integration.standardise(mode, fallbackHessian));
  const rule = frame ? resolved : 'mode';
  const points =
    rule === 'mode'
      ? [{ at: mode.at, logVolume: 0 }]
      : rule === 'ccd'
        ? integration.createCompositeDesign(frame!, isFractional(evaluator))
        : await integration.createGridDesign(frame!, evaluator);
  const scales =
    frame &&
    (isQuick ? frame.axes.map(() => [1, 1]) : await integration.estimateSplitScales(frame, evaluator));
  return {
    ...(await computeMixture(points, evaluator, mode, isCorrected, context)),
    integration: rule,
    marginals: frame && integration.drawMarginals(frame, scales!, context.random(MARGINAL_STREAM)),
    // Laplace's approximation of the integral over θ.
    logMarginalLikelihood: frame
      ? -mode.value + (mode.at.length * Math.log(2 * Math.PI) - frame.logDeterminant) / 2
      : NaN,
  };
}
