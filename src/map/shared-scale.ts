import { group } from 'd3-array';
import type { Field } from '../models/result';
import { concatenate } from '../numeric/matrix';
import { markOverflow, createColourScale, TEMPORAL_TAIL_FRACTION } from './colour-scale';
import type { ShownLayer } from './scene';

/**
 * Fields may share a colour scale only if their keys are equal: they are of one kind and one quantity, except that the
 * coefficients of one outcome count as alike, whatever their terms.
 */
export function getScaleKey({ name, kind, quantity }: Field): string {
  const { variable, offset, scale, term, perLength, unit } = quantity;
  const isIncomparable = variable === undefined && !unit && kind !== 'probability' && kind !== 'statistic';
  return JSON.stringify(
    isIncomparable ? [name] : [kind, variable, offset, scale, term?.scale, perLength, unit],
  );
}

/**
 * The layers on one scale: that of the first one which is locked, or else one for their pooled values, classed as the
 * first that has classes is. They should have one `getScaleKey`.
 */
export function applySharedScale(layers: ShownLayer[]): ShownLayer[] {
  if (layers.length < 2) return layers;
  const { field, scaling } =
    layers.find(({ scale }) => scale.isLocked) ?? layers.find(({ scale }) => scale.classes) ?? layers[0];
  const pools = new Set(layers.map((layer) => layer.scaling?.overTime ?? layer.field.values));
  const logScale = layers.every((layer) => layer.field.logScale);
  const isSuppressing = layers.every(({ uncertainty }) => uncertainty);
  const pooled = createColourScale(
    { ...field, logScale, values: concatenate([...pools]) },
    scaling?.ramp ?? null,
    undefined,
    scaling?.overTime && TEMPORAL_TAIL_FRACTION,
    { ...scaling?.options, isSuppressing },
  );
  const scale = layers
    .flatMap((layer) => [layer.field.values, layer.rowValues ?? []])
    .reduce(markOverflow, pooled);
  return layers.map((layer) => ({
    ...layer,
    scale,
    uncertainty: isSuppressing ? layer.uncertainty : undefined,
  }));
}

/** The layers in their order, each on one scale with those that have its `getScaleKey`. */
export function shareMatchingScales(layers: ShownLayer[]): ShownLayer[] {
  const groups = group(layers, ({ field }) => getScaleKey(field));
  const shared = new Map(
    [...groups.values()].flatMap((members) =>
      applySharedScale(members).map((layer, i) => [members[i], layer]),
    ),
  );
  return layers.map((layer) => shared.get(layer)!);
}
