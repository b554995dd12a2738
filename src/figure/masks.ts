// Hatching for print, and the legend swatch of each mask.
import { computePolygonBounds, type Position } from '../geo/polygon';
import { LEGEND_LEVELS } from '../map/ramps';
import type { ColourScale } from '../map/scale-types';
import {
  getMaskedArea,
  listHatchedMasks,
  createHatchLines,
  MASK_THRESHOLD,
  HATCH_DIRECTIONS,
  MASK_GREY,
  blendMaskFill,
} from '../map/masks';
import type { Scene, Mask } from '../map/scene';
import { projectArea } from './bands';
import {
  clipMarks,
  HAIRLINE,
  toHexColour,
  TEXT_COLOUR,
  createNamedGroup,
  PAGE_COLOUR,
  createRectangle,
  getBoxRing,
  createStrokes,
  type Box,
  type Mark,
} from './marks';
import { projectRowAreas } from './rows';
import { projectOutlines } from './surface';
import type { Viewport } from './viewport';

/** In millimetres, from one line to the next along the page. */
const SPACING = 1.1;
const WEIGHT = 1.2 * HAIRLINE;
const KEY_COLOURS = 3;

/** Dark lines with a light edge, which show on any colour. */
function createHatching(rings: Position[][], { cause }: Mask): Mark[] {
  if (rings.length === 0) return [];
  const lines = createHatchLines(
    computePolygonBounds(rings.map((ring) => [ring])),
    SPACING,
    HATCH_DIRECTIONS[cause],
  );
  return clipMarks(
    [createStrokes(lines, PAGE_COLOUR, 2.6 * WEIGHT, 0.55), createStrokes(lines, TEXT_COLOUR, WEIGHT, 0.8)],
    rings,
  );
}

function createMaskHatching({ layer, geometry }: Scene, mask: Mask, viewport: Viewport): Mark[] {
  const { surface } = layer!;
  if (surface) {
    const rings = projectArea(layer!, getMaskedArea(surface, mask), viewport);
    return clipMarks(createHatching(rings, mask), ...(projectOutlines(surface, viewport) ?? []));
  }
  const areas = projectRowAreas(geometry, viewport).filter(({ row }) => mask.scores[row] >= MASK_THRESHOLD);
  return createHatching(
    areas.flatMap(({ rings }) => rings),
    mask,
  );
}

export function createHatchMarks(scene: Scene, viewport: Viewport): Mark[] {
  return listHatchedMasks(scene.layer!).map((mask) =>
    createNamedGroup(mask.label, createMaskHatching(scene, mask, viewport)),
  );
}

/** A swatch that shows a mask over some colours of the scale. */
export function createMaskSwatch(mask: Mask, scale: ColourScale, box: Box): Mark[] {
  const { mark } = mask;
  if (mark === 'hatch') return createHatching([getBoxRing(box)], mask);
  return Array.from({ length: mark === 'grey' ? 1 : KEY_COLOURS }, (_, i) => {
    const entry = 3 * Math.round((i * (LEGEND_LEVELS - 1)) / (KEY_COLOURS - 1));
    const bytes = mark === 'grey' ? new Uint8Array(3).fill(MASK_GREY) : scale.colours.slice(entry, entry + 3);
    blendMaskFill(mark, bytes, 0);
    const left = (box.width * i) / KEY_COLOURS;
    return createRectangle(
      { ...box, x: box.x + left, width: box.width - left },
      { fill: toHexColour(bytes) },
    );
  });
}
