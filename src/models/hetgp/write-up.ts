import type { DescribedFit, WriteUp } from '../contract';
import { AUTO } from '../parameters';
import { getCovarianceName } from '../shared/gp/write-up';
import type { HetgpSettings } from './parameters';

const AXES: Record<string, string> = {
  alike: 'with one range for both coordinates',
  separate: 'with a range for each coordinate',
  product: 'as a product over the inputs',
};

/** The fit resolves the parameters of the noise process only if it keeps that process. */
function hasRevertedToConstantNoise({ parameters }: DescribedFit<HetgpSettings>): boolean {
  return [parameters.stretch, parameters.noise_range, parameters.smoothing].includes(AUTO);
}

export const writeUp: WriteUp<HetgpSettings> = {
  method: () =>
    'Gaussian process regression in the heteroscedastic framework of Binois, Gramacy and Ludkovski ' +
    '(2018), which pools repeated observations at a site and allows the variance of the noise to vary ' +
    'smoothly over the map',
  details: (fit) => [
    `The covariance function was ${getCovarianceName(fit)}, ${AXES[String(fit.parameters.axes)]}.`,
    fit.parameters.noise === 'even' && 'The noise variance was constant over the map.',
    hasRevertedToConstantNoise(fit) &&
      'A varying noise variance did not improve the likelihood enough, so a constant one was kept.',
  ],
  departures: ({ parameters }) => [
    parameters.axes !== 'product' &&
      'a correlation function of distance, in place of a product over the inputs',
    parameters.estimation === 'anchored' &&
      parameters.noise !== 'even' &&
      'holding the hyperparameters of the noise process at their initial estimates during the joint optimisation',
    Number(parameters.merge) > 0 && 'the merging of nearby sites',
  ],
  estimator: () => 'by maximum likelihood',
  described: ['covariance', 'axes'],
  estimated: ['range', 'sill', 'stretch', 'noise_range', 'noise_ratio', 'predictor_range', 'smoothing'],
  unused: ({ hasPredictors }) => (hasPredictors ? [] : ['predictor_range']),
  terms: {
    noise: 'noise model',
    merge: 'distance for merging sites',
    axes: 'treatment of directions',
    iterations: 'limit on iterations',
    stretch: 'range of the noise map',
  },
  references: [
    'Binois, M., Gramacy, R. B. and Ludkovski, M. (2018). Practical heteroscedastic Gaussian process ' +
      'modeling for large simulation experiments. Journal of Computational and Graphical Statistics, ' +
      '27(4), 808–821.',
  ],
};
