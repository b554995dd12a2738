// The grid spectral mixture's limits and parameters, and the type of its settings.
import { defineParameters, type InferSettings } from '../parameters';
import { createCondition, defineAutoNumber, defineChoice } from '../shared/define-parameters';
import { defineFixedNumber } from '../shared/graph-parameters';

export const MIN_OBSERVATIONS = 8;
export const MAX_OBSERVATIONS = 2000;
/** The limit on series × steps. */
export const MAX_VALUES = 2e7;

const PER_STEP = 'cycles per step';

const MAIN_PARAMETERS = defineParameters([
  defineAutoNumber({
    name: 'width',
    label: 'Spectral width',
    help: 'σ: a cycle keeps its phase for about 1 / 2πσ steps. Auto keeps the paper’s 0.001 unless a wider one clearly forecasts the last observations better.',
    unit: PER_STEP,
    max: 0.25,
    onlyWhen: createCondition('grid', '1d'),
  }),
  defineChoice(
    {
      name: 'level',
      label: 'Detrending',
      help: 'What is removed from each series first. Auto removes the mean, unless a line clearly forecasts better. The paper removes nothing.',
      expert: false,
    },
    { auto: 'Auto', mean: 'The mean', line: 'A straight line', none: 'Nothing' },
  ),
  defineAutoNumber({
    name: 'band_shortest',
    label: 'Band: shortest period',
    help: 'The map of the band shows the fraction of variance between these periods. Auto is a band around the median strongest period.',
    unit: 'units of time',
  }),
  defineAutoNumber({
    name: 'band_longest',
    label: 'Band: longest period',
    help: 'In the unit of the time steps, such as days or months.',
    unit: 'units of time',
  }),
  defineChoice(
    {
      name: 'noise_rule',
      label: 'Noise estimator',
      help: 'How each series’ noise is found. Garcia’s is the paper’s, and often takes a season for noise.',
      expert: false,
    },
    { floor: 'The floor of the spectrum', garcia: 'Garcia’s smoother', learnt: 'The likelihood' },
  ),
  defineAutoNumber({
    name: 'noise',
    label: 'Noise variance',
    help: 'One value for every series, in place of the estimates.',
    unit: 'response²',
  }),
  defineAutoNumber({
    name: 'widening',
    label: 'Interval inflation factor',
    help: 'Multiplies the standard deviation at steps with no observation. Auto matches the errors on the last observations; the paper has 1.',
    expert: true,
  }),
]);

const GRID_PARAMETERS = defineParameters([
  defineChoice(
    {
      name: 'grid',
      label: 'Grid',
      help: 'Whether the sub-kernels differ in width as well as frequency.',
      resets: ['components'],
    },
    { '1d': 'Frequencies (1-D)', '2d': 'Frequencies and widths (2-D)' },
  ),
  defineChoice(
    { name: 'placement', label: 'Grid points', help: 'How the sub-kernels are spread over the grid.' },
    { regular: 'Regular', random: 'Random' },
  ),
  defineAutoNumber({
    name: 'components',
    label: 'Sub-kernels',
    help: 'm. Auto is 500, or 20,000 on a 2-D grid.',
    min: 10,
    aboveMin: false,
    max: 20_000,
    expert: true,
  }),
  defineFixedNumber({
    name: 'widest',
    label: 'Largest width',
    help: 'The largest σ on the grid.',
    default: 0.15,
    min: 0,
    aboveMin: true,
    max: 0.25,
    log: true,
    unit: PER_STEP,
    onlyWhen: createCondition('grid', '2d'),
  }),
  defineFixedNumber({
    name: 'lowest',
    label: 'Lowest frequency',
    help: 'Where the grid begins.',
    default: 0,
    min: 0,
    max: 0.5,
    unit: PER_STEP,
  }),
  defineFixedNumber({
    name: 'highest',
    label: 'Highest frequency',
    help: 'Where the grid ends. A narrower span has a finer grid.',
    default: 0.5,
    min: 0,
    aboveMin: true,
    max: 0.5,
    unit: PER_STEP,
  }),
]);

const SOLVER_PARAMETERS = defineParameters([
  defineChoice(
    {
      name: 'solver',
      label: 'Solver',
      help: 'ADMM takes seconds for each series, and up to 150 observations.',
    },
    { mm: 'Majorisation-minimisation', admm: 'ADMM' },
  ),
  defineChoice(
    { name: 'start', label: 'Start', help: 'The weights that the solver starts from.' },
    { zero: 'Zero', random: 'Random', welch: 'Welch’s periodogram' },
  ),
  defineFixedNumber({
    name: 'welch_sparsity',
    label: 'Sparsity of the start',
    help: 'λ, as a fraction of the smallest value that sets every weight to zero.',
    default: 1e-4,
    min: 0,
    max: 1,
    log: true,
    onlyWhen: createCondition('start', 'welch'),
  }),
  defineAutoNumber({
    name: 'iterations',
    label: 'Iteration limit',
    help: 'Auto is 30, or 500 for ADMM with scaled descent.',
    min: 1,
    aboveMin: false,
    max: 10_000,
    expert: true,
  }),
  defineFixedNumber({
    name: 'tolerance',
    label: 'Tolerance',
    help: 'Ends the search when the objective falls by less than this for each observation.',
    default: 1e-6,
    min: 0,
    max: 1,
    log: true,
    onlyWhen: createCondition('solver', 'mm'),
  }),
  defineFixedNumber({
    name: 'admm_penalty',
    label: 'ADMM penalty',
    help: 'ρ. A smaller one moves faster, and less steadily.',
    default: 100,
    min: 0,
    aboveMin: true,
    max: 1e6,
    log: true,
    onlyWhen: createCondition('solver', 'admm'),
  }),
  defineChoice(
    {
      name: 'admm_descent',
      label: 'ADMM descent',
      help: 'Both solve the same inner problem. The paper’s steepest descent takes hundreds of times as many steps.',
      onlyWhen: createCondition('solver', 'admm'),
    },
    { scaled: 'Scaled by the curvature', steepest: 'Steepest' },
  ),
  defineFixedNumber({
    name: 'admm_steps',
    label: 'ADMM inner steps',
    help: 'The maximum number of descent steps on the precision in each iteration.',
    default: 1000,
    min: 1,
    max: 10_000,
    log: true,
    onlyWhen: createCondition('solver', 'admm'),
  }),
  defineChoice(
    {
      name: 'factors',
      label: 'Sub-kernel matrices',
      help: 'The paper’s two low-rank forms. Exact is also the quickest here.',
    },
    { exact: 'Exact', nystrom: 'Nyström', fourier: 'Random Fourier features' },
  ),
  defineAutoNumber({
    name: 'nystrom_share',
    label: 'Nyström sampling fraction',
    help: 'The fraction of the steps that are sampled. Auto starts at the paper’s 0.05, and doubles until the error is under 1%.',
    max: 1,
    expert: true,
    onlyWhen: createCondition('factors', 'nystrom'),
  }),
  defineFixedNumber({
    name: 'features',
    label: 'Random frequencies',
    help: 'R, for each sub-kernel.',
    default: 500,
    min: 1,
    max: 10_000,
    log: true,
    onlyWhen: createCondition('factors', 'fourier'),
  }),
]);

export const PARAMETERS = defineParameters([...MAIN_PARAMETERS, ...GRID_PARAMETERS, ...SOLVER_PARAMETERS]);

export type SpectralSettings = InferSettings<typeof PARAMETERS>;
