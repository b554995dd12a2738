import { defineModel } from '../contract';
import { getMinRowCount, INPUT_ROLES } from '../shared/inputs/controls';
import { MAX_FEATURES, PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const mixtureOfGpExperts = defineModel({
  id: 'mixture-of-gp-experts',
  title: 'Mixture of Gaussian process experts',
  question: 'uneven',
  summary:
    'Finds regimes that each have a smooth surface and a noise of their own, and may overlap so that the predictive distribution is multimodal. Where there is only one regime, or only a few hundred rows, kriging predicts better.',
  advice: 'Distinct regimes, which may overlap',
  citation: 'Yuan and Neubauer (2009)',
  writeUp,
  roles: INPUT_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 100_000, predictors: 30 },
  getMinRowCount,
  canFit: ({ rows }, { active }) => rows * active <= MAX_FEATURES,
  estimateSeconds: (rows, predictors) => (0.5 + rows / 300) * (1 + predictors / 4),
  load: async () => (await import('./engine')).engine,
});
