// Summary statistics. Only `range`, `histogram`, `median`, `filterFinite` and `sortFinite` skip missing values (NaN).

export function sum(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function mean(values: Float64Array): number {
  return sum(values) / values.length;
}

function centralMoment(values: Float64Array, order: number): number {
  const centre = mean(values);
  return mean(values.map((value) => (value - centre) ** order));
}

/** The population variance, with divisor n. */
export function variance(values: Float64Array): number {
  return centralMoment(values, 2);
}

export function skewness(values: Float64Array): number {
  return centralMoment(values, 3) / variance(values) ** 1.5;
}

export function rootMeanSquare(values: Float64Array): number {
  return Math.sqrt(mean(values.map((value) => value * value)));
}

/** The minimum and the maximum; [Infinity, −Infinity] if there are no values. */
export function range(values: ArrayLike<number>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

export function filterFinite(values: Float64Array): Float64Array {
  const finite = new Float64Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) finite[count++] = values[i];
  return finite.subarray(0, count);
}

export function sortFinite(values: Float64Array): Float64Array {
  return filterFinite(values).sort();
}

/** Interpolates between order statistics, as R does by default (type 7). `sorted` must be ascending and not empty. */
export function quantile(sorted: Float64Array, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = sorted[Math.floor(position)];
  return below + (position % 1) * (sorted[Math.ceil(position)] - below);
}

/** The median of the finite values. */
export function median(values: Float64Array): number {
  return quantile(sortFinite(values), 0.5);
}

export interface Histogram {
  /** The bin edges, one more than there are counts. */
  edges: number[];
  counts: number[];
}

/** Equal-width bins over [low, high], which must contain the values. The last bin includes its upper edge. */
export function histogram(values: Float64Array, binCount: number, [low, high] = range(values)): Histogram {
  const width = (high - low || 1) / binCount;
  const counts = new Array<number>(binCount).fill(0);
  for (let i = 0; i < values.length; i++)
    if (!Number.isNaN(values[i])) counts[Math.min(binCount - 1, Math.floor((values[i] - low) / width))]++;
  return { edges: Array.from({ length: binCount + 1 }, (_, bin) => low + bin * width), counts };
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function argmin(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[best]) best = i;
  return best;
}

/** `count` values from `low` to `high` with a constant ratio. Both bounds must be positive. */
export function geometricSequence(low: number, high: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) =>
    i === count - 1 ? high : low * (high / low) ** (i / (count - 1)),
  );
}

/**
 * Reorders values[start, end) so that index `rank` holds what sorting would put there, with nothing larger before it
 * and nothing smaller after it. The same permutation is applied to `companions`.
 */
export function quickselect(
  values: Float64Array,
  start: number,
  end: number,
  rank: number,
  companions?: Int32Array,
): void {
  let [left, right] = [start, end - 1];
  while (left < right) {
    const pivot = values[rank];
    let i = left;
    let j = right;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const value = values[i];
      values[i] = values[j];
      values[j] = value;
      if (companions) {
        const companion = companions[i];
        companions[i] = companions[j];
        companions[j] = companion;
      }
      i++;
      j--;
    }
    if (j < rank) left = i;
    if (rank < i) right = j;
  }
}

/** Sorts values[start, end) in place, and applies the same permutation to `companions`. */
export function sortWithCompanions(
  values: Float64Array,
  start: number,
  end: number,
  companions: Int32Array,
): void {
  if (end - start < 2) return;
  const middle = (start + end) >> 1;
  quickselect(values, start, end, middle, companions);
  sortWithCompanions(values, start, middle, companions);
  sortWithCompanions(values, middle + 1, end, companions);
}

/** The largest p-value that is significant at the false discovery rate (Benjamini and Hochberg, 1995); 0 if none is. */
export function computeFdrThreshold(pValues: Float64Array, falseDiscoveryRate: number): number {
  const sorted = sortFinite(pValues);
  return sorted.findLast((pValue, i) => pValue <= (falseDiscoveryRate * (i + 1)) / sorted.length) ?? 0;
}
