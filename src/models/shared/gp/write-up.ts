// The parts of a write-up that the stationary Gaussian-process models share.
import type { DescribedFit } from '../../contract';

const COVARIANCE_NAMES: Record<string, string> = {
  matern: 'Matérn',
  matern52: 'Matérn 5/2',
  matern32: 'Matérn 3/2',
  exponential: 'exponential',
  gaussian: 'Gaussian',
  spherical: 'spherical',
};

const ESTIMATORS: Record<string, string> = {
  reml: 'by restricted maximum likelihood (REML)',
  'block-reml': 'by restricted maximum likelihood (REML) summed over spatial blocks',
  'sample-reml':
    'by restricted maximum likelihood (REML), on blocks sampled from the data if these exceed 500 observations',
  blocks: 'by maximising the sum of the experts’ likelihoods',
  variogram: 'by weighted least squares on the sample variogram',
  bound: 'by maximising a low-rank lower bound on the likelihood',
  whittle: 'by the debiased Whittle likelihood',
  'block-cv': 'by block cross-validation',
  profile: 'by a truncated search of the profile likelihood, which has no maximum',
};

export const COVARIANCE_PARAMETERS = ['range', 'sill', 'nugget', 'smoothness', 'ratio', 'angle'];

export function getCovarianceName({ parameters }: DescribedFit): string {
  return COVARIANCE_NAMES[String(parameters.covariance ?? 'matern')];
}

export function describeTrend({ parameters: { trend }, hasPredictors }: DescribedFit): string {
  if (trend === 'constant') return hasPredictors ? 'linear in the predictors' : 'constant';
  return `${trend} in the coordinates${hasPredictors ? ' and linear in the predictors' : ''}`;
}

export function describeCovariance(fit: DescribedFit): string {
  const isIsotropic = (fit.parameters.ratio ?? fit.parameters.aspect) === 1;
  const symmetry = isIsotropic ? 'isotropic' : 'geometrically anisotropic';
  return `The trend was ${describeTrend(fit)}, and the covariance function was ${getCovarianceName(fit)} and ${symmetry}.`;
}

export function describeEstimator({ parameters }: Pick<DescribedFit, 'parameters'>): string | undefined {
  return ESTIMATORS[String(parameters.estimation)];
}

/** An isotropic covariance has no direction, and with no parameter on auto no estimator runs. */
export function listUnusedParameters({ parameters }: DescribedFit): string[] {
  return [
    ...(parameters.ratio === 1 ? ['angle'] : []),
    ...(parameters.estimation === 'manual' ? ['estimation'] : []),
  ];
}
