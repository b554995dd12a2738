import { defineParameters, type InferSettings, type Parameter } from '../parameters';
import { defineFixedNumber, GRAPH_PARAMETERS } from '../shared/graph-parameters';

/** The light end of the paper's grid, whose heavy end is 1. */
export const LIGHT_PENALTY = Math.exp(-8);

const PENALTY = {
  type: 'number',
  default: 'auto',
  auto: true,
  unit: '',
  log: true,
  min: 0,
  max: 1e9,
} as const;
const IF_ADAPTIVE: Parameter['onlyWhen'] = { parameter: 'adaptive', is: [true] };

export const PARAMETERS = defineParameters([
  {
    ...PENALTY,
    name: 'fusion',
    label: 'Fused-lasso penalty',
    help: 'The penalty λ1 on jumps in an effect: higher gives fewer patches. Auto takes the lowest GIC.',
    onlyWhen: IF_ADAPTIVE,
  },
  {
    ...PENALTY,
    name: 'selection',
    label: 'Group-lasso penalty',
    help: 'The penalty λ2 on keeping a predictor: higher keeps fewer. Auto takes the lowest GIC.',
    onlyWhen: IF_ADAPTIVE,
  },
  {
    name: 'varying_intercept',
    label: 'Clustered intercept',
    help: 'Lets the level of the response jump between patches, as the effects do.',
    type: 'switch',
    default: true,
  },
  {
    name: 'adaptive',
    label: 'Adaptive chains',
    help: 'Fits again, along a chain for each predictor that follows its first map. Off shows that first fit.',
    type: 'switch',
    default: true,
    expert: true,
  },
  {
    name: 'standardise',
    label: 'Standardise predictors',
    help: 'Gives all one scale, so that their units do not decide which are kept. Results are in the original units.',
    type: 'switch',
    default: true,
    expert: true,
  },
  defineFixedNumber({
    name: 'exponent',
    label: 'Adaptive weight exponent',
    help: 'α: how strongly the first fit guides the second. The paper takes 1 or 2.',
    default: 1,
    min: 0,
    aboveMin: true,
    max: 2,
    onlyWhen: IF_ADAPTIVE,
  }),
  {
    ...PENALTY,
    name: 'initial_fusion',
    label: 'Initial fused-lasso penalty',
    help: 'Keep it light: the second fit seldom parts what the first has joined.',
    expert: true,
  },
  {
    ...PENALTY,
    name: 'initial_selection',
    label: 'Initial group-lasso penalty',
    help: 'Keep it light: a predictor that the first fit drops stays dropped.',
    expert: true,
  },
  defineFixedNumber({
    name: 'grid',
    label: 'Penalty grid size',
    help: 'How many values of each penalty span the grid, before it is extended.',
    default: 10,
    min: 3,
    max: 30,
    onlyWhen: IF_ADAPTIVE,
  }),
  {
    name: 'chain',
    label: 'Chain to draw',
    help: 'The order in which a predictor’s rows are fused, with the links that were cut in bold.',
    type: 'columns',
    default: 'auto',
    expert: true,
    showsOverlays: true,
  },
  ...GRAPH_PARAMETERS,
]);

export type RsccSettings = InferSettings<typeof PARAMETERS>;
