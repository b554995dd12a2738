import type { WriteUp } from '../contract';
import type { EsfSettings } from './parameters';

const VARIANTS: Record<string, string> = {
  gl: 'A global sub-model and overlapping local ones were combined by a generalised product of experts.',
  l: 'Overlapping local sub-models were combined by a generalised product of experts.',
  gl0: 'A global sub-model and disjoint local ones were combined by a generalised product of experts.',
  l0: 'Disjoint local sub-models were fitted.',
  esf: 'Only the global model was fitted.',
};

export const writeUp: WriteUp<EsfSettings> = {
  method: () =>
    'Moran eigenvector spatial filtering in the sub-model framework of Murakami, Sugasawa, Seya and Griffith ' +
    '(2024), which builds each spatially varying coefficient from Moran eigenvectors',
  details: ({ parameters }) => [
    VARIANTS[String(parameters.variant)],
    `Coefficients were tested at the ${parameters.alpha} level at each location, with no adjustment for multiple testing.`,
  ],
  departures: ({ parameters, hasPredictors }) => [
    parameters.variant !== 'esf' && 'the weighting of the restricted likelihood',
    hasPredictors && 'the centring of the predictors in each sub-model',
    'the Nyström extension of the eigenvectors to new locations',
  ],
  estimator: ({ parameters }) =>
    `by restricted maximum likelihood (REML)${parameters.variant === 'esf' ? '' : ', and are given as medians over the sub-models'}`,
  described: ['variant', 'alpha'],
  estimated: ['tau', 'exponent'],
  principal: ['size', 'overlap', 'vectors'],
  terms: {
    errors: 'combination of standard errors',
    inspect: null,
    compare: null,
    tau: 'scale τ',
    exponent: 'exponent α',
    vectors: 'number of global eigenvectors',
    skip_gaps: 'skipping of gaps in setting the range',
  },
  references: [
    'Murakami, D., Sugasawa, S., Seya, H. and Griffith, D. A. (2024). Sub-model aggregation for ' +
      'scalable eigenvector spatial filtering: application to spatially varying coefficient modeling. ' +
      'Geographical Analysis. doi:10.1111/gean.12393.',
  ],
};
