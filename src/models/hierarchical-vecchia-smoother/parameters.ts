// The smoother's parameters, and the type of its settings.
import { defineParameters, type InferSettings, type Parameter } from '../parameters';
import { defineFixedNumber } from '../shared/graph-parameters';
import {
  EXPERT_PARAMETERS,
  FIELD_PARAMETERS,
  FLOW_PARAMETERS,
  GRID_PARAMETERS,
  NOISE,
  PERSISTENCE,
  SHOWN_DEPTH,
} from '../shared/state-space/parameters';

const IF_SPARSE: Parameter['onlyWhen'] = { parameter: 'pattern', is: ['hierarchical', 'low-rank'] };
const IF_GIBBS: Parameter['onlyWhen'] = { parameter: 'gibbs', is: [true] };

export const PARAMETERS = defineParameters([
  defineFixedNumber({
    name: 'shown_draw',
    label: 'Sample path shown',
    help: 'Which of the plausible histories of the map the layer “Posterior sample path” shows.',
    default: 1,
    min: 1,
    max: 500,
    expert: false,
  }),
  PERSISTENCE,
  ...FIELD_PARAMETERS,
  NOISE,
  ...GRID_PARAMETERS,
  ...FLOW_PARAMETERS,
  ...EXPERT_PARAMETERS,
  {
    name: 'pattern',
    label: 'Approximation',
    help: 'Low-rank and exact are there to compare with. Exact takes only small grids.',
    type: 'choice',
    default: 'hierarchical',
    choices: [
      { value: 'hierarchical', label: 'Hierarchical Vecchia' },
      { value: 'low-rank', label: 'Low-rank' },
      { value: 'exact', label: 'Exact' },
    ],
    expert: true,
  },
  defineFixedNumber({
    name: 'row_length',
    label: 'Row length',
    help: 'N: how many cells each is conditioned on, at most. Longer is nearer to exact, and slower.',
    default: 52,
    min: 10,
    max: 150,
    onlyWhen: IF_SPARSE,
  }),
  { ...SHOWN_DEPTH, onlyWhen: IF_SPARSE },
  defineFixedNumber({
    name: 'draws',
    label: 'Draws',
    help: 'How many posterior sample paths the uncertainty is taken from. They follow the seed.',
    default: 50,
    min: 20,
    max: 500,
  }),
  defineFixedNumber({
    name: 'held_out',
    label: 'Held-out fraction',
    help: 'For the chart that scores the hierarchy against low-rank. The maps use every observation. With 0 it is skipped.',
    default: 0.1,
    min: 0,
    max: 0.5,
  }),
  {
    name: 'gibbs',
    label: 'Gibbs sampler',
    help: 'Samples the innovation variance, and maps with its mean. Each iteration costs a whole fit, and the answer is approximate.',
    type: 'switch',
    default: false,
    expert: true,
  },
  defineFixedNumber({
    name: 'iterations',
    label: 'Iterations',
    help: 'The length of the chain. Its first quarter is discarded as burn-in.',
    default: 200,
    min: 20,
    max: 2000,
    onlyWhen: IF_GIBBS,
  }),
]);

export type SmootherSettings = InferSettings<typeof PARAMETERS>;
