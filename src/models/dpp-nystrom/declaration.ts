import { defineModel } from '../contract';
import { getMinGpRowCount, SURFACE_ROLES } from '../shared/gp/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const dppNystrom = defineModel({
  id: 'dpp-nystrom',
  title: 'Landmark kriging (DPP-Nyström)',
  question: 'interpolate',
  summary:
    'Kriges through a few hundred landmarks, drawn to be unlike each other. For smooth surfaces from many or clustered rows.',
  advice: 'Smooth surfaces from very many rows',
  citation: 'Ishikawa (undated); Li, Jegelka and Sra (2016)',
  writeUp,
  roles: SURFACE_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 2_000_000, predictors: 50 },
  getMinRowCount: getMinGpRowCount,
  estimateSeconds: (rows) => 0.2 + 12 * Math.min(1, rows / 4000) + rows / 20_000,
  approximates: 'kriging',
  load: async () => (await import('./engine')).engine,
});
