import { defineModel } from '../contract';
import { REGRESSION_ROLES } from '../shared/local/controls';
import { getMinSplineRowCount, PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const gsvcm = defineModel({
  id: 'gsvcm',
  title: 'Bivariate splines on a triangulation (GSVCM)',
  question: 'effects',
  summary:
    'Smooth effects on triangles that fill the region you draw, so nothing leaks across a bay or a hole. It takes counts and yes/no outcomes, and very large tables.',
  advice: 'Smooth effects, boundaries, counts, very many rows',
  citation: 'Kim and Wang (2020)',
  writeUp,
  roles: [
    ...REGRESSION_ROLES,
    {
      name: 'offset',
      label: 'Offset',
      help: 'For counts, the expected count or the population at risk, as it is. For a binomial, the number of trials.',
      required: false,
      onlyWhen: { parameter: 'family', is: ['poisson', 'negative-binomial', 'binomial'] },
    },
  ],
  parameters: PARAMETERS,
  limits: { rows: 1_000_000, predictors: 15 },
  getMinRowCount: getMinSplineRowCount,
  estimateSeconds: (rows, predictors) =>
    0.3 + Math.min(30, (1 + predictors) ** 3 / 30) + (rows * (1 + predictors)) / 1e5,
  capabilities: { shapes: true },
  load: async () => (await import('./engine')).engine,
});
