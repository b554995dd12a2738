import { defineModel } from '../contract';
import { getMinGpRowCount, SURFACE_ROLES } from '../shared/gp/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const kriging = defineModel({
  id: 'kriging',
  title: 'Kriging',
  question: 'interpolate',
  summary: 'Estimates a smooth surface between samples, with its uncertainty. Exact, for up to 5,000 rows.',
  advice: 'Exact, for a few thousand rows',
  citation: 'Matheron (1963); Cressie (1993)',
  writeUp,
  roles: SURFACE_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 5000, predictors: 50 },
  getMinRowCount: getMinGpRowCount,
  estimateSeconds: (rows) => 0.1 + 25 * (Math.min(rows, 2000) / 2000) ** 2.5,
  capabilities: { gpu: 'auto' },
  load: async () => (await import('./engine')).engine,
});
