import type { WriteUp } from '../contract';
import { AUTO } from '../parameters';
import type { SpectralSettings } from './parameters';

const NOISE_RULES: Record<string, string> = {
  floor: 'the median of its periodogram',
  garcia: 'Garcia’s smoother',
  learnt: 'its likelihood',
};

export const writeUp: WriteUp<SpectralSettings> = {
  method: () =>
    'Gaussian process regression in time, series by series, with a grid spectral mixture kernel whose ' +
    'non-negative weights are estimated by maximum likelihood (Yin, Pan, He, Chen, Theodoridis and Luo, ' +
    '2019)',
  details: ({ parameters }) => [
    parameters.level === 'mean' && 'The mean of each series was removed beforehand.',
    parameters.level === 'line' && 'A linear trend was removed from each series beforehand.',
    `The weights were optimised by ${parameters.solver === 'admm' ? 'the alternating direction method of multipliers' : 'majorisation–minimisation'}.`,
    parameters.noise === AUTO &&
      `The noise variance of each series came from ${NOISE_RULES[String(parameters.noise_rule)]}.`,
  ],
  departures: ({ parameters }) => [
    parameters.level !== 'none' && 'the detrending',
    parameters.noise === AUTO && parameters.noise_rule === 'floor' && 'the estimator of the noise variance',
    parameters.widening !== 1 && 'the widening of the intervals',
  ],
  described: ['level', 'solver', 'noise_rule'],
  principal: ['width', 'components', 'widening'],
  unused: ({ parameters }) => (parameters.noise === AUTO ? [] : ['noise_rule']),
  terms: {
    width: 'spectral width of each sub-kernel',
    level: 'trend removed beforehand',
    band_shortest: 'shortest period of the band',
    band_longest: 'longest period of the band',
    noise_rule: 'source of the noise variance',
    widening: 'factor widening the intervals',
    components: 'number of sub-kernels',
    iterations: 'limit on iterations',
    placement: 'placement of grid points',
  },
  references: [
    'Yin, F., Pan, L., He, X., Chen, T., Theodoridis, S. and Luo, Z.-Q. (2019). Linear multiple low-rank ' +
      'kernel based stationary Gaussian processes regression for time series. arXiv:1904.09559.',
  ],
};
