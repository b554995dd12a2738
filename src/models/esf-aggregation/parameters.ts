import { defineParameters, type InferSettings, type NumberParameter, type Parameter } from '../parameters';

/** The paper's ESF-MA with the subscripts GL, L, GL0 and L0, and the single model that they extend. */
export const VARIANTS = {
  gl: { label: 'GL: both, overlap', short: 'GL', global: true, local: true, overlaps: true },
  l: { label: 'L: local, overlap', short: 'L', global: false, local: true, overlaps: true },
  gl0: { label: 'GL0: both, hard', short: 'GL0', global: true, local: true, overlaps: false },
  l0: { label: 'L0: local, hard', short: 'L0', global: false, local: true, overlaps: false },
  esf: { label: 'ESF: global only', short: 'ESF', global: true, local: false, overlaps: false },
} as const;

export type Variant = keyof typeof VARIANTS;

export const SIZES = { min: 100, max: 1000 };
export const VECTORS = { min: 50, max: 500 };
export const MAX_OVERLAP = 4;
export const MAX_EXPONENT = 8;

function createVariantCondition(part: 'global' | 'local' | 'overlaps'): Parameter['onlyWhen'] {
  const is = Object.entries(VARIANTS).flatMap(([name, variant]) => (variant[part] ? [name] : []));
  return { parameter: 'variant', is };
}

export const DEFAULT_SIZE = 600;
export const DEFAULT_VECTORS = 200;

const NUMBER = {
  type: 'number',
  auto: false,
  unit: '',
  log: false,
} as const satisfies Partial<NumberParameter>;

export const PARAMETERS = defineParameters([
  {
    name: 'variant',
    label: 'Sub-models',
    help: 'Local ones find fine detail, and the global one steadies weak effects. Overlap smooths the seams that hard edges leave.',
    type: 'choice',
    default: 'gl',
    choices: (Object.keys(VARIANTS) as Variant[]).map((value) => ({ value, label: VARIANTS[value].label })),
  },
  {
    ...NUMBER,
    ...SIZES,
    name: 'size',
    label: 'Cluster size',
    help: 'Small clusters are quick, but miss weak effects. Auto tries five sizes. A region can be a cluster too.',
    default: DEFAULT_SIZE,
    auto: true,
    unit: 'sites',
    onlyWhen: createVariantCondition('local'),
  },
  {
    ...NUMBER,
    name: 'overlap',
    label: 'Overlap',
    help: 'How far a sub-model reaches beyond its cluster, in its own ranges.',
    default: 2.2,
    unit: 'ranges',
    min: 0,
    max: MAX_OVERLAP,
    onlyWhen: createVariantCondition('overlaps'),
  },
  {
    ...NUMBER,
    name: 'inspect',
    label: 'Cluster to inspect',
    help: 'Its weight is a layer of the map, and its effects are charted. The fit is unchanged.',
    default: 1,
    min: 1,
    onlyWhen: createVariantCondition('local'),
  },
  {
    ...NUMBER,
    name: 'tau',
    label: 'Process scale τ',
    help: 'How much each effect varies, against the noise. Auto fits it in each sub-model and shows the median. 0 gives each sub-model one value, and Global the whole map.',
    default: 'auto',
    auto: true,
    log: true,
    min: 0,
    max: 100,
    perTerm: true,
  },
  {
    name: 'compare',
    label: 'Compare',
    help: 'Charts the likelihood, BIC and AICc of alternative models. Each is a whole fit.',
    type: 'choice',
    default: 'none',
    choices: [
      { value: 'none', label: 'Nothing' },
      { value: 'variants', label: 'The five variants' },
      { value: 'predictors', label: 'Varying with constant effects' },
    ],
  },
  {
    ...NUMBER,
    name: 'exponent',
    label: 'Smoothness exponent α',
    help: 'Larger favours broad patterns. Auto fits it in each sub-model and shows the median.',
    default: 'auto',
    auto: true,
    min: 0,
    max: MAX_EXPONENT,
    perTerm: true,
    expert: true,
  },
  {
    ...NUMBER,
    ...VECTORS,
    name: 'vectors',
    label: 'Global eigenvectors',
    help: 'The maximum number of Moran eigenvectors that the global sub-model has for each effect. Time grows as their cube.',
    default: DEFAULT_VECTORS,
    expert: true,
    showsOverlays: true,
    onlyWhen: createVariantCondition('global'),
  },
  {
    name: 'criterion',
    label: 'Criterion',
    type: 'choice',
    default: 'aicc',
    expert: true,
    help: 'What an automatic cluster size minimises. The BIC nearly always takes the largest.',
    choices: [
      { value: 'aicc', label: 'AICc' },
      { value: 'bic', label: 'BIC' },
    ],
    onlyWhen: createVariantCondition('local'),
  },
  {
    name: 'skip_gaps',
    label: 'Skip gaps',
    help: 'Keeps a remote site, or the gap between two clumps, from setting a range and so blurring the map.',
    type: 'switch',
    default: true,
    expert: true,
  },
  {
    name: 'errors',
    label: 'Standard errors',
    help: 'How the sub-models’ errors are combined. Both ways are approximate, and by precision is the narrower.',
    type: 'choice',
    default: 'average',
    choices: [
      { value: 'average', label: 'Averaged as the estimates are' },
      { value: 'precision', label: 'By precision, as in spmoran' },
    ],
    expert: true,
  },
  {
    ...NUMBER,
    name: 'alpha',
    label: 'Significance level',
    help: 'Applied at each location separately. Locations that are not significant are masked.',
    default: 0.05,
    log: true,
    min: 1e-6,
    max: 0.5,
    expert: true,
  },
]);

export type EsfSettings = InferSettings<typeof PARAMETERS>;
