import { defineModel } from '../contract';
import { getMinGpRowCount, SURFACE_ROLES } from '../shared/gp/controls';
import { TIME_ROLE } from '../shared/time-role';
import { COUNT_FAMILIES, PARAMETERS } from './parameters';
import { canFitOverTime, estimateSecondsOverTime } from './time/budget';
import { writeUp } from './write-up';

export const inlaSpde = defineModel({
  id: 'inla-spde',
  title: 'INLA-SPDE',
  question: 'interpolate',
  summary:
    'A Bayesian surface on a mesh, for measurements, counts or yes/no outcomes, up to millions of rows, at one moment or over time.',
  advice: 'Large tables, wide gaps, counts and rates',
  adviceOverTime: 'With predictors, counts or rates; Bayesian',
  citation: 'Lindgren, Rue and Lindström (2011); Gaedke-Merzhäuser (2024)',
  writeUp,
  roles: [
    ...SURFACE_ROLES,
    { ...TIME_ROLE, required: false },
    {
      name: 'offset',
      label: 'Exposure or trials',
      help: 'The expected count or the population at risk, as it is; for the binomial, the number of trials.',
      required: false,
      onlyWhen: { parameter: 'family', is: COUNT_FAMILIES },
    },
  ],
  parameters: PARAMETERS,
  limits: { rows: 2_000_000, predictors: 25 },
  getMinRowCount: getMinGpRowCount,
  canFit: (size, { family }) => size.steps === 0 || canFitOverTime(size, family === 'gaussian'),
  estimateSeconds: (rows, _, steps) =>
    steps ? estimateSecondsOverTime(rows, steps) : 0.6 + Math.min(rows, 150_000) / 1200,
  capabilities: { gpu: 'on-request' },
  load: async () => (await import('./engine')).engine,
});
