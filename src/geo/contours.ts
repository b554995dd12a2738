// Contour lines and filled contours. Coordinates are in cells, east and south of the grid's north-west corner.
import { contours } from 'd3-contour';
import { createCellImage, type CellImage, type GridSize } from './cell-image';
import type { Polygon, Position, Ring } from './polygon';

export interface Contour {
  level: number;
  /** A line that is closed ends where it starts. */
  lines: Position[][];
}

/** The point where a ring passes between two cells. `isOnContour` is false if either cell has no value. */
interface Crossing {
  position: Position;
  isOnContour: boolean;
}

/** d3-contour's smoothing is off, because it would hide which crossings only mark the edge of the data. */
function traceLevel({ width, height, values }: CellImage, level: number): Polygon[] {
  const tracer = contours().size([width, height]).smooth(false);
  return tracer.contour(values as unknown as number[], level).coordinates as Polygon[];
}

function interpolateCrossing(
  { width, height, values }: CellImage,
  level: number,
  [x, y]: Position,
): Crossing {
  const isHorizontal = Number.isInteger(x);
  const after = Math.floor(y) * width + Math.floor(x);
  const before = after - (isHorizontal ? 1 : width);
  const isInside = x > 0 && y > 0 && x < width && y < height;
  const fraction = isInside ? (level - values[before]) / (values[after] - values[before]) : NaN;
  const isOnContour = !Number.isNaN(fraction);
  const shift = isOnContour ? fraction - 0.5 : 0;
  return { position: isHorizontal ? [x - 1 + shift, y - 1] : [x - 1, y - 1 + shift], isOnContour };
}

function removeRepeatedVertices(line: Position[]): Position[] {
  return line.filter(([x, y], i) => i === 0 || x !== line[i - 1][0] || y !== line[i - 1][1]);
}

function splitRingIntoLines(ring: Crossing[]): Position[][] {
  const gap = ring.findIndex(({ isOnContour }) => !isOnContour);
  const fromGap = gap < 0 ? ring : [...ring.slice(gap), ...ring.slice(1, gap)];
  const lines: Position[][] = [[]];
  for (const { position, isOnContour } of fromGap) {
    if (isOnContour) lines.at(-1)!.push(position);
    else if (lines.at(-1)!.length > 0) lines.push([]);
  }
  return lines.map(removeRepeatedVertices).filter((line) => line.length > 1);
}

/**
 * `values[i]` belongs to grid cell `cells[i]`. Lines stop at a NaN. They extend up to two cells beyond `cells`, so that
 * they reach the outlines, to which `clipLinesToOutlines` clips them.
 */
export function traceContourLines(
  grid: GridSize,
  cells: ArrayLike<number>,
  values: ArrayLike<number>,
  levels: number[],
): Contour[] {
  const image = createCellImage(grid, cells, values);
  return levels.map((level) => ({
    level,
    lines: traceLevel(image, level)
      .flat()
      .flatMap((ring) => splitRingIntoLines(ring.map((vertex) => interpolateCrossing(image, level, vertex)))),
  }));
}

/**
 * Returns, for each level, the polygons where the surface is at or above it; for −Infinity, where it has a value. Holes
 * wind opposite to their exterior rings. Like the lines, the polygons extend beyond the surface's outlines.
 */
export function traceAreasAbove(
  grid: GridSize,
  cells: ArrayLike<number>,
  values: ArrayLike<number>,
  levels: number[],
): Polygon[][] {
  const image = createCellImage(grid, cells, values);
  return levels.map((level) => {
    const interpolateRing = (ring: Ring): Ring =>
      ring.map((vertex) => interpolateCrossing(image, level, vertex).position);
    return traceLevel(image, level).map((polygon) => polygon.map(interpolateRing));
  });
}
