// Finds the few rows whose coordinates are impossible, so that one typing error does not block a whole file.
import { formatCount, formatNumber } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { getRowNumber, listTableRows, type RowMapping } from '../../data/row-numbers';
import { computePointBounds, couldBeDegrees } from '../../geo/bounds';
import { findIndicesWhere, pickPoints, type Points } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';

/** Ocean models count longitudes on from a continent, as from 20° to 380°. */
export const MAX_LONGITUDE = 450;
export const MAX_LATITUDE = 90.001;
/** More invalid rows than this indicate a wrong coordinate system or wrong columns. */
const MAX_INVALID_FRACTION = 0.05;
const MIN_VALID_ROWS = 3;

export function isSmallMinority(invalidRows: number[], { x }: Points): boolean {
  const locatedCount = x.reduce((count, value) => count + Number(!Number.isNaN(value)), 0);
  return (
    invalidRows.length <= Math.max(1, MAX_INVALID_FRACTION * locatedCount) &&
    locatedCount - invalidRows.length >= MIN_VALID_ROWS
  );
}

/** A copy of `points` with NaN at `rows`. */
export function clearPoints({ x, y }: Points, rows: number[]): Points {
  const cleared = { x: x.slice(), y: y.slice() };
  for (const row of rows) cleared.x[row] = cleared.y[row] = NaN;
  return cleared;
}

/** Whether the latitudes run continuously past 90°, as longitudes do when the two columns are exchanged. */
function isLikelySwapped(points: Points, invalidRows: number[]): boolean {
  if (!couldBeDegrees(computePointBounds({ x: points.y, y: points.x }))) return false;
  const [south, north] = range(clearPoints(points, invalidRows).y);
  return pickPoints(points, invalidRows).y.some((y) => Math.max(south - y, y - north) <= north - south);
}

/** The rows that cannot be longitude and latitude. Empty unless they are a small minority. */
export function findInvalidDegrees(points: Points): number[] {
  const { x, y } = points;
  const maxLongitude = x.some((longitude) => Math.abs(longitude) > 180 && Math.abs(longitude) <= 360)
    ? MAX_LONGITUDE
    : 360;
  const rows = findIndicesWhere(
    x.length,
    (i) => Math.abs(x[i]) > maxLongitude || Math.abs(y[i]) > MAX_LATITUDE,
  );
  return rows.length > 0 && isSmallMinority(rows, points) && !isLikelySwapped(points, rows) ? rows : [];
}

/** `points` still has the coordinates of `rows`. */
export function describeInvalidRows(rows: number[], { x, y }: Points, mapping: RowMapping): Notice {
  const [first] = rows;
  const position = `row ${getRowNumber(mapping, first)} lies at (${formatNumber(x[first], 7)}; ${formatNumber(y[first], 7)})`;
  const details = rows.length > 1 ? `${listTableRows(mapping, rows)}. For example, ${position}` : position;
  return createWarningNotice(
    `Left out ${formatCount(rows.length, 'row')} with impossible coordinates: ${details}.`,
  );
}
