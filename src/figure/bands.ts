// A classed surface as filled vector bands.
import { traceAreasAbove } from '../geo/contours';
import type { Polygon, Position } from '../geo/polygon';
import type { Classes } from '../map/scale-types';
import { findClass } from '../map/classes';
import { getMaskedArea, MASK_FILLS, listFilledMasks } from '../map/masks';
import { isBanded } from '../map/paint';
import type { ShownLayer } from '../map/scene';
import { computeTierValues } from '../map/uncertainty';
import { clipMarks, toHexColour, createNamedGroup, createPolygon, type Mark } from './marks';
import type { Viewport } from './viewport';

/** With more changes of class between neighbouring cells than this, an image is smaller than vector bands. */
const MAX_CLASS_CHANGES = 30_000;

/** Each band extends under the next so that no seam shows, so bands must be opaque. */
export function shouldDrawBands(layer: ShownLayer, opacity: number): boolean {
  if (!isBanded(layer) || opacity < 1) return false;
  const classes = layer.field.values.map((value) => findClass(layer.scale.classes!.breaks, value));
  return classes.filter((classIndex, i) => classIndex !== classes[i - 1]).length <= MAX_CLASS_CHANGES;
}

export function projectArea({ surface }: ShownLayer, area: Polygon[], viewport: Viewport): Position[][] {
  return viewport.projectRings(area.flat(), viewport.fromCells(surface!.layout.grid));
}

function traceRingsAbove(
  layer: ShownLayer,
  values: Float64Array,
  levels: number[],
  viewport: Viewport,
): Position[][][] {
  const { layout, cells } = layer.surface!;
  return traceAreasAbove(layout.grid, cells, values, levels).map((area) =>
    projectArea(layer, area, viewport),
  );
}

/** `above` gives the rings of the area at or above a level. */
function createBands({ breaks, colours }: Classes, above: Map<number, Position[][]>): Mark[] {
  return [-Infinity, ...breaks].flatMap((level, i) => {
    const holes = (above.get(breaks[i + 1]) ?? []).map((ring) => ring.toReversed());
    const rings = above.get(level)!;
    return rings.length > 0 ? [createPolygon([...rings, ...holes], { fill: toHexColour(colours[i]) })] : [];
  });
}

function createMaskFillMarks(layer: ShownLayer, viewport: Viewport): Mark[] {
  return listFilledMasks(layer).map((mask) => {
    const { shade, opacity } = MASK_FILLS[mask.mark];
    const rings = projectArea(layer, getMaskedArea(layer.surface!, mask), viewport);
    return createNamedGroup(mask.label, [
      createPolygon(rings, { fill: toHexColour([shade, shade, shade]), opacity }),
    ]);
  });
}

/** The bands are not clipped to the outlines. */
export function createBandMarks(layer: ShownLayer, viewport: Viewport): Mark[] {
  const { classes, tiers = [] } = layer.scale;
  const levels = [-Infinity, ...classes!.breaks];
  const above = new Map(
    traceRingsAbove(layer, layer.field.values, levels, viewport).map((rings, i) => [levels[i], rings]),
  );
  const [uncertainties, uncertainTiers] = [computeTierValues(layer), tiers.slice(1)];
  const zones = uncertainties
    ? traceRingsAbove(
        layer,
        uncertainties,
        uncertainTiers.map(({ from }) => from),
        viewport,
      )
    : [];
  const suppressed = zones.flatMap((zone, i) =>
    zone.length > 0 ? clipMarks(createBands(uncertainTiers[i], above), zone) : [],
  );
  return [
    createNamedGroup('Bands', [...createBands(classes!, above), ...suppressed]),
    ...createMaskFillMarks(layer, viewport),
  ];
}
