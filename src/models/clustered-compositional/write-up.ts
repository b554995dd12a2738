import type { WriteUp } from '../contract';
import { describeGraph } from '../shared/write-up';
import type { CompositionalSettings } from './parameters';

export const writeUp: WriteUp<CompositionalSettings> = {
  method: () =>
    'Bayesian spatially clustered compositional regression (Meng, Ren, Zhu and Hu, 2024), in which ' +
    'locations fall into an unknown number of clusters, each with its own log-contrast effects of the ' +
    'shares, and the partition is explored by Gibbs sampling',
  details: (fit) => [
    `The composition had the parts ${String(fit.parameters.parts).replace(/,\s*/g, ', ')}.`,
    describeGraph(fit),
    `The partition is Dahl’s least-squares estimate, and the coefficients are ${fit.parameters.estimate === 'dahl' ? 'those of that draw' : 'posterior means'}.`,
  ],
  departures: ({ parameters }) => [
    'a corrected full conditional for the effects that clusters share',
    parameters.standardise === true && 'the intercept',
    parameters.spread !== 1 && 'the prior variance of the effects',
    'prediction at new locations',
  ],
  estimator: () => 'by maximising the log pseudo-marginal likelihood over a grid',
  described: ['parts', 'graph', 'estimate'],
  estimated: ['pull'],
  principal: ['spread', 'sweeps', 'burn_in', 'chains', 'nearest', 'radius'],
  terms: {
    evenness: 'Dirichlet concentration',
    spread: 'prior variance of the effects',
    parts: 'compositional predictors',
    pull: 'Markov random field smoothing parameter λ',
    steps: 'neighbourhood order',
    chains: 'number of chains',
    estimate: 'estimate of the coefficients',
    noise_shape: 'shape of the noise’s prior',
    noise_scale: 'scale of the noise’s prior',
    components: 'prior number of extra clusters',
  },
  references: [
    'Meng, J., Ren, Y., Zhu, X. and Hu, G. (2024). Bayesian spatially clustered compositional ' +
      'regression: linking intersectoral GDP contributions to Gini coefficients. Preprint.',
  ],
};
