import { defineParameters, type InferSettings } from '../parameters';
import { TRANSFORM } from '../shared/gp/controls';
import { defineAutoNumber, defineChoice, createCondition } from '../shared/define-parameters';
import { defineNumberWithDefault, ORDER } from '../shared/stream/controls';

export const DEFAULT_BATCH_ROWS = 10_000;
export const MAX_BATCH_ROWS = 200_000;

const IN_BATCH = createCondition('mode', 'batch');
const WHEN_LEARNING = createCondition('mode', 'batch', 'stream');

export const PARAMETERS = defineParameters([
  { ...TRANSFORM, resets: [] },
  defineAutoNumber({
    name: 'reach',
    label: 'Initial length scale',
    help: 'The length scale that each local model starts with, which also spaces them. Shorter shows finer detail. Auto tries several on held-out rows.',
    unit: 'metres',
    showsOverlays: true,
  }),
  defineNumberWithDefault(0.3, {
    name: 'overlap',
    label: 'Activation threshold',
    help: 'A row starts a new model unless some model’s weight there is at least this (w_gen). Higher packs the models closer.',
    log: false,
    min: 0.01,
    aboveMin: false,
    max: 0.95,
    showsOverlays: true,
  }),
  {
    name: 'reshape',
    label: 'Learn the length scales',
    help: 'Lets every model grow or shrink along each axis. Off, all keep the initial length scale.',
    type: 'switch',
    default: true,
    onlyWhen: WHEN_LEARNING,
  },
  defineChoice(
    {
      name: 'mode',
      label: 'Training mode',
      help: 'A batch is swept many times, which is more accurate; the other rows, and any added later, are streamed once. The baseline fits each model alone and averages them.',
      expert: false,
    },
    { batch: 'Batch, then stream', stream: 'Stream alone', lwr: 'Locally weighted regression' },
  ),
  defineNumberWithDefault(DEFAULT_BATCH_ROWS, {
    name: 'batch_rows',
    label: 'Batch size',
    help: 'At most this many rows of the first file are learned as a batch. More allow finer detail, and take longer.',
    unit: 'rows',
    min: 10,
    aboveMin: false,
    max: MAX_BATCH_ROWS,
    onlyWhen: IN_BATCH,
  }),
  defineChoice(
    {
      name: 'localise',
      label: 'Localising inputs',
      help: 'With the coordinates alone, each predictor has a coefficient that varies over the map. With every input, its effect can also be non-linear, at the cost of many more models.',
    },
    { place: 'Coordinates', inputs: 'Coordinates and predictors' },
  ),
  defineChoice(
    {
      name: 'form',
      label: 'Local model',
      help: 'Constant models make a network of radial basis functions.',
    },
    { linear: 'Linear', constant: 'Constant' },
  ),
  defineChoice(
    {
      name: 'intervals',
      label: 'Predictive variance',
      help: 'The published variance falls away from the rows, where it should rise. The joint posterior solves for all weights at once, which also changes the estimate a little.',
      onlyWhen: WHEN_LEARNING,
    },
    {
      'held-out': 'Calibrated on held-out errors',
      published: 'As published',
      joint: 'Exact joint posterior',
    },
  ),
  ORDER,
  defineChoice(
    {
      name: 'steps',
      label: 'Update rule',
      help: 'Accelerated updates solve directly for the fixed points of the paper’s updates, and are damped in the stream as evidence mounts.',
      onlyWhen: WHEN_LEARNING,
    },
    { quick: 'Accelerated', published: 'As published' },
  ),
  defineAutoNumber({
    name: 'sweeps',
    label: 'Sweeps',
    help: 'The number of passes over the batch. Auto stops where held-out rows are best predicted, or after 1,000 published steps.',
    log: false,
    aboveMin: false,
    max: 100_000,
    expert: true,
    onlyWhen: IN_BATCH,
  }),
  defineAutoNumber({
    name: 'batch_rate',
    label: 'Batch learning rate',
    help: 'The fraction by which a length scale changes in a sweep. Auto is 0.07, or 0.01 with the published steps.',
    max: 0.5,
    expert: true,
    onlyWhen: IN_BATCH,
  }),
  defineAutoNumber({
    name: 'stream_rate',
    label: 'Stream learning rate',
    help: 'ν, for the logarithm of a length scale. Auto is 1 before damping, or 0.01 with the published steps.',
    max: 10,
    expert: true,
    onlyWhen: WHEN_LEARNING,
  }),
  defineNumberWithDefault(0.999, {
    name: 'memory',
    label: 'Forgetting factor',
    help: 'κ: the fraction of its past that a model keeps with each row of the stream. 1 never forgets.',
    log: false,
    min: 0.99,
    aboveMin: false,
    max: 1,
    expert: true,
    onlyWhen: WHEN_LEARNING,
  }),
  defineAutoNumber({
    name: 'pruning',
    label: 'Pruning threshold',
    help: 'A model is removed when the precision of each of its weights passes this. Auto is 1,000, or more for precise data.',
    min: 1,
    expert: true,
    onlyWhen: WHEN_LEARNING,
  }),
  defineNumberWithDefault(1e-6, {
    name: 'prior',
    label: 'Gamma prior strength',
    help: 'a₀ and b₀, for the precisions in the stream. Above about 0.0005, no model is ever pruned there.',
    max: 1,
    expert: true,
    onlyWhen: WHEN_LEARNING,
  }),
]);

export type LocalGaussianSettings = InferSettings<typeof PARAMETERS>;
