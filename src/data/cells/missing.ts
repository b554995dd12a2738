// Recognises missing-value markers and sentinel values.
import { range } from '../../numeric/statistics';

const MISSING_MARKER = /^(|na|n\/a|#n\/a|nan|null)$/i;
/** In a column of text these could be categories. */
const NUMERIC_MISSING_MARKER =
  /^([-–—]{1,3}|\.{1,3}|…|[?:]|n\.a\.?|n\/d|none|nil|missing|unknown|no ?data|nat|<na>|<null>|\\n|-?nan(\(ind\))?|#(div\/0|value|null|num|ref)!|#name\?|#nv)$/i;
const NINES = /^-?9{2,}(\.9+)?$/;
const FILL_VALUES = [-32768, -32767, 32767, 65535, -2147483648, 2147483647, -8888, -7777, -666666666];
const MIN_FILL_MAGNITUDE = 1e20;

export function isMissing(cell: string): boolean {
  return cell.length <= 4 && MISSING_MARKER.test(cell);
}

export function isMissingNumber(cell: string): boolean {
  return isMissing(cell) || NUMERIC_MISSING_MARKER.test(cell);
}

function isSentinelLike(value: number): boolean {
  return NINES.test(String(value)) || FILL_VALUES.includes(value) || Math.abs(value) >= MIN_FILL_MAGNITUDE;
}

/** Returns the extremes that look like a missing-value sentinel, such as -9999, and lie far from all other values. */
export function findLikelySentinels(values: Float64Array): number[] {
  const candidates = [...new Set(range(values))].filter(
    (value) => Number.isFinite(value) && isSentinelLike(value),
  );
  if (candidates.length === 0) return [];
  const [low, high] = range(values.map((value) => (candidates.includes(value) ? NaN : value)));
  return candidates.filter((value) => {
    const gap = Math.max(low - value, value - high);
    return gap > high - low || (value < 0 && low >= 0);
  });
}
