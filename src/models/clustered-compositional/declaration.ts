import { defineModel } from '../contract';
import { REGRESSION_ROLES } from '../shared/local/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const clusteredCompositional = defineModel({
  id: 'clustered-compositional',
  title: 'Spatially clustered compositional regression',
  question: 'clusters',
  summary:
    'For predictors that are shares of a whole. It finds the groups of locations that respond to the composition alike, and how many there are.',
  advice: 'Predictors that are shares of a whole',
  citation: 'Meng, Ren, Zhu and Hu (2024)',
  writeUp,
  roles: [
    REGRESSION_ROLES[0],
    {
      name: 'predictors',
      label: 'Predictors',
      help: 'All the shares of the whole, and any others, which have one effect everywhere.',
      required: true,
    },
  ],
  parameters: PARAMETERS,
  limits: { rows: 5000, predictors: 40 },
  getMinRowCount: (predictors) => predictors + 8,
  estimateSeconds: (rows, predictors) => 0.3 + (rows * (predictors + 10)) / 800,
  capabilities: { shapes: true },
  load: async () => (await import('./engine')).engine,
});
