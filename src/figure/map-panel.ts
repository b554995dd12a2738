// One map of a figure, in the order in which the screen draws it.
import type { Scene } from '../map/scene';
import { addContours } from './contours';
import { createHatchMarks } from './masks';
import {
  clipMarks,
  TEXT_COLOUR,
  createNamedGroup,
  createRectangle,
  getBoxRing,
  RULE,
  type Mark,
} from './marks';
import { createClusterBorders, createQueryMarks, createRegionMarks, createOverlayGroups } from './overlays';
import { createAreaBorders, createAreaMarks, createDotMarks, createRasterMarks } from './rows';
import { createSurfaceMarks } from './surface';
import type { BasemapMarks } from './shared-layers';
import type { Viewport } from './viewport';

/** `basemap` is the same for every map of the figure. */
export function createMapMarks(
  scene: Scene,
  viewport: Viewport,
  basemap: BasemapMarks,
  dotsPerMillimetre: number,
): Mark[] {
  const layer = scene.layer!;
  const values = layer.surface
    ? createNamedGroup('Surface', createSurfaceMarks(layer, viewport, scene.opacity, dotsPerMillimetre))
    : createNamedGroup('Areas', [
        ...createRasterMarks(scene, viewport, dotsPerMillimetre),
        ...createAreaMarks(scene, viewport),
      ]);
  const lines = [
    ...createHatchMarks(scene, viewport),
    createNamedGroup('Coasts and borders', layer.surface ? basemap.coasts : []),
    createNamedGroup('Borders', !layer.surface || scene.showRows ? createAreaBorders(scene, viewport) : []),
  ];
  const inside = [
    ...basemap.under,
    values,
    ...addContours(lines, scene, viewport),
    createNamedGroup('Cluster borders', createClusterBorders(scene, viewport)),
    ...createOverlayGroups(scene, viewport, 'links'),
    createNamedGroup('Points', createDotMarks(scene, viewport, dotsPerMillimetre)),
    ...createOverlayGroups(scene, viewport, 'line', 'dots'),
    createNamedGroup('Marks', createQueryMarks(scene, viewport)),
    createNamedGroup('Regions', createRegionMarks(scene, viewport)),
  ];
  return [
    ...clipMarks(inside, [getBoxRing(viewport.box)]),
    createNamedGroup('Frame', [createRectangle(viewport.box, { stroke: TEXT_COLOUR, weight: RULE })]),
  ];
}
