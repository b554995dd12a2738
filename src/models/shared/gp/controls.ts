// Roles and parameters that the Gaussian processes share.
import type { Role } from '../../contract';
import { defineParameter } from '../../parameters';

const MAX_SMOOTHNESS = 50;

export const SURFACE_ROLES: Role[] = [
  {
    name: 'response',
    label: 'Response',
    help: 'The measurement to estimate between samples.',
    required: true,
  },
  {
    name: 'predictors',
    label: 'Predictors',
    help: 'Columns that explain the trend, such as elevation. They may be left empty.',
    required: false,
  },
];

export const TRANSFORM = defineParameter({
  name: 'transform',
  label: 'Transform',
  help: 'Use the logarithm for positive, skewed values. Results come back in the original units.',
  type: 'choice',
  default: 'none',
  choices: [
    { value: 'none', label: 'None' },
    { value: 'log', label: 'Logarithm' },
  ],
  resets: ['sill', 'nugget'],
});

export const COVARIANCE = defineParameter({
  name: 'covariance',
  label: 'Covariance',
  help: 'How correlation decays with distance. Matérn adapts its smoothness to the data.',
  type: 'choice',
  default: 'matern',
  choices: [
    { value: 'matern', label: 'Matérn' },
    { value: 'exponential', label: 'Exponential' },
    { value: 'gaussian', label: 'Gaussian' },
    { value: 'spherical', label: 'Spherical' },
  ],
});

export const RANGE = defineParameter({
  name: 'range',
  label: 'Range',
  help: 'The distance scale of the covariance, as in gstat. A longer range extends each sample’s influence.',
  type: 'number',
  default: 'auto',
  auto: true,
  unit: 'metres',
  log: true,
  min: 0,
  aboveMin: true,
});

export const SILL = defineParameter({
  name: 'sill',
  label: 'Partial sill',
  help: 'The variance of the surface itself, without the nugget.',
  type: 'number',
  default: 'auto',
  auto: true,
  unit: 'response²',
  log: true,
  min: 0,
  aboveMin: true,
});

export const NUGGET = defineParameter({
  name: 'nugget',
  label: 'Nugget',
  help: 'The variance of measurement noise. More gives a smoother map.',
  type: 'number',
  default: 'auto',
  auto: true,
  unit: 'response²',
  log: false,
  min: 0,
});

export const SMOOTHNESS = defineParameter({
  name: 'smoothness',
  label: 'Smoothness',
  help: 'Matérn ν: 0.5 is rough, like the exponential; 2.5 is smooth.',
  type: 'number',
  default: 'auto',
  auto: true,
  unit: '',
  log: true,
  min: 0.05,
  max: MAX_SMOOTHNESS,
  onlyWhen: { parameter: 'covariance', is: ['matern'] },
});

export const RATIO = defineParameter({
  name: 'ratio',
  label: 'Anisotropy ratio',
  help: 'The range along the minor axis, as a fraction of that along the major axis. 1 treats all directions alike.',
  type: 'number',
  default: 1,
  auto: true,
  unit: '',
  log: false,
  min: 0.001,
  max: 1,
  expert: true,
});

export const ANGLE = defineParameter({
  name: 'angle',
  label: 'Main direction',
  help: 'The direction of the longest range, clockwise from north. It matters when the ratio is below 1.',
  type: 'number',
  default: 'auto',
  auto: true,
  unit: 'degrees',
  log: false,
  min: -360,
  max: 360,
  expert: true,
});

export const TREND = defineParameter({
  name: 'trend',
  label: 'Spatial trend',
  help: 'A polynomial in the coordinates, fitted together with any predictors.',
  type: 'choice',
  default: 'constant',
  choices: [
    { value: 'constant', label: 'Constant' },
    { value: 'linear', label: 'Linear' },
    { value: 'quadratic', label: 'Quadratic' },
  ],
  expert: true,
});

/** With fewer than five rows beyond the predictors, the spatial variance cannot be separated from the noise. */
export function getMinGpRowCount(predictorCount: number): number {
  return predictorCount + 5;
}
