// From a time column to the step of each row. Every model over time gets its steps from here.
import { InputError } from '../../base/errors';
import { formatCount, formatNumber, formatRowList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { getUtcOffsets } from '../../data/cells/date-offsets';
import { convertNumberToDate } from '../../data/cells/dates';
import { getCellValue, findColumn, type Column, type Table } from '../../data/table';
import { chooseLocalSpacing } from '../../data/time/local-spacing';
import type { Times } from '../../data/time/spacing';
import {
  convertToClock,
  formatStepDuration,
  formatZoneSuffix,
  isDated,
  formatStepLabel,
  MAX_TIME_STEPS,
  MAX_FORECAST_STEPS,
  getStepIndex,
  type Timeline,
} from '../../data/time/timeline';
import { inferTimeZone } from '../../data/time/zone';
import { groupPointsBySite } from '../../geo/kd-tree';
import { findIndicesWhere, createNaNArray, pick, type Points } from '../../numeric/matrix';
import { quantile, range } from '../../numeric/statistics';

export interface Steps {
  timeline: Timeline;
  steps: Float64Array;
}

const MIN_STEPS = 2;
/** Enough sites to find the median gap between observations. */
const MAX_SAMPLED_SITES = 500;

/** 20200227 or 202002. Taken as plain numbers, they would put a long gap after each month or year. */
function parseNumericDates(values: Float64Array): Float64Array | undefined {
  const toDate = (value: number): number => {
    const day = value < 1e6 ? 100 * value + 1 : value;
    return Number.isInteger(value) && day >= 1.5e7 && day < 2.3e7 ? convertNumberToDate(day) : NaN;
  };
  return values.every((value) => Number.isNaN(value) || !Number.isNaN(toDate(value)))
    ? values.map(toDate)
    : undefined;
}

/** `offsets` are the UTC offsets that the entries state, or NaN. */
function readTimes(column: Column): { values: Float64Array; offsets: Float64Array; areDates: boolean } {
  if (column.type === 'date') return { values: column.times, offsets: getUtcOffsets(column), areDates: true };
  if (column.type === 'number') {
    const dates = parseNumericDates(column.values);
    return {
      values: dates ?? column.values,
      offsets: createNaNArray(column.values.length),
      areDates: dates !== undefined,
    };
  }
  const example = quote(column.values.find((value) => value !== null) ?? '');
  throw new InputError(
    `The time column ${quote(column.name)} holds text, such as ${example}. Say how to read its dates, ` +
      'or choose a column of dates or numbers.',
  );
}

function computeMedianGap(sites: number[][], times: Float64Array): number | undefined {
  const stride = Math.ceil(sites.length / MAX_SAMPLED_SITES);
  const sampled = sites.filter((_, i) => i % stride === 0).map((rows) => pick(times, rows).sort());
  const gaps = sampled.flatMap((siteTimes) => [
    ...siteTimes.subarray(1).map((time, i) => time - siteTimes[i]),
  ]);
  const positive = Float64Array.from(gaps.filter((gap) => gap > 0)).sort();
  return positive.length >= sampled.length ? quantile(positive, 0.5) : undefined;
}

function createTooFewTimesError(column: string, areReplicates?: boolean): InputError {
  if (areReplicates)
    return new InputError(
      `${quote(column)} gives a single replicate, and links between variables can be learned only from many. ` +
        'Choose a column that tells repeated maps apart, such as a date, or add more of them.',
    );
  return new InputError(
    `All the rows fall in one step of ${quote(column)}, and a model over time needs at least ${MIN_STEPS}. ` +
      'Choose another time column, a shorter step, or a purely spatial model.',
  );
}

function createReplicateSteps(column: Column, rows: number[]): Steps {
  const names = rows.map((row) => String(getCellValue(column, row)));
  const labels = [...new Set(names)].sort(new Intl.Collator('en', { numeric: true }).compare);
  if (labels.length < MIN_STEPS) throw createTooFewTimesError(column.name, true);
  const indices = new Map(labels.map((label, step) => [label, step]));
  return {
    timeline: { column: column.name, scale: 'labels', start: 0, length: 1, count: labels.length, labels },
    steps: Float64Array.from(names, (name) => indices.get(name)!),
  };
}

function describeSteps({ timeline, steps }: Steps, sites: number[][]): Notice[] {
  const { count } = timeline;
  const empty = count - new Set(steps).size;
  const repeated = sites.reduce((total, rows) => total + rows.length - new Set(pick(steps, rows)).size, 0);
  const span = `${formatStepLabel(timeline, 0)} to ${formatStepLabel(timeline, count - 1)}${formatZoneSuffix(timeline)}`;
  const gaps =
    empty > 0 ? ` ${formatNumber(empty)} of them ${empty === 1 ? 'has' : 'have'} no observation.` : '';
  return [
    createInfoNotice(
      `Time runs in ${formatCount(count, 'step')} of ${formatStepDuration(timeline)}, from ${span}.${gaps}`,
    ),
    ...(timeline.zone?.isMixed && timeline.fixedOffset === undefined
      ? [
          createInfoNotice(
            'The rows state different UTC offsets, and each is assigned to a step by its own local time.',
          ),
        ]
      : []),
    ...(repeated > 0
      ? [
          createInfoNotice(
            `${formatCount(repeated, 'row')} share a site and a step with another. They count as repeated observations.`,
          ),
        ]
      : []),
  ];
}

/** `locations` are those of `rows`. `length` is the step that the user gave, if any. */
export function cutIntoSteps(
  column: Column,
  rows: number[],
  locations: Points,
  { length, takesLabels }: { length: string | null; takesLabels?: boolean },
  notices: Notice[],
): Steps {
  if (column.type === 'text' && takesLabels) return createReplicateSteps(column, rows);
  const { values, offsets, areDates } = readTimes(column);
  const [rowTimes, rowOffsets, sites] = [
    pick(values, rows),
    pick(offsets, rows),
    groupPointsBySite(locations),
  ];
  const zone = inferTimeZone(rowTimes, rowOffsets);
  const getClockTimes = (fixedOffset?: number): Float64Array =>
    rowTimes.map((time, i) => convertToClock({ zone, fixedOffset }, time, rowOffsets[i]));
  const getTimes = (fixedOffset?: number): Times => {
    const clockTimes = getClockTimes(fixedOffset);
    const distinct = Float64Array.from(new Set(clockTimes)).sort();
    if (distinct.length < MIN_STEPS) throw createTooFewTimesError(column.name, takesLabels);
    return { distinct, areDates, medianInterval: computeMedianGap(sites, clockTimes) };
  };
  const { isRegular, ...spacing } = chooseLocalSpacing(getTimes, zone, length);
  const open = { ...spacing, ...(zone && { zone }), column: column.name };
  const steps = getClockTimes(spacing.fixedOffset).map((time) => getStepIndex(open, time));
  const timeline = { ...open, count: range(steps)[1] + 1 };
  if (timeline.count < MIN_STEPS) throw createTooFewTimesError(column.name, takesLabels);
  if (timeline.count > MAX_TIME_STEPS)
    throw new InputError(
      `From ${formatStepLabel(timeline, 0)} to ${formatStepLabel(timeline, timeline.count - 1)} there are ` +
        `${formatCount(timeline.count, 'step')} of ${formatStepDuration(timeline)}, and the limit is ${formatNumber(MAX_TIME_STEPS)}. ` +
        'Give a longer time step, or look for a mistyped time.',
    );
  const result = { timeline, steps };
  if (areDates && column.type === 'number')
    notices.push(
      createInfoNotice(`The numbers in ${quote(column.name)} are taken as dates, with the year first.`),
    );
  if (!isRegular)
    notices.push(
      createWarningNotice(
        `The times in ${quote(column.name)} are irregular, so each observation counts for the step of ` +
          `${formatStepDuration(timeline)} that it falls in. To change that, give a time step.`,
      ),
    );
  notices.push(...describeSteps(result, sites));
  return result;
}

/** The step of every row of another table; NaN where it has no time. */
export function assignSteps(table: Table, timeline: Timeline): Float64Array {
  const column = findColumn(table, timeline.column);
  if (timeline.labels) {
    const indices = new Map(timeline.labels.map((label, step) => [label, step]));
    return new Float64Array(table.rows).map((_, row) => indices.get(String(getCellValue(column, row))) ?? -1);
  }
  const { values, offsets, areDates } = readTimes(column);
  if (areDates === isDated(timeline))
    return values.map((time, row) => getStepIndex(timeline, convertToClock(timeline, time, offsets[row])));
  const [actual, expected] = areDates ? ['dates', 'numbers'] : ['numbers', 'dates'];
  throw new InputError(
    `The column ${quote(column.name)} holds ${actual}, where the data have ${expected}. Write its times as the data do.`,
  );
}

/** The rows whose steps lie within the timeline or, with `forecasts`, within the forecast limit. */
export function selectRowsInTimeRange(
  rows: number[],
  steps: Float64Array,
  timeline: Timeline,
  forecasts: boolean,
  notices: Notice[],
): number[] {
  const end = timeline.count + (forecasts ? MAX_FORECAST_STEPS : 0);
  const isInRange = (row: number): boolean => steps[row] >= 0 && steps[row] < end;
  const beyond = findIndicesWhere(rows.length, (i) => !isInRange(rows[i])).map((i) => rows[i]);
  if (beyond.length === 0) return rows;
  const span = `${formatStepLabel(timeline, 0)} to ${formatStepLabel(timeline, end - 1)}`;
  if (beyond.length === rows.length)
    throw new InputError(`No row has a time from ${span}, which is what the fit covers. Check the times.`);
  notices.push(
    createWarningNotice(
      `Left out ${formatCount(beyond.length, 'row')} with no time from ${span}: ${formatRowList(beyond)}.`,
    ),
  );
  return rows.filter(isInRange);
}
