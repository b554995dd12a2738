import type { WriteUp } from '../contract';
import {
  describeDynamics,
  describeStateSpaceEstimator,
  listStateSpaceDepartures,
  listUnusedFlowParameters,
  STATE_SPACE_ESTIMATES,
} from '../shared/state-space/write-up';
import { describeFamily } from '../shared/write-up';
import type { FilterSettings } from './parameters';

export const writeUp: WriteUp<FilterSettings> = {
  method: ({ parameters }) =>
    'a state-space model on a grid, in which each step is estimated from its own and earlier observations by ' +
    `${parameters.filter === 'projected' ? 'the multi-resolution filter with linear projection of' : 'one of the filters compared by'} ` +
    'Hirano and Ishihara (undated)',
  details: (fit) => [describeDynamics(fit), describeFamily(fit)],
  departures: (fit) => [
    ...listStateSpaceDepartures(fit),
    fit.parameters.left_out === 'carried' && 'the propagation of the variance that the basis omits',
  ],
  estimator: describeStateSpaceEstimator,
  described: ['family', 'dynamics'],
  estimated: STATE_SPACE_ESTIMATES,
  principal: ['cell_size', 'depth', 'linear_term', 'square_term'],
  unused: listUnusedFlowParameters,
  terms: {
    noise: 'noise variance',
    compare: null,
    left_out: 'treatment of the variance left out',
    parts: 'number of parts in a split',
    depth: 'number of recursive splits',
    kept: 'share of variance to keep',
    knots_root: 'number of knots at the root',
    rank_root: 'rank at the root',
    knots_middle: 'number of knots at levels 1 and 2',
    rank_middle: 'rank at levels 1 and 2',
    knots_fine: 'number of knots at finer levels',
    rank_fine: 'rank at finer levels',
  },
  references: [
    'Hirano, T. and Ishihara, T. (undated). Multi-resolution filters via linear projection for large ' +
      'spatio-temporal datasets. Preprint.',
  ],
};
