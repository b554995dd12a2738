import { defineParameters, type InferSettings } from '../parameters';
import { TRANSFORM, TREND } from '../shared/gp/controls';
import { defineOption, definePositive, defineProbability } from './controls';
import { PARAMETERS_OVER_TIME, SOLVER, TIME_PRIORS, TIME_RANGE } from './time/controls';

export const COUNT_FAMILIES = ['poisson', 'negative-binomial', 'binomial'];

export const PARAMETERS = defineParameters([
  {
    ...defineOption(
      'family',
      'Response distribution',
      'Measurements, counts, counts that vary more than Poisson’s, successes, or positive amounts.',
      {
        gaussian: 'Gaussian',
        poisson: 'Poisson',
        'negative-binomial': 'Negative binomial',
        binomial: 'Binomial',
        gamma: 'Gamma',
      },
      false,
    ),
    resets: [
      'sd',
      'noise',
      'shape',
      'long_sd',
      'level_sd',
      'lasting_sd',
      'offset_sd',
      'sd_prior',
      'gradient',
    ],
  },
  {
    ...TRANSFORM,
    resets: ['sd', 'noise', 'long_sd', 'level_sd', 'lasting_sd', 'offset_sd', 'sd_prior'],
    onlyWhen: { parameter: 'family', is: ['gaussian'] },
  },
  definePositive('range', 'Range', 'metres', 'The distance at which the correlation has fallen to 0.14.'),
  TIME_RANGE,
  definePositive(
    'sd',
    'Field sd',
    'linear predictor',
    'The marginal standard deviation of the field about the trend.',
  ),
  definePositive(
    'noise',
    'Noise sd',
    'response',
    'The standard deviation of measurement noise. More gives a smoother map.',
    {
      onlyWhen: { parameter: 'family', is: ['gaussian'] },
    },
  ),
  definePositive('shape', 'Shape', '', 'Larger means less scatter about the surface.', {
    onlyWhen: { parameter: 'family', is: ['gamma', 'negative-binomial'] },
  }),
  definePositive(
    'edge',
    'Mesh edge',
    'metres',
    'The longest edge over the data. Keep it under a third of the range.',
    { showsOverlays: true },
  ),
  definePositive('merge', 'Merge distance', 'metres', 'Samples closer than this are merged into one node.', {
    showsOverlays: true,
    expert: true,
  }),
  definePositive(
    'band',
    'Outer band',
    'metres',
    'Coarse triangles this far beyond the data keep the mesh’s boundary from inflating the variance.',
    { showsOverlays: true, expert: true },
  ),
  defineOption('surface', 'Mesh on', 'Auto takes the sphere for data that span over 5,000 km.', {
    auto: 'Auto',
    plane: 'The plane',
    sphere: 'The sphere',
  }),
  {
    overTime: false,
    ...defineOption(
      'anisotropy',
      'Anisotropy',
      'Lets the range differ by direction. Automatic does from 1,000 rows.',
      { auto: 'Auto', off: 'Isotropic', on: 'Anisotropic' },
    ),
  },
  {
    overTime: false,
    ...defineOption(
      'fields',
      'Fields',
      'A second field, of long range, carries the map across large gaps. Automatic keeps it if the data favour it.',
      { auto: 'Auto', one: 'One field', two: 'Two fields' },
    ),
  },
  definePositive('long_range', 'Long range', 'metres', 'The range of the second field.', {
    overTime: false,
    expert: true,
    onlyWhen: { parameter: 'fields', is: ['two'] },
  }),
  definePositive(
    'long_sd',
    'Long field sd',
    'linear predictor',
    'The standard deviation of the second field.',
    {
      overTime: false,
      expert: true,
      onlyWhen: { parameter: 'fields', is: ['two'] },
    },
  ),
  ...PARAMETERS_OVER_TIME,
  TREND,
  {
    name: 'smooth',
    label: 'Smooth effect',
    help: 'Gives the first predictor a curve, a random walk over 25 bins, in place of a slope.',
    type: 'switch',
    default: false,
    expert: true,
  },
  definePositive(
    'range_prior',
    'Prior range',
    'metres',
    'Before seeing the data, the range is below this with the next probability.',
    { expert: true },
  ),
  defineProbability(
    'range_probability',
    'Range prior tail probability',
    0.5,
    'The prior probability that the range is below the prior range.',
  ),
  ...TIME_PRIORS,
  definePositive(
    'sd_prior',
    'Prior sd',
    'linear predictor',
    'Before seeing the data, each sd is above this with the next probability.',
    { expert: true },
  ),
  defineProbability(
    'sd_probability',
    'Sd prior tail probability',
    0.1,
    'The prior probability that an sd is above the prior sd.',
  ),
  definePositive(
    'fixed_precision',
    'Fixed-effect prior precision',
    '',
    'The precision of the normal prior of each fixed effect, on standardised data.',
    { default: 0.001, auto: false, expert: true },
  ),
  defineOption(
    'integration',
    'Integration',
    'How the hyperparameters are integrated out. Automatic takes the central composite design unless the mesh is large.',
    { auto: 'Auto', ccd: 'Composite design', grid: 'Grid', mode: 'Mode alone' },
  ),
  {
    name: 'correction',
    label: 'Variational mean correction',
    help: 'Moves the mean from the mode, allowing for skew.',
    type: 'switch',
    default: true,
    expert: true,
    onlyWhen: { parameter: 'family', is: [...COUNT_FAMILIES, 'gamma'] },
  },
  defineOption(
    'gradient',
    'Gradient',
    'The gradient in the search for the mode. Automatic is exact for Gaussian data and over time, and else smart differences.',
    {
      auto: 'Auto',
      exact: 'Exact gradient',
      smart: 'Smart differences',
      central: 'Central differences',
    },
  ),
  defineOption(
    'line_search',
    'Line search',
    'Trying eight step lengths at once pays only with eight cores or more.',
    { backtracking: 'Backtracking', parallel: 'Parallel' },
  ),
  SOLVER,
]);

export type InlaSettings = InferSettings<typeof PARAMETERS>;
