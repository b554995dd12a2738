import type { WriteUp } from '../contract';
import type { ShapingSettings } from './parameters';

const MODES: Record<string, string> = {
  local: 'A linear model that discounts outliers was fitted at every prediction location.',
  sparse:
    'A sparse set of local linear models that discount outliers was fitted, and their predictions were blended.',
  process: 'The kernel widths gave the length scales of a non-stationary Gaussian process.',
};

export const writeUp: WriteUp<ShapingSettings> = {
  method: () =>
    'Bayesian kernel shaping (Ting, Kalakrishnan, Vijayakumar and Schaal, 2008), which learns at each ' +
    'location how far the kernel of a local regression should extend along each axis',
  details: ({ parameters }) => [MODES[String(parameters.mode)] ?? false],
  departures: ({ parameters }) => [
    'the update of the noise variance',
    parameters.hastened === true && 'accelerated updates of the kernel widths',
    parameters.mode === 'sparse' && 'the blending of the local models',
    parameters.mode === 'process' && 'a normalisation that makes the covariance positive semi-definite',
    parameters.tempered === true && 'the tempering of the widths',
    parameters.mode !== 'process' && 'the predictive variances',
    parameters.calibrate === true && 'the calibration of the intervals',
  ],
  described: ['mode'],
  estimated: ['noise'],
  principal: ['smoothing', 'power', 'threshold'],
  unused: ({ hasPredictors }) => (hasPredictors ? [] : ['kernel_over']),
  terms: {
    smoothing: 'smoothing parameter κ',
    noise: 'prior standard deviation of the noise',
    detail: null,
    kernel_over: 'span of the kernels',
    threshold: 'weight below which a row gets its own model',
    tempered: 'tempering of the widths',
    strength: 'prior weight of the noise',
    rounds: 'limit on rounds',
    hastened: 'acceleration of the fits',
    calibrate: 'calibration of the intervals',
  },
  references: [
    'Ting, J.-A., Kalakrishnan, M., Vijayakumar, S. and Schaal, S. (2008). Bayesian kernel shaping for ' +
      'learning control. Advances in Neural Information Processing Systems, 21.',
  ],
};
