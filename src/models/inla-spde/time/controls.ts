// The parameters that apply only with a time column.
import { defineParameter, defineParameters } from '../../parameters';
import { defineOption, definePositive, defineProbability } from '../controls';

const OVER_TIME = { overTime: true };
const LEVEL_OPTIONS = { overTime: true, expert: true, onlyWhen: { parameter: 'level', is: [true] } };
const INVARIANT_OPTIONS = { overTime: true, expert: true, onlyWhen: { parameter: 'lasting', is: [true] } };

export const TIME_RANGE = definePositive(
  'time_range',
  'Range in time',
  'steps',
  'How long the broadest features of the field last. Small ones fade sooner.',
  OVER_TIME,
);

export const PARAMETERS_OVER_TIME = defineParameters([
  {
    name: 'level',
    label: 'Temporal random effect',
    help: 'Lets the whole map rise and fall together from step to step.',
    type: 'switch',
    default: true,
    ...OVER_TIME,
  },
  definePositive(
    'level_range',
    'Temporal effect range',
    'steps',
    'The lag at which the temporal effect’s correlation has fallen to 0.14.',
    LEVEL_OPTIONS,
  ),
  definePositive(
    'level_sd',
    'Temporal effect sd',
    'linear predictor',
    'The standard deviation of the temporal effect.',
    LEVEL_OPTIONS,
  ),
  {
    name: 'lasting',
    label: 'Time-invariant field',
    help: 'Lets locations stay high or low throughout. A fit is quicker without it.',
    type: 'switch',
    default: true,
    ...OVER_TIME,
  },
  definePositive(
    'lasting_range',
    'Time-invariant range',
    'metres',
    'The range of the time-invariant field.',
    INVARIANT_OPTIONS,
  ),
  definePositive(
    'lasting_sd',
    'Time-invariant field sd',
    'linear predictor',
    'The standard deviation of the time-invariant field.',
    INVARIANT_OPTIONS,
  ),
  {
    ...defineOption(
      'site_offsets',
      'Site random effects',
      'Gives each site a constant deviation from the surface. Automatic fits up to 600 jointly with the fields, and more separately.',
      { auto: 'Auto', joint: 'With the fields', apart: 'Separately, beforehand', off: 'Off' },
    ),
    ...OVER_TIME,
  },
  definePositive(
    'offset_sd',
    'Site effect sd',
    'linear predictor',
    'How far a site lies from the smooth surface throughout.',
    {
      overTime: true,
      expert: true,
      onlyWhen: { parameter: 'site_offsets', is: ['auto', 'joint'] },
    },
  ),
]);

export const TIME_PRIORS = defineParameters([
  definePositive(
    'time_range_prior',
    'Prior range in time',
    'steps',
    'Before seeing the data, each range in time is below this with the next probability.',
    { default: 5, auto: false, expert: true, ...OVER_TIME },
  ),
  {
    ...defineProbability(
      'time_range_probability',
      'Time range prior tail probability',
      0.5,
      'The prior probability that a range in time is below the prior range in time.',
    ),
    ...OVER_TIME,
  },
]);

export const SOLVER = defineParameter({
  ...defineOption(
    'solver',
    'Solver',
    'Both give the same answer. Automatic takes the arrowhead unless the other is cheaper.',
    {
      auto: 'Auto',
      arrowhead: 'Block arrowhead',
      sparse: 'Sparse',
    },
  ),
  ...OVER_TIME,
});
