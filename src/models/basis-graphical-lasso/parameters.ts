// The basis graphical lasso's parameters, and the type of its settings.
import { defineParameters, type InferSettings } from '../parameters';
import { createCondition, defineAutoNumber, defineChoice } from '../shared/define-parameters';
import { defineFixedNumber } from '../shared/graph-parameters';

export const MAX_VARIABLES = 50;
const PENALTY = { aboveMin: false, max: 1e9 };

export const PARAMETERS = defineParameters([
  defineFixedNumber({
    name: 'level',
    label: 'Level shown',
    help: 'Whose graph and basis function are shown. The first levels are the broadest patterns.',
    default: 1,
    min: 1,
    expert: false,
  }),
  defineFixedNumber({
    name: 'variable',
    label: 'Variable',
    help: 'The first of the pair that is mapped, counted from 1 as in the graph.',
    default: 1,
    min: 1,
    max: MAX_VARIABLES,
    expert: false,
  }),
  defineAutoNumber({
    name: 'partner',
    label: 'Paired with',
    help: 'The second of the pair. A click on a link of the graph sets both.',
    log: false,
    min: 1,
    aboveMin: false,
    max: MAX_VARIABLES,
  }),
  defineChoice(
    {
      name: 'relation',
      label: 'A click shows',
      help: 'What the variable at a clicked site is correlated with.',
      expert: false,
    },
    { same: 'The same variable everywhere', cross: 'Its partner everywhere' },
  ),
  defineChoice(
    {
      name: 'penalty',
      label: 'Penalty',
      help: 'Sparse drops weak links. Fused also makes neighbouring levels alike.',
      expert: false,
    },
    { sparse: 'Sparse', fused: 'Sparse and fused', none: 'None' },
  ),
  defineAutoNumber({
    ...PENALTY,
    name: 'sparsity',
    label: 'Graphical-lasso penalty',
    help: 'λ: larger gives fewer links. Auto takes the best by cross-validation. Its scale differs from one data set to another.',
    onlyWhen: createCondition('penalty', 'sparse', 'fused'),
  }),
  defineAutoNumber({
    ...PENALTY,
    name: 'fusion',
    label: 'Fused-lasso penalty',
    help: 'ρ: larger makes neighbouring levels more alike. Auto takes the best by cross-validation, once λ is chosen.',
    onlyWhen: createCondition('penalty', 'fused'),
  }),
  defineAutoNumber({
    name: 'levels',
    label: 'Levels',
    help: 'L, the number of basis functions. Auto is enough for 90% of the variance, and at most half the sites.',
    min: 1,
    aboveMin: false,
    max: 2000,
  }),
  defineChoice(
    {
      name: 'season',
      label: 'Season',
      help: 'What is taken out at each site for each calendar month. Automatic goes by the replicates in a month.',
      expert: false,
    },
    { auto: 'Auto', months: 'Monthly mean and sd', means: 'Monthly mean', none: 'None' },
  ),
  defineChoice(
    {
      name: 'basis',
      label: 'Basis',
      help: 'EOFs come from the data, and are ordered by variance. Wendland functions are smooth bumps, ordered by size.',
      resets: ['levels', 'level', 'sparsity', 'fusion'],
    },
    { eof: 'Pooled EOFs', bumps: 'Wendland functions, broad to fine' },
  ),
  defineChoice(
    {
      name: 'form',
      label: 'Form',
      help: 'The full form also links one level to another. It suits one variable on the Wendland basis.',
      resets: ['levels', 'level', 'sparsity'],
    },
    { levels: 'A graph for each level', full: 'One graph over all levels' },
  ),
  defineChoice(
    {
      name: 'noise_form',
      label: 'Noise estimated with',
      help: 'How the signal is taken to fall with level while the noise is estimated.',
    },
    { constant: 'A constant signal', exponential: 'An exponential fall' },
  ),
  defineFixedNumber({
    name: 'coverage',
    label: 'Minimum coverage',
    help: 'A site is left out unless it has each variable in this fraction of the replicates.',
    default: 0.5,
    min: 0,
    max: 1,
  }),
  defineFixedNumber({
    name: 'folds',
    label: 'Folds',
    help: 'Blocks of consecutive replicates for cross-validation.',
    default: 5,
    min: 2,
    max: 20,
  }),
  defineFixedNumber({
    name: 'tolerance',
    label: 'Tolerance',
    help: 'ε: the relative change in the precisions at which the fit ends. The paper’s 0.05 stops early in strong noise.',
    default: 1e-3,
    min: 1e-8,
    max: 0.05,
    log: true,
  }),
]);

export type LassoSettings = InferSettings<typeof PARAMETERS>;
