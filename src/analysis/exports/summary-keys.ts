// From the column headers of a result table to its keys in summary.json.
import { findUnusedName } from '../../data/table';

/** In Unicode order from α, final sigma included. */
const GREEK_NAMES =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega'.split(
    ' ',
  );

/** Lower case, with "_" for punctuation. Letters of any script are kept, and a Greek symbol is spelled out. */
function formatKey(header: string): string {
  return header
    .toLowerCase()
    .replace(
      /(?<!\p{L})[α-ω](?![\p{L}\p{M}])/gu,
      (symbol) => GREEK_NAMES[symbol.charCodeAt(0) - 'α'.charCodeAt(0)],
    )
    .replace(/[^\p{L}\p{M}\p{Nd}_]+/gu, '_');
}

/** A distinct key for each header. One with no letter or digit is named by its 1-based index. */
export function createColumnKeys(headers: string[]): string[] {
  const usedKeys = new Set<string>();
  return headers.map((header, i) => {
    const formatted = formatKey(header);
    const key = findUnusedName(/[^_]/.test(formatted) ? formatted : `column_${i + 1}`, usedKeys);
    usedKeys.add(key);
    return key;
  });
}
