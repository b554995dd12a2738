// The multi-resolution filter's parameters, and the type of its settings.
import { defineParameters, type InferSettings, type Parameter } from '../parameters';
import { defineFixedNumber } from '../shared/graph-parameters';
import { defineChoice } from '../shared/define-parameters';
import {
  defineExpertNumber,
  EXPERT_PARAMETERS,
  FIELD_PARAMETERS,
  FLOW_PARAMETERS,
  GRID_PARAMETERS,
  NOISE,
  PERSISTENCE,
  SHOWN_DEPTH,
} from '../shared/state-space/parameters';

export const MAX_KNOTS = 150;
export const MAX_DEPTH = 8;
/** The levels of the tree that share one number of knots and one rank. */
export const TIERS = ['root', 'middle', 'fine'] as const;
const TIER_LABELS = { root: 'the whole map', middle: 'levels 1 and 2', fine: 'finer levels' };

const IF_LINEAR: Parameter['onlyWhen'] = { parameter: 'dynamics', is: ['linear'] };
const IF_QUADRATIC: Parameter['onlyWhen'] = { parameter: 'dynamics', is: ['quadratic'] };
const IF_TREE: Parameter['onlyWhen'] = { parameter: 'filter', is: ['projected', 'plain'] };

const LIKELIHOOD_PARAMETERS = defineParameters([
  defineChoice(
    {
      name: 'family',
      label: 'Response distribution',
      help: 'For counts and positive values the model follows the logarithm of the mean, and its variances are on that scale.',
      expert: false,
      resets: ['variance', 'noise', 'initial_variance', 'within_cell', 'level', 'level_variance'],
    },
    [
      ['gaussian', 'Measurements (Gaussian)'],
      ['poisson', 'Counts (Poisson)'],
      ['gamma', 'Positive and skewed (Gamma)'],
    ],
  ),
  defineExpertNumber({
    name: 'shape',
    label: 'Gamma shape',
    help: 'The larger, the less an observation scatters about its mean. The paper takes 3.',
    log: true,
    aboveMin: true,
    expert: false,
    onlyWhen: { parameter: 'family', is: ['gamma'] },
  }),
  { ...NOISE, onlyWhen: { parameter: 'family', is: ['gaussian', 'poisson'] } },
]);

const DYNAMICS_PARAMETERS = defineParameters([
  defineChoice(
    {
      name: 'dynamics',
      label: 'Dynamics',
      help: 'How each cell’s departure x from the level moves on in a step.',
    },
    [
      ['linear', 'AR(1), advection and diffusion'],
      ['quadratic', 'a x + b x² in each cell'],
    ],
  ),
  ...FLOW_PARAMETERS.map((parameter) => ({ ...parameter, onlyWhen: IF_LINEAR })),
  defineChoice(
    {
      name: 'stencil',
      label: 'Stencil',
      help: 'Upwind is always stable. The paper’s centred differences blur less, but need enough diffusion.',
      onlyWhen: IF_LINEAR,
    },
    [
      ['upwind', 'Upwind'],
      ['centred', 'Centred'],
    ],
  ),
  ...(
    [
      ['linear_term', 'Linear term a'],
      ['square_term', 'Square term b'],
    ] as const
  ).map(([name, label]) =>
    defineFixedNumber({
      name,
      label,
      help: 'Of the map a x + b x².',
      default: 0.1,
      min: -1e6,
      max: 1e6,
      onlyWhen: IF_QUADRATIC,
    }),
  ),
]);

const DECOMPOSITION_PARAMETERS = defineParameters([
  defineChoice(
    {
      name: 'filter',
      label: 'Approximation',
      help: 'Plain and exact are there to compare with. Exact takes only small grids.',
    },
    [
      ['projected', 'Projected (MRF-lp)'],
      ['plain', 'Plain multi-resolution'],
      ['exact', 'Exact'],
    ],
  ),
  defineChoice(
    {
      name: 'compare',
      label: 'Compare with',
      help: 'Runs a second filter, and maps the difference between the two.',
    },
    [
      ['none', 'Nothing'],
      ['plain', 'Plain multi-resolution'],
      ['exact', 'Exact'],
    ],
  ),
  defineChoice(
    {
      name: 'left_out',
      label: 'Residual variance',
      help: 'What the decomposition cannot hold. Carried, it builds up over time and counts as noise. The paper drops it.',
      onlyWhen: IF_TREE,
    },
    [
      ['carried', 'Carried'],
      ['dropped', 'Dropped, as in the paper'],
    ],
  ),
  defineChoice(
    {
      name: 'parts',
      label: 'Parts in a split',
      help: 'J. Automatic takes 2 up to 4,000 cells.',
      onlyWhen: IF_TREE,
    },
    [
      ['auto', 'Auto'],
      ['2', 'Two'],
      ['4', 'Four'],
    ],
  ),
  defineExpertNumber({
    name: 'depth',
    label: 'Splits',
    help: 'M: how often the map is split. Auto leaves at most 80 cells in a region.',
    max: MAX_DEPTH,
    onlyWhen: IF_TREE,
  }),
  ...TIERS.flatMap((tier) => [
    defineExpertNumber({
      name: `knots_${tier}`,
      label: `Knots: ${TIER_LABELS[tier]}`,
      help: 'r: the cells that each region’s basis is made from. They follow the seed.',
      min: 1,
      max: MAX_KNOTS,
      onlyWhen: { parameter: 'filter', is: ['projected'] },
    }),
    defineExpertNumber({
      name: `rank_${tier}`,
      label: `Rank: ${TIER_LABELS[tier]}`,
      help: 'r′: how many basis functions each region keeps. Auto starts from the paper’s.',
      min: 1,
      max: MAX_KNOTS,
      onlyWhen: IF_TREE,
    }),
  ]),
  defineFixedNumber({
    name: 'kept',
    label: 'Retained variance fraction',
    help: 'Ranks on auto are raised, three times at most, until they keep this fraction of the innovation variance.',
    default: 0.9,
    min: 0,
    max: 1,
    onlyWhen: IF_TREE,
  }),
  { ...SHOWN_DEPTH, onlyWhen: IF_TREE },
  defineFixedNumber({
    name: 'tolerance',
    label: 'Newton’s tolerance',
    help: 'ε: the update ends when no observed cell’s logarithm moves further.',
    default: 1e-6,
    log: true,
    min: 1e-10,
    max: 0.1,
    onlyWhen: { parameter: 'family', is: ['poisson', 'gamma'] },
  }),
]);

export const PARAMETERS = defineParameters([
  { ...PERSISTENCE, onlyWhen: IF_LINEAR },
  ...FIELD_PARAMETERS,
  ...LIKELIHOOD_PARAMETERS,
  ...GRID_PARAMETERS,
  ...DYNAMICS_PARAMETERS,
  ...EXPERT_PARAMETERS,
  ...DECOMPOSITION_PARAMETERS,
]);

export type FilterSettings = InferSettings<typeof PARAMETERS>;
