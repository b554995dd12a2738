import { defineParameters, type InferSettings } from '../parameters';
import {
  ANGLE,
  COVARIANCE,
  NUGGET,
  RANGE,
  RATIO,
  SILL,
  SMOOTHNESS,
  TRANSFORM,
  TREND,
} from '../shared/gp/controls';

export const PARAMETERS = defineParameters([
  TRANSFORM,
  COVARIANCE,
  RANGE,
  SILL,
  NUGGET,
  SMOOTHNESS,
  RATIO,
  ANGLE,
  TREND,
  {
    name: 'estimation',
    label: 'Estimation',
    help: 'How the parameters on auto are found. Automatic is REML, in blocks beyond 2,000 rows.',
    type: 'choice',
    default: 'auto',
    choices: [
      { value: 'auto', label: 'Auto' },
      { value: 'reml', label: 'REML' },
      { value: 'block-reml', label: 'REML in blocks' },
      { value: 'variogram', label: 'Variogram fit' },
    ],
    expert: true,
  },
]);

export type KrigingSettings = InferSettings<typeof PARAMETERS>;
