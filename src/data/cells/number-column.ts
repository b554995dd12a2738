// Parses a column that is mostly numeric, and reports the entries that are not.
import { formatCount, formatRowList, quote } from '../../base/format';
import { createFix, createInfoNotice, createWarningNotice, type Fix } from '../../base/notice';
import { findIndicesWhere, createNaNArray } from '../../numeric/matrix';
import { listColumnEntries, getColumnRule, type DecimalMark, type ReadJob } from '../read-options';
import { describeNonNumericEntries, type Column, type NumberColumn, type TextColumn } from '../table';
import { parseAngle } from './angles';
import { convertNumberToDate } from './dates';
import { isMissingNumber, findLikelySentinels } from './missing';
import { applyLimit, extractCensoringLimit, parseNumber, stripUnit } from './numbers';

export interface NumberStyle {
  mark: DecimalMark;
  hasAngles: boolean;
  /** The user set the column's type to number, so units are dropped and other text becomes missing. */
  isTypeForced: boolean;
}

const DATE_NAME = /date|datum|fecha/i;
const MIN_SERIAL_DATE = 10_000;

function createLimitFixes(name: string): Fix[] {
  const labels = {
    half: 'Use half the limit',
    limit: 'Use the limit',
    zero: 'Use zero',
    missing: 'Treat as missing',
  };
  return Object.entries(labels).map(([rule, label]) => createFix(label, 'limits', `${name}=${rule}`));
}

function warnOfSentinels(name: string, values: Float64Array, job: ReadJob): void {
  const literalValues = listColumnEntries(job.reading.keep, name).map(Number);
  for (const code of findLikelySentinels(values).filter((value) => !literalValues.includes(value))) {
    const rows = findIndicesWhere(values.length, (row) => values[row] === code);
    job.notices.push(
      createWarningNotice(
        `${quote(name)} is ${code} in ${formatRowList(rows)}, far from its other values. That often stands for a missing value, but it counts as a number until you say.`,
        createFix('Treat as missing', 'missing', `${name}=${code}`),
        createFix('It is a real value', 'keep', `${name}=${code}`),
      ),
    );
  }
}

/** Replaces the user's missing-value codes with NaN, and adds notices for likely sentinels and serial dates. */
export function finaliseNumberColumn(name: string, parsed: Float64Array, job: ReadJob): NumberColumn {
  const codes = listColumnEntries(job.reading.missing, name).map(Number);
  const values = codes.length > 0 ? parsed.map((value) => (codes.includes(value) ? NaN : value)) : parsed;
  warnOfSentinels(name, values, job);
  const couldBeDate = (value: number): boolean =>
    Number.isNaN(value) || (value > MIN_SERIAL_DATE && !Number.isNaN(convertNumberToDate(value)));
  if (
    DATE_NAME.test(name) &&
    !getColumnRule(job.reading.types, name) &&
    values.some(Boolean) &&
    values.every(couldBeDate)
  ) {
    const message = `The numbers in ${quote(name)} could be dates, such as Excel's count of days.`;
    job.notices.push(createInfoNotice(message, createFix('Read as dates', 'type', `${name}=date`)));
  }
  return { name, type: 'number', values };
}

export function parseNumberColumn(
  text: TextColumn,
  { mark, hasAngles, isTypeForced }: NumberStyle,
  job: ReadJob,
): Column {
  const { name, values: entries } = text;
  const rule = getColumnRule(job.reading.limits, name);
  const values = createNaNArray(entries.length);
  const [nonNumericRows, limitRows]: number[][] = [[], []];
  entries.forEach((cell, row) => {
    if (cell === null) return;
    values[row] = parseNumber(isTypeForced ? stripUnit(cell) : cell, mark);
    if (Number.isNaN(values[row]) && hasAngles) values[row] = parseAngle(cell);
    if (!Number.isNaN(values[row]) || isMissingNumber(cell)) return;
    if (!rule || extractCensoringLimit(cell) === undefined) return void nonNumericRows.push(row);
    values[row] = applyLimit(cell, mark, rule);
    limitRows.push(row);
  });

  if (nonNumericRows.length > 0 && !isTypeForced) {
    const censoredRows = nonNumericRows.filter((row) => extractCensoringLimit(entries[row]!) !== undefined);
    const presentCount = entries.filter((cell) => cell !== null).length;
    if (nonNumericRows.length - censoredRows.length > presentCount / 2) return text;
    const fixes =
      censoredRows.length > 0
        ? createLimitFixes(name)
        : [createFix('Treat as missing', 'type', `${name}=number`)];
    const description = describeNonNumericEntries({
      ...text,
      nonNumericRows: censoredRows.length > 0 ? censoredRows : nonNumericRows,
    });
    job.notices.push(createWarningNotice(`${description} It is kept as text.`, ...fixes));
    return { ...text, nonNumericRows };
  }
  const reportRows = (rows: number[], outcome: string): void => {
    if (rows.length === 0) return;
    job.notices.push(
      createInfoNotice(
        `In ${quote(name)}, ${formatCount(rows.length, 'cell')} such as ${quote(entries[rows[0]]!)} became ${outcome}.`,
      ),
    );
  };
  reportRows(nonNumericRows, 'missing');
  reportRows(
    limitRows,
    Number.isNaN(values[limitRows[0]]) ? 'missing' : `numbers such as ${values[limitRows[0]]}`,
  );
  return finaliseNumberColumn(name, values, job);
}
