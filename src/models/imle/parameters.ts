import { defineParameters, type InferSettings, type NumberParameter } from '../parameters';
import { TRANSFORM } from '../shared/gp/controls';
import { defineAutoNumber, defineChoice } from '../shared/define-parameters';
import { defineNumberWithDefault, ORDER } from '../shared/stream/controls';

const DEFAULT_STRENGTH_HELP = 'Auto is 2 to the power of the inputs, at most 128.';

/** Declares the strength of a prior, as an equivalent number of rows. */
function definePriorStrength<const Name extends string, const Overrides extends Partial<NumberParameter>>(
  name: Name,
  label: string,
  help: string,
  overrides?: Overrides,
): NumberParameter & { name: Name; auto: Overrides extends { auto: false } ? false : true } {
  const parameter: NumberParameter = defineAutoNumber({
    name,
    label,
    help,
    unit: 'rows',
    max: 1e6,
    expert: true,
  });
  return { ...parameter, ...overrides } as ReturnType<typeof definePriorStrength<Name, Overrides>>;
}

const NONE_BY_DEFAULT = { default: 0, auto: false, aboveMin: false, log: false } as const;

export const PARAMETERS = defineParameters([
  { ...TRANSFORM, resets: ['noise', 'value'] },
  defineAutoNumber({
    name: 'patch',
    label: 'Initial input SD',
    help: 'The initial size of the region in which one linear expert holds (the root of Σ₀). The experts then learn it. Auto tries several on held-out rows.',
    unit: 'metres',
    showsOverlays: true,
  }),
  defineAutoNumber({
    name: 'noise',
    label: 'Initial noise SD',
    help: 'The initial standard deviation of a measurement (the root of Ψ₀), after any transform. Too small slices one layer into several; too large merges layers.',
    unit: 'response',
  }),
  defineAutoNumber({
    name: 'growth',
    label: 'Growth threshold p₀',
    help: 'Higher finds more rows poorly explained, and so starts more experts. 0 keeps to one plane. Auto is 0.01, or 0.1 in the file’s order.',
    log: false,
    aboveMin: false,
    max: 0.5,
  }),
  defineNumberWithDefault(0.9, {
    name: 'confidence',
    label: 'Confidence level for splitting',
    help: 'How sure the test must be before it gives a location another solution. 1 always gives one. It needs no refit.',
    log: false,
    min: 0.5,
    aboveMin: false,
    max: 1,
    showsLayer: 'solutions',
  }),
  defineAutoNumber({
    name: 'value',
    label: 'Inverse prediction target',
    help: 'Maps where a measurement of this value is likely to have come from, with a dot at each distinct solution. Auto is the median. It needs no refit.',
    unit: 'response',
    log: false,
    min: -Number.MAX_VALUE,
    showsLayer: 'occurrence',
    showsOverlays: true,
  }),
  defineNumberWithDefault(0.05, {
    name: 'least_weight',
    label: 'Minimum solution weight',
    help: 'After the test, a solution with a smaller fraction of the estimate is left out: it is usually the tail of a layer that has ended. The paper keeps them all.',
    log: false,
    aboveMin: false,
    max: 0.5,
    expert: true,
    showsLayer: 'solutions',
  }),
  ORDER,
  defineChoice(
    {
      name: 'weights',
      label: 'Mixture weights',
      help: 'The paper weighs all experts alike, so its mean leans to whichever layer has more of them. Solutions are always grouped by the paper’s weights.',
    },
    { rows: 'By each expert’s rows', equal: 'Equal, as published' },
  ),
  defineAutoNumber({
    name: 'passes',
    label: 'Passes',
    help: 'How many times each row is processed. Auto repeats a small table, up to 10 times.',
    log: false,
    min: 1,
    aboveMin: false,
    max: 100,
    expert: true,
  }),
  defineNumberWithDefault(0.99, {
    name: 'memory',
    label: 'Forgetting exponent',
    help: 'α: 1 never forgets; lower lets experts leave their first rows behind.',
    log: false,
    min: 0.5,
    max: 1,
    expert: true,
  }),
  definePriorStrength(
    'patch_tie',
    'Input covariance prior strength',
    `n_Σ shrinks each expert’s input covariance towards the shared one. ${DEFAULT_STRENGTH_HELP}`,
  ),
  definePriorStrength(
    'noise_tie',
    'Noise prior strength',
    `n_Ψ shrinks each expert’s noise towards the shared one. ${DEFAULT_STRENGTH_HELP}`,
  ),
  definePriorStrength(
    'patch_trust',
    'Input covariance hyperprior strength',
    'n_σ holds the shared input covariance at its initial value. Auto is 64, or 128 from seven inputs. The paper’s 4 suits tracks.',
  ),
  definePriorStrength(
    'noise_trust',
    'Noise hyperprior strength',
    'n_ψ holds the shared noise at its initial value.',
    {
      default: 4,
      auto: false,
    },
  ),
  definePriorStrength('ridge', 'Ridge penalty', 'n_Λ shrinks slopes to 0, in standard units.', {
    default: 0.1,
    auto: false,
    unit: '',
  }),
  definePriorStrength(
    'centre_pull',
    'Centre prior strength',
    'n_ν holds each expert at the location where it started.',
    NONE_BY_DEFAULT,
  ),
  definePriorStrength(
    'level_pull',
    'Intercept prior strength',
    'n_μ holds each plane at the row that started it.',
    NONE_BY_DEFAULT,
  ),
  defineNumberWithDefault(500, {
    name: 'most_experts',
    label: 'Maximum experts',
    help: 'Growth ends here. Time rises in proportion to the experts.',
    min: 1,
    aboveMin: false,
    max: 5000,
    expert: true,
  }),
]);

export type ImleSettings = InferSettings<typeof PARAMETERS>;
