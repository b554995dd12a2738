// Parses numbers with locale-specific decimal and thousands marks, units and detection limits.
import type { DecimalMark, LimitRule } from '../read-options';

/** Digits may be grouped in threes, or in the Indian style: 12,34,567. */
function createNumberPattern(decimal: string, thousands: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?:([${thousands} '’])\\d{3})(?:\\1\\d{3})*|[1-9]\\d?(?:[${thousands}]\\d\\d)+[${thousands}]\\d{3}`;
  return new RegExp(
    `^[+-]?(?:(?:\\d+|${grouped})(?:[${decimal}]\\d*)?|[${decimal}]\\d+)(?:e[+-]?\\d+)?$`,
    'i',
  );
}

const PATTERNS = { point: createNumberPattern('.', ','), comma: createNumberPattern(',', '.') };
const UNIT_SIGNS = /^([+-]?) ?[$€£¥] ?| ?[%$€£¥]$/g;
const LIMIT = /^([<>≤≥])=? ?(.+)$/;

/** Converts full-width digits, non-breaking spaces and typographic minus signs to ASCII. */
function normaliseToAscii(cell: string): string {
  if (!/[^ -~]/.test(cell)) return cell;
  return cell.replace(/[\uff01-\uff5e\s]/g, (sign) => sign.normalize('NFKC')).replace(/^[−–]/, '-');
}

/** NaN unless the whole cell is a finite number. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  const text = normaliseToAscii(cell);
  if (!PATTERNS[mark].test(text)) return NaN;
  const digits =
    mark === 'point' ? text.replace(/[, '’]/g, '') : text.replace(/[. '’]/g, '').replace(',', '.');
  const value = Number(digits);
  return Number.isFinite(value) ? value : NaN;
}

export function isNumberLike(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, 'point')) || !Number.isNaN(parseNumber(cell, 'comma'));
}

/** "1,25" can only have a decimal comma and "1,250.5" a point, while "1,250" could have either. */
export function inferMarkFromCell(cell: string): DecimalMark | 'either' | undefined {
  if (!/[.,．，]/.test(cell)) return undefined;
  const isValidWith = (mark: DecimalMark): boolean => !Number.isNaN(parseNumber(cell, mark));
  if (isValidWith('point')) return isValidWith('comma') ? 'either' : 'point';
  return isValidWith('comma') ? 'comma' : undefined;
}

/** Strips the unit from "12%" and "$1,200", and rewrites the accounting negatives "(5)" and "5-" as "-5". */
export function stripUnit(cell: string): string {
  return normaliseToAscii(cell)
    .replace(/^\((.*)\)$/, '-$1')
    .replace(/^(\d.*)-$/, '-$1')
    .replace(UNIT_SIGNS, '$1');
}

/** Returns the limit of a censored entry such as <0.5, or undefined for any other entry. */
export function extractCensoringLimit(cell: string): string | undefined {
  const bound = LIMIT.exec(cell)?.[2];
  return bound !== undefined && isNumberLike(bound) ? bound : undefined;
}

/** Substitutes a value for a censored entry. A right-censored one takes its limit under every rule but "missing". */
export function applyLimit(cell: string, mark: DecimalMark, rule: LimitRule): number {
  if (rule === 'missing') return NaN;
  const fraction = /^[>≥]/.test(cell) ? 1 : { half: 0.5, limit: 1, zero: 0 }[rule];
  return fraction * parseNumber(extractCensoringLimit(cell)!, mark);
}
