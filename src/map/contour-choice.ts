import type { ContourChoice } from '../analysis/exports/job';
import type { Outcome } from '../analysis/project/project';
import type { Style } from '../analysis/recipe/style';
import { computeContourLevels } from './contour-levels';
import { createShownLayer } from './shown-layer';
import type { ShownLayer } from './scene';

/** What the contour export traces of a layer, if it is a surface with levels. */
export function getLayerContours(layer: ShownLayer): ContourChoice | undefined {
  const levels = layer.surface ? computeContourLevels(layer) : [];
  return levels.length > 0 ? { layer: layer.field.name, levels } : undefined;
}

/** The contours of the layer that the style selects. */
export function getStyleContours(outcome: Outcome, style: Style): ContourChoice | undefined {
  return getLayerContours(createShownLayer(outcome, { ...style, on: 'surface' }));
}
