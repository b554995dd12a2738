// Shorthands for declaring parameters. They keep the literal types that `InferSettings` reads.
import type { ChoiceParameter, NumberParameter, Parameter } from '../parameters';

type Named = Pick<Parameter, 'name' | 'label' | 'help'>;
/** A `NumberParameter` that keeps the literal types that `InferSettings` reads. */
type AutoNumber<Overrides extends Named> = NumberParameter & {
  name: Overrides['name'];
  auto: Overrides extends { auto: false } ? false : true;
} & (Overrides extends { perTerm: true } ? { perTerm: true } : unknown);
type Labels = Record<string, string> | [string, string][];
type ValuesOf<L extends Labels> = L extends [infer Value, string][] ? Value : keyof L & string;

const AUTO_NUMBER = {
  type: 'number',
  default: 'auto',
  auto: true,
  unit: '',
  log: true,
  min: 0,
  aboveMin: true,
} as const;

/** A positive number that the model can choose itself. */
export function defineAutoNumber<const Overrides extends Named & Partial<NumberParameter>>(
  overrides: Overrides,
): AutoNumber<Overrides> {
  return { ...AUTO_NUMBER, ...overrides } as AutoNumber<Overrides>;
}

/** The first choice is the default. Give `labels` as pairs if a value is an integer, which an object would reorder. */
export function defineChoice<
  const Overrides extends Named & Partial<ChoiceParameter>,
  const L extends Labels,
>(
  overrides: Overrides,
  labels: L,
): Overrides & { type: 'choice'; default: string; choices: { value: ValuesOf<L>; label: string }[] } {
  const choices = (Array.isArray(labels) ? labels : Object.entries(labels)).map(([value, label]) => ({
    value: value as ValuesOf<L>,
    label,
  }));
  return { type: 'choice', default: choices[0].value, choices, expert: true, ...overrides };
}

export function createCondition(parameter: string, ...values: string[]): Parameter['onlyWhen'] {
  return { parameter, is: values };
}
