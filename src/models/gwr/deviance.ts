// The shared Poisson and binomial families with one trial or unit exposure, and their unit deviances.
import { clamp } from '../../numeric/statistics';
import { FAMILIES, type Family } from '../shared/families';

export type LinkName = 'poisson' | 'logistic';

export interface Link {
  /** The expected response at the linear predictor η, which includes any log offset. */
  mean(eta: number): number;
  link(mean: number): number;
  /** The response's variance, which under a canonical link is also dμ/dη. */
  variance(mean: number): number;
  deviance(observed: number, mean: number): number;
}

/** Bounds |η|, so that a diverging local fit stays finite. */
const MAX_LINEAR_PREDICTOR = 60;

/** y ln(y / μ), which is 0 at y = 0. */
function computeRelativeEntropy(observed: number, mean: number): number {
  return observed > 0 ? observed * Math.log(observed / mean) : 0;
}

function createLink(family: Family, deviance: Link['deviance']): Link {
  return {
    mean: (eta) => family.mean(clamp(eta, -MAX_LINEAR_PREDICTOR, MAX_LINEAR_PREDICTOR), 1),
    link: (mean) => family.link(mean, 1),
    variance: (mean) => family.variance(mean, 1, 1),
    deviance,
  };
}

export const LINKS: Record<LinkName, Link> = {
  poisson: createLink(
    FAMILIES.poisson,
    (observed, mean) => 2 * (computeRelativeEntropy(observed, mean) - observed + mean),
  ),
  logistic: createLink(
    FAMILIES.binomial,
    (observed, mean) =>
      2 * (computeRelativeEntropy(observed, mean) + computeRelativeEntropy(1 - observed, 1 - mean)),
  ),
};
