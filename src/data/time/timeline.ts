// A timeline divides time into equal steps, indexed from 0.
import { formatCount } from '../../base/format';
import {
  DAY,
  formatDateTime,
  formatUtcOffset,
  HOUR,
  formatIsoDate,
  parseDate,
  parseUtcOffset,
} from '../cells/dates';
import {
  convertToZone,
  formatTimeZone,
  getOffsetAtInstant,
  getOffsetAtLocalTime,
  type TimeZone,
} from './zone';

export interface Timeline {
  column: string;
  /** The unit of `start` and `length`. Months differ in length, so they are counted on the calendar. */
  scale: 'milliseconds' | 'months' | 'number' | 'labels';
  /** The start of step 0: milliseconds since 1970, months since the year 0, or a value of a numeric column. */
  start: number;
  length: number;
  /** If true, a number belongs to the nearest step rather than to the last step that starts before it. */
  isCentred?: boolean;
  /** The number of steps up to the last observation, including empty ones. Later steps are forecasts. */
  count: number;
  /** The names of replicates that have no order in time. */
  labels?: string[];
  /** Absent if the column states no UTC offset. */
  zone?: TimeZone;
  /** If set, the timeline's clock is UTC plus this many milliseconds. Otherwise it is local time. */
  fixedOffset?: number;
  /** The position of the timestamp within a step of months. If undefined, it is the first day. */
  anchor?: MonthAnchor;
}

export interface MonthAnchor {
  /** Months from the start of the step. */
  monthOffset: number;
  /** Day of the month, clamped to the month's length. */
  day: number;
  /** The observed day, by step, where it differs from `day`. */
  dayByStep: Record<number, number>;
}

type Clock = Pick<Timeline, 'zone' | 'fixedOffset'>;

export const CLOCK_UNITS = { week: 7 * DAY, day: DAY, hour: HOUR, minute: 6e4, second: 1e3, millisecond: 1 };

const UNIT_NAME = /^(year|month|week|day|hour|minute|second)$/i;

export const MAX_TIME_STEPS = 5000;
export const MAX_FORECAST_STEPS = 1000;

/** Returns the month that contains `time` (in milliseconds since 1970), counted from January of the year 0. */
export function getMonthIndex(time: number): number {
  const date = new Date(time);
  return 12 * date.getUTCFullYear() + date.getUTCMonth();
}

/** `month` is counted from January of the year 0. */
export function countDaysInMonth(month: number): number {
  return new Date(new Date(0).setUTCFullYear(0, month + 1, 0)).getUTCDate();
}

/** A parsed date on the timeline's clock. `offset` is the one that it states; with NaN it is a local time already. */
export function convertToClock({ zone, fixedOffset }: Clock, time: number, offset: number): number {
  if (!zone) return time + (offset || 0);
  if (Number.isNaN(offset))
    return fixedOffset === undefined ? time : time - getOffsetAtLocalTime(zone, time) + fixedOffset;
  return fixedOffset === undefined ? convertToZone(zone, time, offset) : time + fixedOffset;
}

/**
 * Returns the index of the step that contains `time`: milliseconds since 1970 on the timeline's clock, or a numeric
 * column's value.
 */
export function getStepIndex(
  { scale, start, length, isCentred }: Omit<Timeline, 'count'>,
  time: number,
): number {
  const elapsed = (scale === 'months' ? getMonthIndex(time) : time) - start;
  return Math.floor(elapsed / length + (isCentred ? 0.5 : 1e-9));
}

/** The inverse of `getStepIndex`: a step's timestamp on the timeline's clock, which is its start unless there is an `anchor`. */
export function getStepTime({ scale, start, length, anchor }: Timeline, step: number): number {
  const time = start + step * length;
  if (scale !== 'months') return time;
  const month = time + (anchor?.monthOffset ?? 0);
  const day = anchor ? Math.min(anchor.dayByStep[step] ?? anchor.day, countDaysInMonth(month)) : 1;
  return new Date(0).setUTCFullYear(0, month, day);
}

export function isDated({ scale }: Timeline): boolean {
  return scale === 'milliseconds' || scale === 'months';
}

/** True if the steps of a dated timeline are not whole days. */
export function hasTimeOfDay({ scale, start, length }: Timeline): boolean {
  return scale === 'milliseconds' && (length % DAY !== 0 || start % DAY !== 0);
}

/** A dated step's local time and UTC offset. The offset is NaN without a zone, or if it differs between rows. */
export function getLocalTime(timeline: Timeline, step: number): { localTime: number; offset: number } {
  const [{ zone, fixedOffset }, time] = [timeline, getStepTime(timeline, step)];
  if (!zone || fixedOffset === undefined)
    return { localTime: time, offset: zone && !zone.isMixed ? getOffsetAtLocalTime(zone, time) : NaN };
  const offset = getOffsetAtInstant(zone, time - fixedOffset);
  return { localTime: time - fixedOffset + offset, offset };
}

/** The zone that steps are labelled in, such as "UTC+02:00"; undefined if the column states none. */
export function describeZone({ zone, fixedOffset }: Timeline): string | undefined {
  if (!zone) return undefined;
  return formatTimeZone(
    zone.isMixed && fixedOffset !== undefined ? { ...zone, offsets: [fixedOffset] } : zone,
  );
}

/** True if each label ends with its offset, to tell apart the hours that a clock change repeats. */
function hasOffsetLabels(timeline: Timeline): boolean {
  return hasTimeOfDay(timeline) && (timeline.zone?.periods.length ?? 0) > 1;
}

/** The zone to state beside labels; undefined if there is none, or if each label has its offset. */
export function describeLabelZone(timeline: Timeline): string | undefined {
  return hasOffsetLabels(timeline) ? undefined : describeZone(timeline);
}

/** Such as " (UTC+02:00)", to follow a label. */
export function formatZoneSuffix(timeline: Timeline): string {
  const zone = describeLabelZone(timeline);
  return zone ? ` (${zone})` : '';
}

/** Returns a step's exported timestamp: an ISO date, an ISO time with its offset, a number or a replicate's name. */
export function getStepTimestamp(timeline: Timeline, step: number): string | number {
  if (timeline.labels) return timeline.labels[step];
  if (!isDated(timeline)) return Number(getStepTime(timeline, step).toPrecision(12));
  const { localTime, offset } = getLocalTime(timeline, step);
  return hasTimeOfDay(timeline) ? formatDateTime(localTime, offset) : formatIsoDate(localTime);
}

/** The step that contains a timestamp of `getStepTimestamp`, from any timeline of the column. Negative or NaN if none does. */
export function findStep(timeline: Timeline, timestamp: string | number): number {
  if (timeline.labels) return timeline.labels.indexOf(String(timestamp));
  if (!isDated(timeline)) {
    const step = typeof timestamp === 'number' ? getStepIndex(timeline, timestamp) : NaN;
    // Rounding may put a timestamp just before the start of its step.
    return getStepTimestamp(timeline, step + 1) === timestamp ? step + 1 : step;
  }
  const text = String(timestamp);
  // A date stands for its whole day, and the first step may start after midnight.
  if (String(getStepTimestamp(timeline, 0)).startsWith(`${text}T`)) return 0;
  return getStepIndex(timeline, convertToClock(timeline, parseDate(text, 'dmy'), parseUtcOffset(text)));
}

/** A step's label with no offset, no finer than the steps are. For axes, where space is short. */
export function formatAxisLabel(timeline: Timeline, step: number): string {
  const { scale, start, length, anchor } = timeline;
  const timestamp = getStepTimestamp(timeline, step);
  if (typeof timestamp === 'number') return String(Number(timestamp.toPrecision(8)));
  if (scale === 'months' && !anchor) return timestamp.slice(0, length % 12 === 0 && start % 12 === 0 ? 4 : 7);
  if (!hasTimeOfDay(timeline)) return timestamp;
  const { localTime } = getLocalTime(timeline, step);
  const width = length % CLOCK_UNITS.minute === 0 ? 16 : length % CLOCK_UNITS.second === 0 ? 19 : 23;
  return new Date(localTime).toISOString().replace('T', ' ').slice(0, width);
}

/** Returns the label that the page shows for a step, which is unique to that step. */
export function formatStepLabel(timeline: Timeline, step: number): string {
  const label = formatAxisLabel(timeline, step);
  return hasOffsetLabels(timeline) ? label + formatUtcOffset(getLocalTime(timeline, step).offset) : label;
}

/** Formats the duration of `steps` steps, such as "3 days". */
export function formatStepDuration({ scale, length, column }: Timeline, steps = 1): string {
  const span = steps * length;
  if (scale === 'labels') return formatCount(steps, 'replicate');
  if (scale === 'number')
    return UNIT_NAME.test(column)
      ? formatCount(span, column.toLowerCase())
      : `${formatCount(span, 'unit')} of ${column}`;
  if (scale === 'months')
    return length % 12 === 0 ? formatCount(span / 12, 'year') : formatCount(span, 'month');
  const [unit, size] = Object.entries(CLOCK_UNITS).find(([, milliseconds]) => length % milliseconds === 0)!;
  return formatCount(span / size, unit);
}

/** The month, from 0 to 11, of a step's timestamp; undefined without dates. */
export function getCalendarMonth(timeline: Timeline, step: number): number | undefined {
  return isDated(timeline) ? getMonthIndex(getStepTime(timeline, step)) % 12 : undefined;
}

/** Returns the number of steps in the default seasonal period for this spacing: a year, a week or a day. */
export function getSeasonalPeriod({ scale, length }: Timeline): number | undefined {
  const cycles = [DAY, CLOCK_UNITS.week, 52 * CLOCK_UNITS.week];
  const cycle =
    scale === 'months'
      ? 12
      : scale === 'milliseconds' && cycles.find((milliseconds) => milliseconds > length);
  return cycle && cycle > length && cycle % length === 0 ? cycle / length : undefined;
}
