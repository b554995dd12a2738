// Positional shorthands for declaring parameters. They keep the literal types that `InferSettings` reads.
import type { NumberParameter } from '../parameters';
import { defineAutoNumber, defineChoice } from '../shared/define-parameters';

type NamedNumber<Name extends string, IsAuto extends boolean> = NumberParameter & {
  name: Name;
  auto: IsAuto;
};
type NamedChoice<Name extends string, Labels extends Record<string, string>> = ReturnType<
  typeof defineChoice<{ name: Name; label: string; help: string; expert: boolean }, Labels>
>;

/** A positive number that the model can choose itself, unless `overrides` has `auto: false`. */
export function definePositive<
  Name extends string,
  const Overrides extends Partial<NumberParameter> = object,
>(
  name: Name,
  label: string,
  unit: string,
  help: string,
  overrides?: Overrides,
): NamedNumber<Name, Overrides extends { auto: false } ? false : true> {
  const parameter: NumberParameter = { ...defineAutoNumber({ name, label, help, unit }), ...overrides };
  return parameter as ReturnType<typeof definePositive<Name, Overrides>>;
}

export function defineProbability<Name extends string>(
  name: Name,
  label: string,
  defaultValue: number,
  help: string,
): NamedNumber<Name, false> {
  return definePositive(name, label, '', help, {
    default: defaultValue,
    auto: false,
    log: false,
    max: 0.999,
    expert: true,
  });
}

/** A choice whose first value is the default. */
export function defineOption<const Name extends string, const Labels extends Record<string, string>>(
  name: Name,
  label: string,
  help: string,
  labels: Labels,
  expert = true,
): NamedChoice<Name, Labels> {
  return defineChoice({ name, label, help, expert }, labels);
}
