import type { WriteUp } from '../contract';
import {
  COVARIANCE_PARAMETERS,
  describeCovariance,
  describeEstimator,
  listUnusedParameters,
} from '../shared/gp/write-up';
import type { KrygingSettings } from './parameters';

export const writeUp: WriteUp<KrygingSettings> = {
  method: () =>
    'Kryging (Majumder, Guan, Reich and Saibaba, 2022), which places a stationary Matérn process on a ' +
    'regular grid and approaches the kriged surface by Krylov subspace iterations',
  details: (fit) => [describeCovariance(fit), 'Standard deviations came from a parametric bootstrap.'],
  departures: ({ parameters }) => [
    parameters.estimation !== 'profile' &&
      parameters.estimation !== 'manual' &&
      'the estimator of the covariance parameters',
    parameters.estimation !== 'profile' && 'the estimator of the trend',
    parameters.calibrate === true &&
      parameters.estimation === 'whittle' &&
      'the calibration of the standard deviations on held-out cells',
  ],
  estimator: describeEstimator,
  described: ['trend', 'estimation'],
  estimated: COVARIANCE_PARAMETERS,
  principal: ['steps', 'nodes', 'replicates'],
  unused: listUnusedParameters,
  terms: {
    steps: 'number of Krylov steps',
    nodes: 'number of grid nodes along the longer side',
    replicates: 'number of bootstrap replicates',
    draws: 'number of independent draws',
    subcell: 'sub-cell variance',
    calibrate: 'check of the uncertainty on held-out cells',
    reorthogonalise: 'reorthogonalisation',
  },
  references: [
    'Majumder, S., Guan, Y., Reich, B. J. and Saibaba, A. K. (2022). Kryging: geostatistical analysis of ' +
      'large-scale datasets using Krylov subspace methods. Statistics and Computing, 32, 74.',
  ],
};
