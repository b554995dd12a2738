import { defineParameters, type InferSettings, type NumberParameter } from '../parameters';
import { TRANSFORM } from '../shared/gp/controls';
import { defineAutoNumber, defineChoice } from '../shared/define-parameters';

type CountOptions = Pick<NumberParameter, 'name' | 'label' | 'help' | 'default' | 'max'> &
  Partial<NumberParameter>;

function defineCount<const Options extends CountOptions>(
  options: Options,
): NumberParameter & { name: Options['name']; auto: false } {
  return { ...defineAutoNumber({ log: false, min: 1, aboveMin: false, ...options }), auto: false };
}

/** The limit on rows × active points. Each worker holds three such matrices. */
export const MAX_FEATURES = 1.5e7;

export const PARAMETERS = defineParameters([
  { ...TRANSFORM, resets: [] },
  defineCount({
    name: 'experts',
    label: 'Maximum experts',
    help: 'The initial number of experts, one for each regime. Those that the rows do not support are removed.',
    default: 10,
    max: 30,
    showsLayer: 'cluster',
  }),
  defineCount({
    name: 'active',
    label: 'Active points',
    help: 'The rows on which each regime’s surface is built. More give finer detail, and take longer.',
    default: 60,
    log: true,
    min: 2,
    max: 500,
    showsOverlays: true,
  }),
  defineAutoNumber({
    name: 'length',
    label: 'Length scale',
    help: 'The distance over which every regime’s surface changes. Auto fits one to each regime and axis.',
    unit: 'metres',
  }),
  defineAutoNumber({
    name: 'softness',
    label: 'Gate prior scale',
    help: 'The scale of the Wishart prior. Larger keeps the gate’s components broad, so that regimes give way to each other gradually. The paper takes 0.01.',
    min: 1e-4,
    aboveMin: false,
    max: 1000,
    showsLayer: 'gate_entropy',
  }),
  defineCount({
    name: 'clusters',
    label: 'Maximum gate components per expert',
    help: 'A regime’s region is a mixture of Gaussian components. More can follow a winding border.',
    default: 10,
    max: 30,
    expert: true,
    showsOverlays: true,
  }),
  defineChoice(
    {
      name: 'pruning',
      label: 'Pruning',
      help: 'The paper removes only regimes with no rows, which leaves too many on most maps. Merging also joins two where one serves as well.',
    },
    { merge: 'Remove and merge', published: 'As published' },
  ),
  defineChoice(
    {
      name: 'variance',
      label: 'Predictive variance',
      help: 'The paper takes each regime’s surface and region as known, so its intervals are too narrow and do not widen away from the rows.',
    },
    { full: 'Full', published: 'As published' },
  ),
  defineAutoNumber({
    name: 'support',
    label: 'Support threshold',
    help: 'Locations are masked where the density of rows is below this fraction of that at the typical row.',
    default: 0.01,
    auto: false,
    max: 1,
    expert: true,
  }),
  defineCount({
    name: 'candidates',
    label: 'Candidates per active point',
    help: 'How many random rows are tried for each active point.',
    default: 100,
    log: true,
    max: 500,
    expert: true,
  }),
  defineCount({
    name: 'rounds',
    label: 'EM rounds',
    help: 'The active points are random in the first round, and are chosen afresh before each later one.',
    default: 2,
    max: 20,
    expert: true,
  }),
  defineCount({
    name: 'sweeps',
    label: 'Maximum sweeps per round',
    help: 'The limit on updates of the whole model. A round ends sooner if it converges.',
    default: 30,
    log: true,
    max: 2000,
    expert: true,
  }),
]);

export type MixtureSettings = InferSettings<typeof PARAMETERS>;
