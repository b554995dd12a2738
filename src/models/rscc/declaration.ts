import { defineModel } from '../contract';
import { REGRESSION_ROLES } from '../shared/local/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const rscc = defineModel({
  id: 'rscc',
  title: 'Regularised spatially clustered coefficients (RSCC)',
  question: 'clusters',
  summary:
    'Drops the predictors that do not matter, and gives each of the rest a map of patches with one effect in each. It has no uncertainty.',
  advice: 'Picks among many predictors, and draws patches',
  citation: 'Zhong, Sang, Cook and Kellstedt (2022)',
  writeUp,
  roles: REGRESSION_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 30_000, predictors: 200 },
  getMinRowCount: (predictors) => predictors + 12,
  // The time of six fits, which is what each fold takes to validate a model with no variance.
  estimateSeconds: (rows, predictors) => 0.5 + (rows * (predictors + 2)) / 1500,
  capabilities: { shapes: true },
  load: async () => (await import('./engine')).engine,
});
