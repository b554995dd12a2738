import { defineModel } from '../contract';
import { getMinRowCount, INPUT_ROLES } from '../shared/inputs/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const sparrow = defineModel({
  id: 'sparrow',
  title: 'Sparse approximation weighted regression (SPARROW)',
  question: 'uneven',
  summary:
    'Predicts each location from its analogues: the few samples whose sparse combination reconstructs its inputs. It needs several predictors: on coordinates alone, kriging is better.',
  advice: 'Similar samples, given several predictors',
  citation: 'Noorzad and Sturm (2012)',
  writeUp,
  roles: INPUT_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 20_000, predictors: 30 },
  getMinRowCount,
  estimateSeconds: (rows, predictors) =>
    0.05 + 1e-5 * (rows + 400) * (6 + rows * (0.02 + 0.0008 * predictors)),
  settingsWithoutPredictors: { use_place: true },
  load: async () => (await import('./engine')).engine,
});
