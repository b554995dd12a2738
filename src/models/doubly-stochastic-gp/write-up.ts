import type { WriteUp } from '../contract';
import {
  COVARIANCE_PARAMETERS,
  describeCovariance,
  describeEstimator,
  listUnusedParameters,
} from '../shared/gp/write-up';
import type { DoublyStochasticSettings } from './parameters';

export const writeUp: WriteUp<DoublyStochasticSettings> = {
  method: () =>
    'Gaussian process regression, approximated by doubly stochastic gradient descent over batches of ' +
    'observations and blocks of random Fourier features (Dai and others, 2014; Yan, Xie, Song and Boots, ' +
    'undated)',
  details: (fit) => [
    describeCovariance(fit),
    fit.parameters.intervals === 'operator'
      ? 'Variances came from the stochastic variance operator, which is only a rough approximation.'
      : 'Variances were those of kriging from the 24 nearest observations, plus a constant for the error of the descent.',
  ],
  departures: ({ parameters }) => [
    parameters.rule === 'balanced' && 'a step rule that preconditions the penalty as well as the errors',
    parameters.frequencies === 'spread' && 'the sampling of frequencies from a stretched spectrum',
    parameters.intervals === 'neighbours' && 'the nearest-neighbour variances',
    parameters.covariance !== 'gaussian' && 'the covariance function',
    'the step sizes',
  ],
  estimator: () => describeEstimator({ parameters: { estimation: 'sample-reml' } }),
  described: ['covariance', 'trend', 'intervals'],
  estimated: COVARIANCE_PARAMETERS,
  principal: ['steps', 'batch', 'block'],
  unused: listUnusedParameters,
  terms: {
    steps: 'number of steps',
    intervals: 'source of the uncertainty',
    variance_features: 'number of features for the variance',
    regime: 'number of passes',
    batch: 'batch size',
    block: 'number of features in a block',
    frequencies: 'distribution of frequencies',
  },
  references: [
    'Dai, B., Xie, B., He, N., Liang, Y., Raj, A., Balcan, M. and Song, L. (2014). Scalable kernel ' +
      'methods via doubly stochastic gradients. Advances in Neural Information Processing Systems, 27.',
    'Yan, X., Xie, B., Song, L. and Boots, B. (undated). Large-scale Gaussian process regression via ' +
      'doubly stochastic gradient descent. Manuscript, Georgia Institute of Technology.',
  ],
};
