import { defineParameters, type InferSettings } from '../parameters';
import { TRANSFORM } from '../shared/gp/controls';
import { defineAutoNumber, defineChoice, createCondition } from '../shared/define-parameters';

/** Up to this many rows, the automatic mode fits at every location. */
export const MAX_ROWS_FOR_AUTO_LOCAL = 2000;

export const PARAMETERS = defineParameters([
  { ...TRANSFORM, resets: ['noise'] },
  defineAutoNumber({
    name: 'noise',
    label: 'Prior noise SD',
    help: 'The standard deviation of an observation that is no outlier, on the log scale after a transform. Less gives narrower kernels and more outliers. Auto estimates it from neighbouring rows.',
    unit: 'response',
  }),
  defineAutoNumber({
    name: 'smoothing',
    label: 'Smoothing parameter κ',
    help: 'How much a row that fits well counts towards opening the kernel. Auto tries five values by cross-validation.',
    default: 2,
    min: 0.5,
    aboveMin: false,
    max: 20,
  }),
  defineChoice(
    {
      name: 'mode',
      label: 'Method',
      help: 'Auto fits at every location up to 2,000 rows, and blends a sparse set beyond. The Gaussian process borrows the kernels’ widths, but does not ignore outliers.',
      expert: false,
    },
    {
      auto: 'Auto',
      local: 'A fit at every location',
      sparse: 'Sparse set of models',
      process: 'Non-stationary GP',
    },
  ),
  defineAutoNumber({
    name: 'detail',
    label: 'Maximum resolution',
    help: 'Each cell of the map is a fit of its own. Auto keeps the map to several seconds.',
    unit: 'cells',
    min: 8,
    aboveMin: false,
    max: 4096,
    onlyWhen: createCondition('mode', 'auto', 'local', 'process'),
  }),
  defineChoice(
    {
      name: 'kernel_over',
      label: 'Kernel inputs',
      help: 'Over the map alone, each predictor’s effect is a surface. Kernels in the predictors too can follow curved effects, but need many more rows.',
      onlyWhen: createCondition('mode', 'auto', 'local', 'sparse'),
    },
    { map: 'Coordinates', inputs: 'Coordinates and predictors' },
  ),
  defineAutoNumber({
    name: 'threshold',
    label: 'Activation threshold',
    help: 'A row gets a model of its own unless another gives it this weight. Higher makes more models.',
    default: 0.2,
    auto: false,
    log: false,
    max: 0.99,
    expert: true,
    onlyWhen: createCondition('mode', 'auto', 'sparse'),
  }),
  {
    name: 'tempered',
    label: 'Bandwidth tempering',
    help: 'The kernels’ own widths are too short and too irregular for a map. This learns each without its own row, then rescales and shrinks them by marginal likelihood.',
    type: 'switch',
    default: true,
    expert: true,
    onlyWhen: createCondition('mode', 'process'),
  },
  defineAutoNumber({
    name: 'strength',
    label: 'Noise prior strength',
    help: 'Each place learns its own noise. The value above counts as this many rows. With few, an outlier can pass for local noise and leave a spike; with many, kernels collapse at discontinuities.',
    default: 10,
    auto: false,
    unit: 'rows',
    min: 0.01,
    aboveMin: false,
    expert: true,
  }),
  defineAutoNumber({
    name: 'power',
    label: 'Kernel power',
    help: 'Higher gives a kernel a flatter top and shorter tails. Auto is 2, or 1 for the Gaussian process.',
    log: false,
    min: 1,
    aboveMin: false,
    max: 3,
    expert: true,
  }),
  defineAutoNumber({
    name: 'rounds',
    label: 'Maximum iterations',
    help: 'The limit on EM iterations at each location. Auto is 120, or the paper’s 1,000 if they are not accelerated.',
    unit: 'rounds',
    min: 5,
    aboveMin: false,
    max: 10_000,
    expert: true,
  }),
  {
    name: 'hastened',
    label: 'Accelerated updates',
    help: 'Starts each fit from a fitted plane, and takes longer steps in the kernel’s widths than the paper does.',
    type: 'switch',
    default: true,
    expert: true,
  },
  {
    name: 'calibrate',
    label: 'Interval calibration',
    help: 'The paper gives no variance for local fits. This scales the intervals until they hold 95% of the rows.',
    type: 'switch',
    default: true,
    expert: true,
  },
]);

export type ShapingSettings = InferSettings<typeof PARAMETERS>;
