// Point thinning: dots that lie under others are not drawn until the map is zoomed in.
import type { Bounds } from '../geo/bounds';
import type { Points } from '../numeric/matrix';

export interface Viewport {
  bounds: Bounds;
  degreesPerPixel: number;
}

/** Up to this many dots are always drawn. */
const MAX_UNTHINNED_POINTS = 50_000;
/** Half the diameter of the smallest dot. */
const CELL_PIXELS = 1.6;
/** Pixels beyond each edge, so that a short pan shows no gap. */
const MARGIN_PIXELS = 200;
const MIN_CELL_ASPECT = 0.2;

/** Of the rows in view, the last drawn in each small cell of the screen, in their order. */
export function thinPoints(
  rows: number[],
  { x, y }: Points,
  { bounds, degreesPerPixel }: Viewport,
): number[] {
  if (rows.length <= MAX_UNTHINNED_POINTS) return rows;
  const margin = MARGIN_PIXELS * degreesPerPixel;
  const [west, south] = [bounds[0] - margin, bounds[1] - margin];
  const farthestLatitude = Math.max(Math.abs(bounds[1]), Math.abs(bounds[3]));
  const width = CELL_PIXELS * degreesPerPixel;
  const height = width * Math.max(MIN_CELL_ASPECT, Math.cos((farthestLatitude * Math.PI) / 180));
  const columnCount = Math.ceil((bounds[2] + margin - west) / width);
  const lineCount = Math.ceil((bounds[3] + margin - south) / height);

  const isOccupied = new Uint8Array(columnCount * lineCount);
  const visibleRows: number[] = [];
  for (let i = rows.length - 1; i >= 0; i--) {
    const row = rows[i];
    const east = x[row] - west;
    const column = Math.floor((east - 360 * Math.floor(east / 360)) / width);
    const line = Math.floor((y[row] - south) / height);
    if (column >= columnCount || line < 0 || line >= lineCount || isOccupied[line * columnCount + column])
      continue;
    isOccupied[line * columnCount + column] = 1;
    visibleRows.push(row);
  }
  return visibleRows.reverse();
}

export function needsThinning({ x }: Points): boolean {
  return x.length > MAX_UNTHINNED_POINTS;
}
