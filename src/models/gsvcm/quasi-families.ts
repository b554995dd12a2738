// The shared GLM families, with what PIRLS adds to them. `size` is a row's exposure or its number of trials.
import { FAMILIES, type Family } from '../shared/families';
import type { GsvcmSettings } from './parameters';

export type FamilyName = GsvcmSettings['family'];

/** The dispersion argument is θ, which only the negative binomial reads. `logKernel` is the quasi-likelihood ℓ_Q. */
interface QuasiFamily extends Pick<Family, 'mean' | 'link' | 'meanDerivative' | 'variance' | 'logKernel'> {
  /** A row's observed information over its expected information. Absent under a canonical link, where it is 1. */
  informationRatio?(y: number, mean: number, theta: number): number;
  /** The mean that the iteration starts from. */
  initialMean(y: number, size: number): number;
}

const computeInitialCount = (y: number): number => y + 0.1;

export const QUASI_FAMILIES: Record<FamilyName, QuasiFamily> = {
  // The Gaussian scale is estimated after the fit, so the iteration uses a unit variance.
  gaussian: {
    ...FAMILIES.gaussian,
    variance: () => 1,
    logKernel: (y, eta, size) => FAMILIES.gaussian.logKernel(y, eta, size, 1),
    initialMean: (y) => y,
  },
  poisson: { ...FAMILIES.poisson, initialMean: computeInitialCount },
  'negative-binomial': {
    ...FAMILIES['negative-binomial'],
    informationRatio: (y, mean, theta) => (Math.max(0, y) + theta) / (mean + theta),
    initialMean: computeInitialCount,
  },
  binomial: { ...FAMILIES.binomial, initialMean: (y, trials) => (trials * (y + 0.5)) / (trials + 1) },
};
