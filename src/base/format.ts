// Formats numbers and names for messages and for the page.

const formatCache = new Map<number, Intl.NumberFormat>();

function getNumberFormat(digits: number): Intl.NumberFormat {
  let format = formatCache.get(digits);
  if (!format)
    formatCache.set(digits, (format = new Intl.NumberFormat('en', { maximumSignificantDigits: digits })));
  return format;
}

/** Rounds to `digits` significant digits, but keeps every digit of the integer part. A non-finite value is a dash. */
export function formatNumber(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return '–';
  if (value === 0) return '0';
  const magnitude = Math.abs(value);
  const text =
    magnitude < 1e-4 || magnitude >= 1e10
      ? Number(value.toPrecision(digits)).toExponential()
      : getNumberFormat(Math.max(digits, Math.floor(Math.log10(magnitude)) + 1)).format(value);
  return text.replaceAll('-', '−');
}

/** Like `formatNumber`, without thousands separators. */
function formatUngrouped(value: number, digits: number): string {
  return formatNumber(value, digits).replaceAll(',', '');
}

/**
 * The number of significant digits, from 4 to 10, that resolves `rangeWidth` (the variable's maximum less its minimum)
 * to 3 digits.
 */
export function countDigits(value: number, rangeWidth: number): number {
  const extraDigits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(rangeWidth));
  return Number.isFinite(extraDigits) ? Math.min(Math.max(4, extraDigits + 3), 10) : 6;
}

/** Formats a computed value with the digits that `countDigits` gives. */
export function formatWithinRange(value: number, rangeWidth: number): string {
  return formatUngrouped(value, countDigits(value, rangeWidth));
}

/**
 * Formats a value from a file with every digit that it was written with. A single-precision value gets the shortest
 * decimal that identifies it. A value that needs over 15 digits was computed, and is rounded by `rangeWidth`.
 */
export function formatExact(value: number, rangeWidth: number): string {
  const round = (digits: number): number => Number(value.toPrecision(digits));
  if (round(12) === value) return formatUngrouped(value, 12);
  const singleDigits = [6, 7, 8, 9].find((digits) => Math.fround(round(digits)) === value);
  if (singleDigits) return formatUngrouped(value, singleDigits);
  return round(15) === value ? formatUngrouped(value, 15) : formatWithinRange(value, rangeWidth);
}

const compactFormat = new Intl.NumberFormat('en', {
  notation: 'compact',
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});

/** Formats a value for a table column: three significant digits with trailing zeros, and a suffix from millions up. */
export function formatCompact(value: number): string {
  const magnitude = Math.abs(value);
  return (magnitude >= 1e-4 && magnitude < 999) || (magnitude >= 1e6 && magnitude < 1e15)
    ? compactFormat.format(value).replace('-', '−')
    : formatNumber(value, 3);
}

/** Formats a length given in `unit`. Metres are converted to kilometres from 1,000 m. */
export function formatLength(length: number, unit: string): string {
  if (unit === 'm' && length >= 1000) return `${formatNumber(length / 1000)} km`;
  return `${formatNumber(length)} ${unit}`;
}

/** Formats a count with a regular noun: "1 row", "3 rows". */
export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Puts a name in double quotes, and elides the middle of one that exceeds 60 characters. */
export function quote(name: string): string {
  return `"${name.length > 60 ? `${name.slice(0, 25)}…${name.slice(-34)}` : name}"`;
}

/** Formats "a, b and c". Items beyond `maxItems` are replaced by their count. */
export function formatList(items: readonly string[], maxItems = 12): string {
  if (items.length > maxItems)
    return `${items.slice(0, maxItems).join(', ')} and ${items.length - maxItems} more`;
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`;
}

/** Formats zero-based indices as row numbers: "rows 3, 8 and 9" for 2, 7 and 8. */
export function formatRowList(indices: readonly number[]): string {
  const numbers = [...new Set(indices)].map((index) => String(index + 1));
  return `${numbers.length === 1 ? 'row' : 'rows'} ${formatList(numbers, 5)}`;
}

/** Formats a fraction as a percentage: "25%" for 0.25. */
export function formatPercentage(fraction: number, digits = 3): string {
  return `${formatNumber(100 * fraction, digits)}%`;
}

/** Formats "lower to upper", by default with enough digits to distinguish the bounds. */
export function formatInterval(
  lower: number,
  upper: number,
  digits = countDigits(upper, upper - lower),
): string {
  return Number.isNaN(lower) ? '–' : `${formatNumber(lower, digits)} to ${formatNumber(upper, digits)}`;
}

export function formatMetric(
  { value, unit }: { value: number; unit?: 'length' | 'share' },
  lengthUnit: string,
): string {
  if (unit === 'length') return formatLength(value, lengthUnit);
  if (unit === 'share') return formatPercentage(value);
  return formatNumber(value, Math.abs(value) >= 100 ? 5 : 4);
}

/** Formats a cell of a result table. Text and null pass through. */
export function formatCell(cell: string | number | null): string | null {
  if (typeof cell !== 'number') return cell;
  return Number.isInteger(cell) ? formatNumber(cell) : formatCompact(cell);
}

/** Trims the text and appends a full stop, unless it already ends in terminal punctuation. */
export function formatAsSentence(text: string): string {
  const trimmed = text.trim();
  return /[.!?。]$/.test(trimmed) ? trimmed : `${trimmed}.`;
}
