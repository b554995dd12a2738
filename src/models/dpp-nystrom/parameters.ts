import { defineParameters, type InferSettings } from '../parameters';
import { ANGLE, COVARIANCE, RANGE, RATIO, SILL, SMOOTHNESS, TRANSFORM, TREND } from '../shared/gp/controls';
import { defineAutoCount, POSITIVE_NUGGET } from '../shared/gp/sampled-controls';

export const MAX_LANDMARKS = 1000;

export const SCHEMES = [
  { value: 'dpp', label: 'k-DPP' },
  { value: 'uniform', label: 'Uniform' },
  { value: 'annealed', label: 'Annealed' },
  { value: 'greedy', label: 'Greedy' },
] as const;

export type Scheme = (typeof SCHEMES)[number]['value'];

export const PARAMETERS = defineParameters([
  TRANSFORM,
  defineAutoCount({
    name: 'landmarks',
    label: 'Landmarks',
    help: 'The number of inducing rows in the Nyström approximation. More give finer detail, and take longer.',
    min: 1,
    max: MAX_LANDMARKS,
    showsOverlays: true,
  }),
  RANGE,
  SILL,
  POSITIVE_NUGGET,
  {
    name: 'compare',
    label: 'Compare with exact kriging',
    help: 'Measures what the landmarks lose, and charts the four ways of choosing them. It takes longer.',
    type: 'switch',
    default: false,
  },
  {
    name: 'scheme',
    label: 'Landmark selection',
    help: 'The k-DPP favours spread-out sets, and annealing seeks the most spread. Greedy keeps swaps that raise the likelihood.',
    type: 'choice',
    default: 'dpp',
    choices: [...SCHEMES],
    expert: true,
    showsOverlays: true,
  },
  defineAutoCount({
    name: 'proposals',
    label: 'Chain length',
    help: 'How many swaps of a landmark are proposed. Auto is ten for each row, or fewer on large tables.',
    min: 1,
    max: 1e8,
    expert: true,
    showsOverlays: true,
    onlyWhen: { parameter: 'scheme', is: ['dpp', 'annealed'] },
  }),
  { ...COVARIANCE, expert: true },
  { ...SMOOTHNESS, expert: true },
  RATIO,
  ANGLE,
  TREND,
  {
    name: 'estimation',
    label: 'Estimation',
    help: 'How the parameters on auto are found. Automatic turns from REML to the bound when the landmarks are too few for the detail.',
    type: 'choice',
    default: 'auto',
    choices: [
      { value: 'auto', label: 'Auto' },
      { value: 'sample-reml', label: 'REML on a sample' },
      { value: 'bound', label: 'Low-rank likelihood bound' },
    ],
    expert: true,
  },
]);

export type DppNystromSettings = InferSettings<typeof PARAMETERS>;
