// Decodes CF convention times, such as "days since 2020-02-27", in any of several calendars.
import { DAY, getUtcMidnight, formatDateTime, formatIsoDate } from '../cells/dates';

const UNITS =
  /^\s*(day|hour|hr|h|minute|min|second|sec|millisecond|microsecond|nanosecond|month|year|d|s)s? since (\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?(?:[T ]+(\d\d?)(?::(\d\d?)(?::([\d.]+))?)?)?\s*(?:Z|UTC|([+-])(\d\d?):?(\d\d)?)?/i;
const MILLISECONDS: Record<string, number> = {
  day: DAY,
  d: DAY,
  hour: 3.6e6,
  hr: 3.6e6,
  h: 3.6e6,
  minute: 6e4,
  min: 6e4,
  second: 1e3,
  sec: 1e3,
  s: 1e3,
  millisecond: 1,
  microsecond: 1e-3,
  nanosecond: 1e-6,
};
const COMMON_YEAR = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const LEAP_YEAR = COMMON_YEAR.with(1, 29);
/** The lengths of the months in a cycle of years that repeats from the year 0. */
const MODEL_CALENDARS: Record<string, number[]> = {
  noleap: COMMON_YEAR,
  '365_day': COMMON_YEAR,
  all_leap: LEAP_YEAR,
  '366_day': LEAP_YEAR,
  '360_day': COMMON_YEAR.map(() => 30),
  julian: [...LEAP_YEAR, ...COMMON_YEAR, ...COMMON_YEAR, ...COMMON_YEAR],
};
/** The Julian 1 January of the year 0, on the Gregorian calendar. */
const JULIAN_ORIGIN = getUtcMidnight(-1, 12, 30);

const sumLengths = (lengths: number[]): number => lengths.reduce((sum, length) => sum + length, 0);

function countDaysFromOrigin(months: number[], year: number, month: number, day: number): number {
  const elapsed = 12 * year + month - 1;
  return (
    Math.floor(elapsed / months.length) * sumLengths(months) +
    sumLengths(months.slice(0, elapsed % months.length)) +
    day -
    1
  );
}

function formatModelDate(months: number[], time: number, formatTime: (time: number) => string): string {
  const days = Math.floor(time / DAY);
  const cycles = Math.floor(days / sumLengths(months));
  let [month, day] = [0, days - cycles * sumLengths(months)];
  while (day >= months[month]) day -= months[month++];
  const parts = [(cycles * months.length) / 12 + Math.floor(month / 12), (month % 12) + 1, day + 1];
  const date = parts.map((part, i) => String(part).padStart(i === 0 ? 4 : 2, '0')).join('-');
  return date + formatTime(time - days * DAY).slice('1970-01-01'.length);
}

/**
 * Returns a function that formats a value as an ISO date, with the UTC offset that `units` state. Returns undefined if
 * `units` are not time units.
 */
export function createCfTimeFormatter(
  units: string,
  calendarName = 'standard',
): ((value: number) => string) | undefined {
  const match = UNITS.exec(units);
  if (!match) return undefined;
  const [unit, calendar] = [match[1].toLowerCase(), calendarName.toLowerCase()];
  const [year, month, day] = match.slice(2, 5).map((part) => Number(part ?? 1));
  const [hour, minute, second, , zoneHours, zoneMinutes] = match.slice(5).map((part) => Number(part ?? 0));
  const offset = (match[8] === '-' ? -60_000 : 60_000) * (60 * zoneHours + zoneMinutes);
  const formatTime = (time: number): string =>
    offset === 0 ? formatIsoDate(time) : formatDateTime(time, offset);
  const timeOfDay = 1000 * (60 * (60 * hour + minute) + second);
  const months = Object.hasOwn(MODEL_CALENDARS, calendar) ? MODEL_CALENDARS[calendar] : undefined;

  const getReferenceTime = (monthsLater: number): number => {
    const elapsed = 12 * year + month - 1 + monthsLater;
    const [y, m] = [Math.floor(elapsed / 12), (elapsed % 12) + 1];
    if (months) return DAY * countDaysFromOrigin(months, y, m, day);
    // The standard calendar is the Julian one before the reform of 1582.
    const isJulian = calendar !== 'proleptic_gregorian' && y * 1e4 + m * 100 + day < 15821015;
    return isJulian
      ? JULIAN_ORIGIN + DAY * countDaysFromOrigin(MODEL_CALENDARS.julian, y, m, day)
      : getUtcMidnight(y, m, 1) + DAY * (day - 1);
  };
  const convertToTime = (value: number): number => {
    if (unit in MILLISECONDS) return getReferenceTime(0) + value * MILLISECONDS[unit];
    const count = unit === 'year' ? 12 * value : value;
    const [start, next] = [getReferenceTime(Math.floor(count)), getReferenceTime(Math.floor(count) + 1)];
    return start + (count - Math.floor(count)) * (next - start);
  };
  return (value) => {
    const time = 1000 * Math.round((convertToTime(value) + timeOfDay) / 1000);
    return months ? formatModelDate(months, time, formatTime) : formatTime(time);
  };
}
