// A layer's contour lines, each in a colour that contrasts with the surface under it.
import { lab, rgb } from 'd3-color';
import { clipLinesToOutlines } from '../geo/outline';
import { traceContourLines, type Contour } from '../geo/contours';
import type { Position, Transform } from '../geo/polygon';
import { writeColour } from './colour-scale';
import { computeContourLevels } from './contour-levels';
import { listFilledMasks } from './masks';
import { formatLevel } from './legend-ticks';
import { createSurfacePainter, type Painter } from './paint';
import type { ShownLayer } from './scene';

export interface StyledContour extends Contour {
  text: string;
  /** It lies on dark colours, and is drawn in white. */
  isLight: boolean;
}

/** On CIE's scale of lightness, from 0 to 100. */
const DARK_LIGHTNESS = 47;
/** Along a line the colour changes only once the lightness is this far past the threshold. */
const HYSTERESIS = 6;
/** In cells. A line may separate two classes, so the surface is sampled on every side of it. */
const SAMPLE_OFFSETS = [
  [-0.4, 0],
  [0.4, 0],
  [0, -0.4],
  [0, 0.4],
];

function computeMeanLightness(bytes: Uint8ClampedArray): number {
  let total = 0;
  for (let offset = 0; offset < bytes.length; offset += 4)
    total += lab(rgb(bytes[offset], bytes[offset + 1], bytes[offset + 2])).l;
  return (4 * total) / bytes.length;
}

function isDarkAtLevel({ scale }: ShownLayer, level: number): boolean {
  const bytes = new Uint8ClampedArray(8);
  writeColour(scale, level - 1e-9 * (scale.high - scale.low), bytes, 0);
  writeColour(scale, level, bytes, 4);
  return computeMeanLightness(bytes) < DARK_LIGHTNESS;
}

/** The pieces of the lines that lie on dark colours, and then the others. */
function splitByBackground(lines: Position[][], paintAt: Painter): [Position[][], Position[][]] {
  const parts: [Position[][], Position[][]] = [[], []];
  const bytes = new Uint8ClampedArray(4 * SAMPLE_OFFSETS.length);
  for (const line of lines) {
    let [wasDark, piece]: [boolean | undefined, Position[]] = [undefined, []];
    for (const [x, y] of line) {
      SAMPLE_OFFSETS.forEach(([east, south], i) => paintAt(x + east, y + south, bytes, 4 * i));
      const isDark: boolean =
        computeMeanLightness(bytes) < DARK_LIGHTNESS + (wasDark ? HYSTERESIS : -HYSTERESIS);
      piece.push([x, y]);
      if (isDark !== wasDark) parts[isDark ? 0 : 1].push((piece = [[x, y]]));
      wasDark = isDark;
    }
  }
  return parts;
}

function traceContours(layer: ShownLayer): StyledContour[] {
  const { layout, cells } = layer.surface!;
  const hasPaleAreas = listFilledMasks(layer).length > 0 || layer.scale.tiers;
  const paintAt = hasPaleAreas && createSurfacePainter(layer);
  return traceContourLines(layout.grid, cells, layer.field.values, computeContourLevels(layer)).flatMap(
    ({ level, lines }) => {
      const [text, within] = [formatLevel(level), clipLinesToOutlines(lines, layout.outlines)];
      if (!paintAt) return { level, text, lines: within, isLight: isDarkAtLevel(layer, level) };
      return splitByBackground(within, paintAt).map((part, i) => ({
        level,
        text,
        lines: part.filter((line) => line.length > 1),
        isLight: i === 0,
      }));
    },
  );
}

const contoursByLayer = new WeakMap<ShownLayer, StyledContour[]>();

/** Clipped to the outlines, and mapped from cell coordinates by `transform`. Empty unless the style shows contours. */
export function getContours(layer: ShownLayer, transform: Transform): StyledContour[] {
  if (!layer.surface || !layer.hasContours) return [];
  if (!contoursByLayer.has(layer)) contoursByLayer.set(layer, traceContours(layer));
  return contoursByLayer.get(layer)!.map((contour) => ({
    ...contour,
    lines: contour.lines.map((line) => line.map(([column, row]) => transform(column, row))),
  }));
}
