// Infers the time step of a time column, or parses the one that the user gives.
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { quantile, range } from '../../numeric/statistics';
import { DAY } from '../cells/dates';
import { parseTypedNumber } from '../typed-number';
import { CLOCK_UNITS, countDaysInMonth, getMonthIndex, type Timeline } from './timeline';

export type Spacing = Pick<Timeline, 'scale' | 'start' | 'length' | 'isCentred' | 'anchor'>;

export interface Times {
  /** In ascending order, two or more. */
  distinct: Float64Array;
  areDates: boolean;
  /** The median interval between consecutive observations at a site, if sites are observed repeatedly. */
  medianInterval?: number;
}

const MONTH = 30.4375 * DAY;
const ROUND_LENGTHS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count * CLOCK_UNITS.second, count * CLOCK_UNITS.minute]),
  ...[1, 2, 3, 6, 12].map((count) => count * CLOCK_UNITS.hour),
  ...[1, 2, 3, 7, 14].map((count) => count * DAY),
  ...[1, 2, 3, 6, 12, 24, 60, 120].map((count) => count * MONTH),
];
/** Numbers such as 1990.083 are rounded, so they may deviate from their step by this fraction of its length. */
const STEP_TOLERANCE = 0.1;
/** If the times fill less than this fraction of their common steps, the regularity is an artefact of rounding. */
const MIN_FILLED_FRACTION = 0.2;
/** A common step is also rejected if the median interval at a site is at least this many steps. */
const MAX_INTERVAL_STEPS = 12;
const STEPS_FOR_SCATTERED_TIMES = 50;

function computeGaps(sorted: Float64Array): Float64Array {
  return sorted.subarray(1).map((time, i) => time - sorted[i]);
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** Steps of `length` months whose timestamps are the observed dates. A date at a month's end closes its step. */
function createAnchoredSpacing(months: Float64Array, days: Float64Array, length: number): Spacing {
  const spacing = { scale: 'months', start: months[0], length } as const;
  if (days.every((day) => day === 1)) return spacing;
  const isMonthEnd = days.every((day, i) => day === countDaysInMonth(months[i]));
  const [day, monthOffset] = isMonthEnd ? [31, length - 1] : [days.toSorted()[days.length >> 1], 0];
  const dayByStep: Record<number, number> = {};
  days.forEach((observed, i) => {
    if (!isMonthEnd && observed !== day) dayByStep[(months[i] - months[0]) / length] = observed;
  });
  return { ...spacing, start: months[0] - monthOffset, anchor: { monthOffset, day, dayByStep } };
}

/**
 * Monthly records are stamped at about one day of each month: its first, its middle or its last.
 * Undefined for other records, or if `requestedLength` does not divide their spacing in months.
 */
function findMonthlySpacing(distinct: Float64Array, requestedLength?: number): Spacing | undefined {
  const months = distinct.map(getMonthIndex);
  const days = distinct.map((time) => new Date(time).getUTCDate());
  const [firstDay, lastDay] = range(days);
  if (computeGaps(months).includes(0) || lastDay - firstDay > 3) return undefined;
  const isEveryFourWeeks = computeGaps(distinct).every((gap) => gap === 28 * DAY) && distinct.length > 2;
  if (isEveryFourWeeks) return undefined;
  const observedLength = computeGaps(months).reduce(gcd);
  const length = requestedLength ?? observedLength;
  return observedLength % length === 0 ? createAnchoredSpacing(months, days, length) : undefined;
}

function findFractionalSpacing(distinct: Float64Array): Spacing | undefined {
  const gaps = computeGaps(distinct);
  const minGap = gaps.reduce((a, b) => Math.min(a, b));
  const singleStepGaps = gaps.filter((gap) => gap < 1.5 * minGap);
  const approximateLength = singleStepGaps.reduce((a, b) => a + b) / singleStepGaps.length;
  const steps = gaps.reduce((count, gap) => count + Math.round(gap / approximateLength), 0);
  const [start, length] = [distinct[0], (distinct.at(-1)! - distinct[0]) / steps];
  const measureDeviation = (time: number): number =>
    Math.abs((time - start) / length - Math.round((time - start) / length));
  return distinct.every((time) => measureDeviation(time) <= STEP_TOLERANCE)
    ? { scale: 'number', start, length, isCentred: true }
    : undefined;
}

function findCommonSpacing({ distinct, areDates }: Times): Spacing | undefined {
  if (!distinct.every(Number.isInteger)) return findFractionalSpacing(distinct);
  const [start, length] = [distinct[0], computeGaps(distinct).reduce(gcd)];
  if (!areDates) return { scale: 'number', start, length, isCentred: true };
  // A daily observation belongs to its day, whatever the hour.
  return { scale: 'milliseconds', start: length % DAY === 0 ? floorToMultiple(start, DAY) : start, length };
}

function floorToMultiple(value: number, unit: number): number {
  return Math.floor(value / unit + 1e-9) * unit;
}

/** Steps that begin on a round time: at midnight, on the hour, in January. */
function createAlignedSpacing(scale: Spacing['scale'], length: number, first: number): Spacing {
  if (scale === 'months')
    return { scale, length, start: floorToMultiple(getMonthIndex(first), gcd(length, 12)) };
  return { scale, length, start: floorToMultiple(first, scale === 'number' ? length : gcd(length, DAY)) };
}

function chooseRoundSpacing({ distinct, areDates, medianInterval }: Times): Spacing {
  const scatteredLength = (distinct.at(-1)! - distinct[0]) / STEPS_FOR_SCATTERED_TIMES;
  const targetLength =
    medianInterval ?? Math.max(scatteredLength, quantile(computeGaps(distinct).sort(), 0.5));
  const decade = 10 ** Math.floor(Math.log10(targetLength));
  const candidates = areDates ? ROUND_LENGTHS : [1, 2, 5, 10].map((digit) => digit * decade);
  const measureDeviation = (length: number): number => Math.abs(Math.log(length / targetLength));
  const length = candidates.reduce((best, candidate) =>
    measureDeviation(candidate) < measureDeviation(best) ? candidate : best,
  );
  if (areDates && length >= MONTH)
    return createAlignedSpacing('months', Math.round(length / MONTH), distinct[0]);
  return createAlignedSpacing(areDates ? 'milliseconds' : 'number', length, distinct[0]);
}

/** Returns the times' regular spacing if they have one, and otherwise a round length near the median interval. */
export function findSpacing(times: Times): Spacing & { isRegular: boolean } {
  const { distinct, areDates, medianInterval } = times;
  const monthly = areDates ? findMonthlySpacing(distinct) : undefined;
  if (monthly) return { ...monthly, isRegular: true };
  const common = findCommonSpacing(times);
  if (common) {
    const filledFraction = distinct.length / (1 + (distinct.at(-1)! - distinct[0]) / common.length);
    const intervalSteps = (medianInterval ?? NaN) / common.length;
    if (
      intervalSteps <= 1.5 ||
      (filledFraction >= MIN_FILLED_FRACTION && !(intervalSteps >= MAX_INTERVAL_STEPS))
    )
      return { ...common, isRegular: true };
  }
  return { ...chooseRoundSpacing(times), isRegular: false };
}

/** Parses a step length such as "7 days", "month" or, for a numeric time column, "0.5". */
export function readSpacing(text: string, { distinct, areDates }: Times): Spacing {
  const [first] = distinct;
  if (!areDates) {
    const length = parseTypedNumber(text);
    if (length > 0) return { scale: 'number', length, start: first };
    throw new InputError(`The time step cannot be ${quote(text)}. The times are numbers, so give a number.`);
  }
  const [, digits, unit = ''] = /^(\d*)\s*([a-z]+?)s?$/.exec(text.trim().toLowerCase()) ?? [];
  const count = digits ? Number(digits) : 1;
  if (count > 0 && (unit === 'month' || unit === 'year')) {
    const length = count * (unit === 'year' ? 12 : 1);
    return findMonthlySpacing(distinct, length) ?? createAlignedSpacing('months', length, first);
  }
  const size = Object.entries(CLOCK_UNITS).find(([name]) => name === unit)?.[1];
  if (count > 0 && size) return createAlignedSpacing('milliseconds', count * size, first);
  throw new InputError(
    `The time step cannot be ${quote(text)}. Give a whole number and a unit, such as "6 hours", "1 day" or "3 months".`,
  );
}
