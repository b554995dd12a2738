// Meridians and parallels, or the axes of a bare plane, labelled where they meet the map's left and lower edges.
import { ticks } from 'd3-array';
import { formatNumber } from '../base/format';
import type { Bounds } from '../geo/bounds';
import { wrapLongitudeNear } from '../geo/globe';
import { densifyLine, type Position, type Transform } from '../geo/polygon';
import { clamp } from '../numeric/statistics';
import { clipPolyline } from 'lineclip';
import { HAIRLINE, TEXT_COLOUR, MUTED_COLOUR, createStrokes, type Mark } from './marks';
import { CAPITAL_HEIGHT, FONTS, createText, measureText } from './text';
import type { Viewport } from './viewport';

/** The width that the labels take outside the map. */
export const LABEL_GUTTER = 3.4;
const TICK = 0.7;
const MILLIMETRES_BETWEEN_LINES = 22;
const WIDE_STEPS = [10, 15, 30, 60];

export interface Graticule {
  lines: Mark;
  left: Mark[];
  bottom: Mark[];
}

/** `hemispheres` are the letters for negative and positive, such as "SN". */
export function formatDegrees(degrees: number, hemispheres: string, digits = 9): string {
  const size = Number(Math.abs(degrees).toFixed(9));
  return `${formatNumber(size, digits)}°${size === 0 || size === 180 ? '' : ` ${hemispheres[Number(degrees > 0)]}`}`;
}

function chooseDegreeTicks(low: number, high: number, count: number): number[] {
  const targetStep = (high - low) / count;
  if (targetStep < 7.5) return ticks(low, high, count);
  const step = WIDE_STEPS.find((candidate) => candidate >= 0.75 * targetStep) ?? WIDE_STEPS.at(-1)!;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** `crossings` are offsets along the edge, in millimetres, with their text. Labels that would overlap are omitted. */
function createEdgeLabels(crossings: [number, string][], viewport: Viewport, isLeft: boolean): Mark[] {
  const font = FONTS.small;
  const length = isLeft ? viewport.height : viewport.width;
  const marks: Mark[] = [];
  let lastEnd = -Infinity;
  for (const [offset, text] of crossings.toSorted(([a], [b]) => a - b)) {
    const half = measureText(text, font) / 2;
    if (offset - half < Math.max(lastEnd + 1.5, -0.5) || offset + half > length + 0.5) continue;
    lastEnd = offset + half;
    const style = { anchor: 'middle', fill: MUTED_COLOUR } as const;
    const tick: Position[] = isLeft
      ? [
          [0, offset],
          [-TICK, offset],
        ]
      : [
          [offset, viewport.height],
          [offset, viewport.height + TICK],
        ];
    marks.push(
      createStrokes([tick], TEXT_COLOUR, HAIRLINE),
      isLeft
        ? createText(text, -TICK - 0.6, offset, font, { ...style, angle: -90 })
        : createText(text, offset, viewport.height + TICK + 0.6 + CAPITAL_HEIGHT * font.size, font, style),
    );
  }
  return marks;
}

export function createGraticule(viewport: Viewport): Graticule {
  const { isPlanar, isGlobal, fromMap } = viewport.projector;
  const visible = viewport.getVisibleBounds();
  const bounds = (
    isPlanar ? [...fromMap(visible[0], visible[1]), ...fromMap(visible[2], visible[3])] : visible
  ) as Bounds;
  const toPage: Transform = isPlanar ? viewport.fromProjected : viewport.fromMap;

  /** Axis 0 is that of the meridians. */
  const traceAxis = (axis: 0 | 1, density = 1): { lines: Position[][]; crossings: [number, string][] } => {
    const count =
      density * clamp([viewport.width, viewport.height][axis] / MILLIMETRES_BETWEEN_LINES, 2.5, 7);
    const values = (isPlanar ? ticks : chooseDegreeTicks)(bounds[axis], bounds[axis + 2], count);
    const [from, to] = [bounds[1 - axis], bounds[3 - axis]];
    const traced = values.map((value) => {
      const ends = [from, to].map((along): Position => (axis ? [along, value] : [value, along]));
      const lines = viewport.projectLines([densifyLine(ends, (to - from) / 72)], toPage);
      const inside = lines.flatMap((line) => clipPolyline(line, [0, 0, viewport.width, viewport.height]));
      const isOnEdge = ([x, y]: Position): boolean => (axis ? x : viewport.height - y) < 1e-6;
      // On a world map the lines end at the Earth's outline, short of the edge.
      const crossing = isGlobal ? inside[0]?.[0] : inside.flat().find(isOnEdge);
      const text = isPlanar
        ? formatNumber(value, 10)
        : formatDegrees(wrapLongitudeNear(value, 0), axis ? 'SN' : 'WE');
      return { lines: inside, crossings: crossing ? [[crossing[axis], text] as [number, string]] : [] };
    });
    const crossings = traced.flatMap((line) => line.crossings);
    // One label alone would not say how far apart the lines are.
    if (crossings.length < 2 && density < 3) return traceAxis(axis, 1.4 * density);
    return { lines: traced.flatMap(({ lines }) => lines), crossings };
  };

  const [meridians, parallels] = [traceAxis(0), traceAxis(1)];
  return {
    lines: createStrokes([...meridians.lines, ...parallels.lines], '#000000', HAIRLINE, 0.14),
    left: createEdgeLabels(parallels.crossings, viewport, true),
    bottom: createEdgeLabels(meridians.crossings, viewport, false),
  };
}
