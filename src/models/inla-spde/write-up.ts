import { formatList } from '../../base/format';
import type { DescribedFit, WriteUp } from '../contract';
import { describeTrend } from '../shared/gp/write-up';
import { describeFamily } from '../shared/write-up';
import type { InlaSettings } from './parameters';

const INTEGRATIONS: Record<string, string> = {
  ccd: ', and the hyperparameters were integrated out over a central composite design',
  grid: ', and the hyperparameters were integrated out over a grid',
  mode: ', and predictions were conditional on the posterior mode of the hyperparameters',
};

/** The components of this fit that the dissertation's model does not have. */
function listAdditions({ parameters }: DescribedFit<InlaSettings>): string[] {
  return [
    parameters.anisotropy === 'on' && 'geometric anisotropy',
    parameters.fields === 'two' && 'a long-range field',
    parameters.level === true && 'an autoregressive temporal effect',
    parameters.lasting === true && 'a time-invariant field',
    parameters.site_offsets === 'joint' && 'site random effects',
    parameters.site_offsets === 'apart' && 'site effects estimated beforehand',
  ].filter((component) => component !== false);
}

export const writeUp: WriteUp<InlaSettings> = {
  method: ({ hasTime }) =>
    'a Bayesian latent Gaussian model, whose ' +
    `${hasTime ? 'diffusion-based space-time' : 'Matérn'} field was represented on a triangular mesh ` +
    'through a stochastic partial differential equation (Lindgren, Rue and Lindström, 2011), and which ' +
    'was fitted with nested Laplace approximations as in Gaedke-Merzhäuser (2024)',
  details: (fit) => {
    const { anisotropy, smooth, integration } = fit.parameters;
    const additions = listAdditions(fit);
    return [
      describeFamily(fit),
      `The trend was ${describeTrend(fit)}${smooth === true && fit.hasPredictors ? ', but for a random-walk effect of the first predictor' : ''}.`,
      anisotropy === 'off' && 'The field was isotropic.',
      additions.length > 0 && `The model also had ${formatList(additions, Infinity)}.`,
      `Ranges and standard deviations had penalised-complexity priors${INTEGRATIONS[String(integration)] ?? ''}.`,
    ];
  },
  departures: (fit) => listAdditions(fit).map((component) => component.replace(/^(an? )?/, 'the ')),
  estimator: () => 'by their posterior mode',
  described: ['family', 'trend', 'smooth', 'anisotropy', 'fields', 'level', 'lasting', 'integration'],
  estimated: [
    'range',
    'time_range',
    'sd',
    'noise',
    'shape',
    'long_range',
    'long_sd',
    'level_range',
    'level_sd',
    'lasting_range',
    'lasting_sd',
    'offset_sd',
  ],
  principal: ['edge', 'range_prior', 'range_probability', 'sd_prior', 'sd_probability'],
  terms: {
    range_prior: 'reference range of the prior',
    site_offsets: 'treatment of site effects',
    long_range: 'range of the long-range field',
    long_sd: 'standard deviation of the long-range field',
    offset_sd: 'standard deviation of the site effects',
    lasting_sd: 'standard deviation of the time-invariant field',
    lasting_range: 'range of the time-invariant field',
    level_sd: 'standard deviation of the temporal effect',
    level_range: 'range of the temporal effect',
    surface: 'domain of the mesh',
    fields: 'number of fields',
    band: 'width of the outer band',
    range_probability: 'prior probability of a shorter range',
    time_range_probability: 'prior probability of a shorter range in time',
    sd_probability: 'prior probability of a larger standard deviation',
    sd: 'standard deviation of the field',
    noise: 'standard deviation of the noise',
    sd_prior: 'reference standard deviation of the prior',
    fixed_precision: 'prior precision of the fixed effects',
    correction: 'correction of the mean',
    edge: 'longest mesh edge',
  },
  references: [
    'Gaedke-Merzhäuser, L. (2024). A High-Performance Computing Approach to Approximate Bayesian ' +
      'Inference. Doctoral dissertation, Università della Svizzera italiana.',
    'Lindgren, F., Rue, H. and Lindström, J. (2011). An explicit link between Gaussian fields and ' +
      'Gaussian Markov random fields: the stochastic partial differential equation approach. Journal of ' +
      'the Royal Statistical Society, Series B, 73(4), 423–498.',
  ],
};
