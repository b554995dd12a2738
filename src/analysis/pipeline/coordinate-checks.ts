// Coordinates that can be read, but are probably not what was meant.
import { quote } from '../../base/format';
import { createFix, createWarningNotice, type Notice } from '../../base/notice';
import { listTableRows, type RowMapping } from '../../data/row-numbers';
import {
  computePointBounds,
  getBoundsCentre,
  couldBeDegrees,
  measureBoundsDiagonal,
  type Bounds,
} from '../../geo/bounds';
import { isInArea, createToWorldTransform, type Crs } from '../../geo/crs';
import { findIndicesWhere, type Points } from '../../numeric/matrix';
import type { Location } from './location';

const AREA_MARGIN = 1;
const [MAX_LAND_FRACTION_AS_GIVEN, MIN_LAND_FRACTION_SWAPPED] = [0.1, 0.9];

export const SWAP = createFix('Swap them', 'swap', '');

const swapBounds = ([west, south, east, north]: Bounds): Bounds => [south, west, north, east];

/** Why the two coordinates look exchanged, if they do. */
async function findSwapEvidence(
  points: Points,
  bounds: Bounds,
  crs: Crs | null,
): Promise<string | undefined> {
  if (crs?.kind === 'planar') return undefined;
  if (crs?.kind === 'projected') {
    const isInCrsArea = (box: Bounds): boolean =>
      isInArea(crs, createToWorldTransform(crs)(...getBoundsCentre(box)), AREA_MARGIN);
    return !isInCrsArea(bounds) && isInCrsArea(swapBounds(bounds))
      ? `only then do the rows lie where ${crs.name} is used`
      : undefined;
  }
  if (!couldBeDegrees(swapBounds(bounds))) return undefined;
  if (!couldBeDegrees(bounds)) return 'the latitudes go beyond 90°';
  const { estimateLandFraction } = await import('../../geo/land');
  const isOnLandOnlyIfSwapped =
    estimateLandFraction(points) <= MAX_LAND_FRACTION_AS_GIVEN &&
    estimateLandFraction({ x: points.y, y: points.x }) >= MIN_LAND_FRACTION_SWAPPED;
  return isOnLandOnlyIfSwapped
    ? 'the rows lie at sea or in Antarctica, and would then lie on land'
    : undefined;
}

/** Some programs write a missing location as (0, 0). */
function listOriginNotices({ points, columns }: Location, mapping: RowMapping): Notice[] {
  const isOrigin = (row: number): boolean => points.x[row] === 0 && points.y[row] === 0;
  const rows = findIndicesWhere(points.x.length, isOrigin);
  if (rows.length === 0) return [];
  const clearOrigin = (values: Float64Array): Float64Array =>
    values.map((value, row) => (isOrigin(row) ? NaN : value));
  const rest = computePointBounds({ x: clearOrigin(points.x), y: clearOrigin(points.y) });
  if (!(Math.hypot(...getBoundsCentre(rest)) > measureBoundsDiagonal(rest))) return [];
  const fixes = columns ? [createFix('Treat as missing', 'missing', `${columns.x}=0`)] : [];
  return [
    createWarningNotice(
      `The location of ${listTableRows(mapping, rows)} is (0, 0), far from the others. That often stands for an unknown location.`,
      ...fixes,
    ),
  ];
}

export async function checkCoordinates(
  location: Location,
  isSwapped: boolean,
  mapping: RowMapping,
): Promise<Notice[]> {
  const { points, bounds, crs, columns } = location;
  const evidence = isSwapped ? undefined : await findSwapEvidence(points, bounds, crs);
  const names = columns ? `${quote(columns.x)} and ${quote(columns.y)}` : 'The two coordinates';
  return [
    ...(evidence ? [createWarningNotice(`${names} may be exchanged: ${evidence}.`, SWAP)] : []),
    ...listOriginNotices(location, mapping),
  ];
}
