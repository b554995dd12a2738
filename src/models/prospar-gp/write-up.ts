import type { WriteUp } from '../contract';
import type { ProsparSettings } from './parameters';

export const writeUp: WriteUp<ProsparSettings> = {
  method: () =>
    'a product of sparse Gaussian process experts (ProSpar-GP; Li and Mak, 2023), in which each expert ' +
    'has its own inducing points and length scales, so that roughness can vary over the map',
  departures: ({ parameters }) => [
    'a corrected form of the variational bound',
    'a separate variance for each expert',
    parameters.widen === true &&
      Number(parameters.withheld) > 0 &&
      'the widening of the intervals where held-out observations call for it',
  ],
  estimator: () => 'by maximising the variational bound with Adam',
  estimated: ['noise'],
  principal: ['experts', 'points', 'steps', 'batch'],
  terms: {
    noise: 'standard deviation of the noise',
    experts: 'number of experts',
    points: 'number of inducing points per expert',
    steps: 'number of training steps',
    starts: 'number of starts',
    batch: 'batch size',
    widen: 'widening of the intervals',
  },
  references: [
    'Li, K. and Mak, S. (2023). ProSpar-GP: scalable Gaussian process modeling with massive ' +
      'non-stationary datasets. arXiv:2311.08752.',
  ],
};
