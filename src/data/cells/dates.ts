// Parses common date formats to milliseconds since 1970. A time with no zone is interpreted as UTC.
import type { DateOrder } from '../read-options';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const TIME = /(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([AP]M)? ?(Z|UTC|GMT|([+-])(\d\d):?(\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const YEAR_AND_MONTH = /^([12]\d{3})[-/](\d\d)$/;
const YEAR_LAST =
  /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$|^(\d\d?)\/(\d\d?)\/(\d\d)$|^(\d\d)[-.](\d\d)[-.](\d\d)$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([a-z]{3,9})\.?[- /,]{0,2}(\d{4}|\d\d)$/i;
const NAME_FIRST = /^([a-z]{3,9})\.?[- ](?:(\d\d?)(?:st|nd|rd|th)?,?[- ])?(\d{4})$/i;
/** As in Excel, 00 to 29 are in this century. */
const FIRST_YEAR_OF_LAST_CENTURY = 30;
const EXCEL_EPOCH = Date.UTC(1899, 11, 30);

/** Returns midnight UTC in milliseconds since 1970, or NaN if the month (1 to 12) has no such day. */
export function getUtcMidnight(year: number, month: number, day: number): number {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : NaN;
}

function expandYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < FIRST_YEAR_OF_LAST_CENTURY ? 2000 : 1900);
}

function parseMonthName(name: string): number {
  return 1 + MONTHS.findIndex((month) => month.startsWith(name.toLowerCase()));
}

function parseDay(text: string, order: DateOrder): number {
  let match = YEAR_FIRST.exec(text);
  if (match) return getUtcMidnight(Number(match[1]), Number(match[3]), Number(match[4]));
  if ((match = YEAR_AND_MONTH.exec(text))) return getUtcMidnight(Number(match[1]), Number(match[2]), 1);
  if (YEAR_LAST.test(text)) {
    const [first, second, year] = text.split(/\D+/);
    const [day, month] = order === 'dmy' ? [first, second] : [second, first];
    return getUtcMidnight(expandYear(year), Number(month), Number(day));
  }
  if ((match = DAY_THEN_NAME.exec(text)))
    return getUtcMidnight(expandYear(match[3]), parseMonthName(match[2]), Number(match[1]));
  match = NAME_FIRST.exec(text);
  return match ? getUtcMidnight(Number(match[3]), parseMonthName(match[1]), Number(match[2] ?? 1)) : NaN;
}

/** `match` is of TIME. NaN if it states no zone. */
function readUtcOffset(match: string[]): number {
  const [zone, sign, hours = '0', minutes = '0'] = match.slice(5);
  const magnitude = 60_000 * (60 * Number(hours) + Number(minutes));
  return zone === undefined ? NaN : sign === '-' ? 0 - magnitude : magnitude;
}

function parseTimeOfDay(match: string[]): number {
  const [, hours, minutes, seconds = '0', meridiem] = match;
  if (Number(hours) > (meridiem ? 12 : 24) || Number(minutes) > 59 || Number(seconds) >= 61) return NaN;
  const hour = meridiem ? (Number(hours) % 12) + (/p/i.test(meridiem) ? 12 : 0) : Number(hours);
  return (
    Math.round(1000 * (60 * (60 * hour + Number(minutes)) + Number(seconds))) - (readUtcOffset(match) || 0)
  );
}

/** The UTC offset that a cell states, in milliseconds; NaN if it states none. */
export function parseUtcOffset(cell: string): number {
  const match = TIME.exec(cell);
  return match ? readUtcOffset(match) : NaN;
}

/** Returns NaN unless the whole cell is a date. `order` applies only to formats such as 01/02/2024. */
export function parseDate(cell: string, order: DateOrder): number {
  const time = TIME.exec(cell);
  const day = parseDay(cell.slice(0, time?.index).replace(WEEKDAY, ''), order);
  return time ? day + parseTimeOfDay(time) : day;
}

/** Interprets a number as a date: 20200227, a year, or an Excel serial date. Returns NaN if it is none of these. */
export function convertNumberToDate(value: number): number {
  if (value >= 1e7)
    return getUtcMidnight(Math.floor(value / 1e4), Math.floor(value / 100) % 100, value % 100);
  if (Number.isInteger(value) && value >= 1000 && value <= 2500) return getUtcMidnight(value, 1, 1);
  return value > 60 && value < 1e5 ? EXCEL_EPOCH + 1000 * Math.round((value * DAY) / 1000) : NaN;
}

/** Formats a time as 2020-02-27, followed by the time of day unless it is midnight UTC. */
export function formatIsoDate(time: number): string {
  return new Date(time).toISOString().replace(/T00:00:00\.000Z$|\.000(?=Z)/, '');
}

/** Formats an offset in milliseconds as, for example, "+02:00". */
export function formatUtcOffset(offset: number): string {
  return `${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
}

/** ISO 8601 date and time. `offset` is in milliseconds, or NaN to state no zone. */
export function formatDateTime(localTime: number, offset: number): string {
  const suffix = Number.isNaN(offset) ? '' : offset === 0 ? 'Z' : formatUtcOffset(offset);
  return new Date(localTime).toISOString().replace(/(\.000)?Z$/, suffix);
}
