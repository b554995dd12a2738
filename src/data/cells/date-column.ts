// Detects a date column, and infers whether the day or the month comes first, or asks the user.
import { quote } from '../../base/format';
import { createFix, createInfoNotice, createWarningNotice } from '../../base/notice';
import { USER_CHOICE_EVIDENCE, type DateOrder, type Guess, type ReadJob } from '../read-options';
import type { Column } from '../table';
import { convertNumberToDate, parseDate } from './dates';
import { isMissingNumber } from './missing';

type Entries = (string | null)[];

const ORDER_FIXES = [createFix('Day first', 'dates', 'dmy'), createFix('Month first', 'dates', 'mdy')];

function parseTimes(distinct: string[], order: DateOrder, acceptsNumbers: boolean): number[] {
  return distinct.map((cell) =>
    acceptsNumbers && /^\d+(\.\d+)?$/.test(cell) ? convertNumberToDate(Number(cell)) : parseDate(cell, order),
  );
}

function recordDateOrder(job: ReadJob, value: Guess['value'], evidence: string): void {
  const previous = job.guesses.find(({ setting }) => setting === 'dates');
  if (!previous) job.guesses.push({ setting: 'dates', value, evidence });
  else if (value === '') Object.assign(previous, { value, evidence });
}

/**
 * Returns undefined if the entries are not dates. If `isTypeForced`, entries that cannot be parsed become missing
 * instead.
 */
export function parseDateColumn(
  name: string,
  entries: Entries,
  isTypeForced: boolean,
  job: ReadJob,
): Column | undefined {
  const distinct = [...new Set(entries)].filter(
    (cell): cell is string => cell !== null && !isMissingNumber(cell),
  );
  const times = {
    dmy: parseTimes(distinct, 'dmy', isTypeForced),
    mdy: parseTimes(distinct, 'mdy', isTypeForced),
  };
  const listFailures = (order: DateOrder): string[] =>
    distinct.filter((_, i) => Number.isNaN(times[order][i]));
  const findValidOnlyIn = (order: DateOrder, other: DateOrder): string | undefined =>
    distinct.find((_, i) => !Number.isNaN(times[order][i]) && Number.isNaN(times[other][i]));
  const [dayFirst, monthFirst] = [findValidOnlyIn('dmy', 'mdy'), findValidOnlyIn('mdy', 'dmy')];
  const ambiguousEntry = distinct.find((_, i) => Math.abs(times.dmy[i] - times.mdy[i]) > 0);
  const text: Column = { name, type: 'text', values: entries };

  const isOrderDetermined = (dayFirst === undefined) !== (monthFirst === undefined);
  const order = job.reading.dates ?? (monthFirst === undefined ? 'dmy' : 'mdy');
  const unparsed = listFailures(order);
  if (!isTypeForced && unparsed.length > distinct.length / 2 && !dayFirst && !monthFirst) return undefined;
  if (!job.reading.dates && !isOrderDetermined && (ambiguousEntry ?? dayFirst) !== undefined) {
    const ambiguity = dayFirst
      ? `has both ${quote(dayFirst)} and ${quote(monthFirst!)}`
      : `has only dates like ${quote(ambiguousEntry!)}`;
    recordDateOrder(job, '', `${quote(name)} ${ambiguity}.`);
    job.notices.push(
      createWarningNotice(
        `Does the day or the month come first? ${quote(name)} ${ambiguity}, so it is text until you say.`,
        ...ORDER_FIXES,
      ),
    );
    return text;
  }
  const decisiveEntry = dayFirst ?? monthFirst;
  if ((decisiveEntry ?? ambiguousEntry) !== undefined)
    recordDateOrder(
      job,
      order,
      job.reading.dates
        ? USER_CHOICE_EVIDENCE
        : `${quote(decisiveEntry!)} in ${quote(name)} can be read no other way.`,
    );
  if (unparsed.length > 0 && !isTypeForced) {
    const asDates = createFix('Treat those as missing', 'type', `${name}=date`);
    job.notices.push(
      createWarningNotice(
        `${quote(name)} has text among its dates, such as ${quote(unparsed[0])}, so it is kept as text.`,
        asDates,
      ),
    );
    return text;
  }
  if (unparsed.length > 0)
    job.notices.push(
      createInfoNotice(
        `In ${quote(name)}, entries that are not dates, such as ${quote(unparsed[0])}, are missing.`,
      ),
    );

  const timeByEntry = new Map<string | null, number>(distinct.map((cell, i) => [cell, times[order][i]]));
  const rowTimes = new Float64Array(entries.length).map((_, row) => timeByEntry.get(entries[row]) ?? NaN);
  const values = entries.map((cell, row) => (Number.isNaN(rowTimes[row]) ? null : cell));
  return { name, type: 'date', values, times: rowTimes };
}
