import { defineParameters, type InferSettings } from '../parameters';
import { createCondition, defineAutoNumber } from '../shared/define-parameters';
import { COVARIANCE, SMOOTHNESS } from '../shared/gp/controls';

export const MAX_SAMPLES = 1_000_000;

const JOINT_STEP = { auto: false, expert: true, onlyWhen: createCondition('sampler', 'joint') } as const;

const MODEL = defineParameters([
  defineAutoNumber({
    name: 'range',
    label: 'Range',
    help: 'The effective range of each coefficient’s spatial correlation. Auto samples it, and shows its posterior median. Global holds an effect the same everywhere.',
    unit: 'metres',
    perTerm: true,
    expert: false,
  }),
  {
    name: 'form',
    label: 'Cross-covariance',
    help: 'Coregionalised coefficients share latent processes, and then the order of the predictors matters.',
    type: 'choice',
    default: 'independent',
    choices: [
      { value: 'independent', label: 'Independent' },
      { value: 'coregionalised', label: 'Coregionalised' },
    ],
  },
  { ...COVARIANCE, default: 'exponential' },
  { ...SMOOTHNESS, help: 'Auto samples it for each process, between 0.1 and 2.5.' },
  defineAutoNumber({
    name: 'threshold',
    label: 'Exceedance threshold',
    help: 'The layer “Exceedance probability” is the probability that a new measurement is above this.',
    unit: 'the response’s',
    log: false,
    min: -Number.MAX_VALUE,
    aboveMin: false,
    expert: false,
  }),
  {
    name: 'standardise',
    label: 'Centre the predictors',
    help: 'The intercept’s process then acts at the predictors’ means, not at zero. That is another model, not only other units.',
    type: 'switch',
    default: false,
  },
]);

const SAMPLER = defineParameters([
  defineAutoNumber({
    name: 'samples',
    label: 'Samples',
    help: 'The length of each chain. A longer chain resumes from the end of the previous one.',
    min: 20,
    max: MAX_SAMPLES,
    aboveMin: false,
    expert: false,
  }),
  defineAutoNumber({
    name: 'chains',
    label: 'Chains',
    help: 'Each has a different starting point, so that they can be checked against each other.',
    min: 1,
    max: 8,
    aboveMin: false,
    default: 2,
    log: false,
    auto: false,
    expert: true,
  }),
  defineAutoNumber({
    name: 'burn_in',
    label: 'Burn-in',
    help: 'The fraction of each chain that is discarded.',
    min: 0,
    max: 0.8,
    aboveMin: false,
    default: 0.5,
    log: false,
    auto: false,
    expert: true,
  }),
  defineAutoNumber({
    name: 'thin',
    label: 'Thinning',
    help: 'One sample in this many is retained.',
    min: 1,
    max: 1000,
    aboveMin: false,
    default: 2,
    auto: false,
    expert: true,
  }),
  defineAutoNumber({
    name: 'draws',
    label: 'Draws at the rows',
    help: 'The number of posterior draws of the coefficients at the rows.',
    min: 10,
    max: 5000,
    aboveMin: false,
    expert: true,
  }),
  defineAutoNumber({
    name: 'surface_draws',
    label: 'Draws for the surfaces',
    help: 'The number of retained samples that predictions between the rows are averaged over.',
    min: 1,
    max: 1000,
    aboveMin: false,
    default: 32,
    auto: false,
    expert: true,
  }),
  {
    name: 'sampler',
    label: 'Proposals',
    help: 'Adaptive ones move a parameter at a time and tune themselves. Tune joint ones to accept 30 to 50%.',
    type: 'choice',
    default: 'adaptive',
    choices: [
      { value: 'adaptive', label: 'Adaptive' },
      { value: 'joint', label: 'Joint, tuned by hand' },
    ],
    expert: true,
  },
  defineAutoNumber({
    ...JOINT_STEP,
    name: 'step_range',
    label: 'Proposal variance: ranges',
    help: 'The variance of a proposal, on the logits of the decays and smoothnesses.',
    default: 0.1,
  }),
  defineAutoNumber({
    ...JOINT_STEP,
    name: 'step_variance',
    label: 'Proposal variance: variances',
    help: 'The variance of a proposal, on the log variances, or the entries of their factor A.',
    default: 0.05,
  }),
  defineAutoNumber({
    ...JOINT_STEP,
    name: 'step_noise',
    label: 'Proposal variance: nugget',
    help: 'The variance of a proposal, on the log of the noise’s variance.',
    default: 0.1,
  }),
]);

const PRIORS = defineParameters([
  defineAutoNumber({
    name: 'shortest',
    label: 'Shortest range',
    help: 'The decay parameter, which is proportional to 1 / range, has a uniform prior between the shortest and the longest range.',
    unit: 'metres',
    expert: true,
  }),
  defineAutoNumber({
    name: 'longest',
    label: 'Longest range',
    help: 'Auto is three quarters of the longest distance between rows.',
    unit: 'metres',
    expert: true,
  }),
  defineAutoNumber({
    name: 'noise_scale',
    label: 'Prior scale of the noise',
    help: 'The scale of the inverse gamma prior on the noise variance. Auto is the variance of the ordinary regression’s residuals.',
    expert: true,
  }),
  defineAutoNumber({
    name: 'variance_scale',
    label: 'Prior scale of the effects',
    help: 'The scale of the prior on each coefficient’s variance. Auto is the residual variance over the mean square of its predictor.',
    expert: true,
  }),
  defineAutoNumber({
    name: 'shape',
    label: 'Prior shape',
    help: 'The shape of the inverse gamma priors. Higher values are more informative.',
    default: 2,
    auto: false,
    expert: true,
  }),
  defineAutoNumber({
    name: 'freedom',
    label: 'Prior degrees of freedom',
    help: 'The degrees of freedom of the inverse Wishart prior. Auto is the number of varying terms.',
    onlyWhen: createCondition('form', 'coregionalised'),
    expert: true,
  }),
  {
    name: 'beta_prior',
    label: 'Prior of the mean effects',
    help: 'A flat one leaves them to the data.',
    type: 'choice',
    default: 'flat',
    choices: [
      { value: 'flat', label: 'Flat' },
      { value: 'normal', label: 'Normal' },
    ],
    expert: true,
  },
  defineAutoNumber({
    name: 'beta_mean',
    label: 'Prior mean of β',
    help: 'The same for every term.',
    default: 0,
    log: false,
    min: -Number.MAX_VALUE,
    aboveMin: false,
    onlyWhen: createCondition('beta_prior', 'normal'),
    auto: false,
    expert: true,
  }),
  defineAutoNumber({
    name: 'beta_sd',
    label: 'Prior sd of β',
    help: 'The same for every term.',
    default: 100,
    onlyWhen: createCondition('beta_prior', 'normal'),
    auto: false,
    expert: true,
  }),
]);

export const PARAMETERS = defineParameters([...MODEL, ...SAMPLER, ...PRIORS]);

export type BayesianSvcSettings = InferSettings<typeof PARAMETERS>;
