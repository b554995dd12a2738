import type { WriteUp } from '../contract';
import { getCovarianceName } from '../shared/gp/write-up';
import type { BayesianSvcSettings } from './parameters';

export const writeUp: WriteUp<BayesianSvcSettings> = {
  method: () =>
    'a Bayesian spatially varying coefficient model (Finley and Banerjee, 2020), in which the varying ' +
    'coefficients are Gaussian processes and the posterior is sampled by Markov chain Monte Carlo',
  details: (fit) => [
    `The processes were ${fit.parameters.form === 'independent' ? 'independent' : 'coregionalised'}, with ${getCovarianceName(fit)} covariance functions.`,
    `The priors were uniform for the decay parameters, inverse gamma for the noise variance, ${fit.parameters.form === 'independent' ? 'inverse gamma for the process variances' : 'inverse Wishart for the processes’ covariance matrix'} and ${fit.parameters.beta_prior} for the mean effects.`,
  ],
  departures: () => ['the scaling of each variance’s prior to its predictor'],
  estimator: () => 'by their posterior medians',
  described: ['form', 'covariance', 'beta_prior'],
  estimated: ['range', 'smoothness', 'noise_variance', 'variance'],
  principal: ['samples', 'chains', 'burn_in', 'thin', 'shortest', 'longest'],
  terms: {
    sampler: 'kind of proposals',
    longest: 'longest range of the prior',
    shortest: 'shortest range of the prior',
    thin: 'thinning interval',
    burn_in: 'burn-in fraction',
    form: 'way in which the effects vary',
    threshold: 'threshold for exceedance',
    standardise: 'centring of the predictors',
    samples: 'number of samples in each chain',
    chains: 'number of chains',
    draws: 'number of draws at the rows',
    surface_draws: 'number of draws for the surfaces',
    beta_mean: 'prior mean of the mean effects',
    beta_sd: 'prior standard deviation of the mean effects',
  },
  references: [
    'Finley, A. O. and Banerjee, S. (2020). Bayesian spatially varying coefficient models in the spBayes ' +
      'R package. Environmental Modelling and Software, 125, 104608.',
  ],
};
