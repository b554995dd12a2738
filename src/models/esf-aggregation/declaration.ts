import { defineModel } from '../contract';
import { getMinLocalRowCount, REGRESSION_ROLES } from '../shared/local/controls';
import { isWithinLimits } from './limits';
import { PARAMETERS, DEFAULT_SIZE, DEFAULT_VECTORS } from './parameters';
import { writeUp } from './write-up';

export const esfAggregation = defineModel({
  id: 'esf-aggregation',
  title: 'Moran eigenvector spatial filtering',
  question: 'effects',
  summary:
    'Builds each effect from Moran eigenvectors, in local sub-models and a global one, and aggregates them. Time is linear in the rows.',
  advice: 'Large tables; keeps constant effects flat',
  citation: 'Murakami, Sugasawa, Seya and Griffith (2024)',
  writeUp,
  roles: REGRESSION_ROLES,
  parameters: PARAMETERS,
  limits: { rows: 100_000, predictors: 25 },
  getMinRowCount: getMinLocalRowCount,
  canFit: (size) => isWithinLimits(size, DEFAULT_SIZE, DEFAULT_VECTORS),
  estimateSeconds: (rows, predictors) => 0.1 + (0.5 + rows / 1000) * (0.8 + (1 + predictors) ** 2.5 / 50),
  capabilities: { shapes: true, clusterRegions: true },
  load: async () => (await import('./engine')).engine,
});
