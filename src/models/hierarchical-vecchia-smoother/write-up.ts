import type { WriteUp } from '../contract';
import {
  describeDynamics,
  describeStateSpaceEstimator,
  listStateSpaceDepartures,
  listUnusedFlowParameters,
  STATE_SPACE_ESTIMATES,
} from '../shared/state-space/write-up';
import type { SmootherSettings } from './parameters';

export const writeUp: WriteUp<SmootherSettings> = {
  method: ({ parameters }) =>
    'a linear Gaussian state-space model on a grid, smoothed with earlier and later observations by ' +
    `${parameters.pattern === 'hierarchical' ? 'the hierarchical Vecchia approximation of' : 'one of the methods compared by'} ` +
    'Jurek and Katzfuss (2023)',
  details: (fit) => [
    describeDynamics(fit),
    fit.parameters.gibbs === true && 'The innovation variance was then sampled by Gibbs sampling.',
  ],
  departures: (fit) => [
    ...listStateSpaceDepartures(fit),
    'the estimator of the smoothed standard deviations',
  ],
  estimator: describeStateSpaceEstimator,
  described: ['gibbs'],
  estimated: STATE_SPACE_ESTIMATES,
  principal: ['cell_size', 'row_length', 'draws', 'iterations'],
  unused: listUnusedFlowParameters,
  terms: {
    noise: 'noise variance',
    row_length: 'size of the conditioning sets',
    shown_draw: null,
    draws: 'number of posterior sample paths',
    iterations: 'number of iterations',
  },
  references: [
    'Jurek, M. and Katzfuss, M. (2023). Scalable spatio-temporal smoothing via hierarchical sparse ' +
      'Cholesky decomposition. Environmetrics, 34, e2757.',
  ],
};
