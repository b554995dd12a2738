import { defineModel } from '../contract';
import { getMinGpRowCount, SURFACE_ROLES } from '../shared/gp/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const kryging = defineModel({
  id: 'kryging',
  title: 'Kryging',
  question: 'interpolate',
  summary:
    'Fills the holes in a raster, or maps very many evenly spread points, by kriging on a grid with the FFT.',
  advice: 'Rasters with holes',
  citation: 'Majumder, Guan, Reich and Saibaba (2022)',
  writeUp,
  roles: SURFACE_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 2_000_000, predictors: 20 },
  getMinRowCount: getMinGpRowCount,
  estimateSeconds: (rows) => 1 + rows / 2000,
  approximates: 'kriging',
  capabilities: { gpu: 'auto' },
  load: async () => (await import('./engine')).engine,
});
