import type { WriteUp } from '../contract';
import type { MixtureSettings } from './parameters';

export const writeUp: WriteUp<MixtureSettings> = {
  method: () =>
    'a variational mixture of Gaussian process experts (Yuan and Neubauer, 2009), which divides the ' +
    'observations among regimes that each have their own smooth surface and noise',
  departures: ({ parameters }) => [
    parameters.pruning === 'merge' && 'the merging of similar experts',
    parameters.variance === 'full' &&
      'predictive variances that include the uncertainty of the experts and of the gate',
    parameters.softness !== 0.01 && 'the scale of the gate’s Wishart prior',
  ],
  estimated: ['length'],
  principal: ['experts', 'active', 'softness'],
  terms: {
    variance: 'predictive variance',
    softness: 'scale of the gate’s Wishart prior',
    experts: 'largest number of regimes',
    active: 'number of active points',
    clusters: 'largest number of gate components for a regime',
    support: null,
    candidates: 'number of candidate points',
    rounds: 'number of rounds',
    sweeps: 'number of sweeps in a round',
  },
  references: [
    'Yuan, C. and Neubauer, C. (2009). Variational mixture of Gaussian process experts. Advances in ' +
      'Neural Information Processing Systems, 21.',
  ],
};
