import { defineParameters, type InferSettings } from '../parameters';
import { BANDWIDTH, BOUNDS, CRITERION, TESTS, WEIGHTING } from '../shared/local/controls';

export const PARAMETERS = defineParameters([
  {
    name: 'family',
    label: 'Response distribution',
    help: 'Measurements, counts, or outcomes coded 0 and 1.',
    type: 'choice',
    default: 'gaussian',
    choices: [
      { value: 'gaussian', label: 'Gaussian' },
      { value: 'poisson', label: 'Poisson' },
      { value: 'logistic', label: 'Logistic' },
    ],
  },
  BANDWIDTH,
  ...WEIGHTING,
  CRITERION,
  {
    name: 'distance',
    label: 'Distance',
    help: 'Great circles are slower, and matter only across a continent or more.',
    type: 'choice',
    default: 'planar',
    choices: [
      { value: 'planar', label: 'Planar' },
      { value: 'great-circle', label: 'Great circle' },
    ],
    expert: true,
  },
  {
    name: 'standardise',
    label: 'Standardise',
    help: 'Report coefficients and their errors in standard deviations.',
    type: 'switch',
    default: false,
    expert: true,
  },
  ...BOUNDS,
  ...TESTS,
]);

export type GwrSettings = InferSettings<typeof PARAMETERS>;
