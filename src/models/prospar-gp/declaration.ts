import { defineModel } from '../contract';
import { getMinRowCount, INPUT_ROLES } from '../shared/inputs/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const prosparGp = defineModel({
  id: 'prospar-gp',
  title: 'Product of sparse GP experts (ProSpar-GP)',
  question: 'uneven',
  summary:
    'A non-stationary Gaussian process that learns a length scale for each part of a large table, rough in some regions and flat in others. Where the surface is stationary, or rows are few, kriging does better.',
  advice: 'Thousands of rows; non-stationary roughness',
  citation: 'Li and Mak (2023)',
  writeUp,
  roles: INPUT_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 1_000_000, predictors: 20 },
  getMinRowCount,
  estimateSeconds: (rows, predictors) =>
    (1 + predictors / 20) * (0.1 + Math.min(rows ** 1.5 / 20_000, Math.sqrt(rows) / 10, 12) + rows / 100_000),
  capabilities: { gpu: 'auto' },
  load: async () => (await import('./engine')).engine,
});
