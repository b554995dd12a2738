import { useMemo } from 'react';
import { useShallow } from 'zustand/shallow';
import type { Outcome } from '../../analysis/project/project';
import { DEFAULT_STYLE, type Style } from '../../analysis/recipe/style';
import { sliceScene, applyFrame } from '../../map/at-step';
import type { BasemapSettings } from '../../map/basemap';
import { computeMasks } from '../../map/masks';
import type { Roles } from '../../map/legend-title';
import {
  createInterimLayer,
  createPreviewLayer,
  createRowLayer,
  createShownLayer,
} from '../../map/shown-layer';
import type { Scene, ShownLayer } from '../../map/scene';
import { applyLayerStyle, addLayerTitle } from '../../map/styled-layer';
import type { State } from '../state/state';
import { useRecipe, useStore } from '../state/store';
import { selectTimeIndex, selectFrame, selectRequestedStep } from '../state/time';

/** Faint enough to show that a result no longer matches the settings, yet still visible for orientation. */
const OUTDATED_OPACITY = 0.08;

export function isFitOutdated({ isStale, status, preview, outcome }: State): boolean {
  return (
    isStale && outcome !== null && !preview && (status.kind !== 'working' || status.progress !== undefined)
  );
}

/** A drawer tab's layer and an interim surface are always up to date. */
export function isMapOutdated(state: State): boolean {
  return isFitOutdated(state) && !state.mapOverride?.layer && !state.interim?.surface;
}

/** Returns the outcome with the surface of the time step that the map shows. */
export function useShownOutcome(): Outcome | null {
  const [outcome, frame] = [useStore((state) => state.outcome), useStore(selectFrame)];
  return useMemo(() => outcome && applyFrame(outcome, frame), [outcome, frame]);
}

/**
 * Returns the style with defaults for the members that do not affect a layer, so that changing them repaints nothing.
 */
export function useLayerStyle(): Style {
  const { opacity, overlays, step, title, credit } = DEFAULT_STYLE;
  return useRecipe(useShallow(({ style }) => ({ ...style, opacity, overlays, step, title, credit })));
}

/** Returns the roles of the fit that the map shows or, while there is none, those of the recipe. */
export function useRoles(): Roles {
  const recipeRoles = useRecipe((recipe) => recipe.roles);
  const fittedRoles = useStore(({ outcome, preview, interim }) =>
    preview || interim?.surface ? null : outcome?.result.roles,
  );
  return fittedRoles ?? recipeRoles;
}

function useShownLayer(): ShownLayer | null {
  const outcome = useShownOutcome();
  const preview = useStore((state) => state.preview);
  const observed = useStore((state) => state.observed);
  const [style, roles] = [useLayerStyle(), useRoles()];
  const hasAreas = useStore(({ data }) => Boolean(data?.geometry?.areas));
  const surface = useStore(({ interim }) => interim?.surface);
  return useMemo(() => {
    const { layer, ramp } = style;
    if (surface)
      return applyLayerStyle(
        createInterimLayer(surface, observed ?? outcome!.result.fields[0], ramp),
        style,
        roles,
      );
    if (preview) return applyLayerStyle(createPreviewLayer(preview, layer, ramp), style, roles);
    if (outcome) return createShownLayer(outcome, style, hasAreas);
    return observed && applyLayerStyle(createRowLayer(observed, ramp), style, roles);
  }, [surface, preview, outcome, observed, style, roles, hasAreas]);
}

/** The layer that a drawer tab shows, with the style applied. */
export function useOverrideLayer(): ShownLayer | undefined {
  const layer = useStore(({ mapOverride }) => mapOverride?.layer);
  const coverage = useStore(({ outcome }) => outcome?.result.coverage);
  const [style, roles] = [useLayerStyle(), useRoles()];
  return useMemo(() => {
    if (!layer) return undefined;
    const styled = layer.scaling ? addLayerTitle(layer, style) : applyLayerStyle(layer, style, roles);
    return { ...styled, masks: layer.masks ?? computeMasks(layer, style, coverage, false) };
  }, [layer, style, roles, coverage]);
}

/** What the map shows: a drawer tab's layer, or else the fit's. */
export function useMapLayer(): ShownLayer | null {
  const fitLayer = useShownLayer();
  return useOverrideLayer() ?? fitLayer;
}

export function useScene(): Scene | null {
  const geometry = useStore(({ data, mapOverride }) => mapOverride?.geometry ?? data?.geometry);
  const layer = useMapLayer();
  const marks = useStore(({ mapOverride }) => mapOverride?.marks);
  const showsOverlays = useRecipe(({ style }) => style.overlays);
  const overlays = useStore(
    ({ interim, outcome, mapOverride }) =>
      mapOverride?.overlays ??
      (mapOverride?.layer || !(showsOverlays || interim?.surface)
        ? undefined
        : (interim ?? outcome?.result)?.overlays),
  );
  const regions = useRecipe((recipe) => recipe.regions);
  const { showRows, opacity } = useRecipe((recipe) => recipe.style);
  const selection = useStore((state) => (state.mapOverride?.geometry ? null : state.selection));
  const isFaded = useStore(isMapOutdated);
  const scene = useMemo(
    () =>
      geometry
        ? {
            geometry,
            layer,
            regions,
            selection,
            marks,
            overlays,
            showRows,
            opacity: isFaded && layer ? OUTDATED_OPACITY : opacity,
          }
        : null,
    [geometry, layer, regions, selection, marks, overlays, showRows, opacity, isFaded],
  );
  // The rows of a second table are not among the data's sites.
  const timeIndex = useStore((state) => (state.mapOverride?.geometry ? null : selectTimeIndex(state)));
  // A layer that was computed for a step keeps that step, so that the points and the surface always agree.
  const step = useStore((state) => layer?.step ?? layer?.surface?.step ?? selectRequestedStep(state));
  return useMemo(
    () => (scene && timeIndex ? sliceScene(scene, timeIndex, step!) : scene),
    [scene, timeIndex, step],
  );
}

export function useBasemap(): BasemapSettings['basemap'] {
  return useStore(({ data, showsStreets }) =>
    data?.geometry?.plane ? 'none' : showsStreets ? 'streets' : 'natural-earth',
  );
}
