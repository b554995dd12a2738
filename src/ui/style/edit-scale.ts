// Actions that edit the colour scale of the shown layer.
import { findScaleProblem, getScaleRule, type ScaleRule } from '../../analysis/recipe/style';
import type { ShownLayer } from '../../map/scene';
import { createLockedRule, createLayerScale, unlockRule } from '../../map/styled-layer';
import { getProject, editStyle, showAlert } from '../state/store';

function setRule({ field }: ShownLayer, rule: ScaleRule, gesture?: string): void {
  const errorMessage = findScaleProblem(rule);
  if (errorMessage) return showAlert(errorMessage);
  editStyle({ scales: { ...getProject().recipe.style.scales, [field.name]: rule } }, gesture);
}

export function setReversed(layer: ShownLayer, isReversed: boolean): void {
  setRule(layer, { ...getScaleRule(getProject().recipe.style, layer.field.name), isReversed });
}

export function setLocked(layer: ShownLayer, isLocked: boolean): void {
  setRule(layer, isLocked ? createLockedRule(layer) : unlockRule(layer.scaling!.options.rule));
}

/** A locked scale keeps its ends and stays locked. Manual classes start from the current breaks. */
export function setClasses(
  layer: ShownLayer,
  change: Partial<Pick<ScaleRule, 'classing' | 'classes'>>,
): void {
  const { scale, scaling } = layer;
  const isManual = change.classing === 'manual';
  if (isManual && scale.classes) return setBreaks(layer, scale.classes.breaks);
  const rule = { ...scaling!.options.rule, breaks: undefined, ...change };
  if (!scale.isLocked && !isManual) return setRule(layer, rule);
  const next = { ...scaling!, options: { ...scaling!.options, rule } };
  setRule(layer, createLockedRule({ ...layer, scaling: next, scale: createLayerScale(layer, next) }));
}

export function setBreaks(layer: ShownLayer, breaks: number[], gesture?: string): void {
  const rule = createLockedRule(layer);
  const ends: [number, number] = [Math.min(rule.ends![0], ...breaks), Math.max(rule.ends![1], ...breaks)];
  const isLog = rule.isLog && ends[0] > 0;
  setRule(layer, { ...rule, classing: 'manual', breaks, ends, isLog }, gesture);
}

export function setEnds(layer: ShownLayer, ends: [number, number], gesture?: string): void {
  const rule = createLockedRule(layer);
  const keepsBreaks = rule.breaks?.every((value) => value >= ends[0] && value <= ends[1]);
  const baseRule = keepsBreaks ? rule : unlockRule(rule);
  setRule(
    layer,
    {
      ...baseRule,
      ends,
      isLog: rule.isLog && ends[0] > 0,
      subject: rule.subject,
      quantityScale: rule.quantityScale,
    },
    gesture,
  );
}
