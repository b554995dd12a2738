import type { WriteUp } from '../contract';
import { describeCriterion, describeKernel, describeTests } from '../shared/local/write-up';
import type { MgwrSettings } from './parameters';

export const writeUp: WriteUp<MgwrSettings> = {
  method: ({ parameters }) =>
    'multiscale geographically weighted regression (Fotheringham, Yang and Kang, 2017), which gives each ' +
    'term a bandwidth of its own, fitted ' +
    `${parameters.estimator === 'gradient' ? 'with the gradient-based estimator of Zhou and others (2023)' : 'by back-fitting'}`,
  details: (fit) => [
    'The response and the predictors were standardised.',
    describeKernel(fit),
    describeTests(fit),
  ],
  departures: ({ parameters }) => [
    parameters.estimator === 'gradient'
      ? 'the monotone cubic interpolation of neighbour distances'
      : 'the search for the bandwidths',
  ],
  estimator: describeCriterion,
  described: ['estimator', 'adaptive', 'kernel', 'criterion', 'alpha'],
  estimated: ['bandwidth'],
  terms: {
    inference: 'computation of the standard errors',
    lowest: 'lower bound of the search',
    highest: 'upper bound of the search',
    permutations: 'number of permutations in the test of spatial variability',
  },
  references: [
    'Fotheringham, A. S., Yang, W. and Kang, W. (2017). Multiscale geographically weighted regression ' +
      '(MGWR). Annals of the American Association of Geographers, 107(6), 1247–1265.',
    'Zhou, X., Assunção, R., Shao, H., Huang, C.-C., Janikas, M. and Asefaw, H. (2023). Gradient-based ' +
      'optimization for multi-scale geographically weighted regression. International Journal of ' +
      'Geographical Information Science, 37(10), 2101–2128.',
  ],
};
