import { defineModel } from '../contract';
import { getMinRowCount, INPUT_ROLES } from '../shared/inputs/controls';
import { PARAMETERS } from './parameters';

export const toy = defineModel({
  id: 'toy',
  title: 'Weighted mean',
  question: 'interpolate',
  summary: 'Averages the rows, giving the nearer ones more weight.',
  advice: 'An example to copy',
  citation: 'no published method',
  roles: INPUT_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 5000, predictors: 10 },
  getMinRowCount,
  estimateSeconds: (rows) => 1e-8 * rows ** 2,
  load: async () => (await import('./engine')).engine,
});
