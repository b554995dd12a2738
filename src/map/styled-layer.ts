// Gives a layer the scale and the title that a style asks for.
import { formatTitle } from '../analysis/views/field-titles';
import { getScaleRule, type ScaleRule, type Style } from '../analysis/recipe/style';
import type { ColourScale } from './scale-types';
import { createColourScale, getTemporalScale } from './colour-scale';
import type { Roles } from './legend-title';
import { roundEnds } from './round-numbers';
import { describeLockSubject, isLockedForAnother } from './scale-lock';
import type { Scaling, ShownLayer } from './scene';

export type BareLayer = Omit<ShownLayer, 'scale'>;

/** Locking rounds the ends of a continuous scale outward, by at most this fraction of its span. */
const LOCK_TOLERANCE = 0.02;

export function unlockRule({ classing, classes, isReversed }: ScaleRule): ScaleRule {
  return { classing: classing === 'manual' ? 'equal' : classing, classes, isReversed };
}

/** The rule that holds a layer's scale as it now is. */
export function createLockedRule({ scale, scaling }: ShownLayer): ScaleRule {
  const { low, high, isLog = false, isLocked, classes, tiers } = scale;
  const { rule } = scaling!.options;
  const ends: [number, number] =
    classes || isLocked ? [low, high] : roundEnds(low, high, isLog, LOCK_TOLERANCE);
  const breaks = tiers ? rule.breaks : classes?.breaks;
  const areBreaksWithinEnds = breaks?.length && breaks[0] >= ends[0] && breaks.at(-1)! <= ends[1];
  return {
    ...(areBreaksWithinEnds ? { ...rule, breaks } : unlockRule(rule)),
    ends,
    isLog,
    ...scaling!.lockSubject,
  };
}

export function createLayerScale(
  { field, surface, rowValues }: BareLayer,
  { ramp, options, overTime }: Scaling,
): ColourScale {
  const samples = surface && rowValues;
  return overTime
    ? getTemporalScale(field, overTime, ramp, samples, options)
    : createColourScale(field, ramp, samples, undefined, options);
}

/** For a layer whose scale is set elsewhere. */
export function addLayerTitle<Layer extends BareLayer>(layer: Layer, style: Style): Layer {
  return { ...layer, title: formatTitle(layer.field, style.units), hasContours: style.contours };
}

export function applyLayerStyle(
  layer: BareLayer,
  style: Style,
  roles?: Roles,
  overTime?: Float64Array,
): ShownLayer {
  const { field, uncertainty } = layer;
  const lockSubject = describeLockSubject(field.quantity, roles?.response?.[0]);
  const rule = getScaleRule(style, field.name);
  const isForAnother = isLockedForAnother(rule, field.quantity, lockSubject);
  const scaling: Scaling = {
    ramp: style.ramp,
    options: {
      rule: isForAnother ? unlockRule(rule) : rule,
      palette: style.palette,
      isSuppressing: Boolean(uncertainty),
    },
    overTime,
    lockSubject,
    lockedFor: isForAnother ? rule.subject : undefined,
  };
  return { ...addLayerTitle(layer, style), scaling, scale: createLayerScale(layer, scaling) };
}
