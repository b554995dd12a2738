import { defineModel } from '../contract';
import { getMinRowCount, INPUT_ROLES } from '../shared/inputs/controls';
import { MAX_ROWS_FOR_AUTO_LOCAL, PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const kernelShaping = defineModel({
  id: 'kernel-shaping',
  title: 'Bayesian kernel shaping',
  question: 'uneven',
  summary:
    'Robust local linear regression, with an adaptive kernel that narrows at discontinuities, widens in smooth regions and ignores outliers. It needs dense rows: on a sparse survey without discontinuities or outliers, kriging does better.',
  advice: 'Discontinuities and outliers',
  citation: 'Ting, Kalakrishnan, Vijayakumar and Schaal (2008)',
  writeUp,
  roles: INPUT_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 20_000, predictors: 6 },
  getMinRowCount,
  estimateSeconds: (rows, predictors) =>
    0.05 + (1 + predictors / 4) * (rows <= MAX_ROWS_FOR_AUTO_LOCAL ? rows ** 2 / 8e5 : rows ** 1.5 / 1e5),
  capabilities: { gpu: 'auto' },
  load: async () => (await import('./engine')).engine,
});
