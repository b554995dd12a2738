// Numbers that read well in a legend.
import { ticks } from 'd3-array';

/** Rounds to 13 significant digits, which removes the floating-point error of a decimal. */
export function removeRoundingError(value: number): number {
  return Number(value.toPrecision(13)) || 0;
}

/** `leading` digits times each power of ten, descending from that of `size` to the limit of double precision. */
export function* listPrecisions(size: number, leading = [5, 1]): Generator<number> {
  const first = Math.floor(Math.log10(size));
  for (let power = first; power > first - 13; power--)
    for (const digit of leading) yield Number(`${digit}e${power}`);
}

/** The number with the fewest digits from `low` to `high`, and of those the nearest to `target`. */
export function findRoundestNumber(low: number, high: number, target = (low + high) / 2): number {
  if (low <= 0 && high >= 0) return 0;
  for (const precision of listPrecisions(10 * Math.max(Math.abs(low), Math.abs(high)))) {
    const [first, last] = [
      Math.ceil(removeRoundingError(low / precision)),
      Math.floor(removeRoundingError(high / precision)),
    ];
    if (first <= last)
      return removeRoundingError(precision * Math.min(last, Math.max(first, Math.round(target / precision))));
  }
  return target;
}

/** Round ends that contain a span, and exceed it by at most the fraction `tolerance`. */
export function roundEnds(low: number, high: number, isLog: boolean, tolerance: number): [number, number] {
  const [factor, margin] = [(high / low) ** tolerance, tolerance * (high - low)];
  const [min, max] = isLog ? [low / factor, high * factor] : [low - margin, high + margin];
  return [findRoundestNumber(min, low, low), findRoundestNumber(high, max, high)];
}

export function computeLogTicks(low: number, high: number): number[] {
  const decades = Math.log10(high / low);
  if (decades < 0.9) return ticks(low, high, 4);
  // Long labels leave room for fewer ticks.
  const density = decades * (high >= 1e4 || low < 1e-3 ? 1.7 : 1);
  const leading = density > 3.5 ? [1] : density > 1.7 ? [1, 3] : [1, 2, 5];
  const step = Math.ceil(decades / 6);
  const candidates: number[] = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += step) {
    candidates.push(...leading.map((digit) => Number(`${digit}e${power}`)));
  }
  return candidates.filter((tick) => tick >= low && tick <= high);
}
