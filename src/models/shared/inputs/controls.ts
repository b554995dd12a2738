import type { Role } from '../../contract';
import { SURFACE_ROLES } from '../gp/controls';

export const INPUT_ROLES: Role[] = [
  SURFACE_ROLES[0],
  {
    name: 'predictors',
    label: 'Predictors',
    help: 'Columns that join the coordinates as inputs, such as elevation. They may be left empty.',
    required: false,
  },
];

export function getMinRowCount(predictors: number): number {
  return 12 + 2 * predictors;
}
