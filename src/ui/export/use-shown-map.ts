import { useMemo } from 'react';
import type { ShownMap } from '../../analysis/exports/job';
import { getStyleContours, getLayerContours } from '../../map/contour-choice';
import { useOverrideLayer, useShownOutcome } from '../map/use-scene';
import { useRecipe, useStore } from '../state/store';

/** Returns the contour levels of the displayed map, and its surface if a drawer tab computed that. */
export function useShownMap(): ShownMap {
  const fitOutcome = useStore(({ outcome }) => outcome);
  const fitFields = useShownOutcome()?.surface.fields;
  const style = useRecipe((recipe) => recipe.style);
  const mapOverride = useStore((state) => state.mapOverride);
  const layer = useOverrideLayer();
  return useMemo(() => {
    if (!layer) return { contours: fitOutcome ? getStyleContours(fitOutcome, style) : undefined };
    const { field, surface } = layer;
    const contours = getLayerContours(layer);
    if (!surface || fitFields?.includes(field)) return { contours };
    const { threshold, caption } = mapOverride!;
    if (threshold !== undefined) return { contours, drawerSurface: { threshold } };
    const described = { ...field, description: [field.description, caption].filter(Boolean).join(' ') };
    return { contours, drawerSurface: { field: described, grid: surface.layout.grid, cells: surface.cells } };
  }, [layer, mapOverride, fitOutcome, fitFields, style]);
}
