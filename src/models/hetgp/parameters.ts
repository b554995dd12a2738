import { defineParameters, type InferSettings } from '../parameters';
import { RANGE, SILL, TRANSFORM } from '../shared/gp/controls';
import { defineAutoNumber, defineChoice, createCondition } from '../shared/define-parameters';

export const MIN_SITES = 5;
export const MAX_SITES = 3000;

const WHEN_HETEROSCEDASTIC = createCondition('noise', 'scaled', 'longer', 'free');

export const PARAMETERS = defineParameters([
  { ...TRANSFORM, resets: ['sill', 'least_noise'] },
  defineChoice(
    {
      name: 'noise',
      label: 'Noise model',
      help: 'The noise map’s range is one multiple of the surface’s, a multiple for each input, or its own. Homoscedastic noise gives ordinary kriging.',
      expert: false,
    },
    {
      scaled: 'Heteroscedastic',
      longer: 'Heteroscedastic, by input',
      free: 'Heteroscedastic, own range',
      even: 'Homoscedastic',
    },
  ),
  RANGE,
  defineAutoNumber({
    name: 'stretch',
    label: 'Noise range multiplier',
    help: 'The noise map’s range, as a multiple of the range that the surface starts with. Larger gives a smoother map of the noise.',
    unit: '× range',
    min: 1,
    aboveMin: false,
    max: 1000,
    onlyWhen: createCondition('noise', 'scaled', 'longer'),
    showsLayer: 'noise_sd',
  }),
  defineAutoNumber({
    name: 'noise_range',
    label: 'Noise process range',
    help: 'The distance scale over which the noise changes.',
    unit: 'metres',
    onlyWhen: createCondition('noise', 'free'),
    showsLayer: 'noise_sd',
  }),
  defineAutoNumber({
    name: 'noise_ratio',
    label: 'Noise-to-signal ratio',
    help: 'The variance of the noise, as a fraction of the surface’s.',
    min: 1.5e-8,
    aboveMin: false,
    max: 100,
    onlyWhen: createCondition('noise', 'even'),
  }),
  defineAutoNumber({
    name: 'merge',
    label: 'Merge sites within',
    help: 'Rows this close are treated as replicates at one site, which is quicker. Above 0 it is an approximation.',
    unit: 'metres',
    default: 0,
    auto: false,
    log: false,
    aboveMin: false,
    showsOverlays: true,
  }),
  defineChoice(
    {
      name: 'estimation',
      label: 'Estimation',
      onlyWhen: WHEN_HETEROSCEDASTIC,
      help: 'The paper’s objective has no maximum, and without replicates it often draws noise that is not there. Anchored keeps the noise map’s range, smoothing and variance as first fitted, and so has one.',
    },
    { anchored: 'Joint, anchored', published: 'Joint, as published' },
  ),
  defineChoice(
    {
      name: 'covariance',
      label: 'Covariance',
      help: 'How correlation decays with distance, in both the surface and the noise map.',
    },
    { matern52: 'Matérn 5/2', matern32: 'Matérn 3/2', gaussian: 'Gaussian' },
  ),
  defineChoice(
    {
      name: 'axes',
      label: 'Anisotropy',
      help: 'Whether east and north share one range. The product of one correlation for each input is the paper’s form; it favours the directions of the axes.',
    },
    { alike: 'Isotropic', separate: 'A range for each axis', product: 'Separable product' },
  ),
  { ...SILL, help: 'The variance of the surface itself.', expert: true },
  defineAutoNumber({
    name: 'predictor_range',
    label: 'Range along the predictors',
    help: 'How far a predictor must change for correlation to decay, in its standard deviations. Auto fits one to each.',
    unit: 'sd',
    expert: true,
  }),
  defineAutoNumber({
    name: 'shortest_range',
    label: 'Minimum range',
    help: 'The lower bound on an estimated range.',
    unit: 'metres',
    expert: true,
  }),
  defineAutoNumber({
    name: 'longest_range',
    label: 'Maximum range',
    help: 'The upper bound on an estimated range of the surface.',
    unit: 'metres',
    expert: true,
  }),
  defineAutoNumber({
    name: 'smoothing',
    label: 'Latent nugget',
    help: 'The paper’s g: the nugget of the latent values from which the noise map is made.',
    min: 1e-6,
    aboveMin: false,
    max: 1000,
    expert: true,
    onlyWhen: WHEN_HETEROSCEDASTIC,
    showsLayer: 'noise_sd',
  }),
  defineAutoNumber({
    name: 'least_noise',
    label: 'Noise SD of tied replicates',
    help: 'The standard deviation that a site is given if its replicates are all equal. Auto is a tenth of the pooled standard deviation.',
    unit: 'response',
    expert: true,
  }),
  defineAutoNumber({
    name: 'iterations',
    label: 'Maximum iterations',
    help: 'The limit on the optimiser’s steps. The paper finds little gain beyond 100.',
    default: 100,
    auto: false,
    min: 1,
    aboveMin: false,
    max: 5000,
    expert: true,
  }),
]);

export type HetgpSettings = InferSettings<typeof PARAMETERS>;
