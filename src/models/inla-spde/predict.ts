// The posterior at locations, on the scale of η and of the response.
import { formatCount } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { findIndicesWhere } from '../../numeric/matrix';
import { multiplyRows, computeRowVariances, type SparseRows } from '../../numeric/sparse/rows';
import type { Prediction, Targets } from '../contract';
import type { Gaussians } from '../shared/gp/distribution';
import { createGpPrediction } from '../shared/gp/fields';
import {
  createLinkFields,
  createQuantileFields,
  createSecondFields,
  createSpatialFields,
  getLinkQuantity,
} from './fields';
import { buildLatentDesign, type Placement } from './latent';
import { computeExpectation, type Fitted } from './posterior';
import { computeNoiseVariance, getDistribution } from './response';
import { createPlacement, type Setup } from './setup';
import { computeMarginalsOverTime } from './time/marginals';

/** A part of η leaves out the response's centre. */
function rescaleGaussians({ scale }: Setup, { mean, variance }: Gaussians, isPart: boolean): Gaussians {
  return {
    mean: mean.map((value) => (isPart ? 0 : scale.centre) + scale.sd * value),
    variance: variance.map((value) => scale.sd ** 2 * value),
  };
}

/** The marginal mean and variance of `rows` · x, in the user's units. */
export function computeRowGaussians(
  { setup, latent, posterior }: Fitted,
  rows: SparseRows,
  isPart = false,
): Gaussians {
  const variance = computeRowVariances(rows, latent.pattern, posterior.covariance);
  return rescaleGaussians(setup, { mean: multiplyRows(rows, posterior.mean), variance }, isPart);
}

/** η, and the fields alone, in the user's units. */
function computeMarginals(fitted: Fitted, placement: Placement): [eta: Gaussians, field: Gaussians] {
  const { setup, parts } = fitted;
  if (!parts.time)
    return [
      computeRowGaussians(fitted, buildLatentDesign(parts, placement)),
      computeRowGaussians(fitted, buildLatentDesign(parts, placement, 'fields'), true),
    ];
  const { eta, field } = computeMarginalsOverTime(fitted, placement);
  return [rescaleGaussians(setup, eta, false), rescaleGaussians(setup, field, true)];
}

export function predictTargets(fitted: Fitted, targets: Targets): Prediction {
  const { setup, parts, posterior } = fitted;
  const { problem, scale, observations } = setup;
  const placement = createPlacement(setup, parts.fine.mesh, targets);
  const [eta, field] = computeMarginals(fitted, placement);

  const { weights } = placement.located;
  const outsideIndices = findIndicesWhere(
    targets.x.length,
    (i) => weights[3 * i] + weights[3 * i + 1] + weights[3 * i + 2] === 0,
  );
  const prior =
    scale.sd ** 2 *
    computeExpectation(
      posterior,
      ({ sd, long_sd: long, lasting_sd: invariant }) =>
        Math.exp(2 * sd!) + Math.exp(2 * (long ?? invariant ?? -Infinity)),
    );
  for (const index of outsideIndices) for (const { variance } of [eta, field]) variance[index] += prior;
  const notices: Notice[] =
    outsideIndices.length > 0
      ? [
          createWarningNotice(
            `At ${formatCount(outsideIndices.length, 'location')} beyond the mesh, the estimate is the trend alone. Increase band to cover them.`,
          ),
        ]
      : [];

  const isGaussian = observations.family === 'gaussian';
  const responseFields = isGaussian
    ? createGpPrediction(problem, eta, computeNoiseVariance(fitted)).fields
    : createLinkFields(fitted, targets, eta);
  return {
    distribution: getDistribution(setup),
    notices,
    fields: [
      ...responseFields,
      ...createQuantileFields(fitted, targets, eta),
      ...createSpatialFields(field, getLinkQuantity(fitted)),
      ...createSecondFields(fitted, placement),
    ],
  };
}
