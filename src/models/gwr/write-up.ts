import type { WriteUp } from '../contract';
import { describeCriterion, describeKernel, describeTests } from '../shared/local/write-up';
import { describeFamily } from '../shared/write-up';
import type { GwrSettings } from './parameters';

export const writeUp: WriteUp<GwrSettings> = {
  method: () =>
    'geographically weighted regression (Fotheringham, Brunsdon and Charlton, 2002), which fits a ' +
    'regression around each location, with observations weighted by their distance and one bandwidth for ' +
    'all terms',
  details: (fit) => [
    describeFamily(fit),
    fit.parameters.standardise === true && 'Coefficients are reported for standardised variables.',
    describeKernel(fit),
    describeTests(fit),
  ],
  estimator: describeCriterion,
  described: ['family', 'standardise', 'adaptive', 'kernel', 'criterion', 'distance', 'alpha'],
  estimated: ['bandwidth'],
  terms: {
    lowest: 'lower bound of the search',
    highest: 'upper bound of the search',
    permutations: 'number of permutations in the test of spatial variability',
  },
  references: [
    'Fotheringham, A. S., Brunsdon, C. and Charlton, M. (2002). Geographically Weighted Regression: The ' +
      'Analysis of Spatially Varying Relationships. Wiley, Chichester.',
  ],
};
