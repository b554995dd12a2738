// Which layer says how uncertain another is. Models name the two alike, and they have the same quantity.
import type { Outcome } from '../analysis/project/project';
import { isSameQuantity } from '../models/quantity';
import type { Field } from '../models/result';
import type { ShownLayer } from './scene';

const PAIRS: [value: RegExp, uncertainty: string][] = [
  [/^(partial_)?(mean|median)$/, '$1sd'],
  [/^mean_(.+)$/, 'sd_$1'],
  [/^(.+)_mean$/, '$1_sd'],
  [/^(global_)?beta_(.+)$/, '$1se_$2'],
  [/^field$/, 'field_sd'],
];

/** The name of the layer that holds the standard deviation or standard error of this one, in the same units. */
export function findUncertaintyName(
  { result, surface, time }: Outcome,
  layerName: string,
): string | undefined {
  const fields = [...surface.fields, ...result.fields, ...(time?.atSites ?? [])];
  const layer = fields.find(({ name }) => name === layerName);
  const isUncertainty = ({ kind, quantity }: Field): boolean =>
    kind === 'sd' && !!layer && isSameQuantity(quantity, layer.quantity);
  return PAIRS.filter(([value]) => value.test(layerName))
    .map(([value, uncertainty]) => layerName.replace(value, uncertainty))
    .find((partner) => fields.some((field) => field.name === partner && isUncertainty(field)));
}

/**
 * The uncertainty that selects each value's tier in a value-suppressing palette. A missing sd selects the last tier.
 */
export function computeTierValues({
  uncertainty,
  scale: { tiers, isLog },
}: ShownLayer): Float64Array | undefined {
  if (!uncertainty || !tiers) return undefined;
  return uncertainty.sd.map((sd, i) => {
    const value = isLog ? sd / Math.abs(uncertainty.mean[i]) : sd;
    return Number.isFinite(value) ? value : 2 * tiers.at(-1)!.from;
  });
}
