import { defineModel } from '../contract';
import { getMinGpRowCount, SURFACE_ROLES } from '../shared/gp/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const grbcm = defineModel({
  id: 'grbcm',
  title: 'Committee of experts (GRBCM)',
  question: 'interpolate',
  summary:
    'Kriges a large table in small cells, and joins them into one seamless surface through a common random sample, the communication set.',
  advice: 'Dense points with fine detail',
  citation: 'Liu, Cai, Wang and Ong (2018)',
  writeUp,
  roles: SURFACE_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 2_000_000, predictors: 50 },
  getMinRowCount: getMinGpRowCount,
  estimateSeconds: (rows) => 0.3 + rows / 3500,
  approximates: 'kriging',
  capabilities: { gpu: 'auto' },
  load: async () => (await import('./engine')).engine,
});
