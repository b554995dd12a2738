import { defineModel } from '../contract';
import { getMinRowCount, INPUT_ROLES } from '../shared/inputs/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const imle = defineModel({
  id: 'imle',
  title: 'Infinite mixture of linear experts (IMLE)',
  question: 'uneven',
  summary:
    'Grows local linear models that may overlap, so a location can have several values, or a sharp edge. It needs thousands of rows; on one smooth surface, kriging is better.',
  advice: 'Stacked layers, or two populations',
  citation: 'Damas and Santos-Victor (2013)',
  writeUp,
  roles: INPUT_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 2_000_000, predictors: 20 },
  getMinRowCount,
  estimateSeconds: (rows, predictors) =>
    (1 + predictors / 2 + predictors ** 2 / 10) * (0.2 + Math.min(rows, 1000) / 1500 + rows / 40_000),
  capabilities: { appendedRows: true },
  load: async () => (await import('./engine')).engine,
});
