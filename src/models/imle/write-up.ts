import type { WriteUp } from '../contract';
import type { ImleSettings } from './parameters';

export const writeUp: WriteUp<ImleSettings> = {
  method: () =>
    'an infinite mixture of linear experts (IMLE; Damas and Santos-Victor, 2013), grown by online ' +
    'expectation–maximisation, which allows a location to have more than one value',
  departures: ({ parameters }) => [
    'rederived updates for two of the priors’ scales',
    parameters.order === 'shuffled' && 'the shuffling of the observations',
    Number(parameters.passes) > 1 && 'repeated passes over them',
    parameters.weights === 'rows' && 'the weighting of experts by their numbers of observations',
    Number(parameters.least_weight) > 0 && 'the omission of solutions with little weight',
  ],
  principal: ['patch', 'noise', 'growth', 'confidence', 'passes'],
  terms: {
    memory: 'forgetting exponent',
    noise: 'initial standard deviation of the noise',
    patch: 'initial standard deviation of an expert’s input region',
    growth: 'growth threshold p₀',
    confidence: 'confidence level for splitting solutions',
    value: null,
    least_weight: 'least weight of a solution',
    passes: 'number of passes',
    patch_tie: 'prior weight tying the patches',
    noise_tie: 'prior weight tying the noise',
    patch_trust: 'prior weight of the patch size',
    noise_trust: 'prior weight of the noise',
    most_experts: 'limit on experts',
  },
  references: [
    'Damas, B. and Santos-Victor, J. (2013). Online learning of single- and multivalued functions with ' +
      'an infinite mixture of linear experts. Neural Computation, 25(11), 3044–3091.',
  ],
};
