// The UTC offsets and local times of a date column, derived from the entries as the file wrote them.
import type { DateColumn } from '../table';
import { formatDateTime, parseUtcOffset } from './dates';

const offsetCache = new WeakMap<DateColumn['values'], Float64Array>();

/** In milliseconds, by row; NaN where the entry is missing or states no zone. */
export function getUtcOffsets({ values }: DateColumn): Float64Array {
  if (!offsetCache.has(values)) {
    const offsetByEntry = new Map([...new Set(values)].map((entry) => [entry, parseUtcOffset(entry ?? '')]));
    offsetCache.set(
      values,
      Float64Array.from(values, (entry) => offsetByEntry.get(entry)!),
    );
  }
  return offsetCache.get(values)!;
}

export function hasUtcOffsets(column: DateColumn): boolean {
  return getUtcOffsets(column).some(Number.isFinite);
}

/** Each entry's date and time as written, without its offset, in milliseconds since 1970-01-01T00:00. */
export function getLocalTimes(column: DateColumn): Float64Array {
  const offsets = getUtcOffsets(column);
  return column.times.map((time, row) => time + (offsets[row] || 0));
}

/** A non-missing entry in ISO 8601, with the offset that the file gave it. Midnight in UTC is the date alone. */
export function formatDateCell(column: DateColumn, row: number): string {
  const offset = getUtcOffsets(column)[row];
  return formatDateTime(column.times[row] + (offset || 0), offset).replace(/T00:00:00Z?$/, '');
}
