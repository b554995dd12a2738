import type { WriteUp } from '../contract';
import type { LassoSettings } from './parameters';

const SEASONS: Record<string, string> = {
  months: ', by the mean and standard deviation of each calendar month',
  means: ', after the mean of each calendar month was removed',
};

export const writeUp: WriteUp<LassoSettings> = {
  method: () =>
    'the multivariate basis graphical lasso (Krock, Kleiber, Hammerling and Becker, 2025), which expands ' +
    'the variables in spatial basis functions and estimates the precision matrix of their weights, whose ' +
    'zeros mark variables with no direct link',
  details: ({ parameters }) => [
    `Each variable was standardised at each site${SEASONS[String(parameters.season)] ?? ''}.`,
    `The basis functions were ${parameters.basis === 'eof' ? 'pooled empirical orthogonal functions' : 'Wendland functions at several resolutions'}.`,
    parameters.penalty === 'none' && 'The precision matrices were not penalised.',
  ],
  departures: ({ parameters }) => [
    String(parameters.season) in SEASONS && 'the seasonal adjustment',
    parameters.basis === 'bumps' && 'the Wendland basis',
    parameters.penalty !== 'none' && 'the solver of the penalised problem',
    'the treatment of any missing values',
  ],
  estimator: ({ parameters }) => `by ${parameters.folds}-fold cross-validation`,
  described: ['season', 'basis'],
  estimated: ['sparsity', 'fusion'],
  principal: ['levels'],
  terms: {
    level: null,
    variable: null,
    partner: null,
    relation: null,
    sparsity: 'sparsity penalty λ',
    fusion: 'fusion penalty ρ',
    levels: 'number of basis functions',
    season: 'seasonal adjustment',
    noise_form: 'signal assumed in estimating the noise',
    folds: 'number of folds for the penalties',
  },
  references: [
    'Krock, M., Kleiber, W., Hammerling, D. and Becker, S. (2025). Modeling massive multivariate spatial ' +
      'data with the basis graphical lasso. Preprint; a version is arXiv:2101.02404.',
  ],
};
