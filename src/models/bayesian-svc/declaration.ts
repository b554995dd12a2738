import { defineModel } from '../contract';
import { REGRESSION_ROLES } from '../shared/local/controls';
import { chooseSampleCount, estimateEvaluationSeconds } from './cost';
import { PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const bayesianSvc = defineModel({
  id: 'bayesian-svc',
  title: 'Bayesian spatially varying coefficients',
  question: 'effects',
  summary:
    'Each effect is a Gaussian process, and the intervals include what is unknown about its range and size.',
  advice: 'Rough effects and full uncertainty; slow',
  citation: 'Finley and Banerjee (2020)',
  writeUp,
  roles: REGRESSION_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 1500, predictors: 10 },
  getMinRowCount: (predictors) => predictors + 8,
  estimateSeconds(rows, predictors) {
    const evaluations = 2 * predictors + 3;
    const sweep = evaluations * estimateEvaluationSeconds(rows, predictors + 1);
    return 2 * sweep * chooseSampleCount(sweep, evaluations);
  },
  // Each sample of θ takes a factorisation that is cubic in the number of locations.
  capabilities: { maxDrawLocations: 1500 },
  load: async () => (await import('./engine')).engine,
});
