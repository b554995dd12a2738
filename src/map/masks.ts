// Masks over a result: where the model finds no significance, and where no data are near.
import { getDefaultFarDistance, type Coverage } from '../analysis/views/coverage';
import type { Style } from '../analysis/recipe/style';
import type { SurfaceView } from '../analysis/views/views';
import { formatLength } from '../base/format';
import type { Bounds } from '../geo/bounds';
import { traceAreasAbove } from '../geo/contours';
import { computeCellCentres } from '../geo/grid';
import { buildKdTree } from '../geo/kd-tree';
import { findNearestNeighbours } from '../geo/neighbours';
import type { Polygon, Position } from '../geo/polygon';
import { getMaskLabel } from '../models/result';
import type { Mask, ShownLayer } from './scene';

export const MASK_THRESHOLD = 0.5;
export const MASK_GREY = 200;

/** Grey is opaque, like its legend swatch: any remaining hue would read as a weak value on the colour scale. */
export const MASK_FILLS = { grey: { shade: MASK_GREY, opacity: 1 }, fade: { shade: 255, opacity: 0.7 } };

/** 1 for hatching that rises to the right, and −1 for the other way, so that the two causes cross. */
export const HATCH_DIRECTIONS = { significance: 1, distance: -1 };

export type FilledMask = Mask & { mark: keyof typeof MASK_FILLS };

/** In drawing order. Grey is last, so that a fade cannot lighten it. */
export function listFilledMasks({ masks = [] }: ShownLayer): FilledMask[] {
  return masks
    .filter((mask): mask is FilledMask => mask.mark !== 'hatch')
    .sort((a, b) => MASK_FILLS[a.mark].opacity - MASK_FILLS[b.mark].opacity);
}

export function listHatchedMasks({ masks = [] }: ShownLayer): Mask[] {
  return masks.filter(({ mark }) => mark === 'hatch');
}

export function blendMaskFill(
  mark: FilledMask['mark'],
  bytes: Uint8Array | Uint8ClampedArray,
  offset: number,
): void {
  const { shade, opacity } = MASK_FILLS[mark];
  for (let channel = offset; channel < offset + 3; channel++)
    bytes[channel] = Math.round((1 - opacity) * bytes[channel] + opacity * shade);
}

let lastDistances: { layout: number; coverage: Coverage; distances: Float64Array } | undefined;

/** The distance from each cell to the nearest site, which is the same for every time step and layer. */
function getDistancesToData({ layout, cells }: SurfaceView, coverage: Coverage): Float64Array {
  const isCached = lastDistances?.layout === layout.id && lastDistances.coverage === coverage;
  if (!isCached || lastDistances!.distances.length !== cells.length) {
    const { distances } = findNearestNeighbours(
      buildKdTree(coverage.sites),
      computeCellCentres(layout.grid, cells),
      1,
    );
    lastDistances = { layout: layout.id, coverage, distances };
  }
  return lastDistances!.distances;
}

/** The masks that cover at least one value. A dot is too small to hatch, so it is filled grey. */
export function computeMasks(
  { field, significance, surface }: Pick<ShownLayer, 'field' | 'significance' | 'surface'>,
  style: Style,
  coverage: Coverage | undefined,
  hasAreas: boolean,
): Mask[] {
  const masks: Mask[] = [];
  if (significance) {
    const mark = style.veilAs === 'hatch' && !surface && !hasAreas ? 'grey' : style.veilAs;
    const label = getMaskLabel(field).replace(/^./, (first) => first.toUpperCase());
    masks.push({
      cause: 'significance',
      mark,
      label,
      scores: significance.map((value) => Number(value === 0)),
    });
  }
  if (style.far && surface && coverage) {
    const maxDistance = style.farDistance ?? getDefaultFarDistance(coverage);
    const scores = getDistancesToData(surface, coverage).map(
      (distance) => (MASK_THRESHOLD * distance) / maxDistance,
    );
    const label = `Over ${formatLength(maxDistance, coverage.unit)} from any data`;
    masks.push({ cause: 'distance', mark: style.farAs, label, scores });
  }
  // Missing values are never masked.
  for (const { scores } of masks)
    field.values.forEach((value, i) => Number.isNaN(value) && (scores[i] = NaN));
  return masks.filter(({ scores }) => scores.some((score) => score >= MASK_THRESHOLD));
}

const areas = new WeakMap<Mask, Polygon[]>();

/** The part of a surface that a mask covers, in cell coordinates. It is not clipped to the outlines. */
export function getMaskedArea({ layout, cells }: SurfaceView, mask: Mask): Polygon[] {
  if (!areas.has(mask))
    areas.set(mask, traceAreasAbove(layout.grid, cells, mask.scores, [MASK_THRESHOLD])[0]);
  return areas.get(mask)!;
}

/** Diagonals that cover a box whose y runs down, `spacing` apart along its top. They are not clipped to it. */
export function createHatchLines(
  [left, top, right, bottom]: Bounds,
  spacing: number,
  direction: number,
): Position[][] {
  const height = bottom - top;
  const lines: Position[][] = [];
  for (let x = left - height; x < right; x += spacing)
    lines.push([
      [x, direction > 0 ? bottom : top],
      [x + height, direction > 0 ? top : bottom],
    ]);
  return lines;
}
