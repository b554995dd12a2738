// Recognises the cells of a raster in the coordinates of a plain table.
import type { Points } from '../../numeric/matrix';

/** `count` equally spaced values. */
export interface Axis {
  first: number;
  step: number;
  count: number;
}

/** Coordinates closer than this fraction of their span differ only by the rounding of a projection. */
const EQUALITY_TOLERANCE = 1e-5;
/** How far rounding may have moved a coordinate, in cells. */
const POSITION_TOLERANCE = 0.1;
/** Points with whole-number coordinates lie on a lattice too, but leave nearly all of it empty. */
const MIN_FILLED_FRACTION = 0.05;

function detectAxis(values: Float64Array): Axis | undefined {
  const sorted = values.toSorted();
  const [first, span] = [sorted[0], sorted.at(-1)! - sorted[0]];
  const gaps = sorted
    .subarray(1)
    .map((value, i) => value - sorted[i])
    .filter((gap) => gap > EQUALITY_TOLERANCE * span);
  if (gaps.length === 0) return undefined;
  // Each gap has rounding error, so the mean single gap is used to count the cells in the wider gaps.
  const minGap = gaps.reduce((a, b) => Math.min(a, b));
  const single = gaps.filter((gap) => gap < 1.5 * minGap);
  const roughStep = single.reduce((a, b) => a + b) / single.length;
  const cells = gaps.reduce((total, gap) => total + Math.round(gap / roughStep), 0);
  const step = span / cells;
  const isOnNode = (value: number): boolean =>
    Math.abs((value - first) / step - Math.round((value - first) / step)) <= POSITION_TOLERANCE;
  return sorted.every(isOnNode) ? { first, step, count: cells + 1 } : undefined;
}

/** The eastward and northward axes, if the points are cells of an axis-aligned raster. */
export function detectRaster({ x, y }: Points): [Axis, Axis] | undefined {
  const east = detectAxis(x);
  const north = east && detectAxis(y);
  return north && x.length >= MIN_FILLED_FRACTION * east.count * north.count ? [east, north] : undefined;
}
