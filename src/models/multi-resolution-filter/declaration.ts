import { defineModel } from '../contract';
import { MAX_ROWS, MIN_OBSERVED_CELLS, MIN_ROWS, STATE_SPACE_ROLES } from '../shared/state-space/parameters';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const multiResolutionFilter = defineModel({
  id: 'multi-resolution-filter',
  title: 'Multi-resolution filter',
  question: 'time',
  summary:
    'Maps the present and the next few steps from past observations alone, and takes new observations a step at a time. It also suits counts and skewed values.',
  advice: 'Follows observations as they arrive; takes counts',
  citation: 'Hirano and Ishihara',
  writeUp,
  roles: [
    ...STATE_SPACE_ROLES,
    {
      name: 'offset',
      label: 'Exposure',
      help: 'The expected count or the population at risk, as it is. The map then shows the rate.',
      required: false,
      onlyWhen: { parameter: 'family', is: ['poisson'] },
    },
  ],
  parameters: PARAMETERS,
  limits: { rows: MAX_ROWS, predictors: 0 },
  getMinRowCount: () => MIN_ROWS,
  canFit: ({ sites }) => sites >= MIN_OBSERVED_CELLS,
  estimateSeconds: (rows, _, steps = 1) => 3 + Math.min(2e6, Math.max(rows, 2500 * steps)) / 1.5e5,
  capabilities: {
    gpu: 'on-request',
    appendedRows: true,
    maxDrawLocations: 10_000,
    independentStepDraws: true,
  },
  load: async () => (await import('./engine')).engine,
});
