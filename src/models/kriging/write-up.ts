import type { WriteUp } from '../contract';
import {
  COVARIANCE_PARAMETERS,
  describeCovariance,
  describeEstimator,
  listUnusedParameters,
} from '../shared/gp/write-up';
import type { KrigingSettings } from './parameters';

export const writeUp: WriteUp<KrigingSettings> = {
  method: ({ parameters, hasPredictors }) =>
    `${hasPredictors || parameters.trend !== 'constant' ? 'universal' : 'ordinary'} kriging (Matheron, ` +
    '1963; Cressie, 1993), which treats each measurement as the sum of a trend, a stationary Gaussian ' +
    'random field and independent noise (the nugget)',
  details: (fit) => [describeCovariance(fit)],
  estimator: describeEstimator,
  described: ['covariance', 'trend', 'estimation'],
  estimated: COVARIANCE_PARAMETERS,
  unused: listUnusedParameters,
  references: [
    'Cressie, N. (1993). Statistics for Spatial Data, revised edition. Wiley, New York.',
    'Matheron, G. (1963). Principles of geostatistics. Economic Geology, 58(8), 1246–1266.',
  ],
};
