import type { WriteUp } from '../contract';
import type { LocalGaussianSettings } from './parameters';

export const writeUp: WriteUp<LocalGaussianSettings> = {
  method: ({ parameters }) =>
    parameters.mode === 'lwr'
      ? 'locally weighted regression, the baseline of Meier, Hennig and Schaal (2014), in which local models ' +
        'are fitted apart from each other'
      : 'local Gaussian regression (Meier, Hennig and Schaal, 2014), which sums small local models, each ' +
        'weighted by a Gaussian kernel, that share one residual as they learn',
  details: ({ parameters }) => [
    `The local models were ${parameters.form}.`,
    parameters.mode === 'batch' &&
      'They were fitted to a first batch by variational expectation–maximisation, and updated incrementally with any further observations.',
    parameters.mode === 'stream' && 'They were fitted incrementally, one observation at a time.',
  ],
  departures: ({ parameters, hasPredictors }) => [
    parameters.steps === 'quick' && 'accelerated updates',
    parameters.intervals === 'held-out' && 'intervals scaled to held-out errors',
    hasPredictors && parameters.localise === 'place' && 'localisation by the coordinates alone',
  ],
  described: ['form', 'mode'],
  principal: ['reach', 'overlap', 'sweeps'],
  unused: ({ hasPredictors }) => (hasPredictors ? [] : ['localise']),
  terms: {
    memory: 'forgetting factor',
    overlap: 'activation threshold for a new local model',
    reach: 'initial length scale',
    reshape: 'learning of length scales',
    mode: 'mode of learning',
    batch_rows: 'size of the batch',
    localise: 'basis of localisation',
    intervals: 'form of the uncertainty',
    steps: 'form of the updates',
    sweeps: 'number of sweeps',
  },
  references: [
    'Meier, F., Hennig, P. and Schaal, S. (2014). Incremental local Gaussian regression. Advances in ' +
      'Neural Information Processing Systems, 27.',
  ],
};
