// Which maps a figure holds, and what each shows.
import type { Geometry } from '../analysis/views/data-view';
import { MAX_PANELS } from '../analysis/recipe/layout';
import type { Outcome } from '../analysis/project/project';
import type { Recipe } from '../analysis/recipe/recipe';
import type { Frame } from '../analysis/time/time-view';
import { listPanelDates, resolvePanelSteps } from '../analysis/time/panel-dates';
import { InputError } from '../base/errors';
import { formatList, quote } from '../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../base/notice';
import { sliceScene, applyFrame } from '../map/at-step';
import { listCoefficientNames, listLayerChoices, createShownLayer } from '../map/shown-layer';
import type { LayerChoice, Scene, ShownLayer } from '../map/scene';
import { getScaleKey, shareMatchingScales } from '../map/shared-scale';
import { findUncertaintyName } from '../map/uncertainty';

/** All that a figure is made from. */
export interface FigureSource {
  recipe: Recipe;
  geometry: Geometry;
  outcome: Outcome;
  /** For a fit over time. */
  getFrame(step: number): Promise<Frame>;
  /** A query's map, which replaces the fit's as the figure's only panel. */
  override?: { scene: Scene; caption?: string };
}

export interface Panel {
  scene: Scene & { layer: ShownLayer };
  /** Panels with the same key have one scale, and so one legend. */
  scaleKey: string;
}

function listLayerNames(
  { recipe: { layout }, outcome }: FigureSource,
  shownName: string,
  notices: Notice[],
): string[] {
  const fallBackIfEmpty = (names: string[], reason: string): string[] => {
    if (names.length === 0) notices.push(createWarningNotice(`${reason}, so the figure shows one layer.`));
    return names.length > 0 ? names : [shownName];
  };
  if (layout.panels === 'coefficients')
    return fallBackIfEmpty(listCoefficientNames(outcome), 'This fit has no coefficient surfaces');
  const available = listLayerChoices(outcome).map(({ name }) => name);
  if (layout.panels === 'uncertainty') {
    const value = available.find((name) => findUncertaintyName(outcome, name) === shownName) ?? shownName;
    const partner = findUncertaintyName(outcome, value);
    return fallBackIfEmpty(partner ? [value, partner] : [], 'The layer on show has no uncertainty');
  }
  if (layout.panels !== 'chosen') return [shownName];
  const missing = layout.layers.filter((name) => !available.includes(name));
  if (missing.length > 0)
    notices.push(
      createWarningNotice(
        `The figure leaves out ${formatList(missing.map(quote))}, which this fit does not have.`,
      ),
    );
  return fallBackIfEmpty(
    layout.layers.filter((name) => available.includes(name)),
    'No layer of this fit is chosen',
  );
}

/** The layer to show over time in place of the figure's own, if none of those varies with time. */
export function findTimeVaryingSubstitute(source: FigureSource): LayerChoice | undefined {
  const { outcome, recipe } = source;
  if (!outcome.time) return undefined;
  const varying = listLayerChoices(outcome).filter(({ surface, rows }) => !(surface ?? rows)!.isTimeless);
  const names = listLayerNames(source, createShownLayer(outcome, recipe.style).choice.name, []);
  if (varying.some(({ name }) => names.includes(name))) return undefined;
  return varying.find(({ name }) => name === 'mean') ?? varying[0];
}

function listPanelSteps(
  { recipe: { layout, style }, outcome: { time } }: FigureSource,
  notices: Notice[],
): (number | undefined)[] {
  if (layout.panels === 'dates' && !time)
    notices.push(createWarningNotice('This fit has no time column, so the figure shows no dates.'));
  if (!time) return [undefined];
  if (layout.panels !== 'dates') return [Math.min(style.step ?? time.timeline.count - 1, time.steps - 1)];
  return resolvePanelSteps(listPanelDates(layout, time), time, notices);
}

async function createPanelScene(source: FigureSource, name: string, step?: number): Promise<Panel['scene']> {
  const {
    recipe: { style, regions },
    geometry,
    outcome,
  } = source;
  const isAvailable = step === undefined || (outcome.surface.step === step && outcome.surface.isFinal);
  const shown = isAvailable ? outcome : applyFrame(outcome, await source.getFrame(step));
  const layer = createShownLayer(shown, { ...style, layer: name }, Boolean(geometry.areas));
  const overlays = style.overlays ? outcome.result.overlays : undefined;
  const scene = { geometry, layer, regions, overlays, showRows: style.showRows, opacity: style.opacity };
  return (step === undefined ? scene : sliceScene(scene, outcome.time!, step)) as Panel['scene'];
}

export async function createPanels(source: FigureSource, notices: Notice[]): Promise<Panel[]> {
  const {
    recipe: { style, layout },
    geometry,
    outcome,
    override,
  } = source;
  if (override) return [{ scene: override.scene as Panel['scene'], scaleKey: '' }];
  const shownName = createShownLayer(outcome, style, Boolean(geometry.areas)).choice.name;
  if (style.layer !== null && style.layer !== shownName)
    notices.push(
      createWarningNotice(
        `This fit has no layer ${quote(style.layer)}, so the figure takes ${quote(shownName)}.`,
      ),
    );
  const substitute = layout.panels === 'dates' ? findTimeVaryingSubstitute(source) : undefined;
  if (substitute)
    notices.push(
      createInfoNotice(
        `The layer on show does not vary with time, so the dates show ${quote(substitute.label)}.`,
      ),
    );
  const [names, steps] = [
    listLayerNames(source, substitute?.name ?? shownName, notices),
    listPanelSteps(source, notices),
  ];
  if (names.length * steps.length + layout.charts.length > MAX_PANELS)
    throw new InputError(`A figure holds up to ${MAX_PANELS} panels. Choose fewer layers, dates or charts.`);

  const panels: Panel[] = [];
  const isPooled = layout.sharesScale && names.length > 1;
  for (const step of steps) {
    for (const name of names) {
      const scene = await createPanelScene(source, name, step);
      panels.push({ scene, scaleKey: isPooled ? getScaleKey(scene.layer.field) : name });
    }
  }
  // One layer's scale is already the same at every step.
  if (!isPooled) return panels;
  const layers = shareMatchingScales(panels.map(({ scene }) => scene.layer));
  return panels.map((panel, i) => ({ ...panel, scene: { ...panel.scene, layer: layers[i] } }));
}
