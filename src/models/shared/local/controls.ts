// Roles and parameters that the local regressions share.
import type { Role } from '../../contract';
import { defineParameter, defineParameters, getFixedValue, type InferSettings } from '../../parameters';
import type { Weighting } from './weighting';

export const REGRESSION_ROLES: Role[] = [
  { name: 'response', label: 'Response', help: 'The measurement to explain.', required: true },
  {
    name: 'predictors',
    label: 'Predictors',
    help: 'Numbers or categories whose effects may vary spatially.',
    required: false,
  },
];

export const BANDWIDTH = defineParameter({
  name: 'bandwidth',
  label: 'Bandwidth',
  help: 'How much of the map each local regression sees. Auto takes the best fit.',
  type: 'number',
  default: 'auto',
  auto: true,
  unit: 'neighbours if adaptive, else metres',
  log: true,
  min: 0,
  aboveMin: true,
});

export const WEIGHTING = defineParameters([
  {
    name: 'adaptive',
    label: 'Adaptive',
    help: 'Count neighbours, so that the kernel widens where rows are sparse. Off, it is a fixed distance.',
    type: 'switch',
    default: true,
    resets: ['bandwidth', 'lowest', 'highest'],
  },
  {
    name: 'kernel',
    label: 'Kernel',
    help: 'How weight fades with distance. Only the bisquare ends at the bandwidth, and it is the fastest.',
    type: 'choice',
    default: 'bisquare',
    choices: [
      { value: 'bisquare', label: 'Bisquare' },
      { value: 'gaussian', label: 'Gaussian' },
      { value: 'exponential', label: 'Exponential' },
    ],
  },
]);

export const BOUNDS = defineParameters([
  {
    ...BANDWIDTH,
    name: 'lowest',
    label: 'Minimum bandwidth',
    help: 'No automatic bandwidth is narrower than this.',
    expert: true,
  },
  {
    ...BANDWIDTH,
    name: 'highest',
    label: 'Maximum bandwidth',
    help: 'No automatic bandwidth is wider than this.',
    expert: true,
  },
]);

export function getWeighting({
  kernel,
  adaptive,
  lowest,
  highest,
}: InferSettings<[...typeof WEIGHTING, ...typeof BOUNDS]>): Weighting {
  return {
    kernel,
    adaptive,
    lowest: getFixedValue(lowest),
    highest: getFixedValue(highest),
  };
}

export const CRITERION = defineParameter({
  name: 'criterion',
  label: 'Criterion',
  help: 'What an automatic bandwidth minimises.',
  type: 'choice',
  default: 'aicc',
  choices: [
    { value: 'aicc', label: 'AICc' },
    { value: 'cv', label: 'Cross-validation' },
  ],
  expert: true,
});

export const TESTS = defineParameters([
  {
    name: 'alpha',
    label: 'Significance level',
    help: 'Before the correction for multiple tests. Locations that are not significant are masked.',
    type: 'number',
    default: 0.05,
    auto: false,
    unit: '',
    log: true,
    min: 1e-6,
    max: 0.5,
    expert: true,
  },
  {
    name: 'permutations',
    label: 'Monte Carlo permutations',
    help: 'Permutations in the test of spatial variability of each coefficient. Each is a refit; 99 is conventional, and 0 skips the test.',
    type: 'number',
    default: 0,
    auto: false,
    unit: 'shuffles',
    log: false,
    min: 0,
    max: 9999,
    expert: true,
  },
]);

export const TEST_SLIDERS = {
  alpha: { min: 0.001, max: 0.2, unit: '' },
  permutations: { min: 0, max: 999, unit: 'shuffles', integer: true },
};

/** AICc needs n > tr S + 2, and tr S is at least the number of terms and usually twice that. */
export function getMinLocalRowCount(predictorCount: number): number {
  return 2 * (predictorCount + 1) + 4;
}
