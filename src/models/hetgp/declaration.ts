import { defineModel } from '../contract';
import { getMinRowCount, INPUT_ROLES } from '../shared/inputs/controls';
import { MIN_SITES, MAX_SITES, PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const hetgp = defineModel({
  id: 'hetgp',
  title: 'Heteroscedastic Gaussian process (hetGP)',
  question: 'uneven',
  summary:
    'Maps the surface and its noise variance together, so that intervals are wide only where observations are noisy. It is best with replicates at up to 3,000 sites, and mistakes discontinuities for noise.',
  advice: 'Heteroscedastic noise; replicates',
  citation: 'Binois, Gramacy and Ludkovski (2018)',
  writeUp,
  roles: INPUT_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 2_000_000, predictors: 20, sites: MAX_SITES },
  getMinRowCount,
  canFit: ({ sites }) => sites >= MIN_SITES,
  // Rows may be replicates, which cost next to nothing, but only their number is known here.
  estimateSeconds: (rows) =>
    0.3 + 2 * (Math.min(rows, MAX_SITES) / 1000) ** 2 + 5 * (Math.min(rows, MAX_SITES) / 1000) ** 3,
  load: async () => (await import('./engine')).engine,
});
