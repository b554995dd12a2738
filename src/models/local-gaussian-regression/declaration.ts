import { defineModel } from '../contract';
import { getMinRowCount, INPUT_ROLES } from '../shared/inputs/controls';
import { DEFAULT_BATCH_ROWS, PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const localGaussianRegression = defineModel({
  id: 'local-gaussian-regression',
  title: 'Local Gaussian regression',
  question: 'uneven',
  summary:
    'Sums small linear models that each learn their own length scale. For thousands to millions of rows, or rows that keep arriving; on a few hundred, kriging is better.',
  advice: 'Very many rows, or a stream',
  citation: 'Meier, Hennig and Schaal (2014)',
  writeUp,
  roles: INPUT_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 5_000_000, predictors: 20 },
  getMinRowCount,
  estimateSeconds: (rows, predictors) =>
    (1 + predictors / 3 + predictors ** 2 / 40) *
    (0.3 + Math.min(rows, DEFAULT_BATCH_ROWS) / 2000 + rows / 100_000),
  capabilities: { appendedRows: true },
  load: async () => (await import('./engine')).engine,
});
