import type { WriteUp } from '../contract';
import { describeCovariance, describeEstimator } from '../shared/gp/write-up';
import type { GrbcmSettings } from './parameters';

const RULES: Record<string, string> = {
  'grbcm-rescaled':
    'a modified GRBCM rule, which uses variances without the nugget and divides the experts’ weights by their root sum of squares',
  'grbcm-noise-free': 'a modified GRBCM rule, which uses variances without the nugget',
  grbcm: 'the published GRBCM rule',
  rbcm: 'the robust Bayesian committee machine',
  bcm: 'the Bayesian committee machine',
  gpoe: 'the generalised product of experts',
  poe: 'the product of experts',
};

export const writeUp: WriteUp<GrbcmSettings> = {
  method: ({ parameters }) =>
    'a committee of Gaussian process experts that share one stationary covariance and each krige a part of the data, ' +
    (parameters.rule === 'grbcm'
      ? 'namely'
      : String(parameters.rule).startsWith('grbcm')
        ? 'adapted from'
        : 'a predecessor of') +
    ' the generalised robust Bayesian committee machine (GRBCM; Liu, Cai, Wang and Ong, 2018)',
  details: (fit) => [
    describeCovariance(fit),
    `The data were divided among the experts ${fit.parameters.partition === 'random' ? 'at random' : 'by k-means clustering of the coordinates'}.`,
    `Their predictions were combined by ${RULES[String(fit.parameters.rule)]}.`,
  ],
  departures: ({ parameters }) => [
    (parameters.rule === 'grbcm-rescaled' || parameters.rule === 'grbcm-noise-free') &&
      'the modified combination rule',
    parameters.partition === 'disjoint' && 'the restriction of each prediction to the nearest experts',
    parameters.covariance !== 'gaussian' && 'the covariance function',
    String(parameters.estimation).endsWith('reml') && 'the use of REML',
  ],
  estimator: describeEstimator,
  described: ['covariance', 'trend', 'estimation', 'rule', 'partition'],
  estimated: ['range', 'sill', 'nugget', 'smoothness', 'aspect'],
  principal: ['size', 'communication', 'neighbours'],
  unused: ({ parameters }) => (String(parameters.rule).startsWith('grbcm') ? [] : ['communication']),
  terms: {
    aspect: 'ratio of the north–south to the east–west range',
    size: 'size of each expert',
    communication: 'size of the communication set',
    neighbours: 'number of nearest experts',
  },
  references: [
    'Liu, H., Cai, J., Wang, Y. and Ong, Y.-S. (2018). Generalized robust Bayesian committee machine for ' +
      'large-scale Gaussian process regression. Proceedings of the 35th International Conference on ' +
      'Machine Learning.',
  ],
};
