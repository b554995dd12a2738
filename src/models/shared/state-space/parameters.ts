// The parameters that the state-space models share: those of the latent process, and those of its grid.
import type { Role } from '../../contract';
import { defineParameters, type InferSettings, type NumberParameter } from '../../parameters';
import { defineAutoNumber } from '../define-parameters';
import { TIME_ROLE } from '../time-role';

export const MIN_OBSERVED_CELLS = 3;
export const MAX_CELLS = 20_000;
export const MAX_EXACT_CELLS = 3000;
export const MAX_ROWS = 2_000_000;
export const MIN_ROWS = 6;
const MAX_COORDINATE = 1e15;

export const STATE_SPACE_ROLES: Role[] = [
  { name: 'response', label: 'Response', help: 'The measurement to follow over time.', required: true },
  TIME_ROLE,
];

/** A non-negative parameter in the expert group, which defaults to "auto", unless `overrides` says otherwise. */
export function defineExpertNumber<
  const Overrides extends Pick<NumberParameter, 'name' | 'label' | 'help'> & Partial<NumberParameter>,
>(overrides: Overrides): ReturnType<typeof defineAutoNumber<Overrides>> {
  return defineAutoNumber<Overrides>({ log: false, aboveMin: false, expert: true, ...overrides });
}

const VARIANCE = { unit: 'response²', log: true, aboveMin: true };
const ADVECTION = { default: 0, unit: 'metres a step', min: -MAX_COORDINATE, max: MAX_COORDINATE };

export const PERSISTENCE = defineExpertNumber({
  name: 'persistence',
  label: 'AR(1) coefficient',
  help: 'Persistence: the fraction of the spatial field that remains one step later. With 0, the steps are independent.',
  max: 1,
  expert: false,
});

export const NOISE = defineExpertNumber({
  name: 'noise',
  label: 'Noise',
  help: 'The variance of an observation about the value of its cell. More gives a smoother map.',
  unit: 'response²',
  expert: false,
});

export const FIELD_PARAMETERS = defineParameters([
  defineExpertNumber({
    name: 'range',
    label: 'Range',
    help: 'The distance scale of the Matérn covariance. Longer carries each observation further.',
    unit: 'metres',
    log: true,
    aboveMin: true,
    expert: false,
  }),
  defineExpertNumber({
    ...VARIANCE,
    name: 'variance',
    label: 'Innovation variance',
    help: 'The variance of what is new in the spatial field at each step.',
    expert: false,
  }),
]);

export const FLOW_PARAMETERS = defineParameters([
  defineExpertNumber({
    ...ADVECTION,
    name: 'drift_east',
    label: 'Eastward advection',
    help: 'How far the spatial field drifts east in a step; negative for west. Auto estimates it, which takes longer.',
  }),
  defineExpertNumber({
    ...ADVECTION,
    name: 'drift_north',
    label: 'Northward advection',
    help: 'How far the spatial field drifts north in a step; negative for south. Auto estimates it, which takes longer.',
  }),
  defineExpertNumber({
    name: 'diffusion',
    label: 'Diffusion',
    help: 'How quickly the spatial field spreads out. Auto estimates it, which takes longer.',
    default: 0,
    unit: 'metres² a step',
  }),
  {
    name: 'edges',
    label: 'Boundary condition',
    help: 'What drifts or diffuses in from outside the grid. The papers take zero, which fades the map at its edges.',
    type: 'choice',
    default: 'continued',
    choices: [
      { value: 'continued', label: 'The values at the edge' },
      { value: 'open', label: 'Zero' },
    ],
    expert: true,
  },
]);

export const EXPERT_PARAMETERS = defineParameters([
  defineExpertNumber({
    name: 'smoothness',
    label: 'Smoothness',
    help: 'Matérn ν: 0.5 is rough, like the exponential; 2.5 is gently rolling.',
    min: 0.5,
    max: 2.5,
  }),
  defineExpertNumber({
    ...VARIANCE,
    name: 'initial_variance',
    label: 'Initial variance',
    help: 'The variance of the spatial field before the first observation. Auto is the stationary variance.',
  }),
  defineExpertNumber({
    name: 'within_cell',
    label: 'Variance within a cell',
    help: 'Detail that the grid is too coarse for. It adds to the uncertainty of the surface. Auto takes it from the covariance.',
    unit: 'response²',
  }),
  defineExpertNumber({
    name: 'level',
    label: 'Long-run level',
    help: 'What the map as a whole varies around, and forecasts return to.',
    unit: 'response',
    min: -1e30,
  }),
  defineExpertNumber({
    name: 'level_persistence',
    label: 'AR(1) coefficient of the level',
    help: 'The fraction of a rise or fall of the whole map that remains one step later.',
    max: 0.999,
  }),
  defineExpertNumber({
    ...VARIANCE,
    name: 'level_variance',
    label: 'Innovation variance of the level',
    help: 'The variance of the rise or fall of the whole map at each step.',
  }),
  {
    name: 'estimation',
    label: 'Estimation',
    help: 'How parameters on auto are found. The papers fit each step alone, and fix the AR(1) coefficient at 0.9.',
    type: 'choice',
    default: 'likelihood',
    choices: [
      { value: 'likelihood', label: 'The filter’s likelihood' },
      { value: 'steps', label: 'Each step alone' },
    ],
    expert: true,
  },
  defineExpertNumber({
    name: 'sample',
    label: 'Limit on the estimation sample',
    help: 'The maximum number of cells × steps that the parameters are estimated from. More is slower.',
    log: true,
    min: 100,
    max: 2_000_000,
  }),
]);

export const GRID_PARAMETERS = defineParameters([
  defineExpertNumber({
    name: 'cell_size',
    label: 'Cell size',
    help: 'The side of the model’s square cells. Auto gives about 2,500, or takes those of a raster.',
    unit: 'metres',
    log: true,
    aboveMin: true,
    expert: false,
    resets: ['grid_west', 'grid_north', 'grid_columns', 'grid_rows', 'within_cell'],
  }),
  ...(['west', 'north'] as const).map((edge) =>
    defineExpertNumber({
      name: `grid_${edge}`,
      label: `Grid: ${edge} edge`,
      help: 'In the coordinates that distances are measured in. Auto covers the observations.',
      unit: 'metres',
      min: -MAX_COORDINATE,
      max: MAX_COORDINATE,
    }),
  ),
  ...(['columns', 'rows'] as const).map((dimension) =>
    defineExpertNumber({
      name: `grid_${dimension}`,
      label: `Grid: ${dimension}`,
      help: 'Auto covers the observations.',
      min: 1,
      max: MAX_CELLS,
    }),
  ),
]);

export const SHOWN_DEPTH = defineExpertNumber({
  name: 'shown_depth',
  label: 'Levels to draw',
  help: 'How many splits of the partition are drawn over the map, with the knots of the regions that they make.',
  default: 3,
  auto: false,
  max: 15,
  showsOverlays: true,
});

export type GridSettings = InferSettings<typeof GRID_PARAMETERS>;

/** The settings that the estimation reads. Only a model with the gamma family has `shape`. */
export type ProcessSettings = InferSettings<
  [
    typeof PERSISTENCE,
    typeof NOISE,
    ...typeof FIELD_PARAMETERS,
    ...typeof FLOW_PARAMETERS,
    ...typeof EXPERT_PARAMETERS,
  ]
> & { shape?: number | 'auto' };
