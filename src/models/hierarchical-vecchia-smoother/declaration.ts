import { defineModel } from '../contract';
import { MAX_ROWS, MIN_OBSERVED_CELLS, MIN_ROWS, STATE_SPACE_ROLES } from '../shared/state-space/parameters';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const hierarchicalVecchiaSmoother = defineModel({
  id: 'hierarchical-vecchia-smoother',
  title: 'Hierarchical Vecchia smoother',
  question: 'time',
  summary:
    'Rebuilds the whole map at each past step from earlier and later observations, and draws posterior sample paths.',
  advice: 'Fills gaps from the steps around them',
  citation: 'Jurek and Katzfuss (2023)',
  writeUp,
  roles: STATE_SPACE_ROLES,
  parameters: PARAMETERS,
  limits: { rows: MAX_ROWS, predictors: 0 },
  getMinRowCount: () => MIN_ROWS,
  canFit: ({ sites }) => sites >= MIN_OBSERVED_CELLS,
  estimateSeconds: (rows, _, steps = 1) => 3 + Math.min(2e6, Math.max(rows, 2500 * steps)) / 2e5,
  capabilities: { gpu: 'on-request', maxDrawLocations: 5000 },
  load: async () => (await import('./engine')).engine,
});
