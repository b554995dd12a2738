import { defineParameters, type InferSettings } from '../parameters';
import { TRANSFORM } from '../shared/gp/controls';
import { defineAutoNumber, defineChoice, createCondition } from '../shared/define-parameters';

const IF_SPARSE = createCondition('weights', 'sparse', 'converged');

export const PARAMETERS = defineParameters([
  TRANSFORM,
  defineAutoNumber({
    name: 'iterations',
    label: 'Solver iterations',
    help: 'Fewer steps leave more analogues, and a smoother map. Auto goes by held-out rows.',
    default: 20,
    min: 1,
    aboveMin: false,
    max: 1000,
    onlyWhen: createCondition('weights', 'sparse'),
  }),
  defineChoice(
    {
      name: 'degree',
      label: 'Local polynomial',
      help: 'What is fitted to the analogues. A linear fit gives local slopes too.',
      expert: false,
    },
    { constant: 'Weighted mean', linear: 'Linear', quadratic: 'Quadratic' },
  ),
  {
    name: 'use_place',
    label: 'Coordinates as inputs',
    help: 'Off, analogues are found by the predictors alone, however far away they lie.',
    type: 'switch',
    default: true,
  },
  defineChoice(
    {
      name: 'weights',
      label: 'Weights',
      help: 'The first two are SPARROW. The rest are the paper’s baselines.',
    },
    {
      sparse: 'Sparse, stopped early',
      converged: 'Sparse, converged',
      nearest: 'k-nearest neighbours',
      inverse: 'Weighted k-nearest neighbours',
      kernel: 'Gaussian kernel',
      equal: 'Equal weights',
    },
  ),
  defineAutoNumber({
    name: 'tolerance',
    label: 'Reconstruction tolerance',
    help: 'How far the sparse combination may lie from the location’s own inputs, as a fraction of their length.',
    default: 1e-6,
    max: 0.99,
    expert: true,
    onlyWhen: IF_SPARSE,
  }),
  defineChoice(
    {
      name: 'signs',
      label: 'Negative weights',
      help: 'A sparse code can give a sample a negative coefficient. The paper keeps the sign.',
      onlyWhen: IF_SPARSE,
    },
    { absolute: 'Absolute value', signed: 'Keep the sign', positive: 'Omit' },
  ),
  defineAutoNumber({
    name: 'lift',
    label: 'Constant input (lift)',
    help: 'A constant extra input, which makes distance from the mean count as well as direction. The paper has 0.',
    log: false,
    aboveMin: false,
    max: 100,
    expert: true,
    onlyWhen: IF_SPARSE,
  }),
  defineAutoNumber({
    name: 'ridge',
    label: 'Ridge penalty',
    help: 'Regularises a linear or quadratic fit to few analogues.',
    aboveMin: false,
    max: 1000,
    expert: true,
    onlyWhen: createCondition('degree', 'linear', 'quadratic'),
  }),
  defineChoice(
    { name: 'distance', label: 'Distance', help: 'Mahalanobis discounts correlated inputs.' },
    { scaled: 'Scaled Euclidean', mahalanobis: 'Mahalanobis' },
  ),
  defineAutoNumber({
    name: 'neighbours',
    label: 'Number of neighbours',
    help: 'The k nearest rows are averaged.',
    min: 1,
    aboveMin: false,
    expert: true,
    onlyWhen: createCondition('weights', 'nearest', 'inverse'),
  }),
  defineAutoNumber({
    name: 'bandwidth',
    label: 'Kernel bandwidth',
    help: 'A squared distance between the standardised inputs.',
    min: 1e-9,
    expert: true,
    onlyWhen: createCondition('weights', 'kernel'),
  }),
]);

export type SparrowSettings = InferSettings<typeof PARAMETERS>;
