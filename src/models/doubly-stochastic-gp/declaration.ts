import { defineModel } from '../contract';
import { getMinGpRowCount, SURFACE_ROLES } from '../shared/gp/controls';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const doublyStochasticGp = defineModel({
  id: 'doubly-stochastic-gp',
  title: 'Streaming Gaussian process (doubly stochastic)',
  question: 'interpolate',
  summary:
    'Builds a kriging-like surface from random Fourier features, a batch of rows at a time. It sharpens as you watch, however many rows there are.',
  advice: 'Millions of rows, roughly and at once',
  citation: 'Yan, Xie, Song and Boots (undated); Dai and others (2014)',
  writeUp,
  roles: SURFACE_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 5_000_000, predictors: 50 },
  getMinRowCount: getMinGpRowCount,
  estimateSeconds: (rows) => 0.3 + 2 * Math.min(1, rows / 2000) + rows / 12_000,
  approximates: 'kriging',
  capabilities: { gpu: 'auto' },
  load: async () => (await import('./engine')).engine,
});
