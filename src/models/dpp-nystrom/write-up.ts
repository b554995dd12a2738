import type { WriteUp } from '../contract';
import {
  COVARIANCE_PARAMETERS,
  describeCovariance,
  describeEstimator,
  listUnusedParameters,
} from '../shared/gp/write-up';
import type { DppNystromSettings } from './parameters';

const SCHEMES: Record<string, string> = {
  dpp: 'drawn from a k-determinantal point process by Gibbs sampling',
  annealed: 'drawn from an annealed k-determinantal point process',
  uniform: 'drawn uniformly at random',
  greedy: 'chosen by greedy swaps that raised the likelihood',
};

export const writeUp: WriteUp<DppNystromSettings> = {
  method: () =>
    'Gaussian process regression with a Nyström approximation, in which the covariance is carried by a ' +
    'set of landmark observations (Li, Jegelka and Sra, 2016; Ishikawa, undated)',
  details: (fit) => [
    `The landmarks were ${SCHEMES[String(fit.parameters.scheme)]}.`,
    describeCovariance(fit),
  ],
  departures: ({ parameters }) => [
    'the inclusion of a trend',
    parameters.estimation !== 'manual' && 'the estimation of the covariance parameters',
  ],
  estimator: describeEstimator,
  described: ['scheme', 'covariance', 'trend', 'estimation'],
  estimated: COVARIANCE_PARAMETERS,
  principal: ['landmarks', 'proposals'],
  unused: listUnusedParameters,
  terms: {
    proposals: 'number of proposed swaps',
    landmarks: 'number of landmarks',
    compare: null,
  },
  references: [
    'Ishikawa, K. (undated). Determinantal point process for Nyström approximation of Gaussian process ' +
      'regression. Manuscript, ETH Zürich.',
    'Li, C., Jegelka, S. and Sra, S. (2016). Fast DPP sampling for Nyström with application to kernel ' +
      'methods. Proceedings of the 33rd International Conference on Machine Learning.',
  ],
};
