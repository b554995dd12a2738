// Which of one model's parameter values keep their meaning in another model.
import {
  isApplicable,
  findParameter,
  isValidValue,
  resolveSettings,
  matchesTimeColumn,
  type Parameter,
  type Settings,
  type Value,
} from './parameters';

export interface TransferredSettings {
  /** The values to give to the target model. */
  parameters: Settings;
  /** Non-default values that the target model cannot take. */
  dropped: { parameter: Parameter; name: string; value: Value }[];
}

/** Numeric parameters that mean the same wherever their label and unit agree, although their help differs. */
const SHARED_NUMBERS = ['alpha', 'sill', 'chains', 'permutations', 'nearest', 'radius', 'averaged'];

/** Models reuse names: `range` has two definitions, and `noise` is a variance or a standard deviation. */
function hasSameMeaning(source: Parameter, target: Parameter): boolean {
  if (source.type !== target.type) return false;
  if (source.type === 'choice') return true;
  if (source.label !== target.label) return false;
  if (source.type !== 'number' || target.type !== 'number') return true;
  return source.unit === target.unit && (source.help === target.help || SHARED_NUMBERS.includes(source.name));
}

/** The families to try, in order, in a model that lacks `family`. Without trials, binomial is logistic. */
function getFamilyFallbacks(family: Value, hasOffset: boolean): Value[] {
  if (family === 'logistic') return ['binomial'];
  if (family === 'binomial') return hasOffset ? [] : ['logistic'];
  return family === 'negative-binomial' ? ['poisson'] : [];
}

/** Transfers `given`, the values set for the `source` parameters, to the `target` parameters, fitted with `roles`. */
export function transferSettings(
  source: Parameter[],
  target: Parameter[],
  given: Settings,
  roles: Record<string, string[]>,
): TransferredSettings {
  const [hasTime, hasOffset] = [roles.time?.length > 0, roles.offset?.length > 0];
  const candidates: Settings = {};
  for (const [name, value] of Object.entries(given)) {
    const [from, to] = [findParameter(source, name), findParameter(target, name)];
    if (!from || !to || !hasSameMeaning(from, to) || !matchesTimeColumn(to, hasTime)) continue;
    const options = name === 'family' ? [value, ...getFamilyFallbacks(value, hasOffset)] : [value];
    const accepted = options.find((option) => isValidValue(to, option));
    if (accepted !== undefined) candidates[name] = accepted;
  }

  // A sill set under a log transform is wrong without it, so a changed parameter invalidates those that it resets.
  const [before, after] = [resolveSettings(source, given), resolveSettings(target, candidates)];
  const invalidated = [...source, ...target]
    .filter(({ name, default: fallback }) => (before[name] ?? fallback) !== (after[name] ?? fallback))
    .flatMap(({ resets = [] }) => resets);
  const parameters = Object.fromEntries(
    Object.entries(candidates).filter(([name]) => {
      const parameter = findParameter(target, name)!;
      return !invalidated.includes(parameter.name) && isApplicable(parameter, after);
    }),
  );

  const isTransferred = (name: string, value: Value): boolean =>
    name in parameters && (parameters[name] === value || value === 'logistic' || value === 'binomial');
  const dropped = Object.entries(given)
    .map(([name, value]) => ({ parameter: findParameter(source, name)!, name, value }))
    .filter(({ parameter, name, value }) => value !== parameter.default && !isTransferred(name, value));
  return { parameters, dropped };
}
