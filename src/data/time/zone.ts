// The time zone of a date column, inferred from the UTC offsets that its entries state. All times are in milliseconds.
import { DAY, formatUtcOffset, HOUR } from '../cells/dates';

/** The first and last observed instants of a run of observations with one UTC offset. */
interface OffsetPeriod {
  offset: number;
  first: number;
  last: number;
}

export interface TimeZone {
  /** In ascending order. A mixed zone has one period, with the most frequent offset. */
  periods: OffsetPeriod[];
  /** Distinct offsets, in ascending order. */
  offsets: number[];
  /** Several offsets are in use at once, as in a network that spans time zones. */
  isMixed: boolean;
}

/** Offsets that alternate faster than this are concurrent zones, not daylight saving. */
const MIN_PERIOD_LENGTH = 7 * DAY;

/** `offsets` is NaN for a row that states none. Undefined if no row states one. */
export function inferTimeZone(instants: Float64Array, offsets: Float64Array): TimeZone | undefined {
  const [rowCounts, offsetByInstant] = [new Map<number, number>(), new Map<number, number>()];
  let hasConflict = false;
  offsets.forEach((offset, row) => {
    if (Number.isNaN(offset)) return;
    rowCounts.set(offset, (rowCounts.get(offset) ?? 0) + 1);
    hasConflict ||= (offsetByInstant.get(instants[row]) ?? offset) !== offset;
    offsetByInstant.set(instants[row], offset);
  });
  if (rowCounts.size === 0) return undefined;

  const periods: OffsetPeriod[] = [];
  for (const instant of Float64Array.from(offsetByInstant.keys()).sort()) {
    const [offset, period] = [offsetByInstant.get(instant)!, periods.at(-1)];
    if (period?.offset === offset) period.last = instant;
    else periods.push({ offset, first: instant, last: instant });
  }
  const distinct = [...rowCounts.keys()].sort((a, b) => a - b);
  const isMixed =
    hasConflict || periods.some(({ first }, i) => i > 1 && first - periods[i - 1].first < MIN_PERIOD_LENGTH);
  if (!isMixed) return { periods, offsets: distinct, isMixed };
  const offset = distinct.reduce((best, candidate) =>
    rowCounts.get(candidate)! > rowCounts.get(best)! ? candidate : best,
  );
  return {
    periods: [{ offset, first: periods[0].first, last: periods.at(-1)!.last }],
    offsets: distinct,
    isMixed,
  };
}

/** An offset applies from its first observation until the first observation with another. */
export function getOffsetAtInstant({ periods }: TimeZone, instant: number): number {
  return (periods.findLast(({ first }) => first <= instant) ?? periods[0]).offset;
}

export function getOffsetAtLocalTime({ periods }: TimeZone, localTime: number): number {
  return (periods.findLast(({ first, offset }) => first + offset <= localTime) ?? periods[0]).offset;
}

/**
 * The local time in `zone` of an instant that was written with `offset`. Outside the observed periods the zone's
 * offset is unknown, so a non-zero offset within an hour of it is taken as a daylight saving change.
 */
export function convertToZone(zone: TimeZone, instant: number, offset: number): number {
  const zoneOffset = getOffsetAtInstant(zone, instant);
  const isObserved = zone.periods.some(({ first, last }) => instant >= first && instant <= last);
  const isLocal =
    (zone.isMixed && zone.offsets.includes(offset)) ||
    (!isObserved && offset !== 0 && Math.abs(offset - zoneOffset) <= HOUR);
  return instant + (isLocal ? offset : zoneOffset);
}

/** "UTC", "UTC+02:00", or "UTC+00:00/+01:00" for several offsets. */
export function formatTimeZone({ offsets }: TimeZone): string {
  return offsets.every((offset) => offset === 0) ? 'UTC' : `UTC${offsets.map(formatUtcOffset).join('/')}`;
}
