// Class breaks. They are rounded here, once, so that the map uses exactly the numbers that the legend shows.
import { bisectLeft, bisectRight, least, range as sequence } from 'd3-array';
import { ckmeans } from 'simple-statistics';
import { quantile } from '../numeric/statistics';
import { listPrecisions, roundEnds, findRoundestNumber, removeRoundingError } from './round-numbers';

export interface Span {
  low: number;
  high: number;
  isLog: boolean;
}

/** Rounding a break may move this fraction of a class's values into the next class. */
const MAX_MOVED_FRACTION = 0.08;
/** Equal classes may be wider than necessary by this factor, to have a round width. */
const MAX_STRETCH = 1.25;
/** On a logarithmic scale, rounding may move a break by this fraction of a class. */
const RATIO_TOLERANCE = 0.18;
const MAX_CLUSTERED_VALUES = 2000;

/** A round break near each rank. Ties are never split, so there may be fewer breaks than ranks. */
function roundBreaksAtRanks(sorted: Float64Array, ranks: number[]): number[] {
  const breaks = ranks.flatMap((rank, i) => {
    const ties = [bisectLeft(sorted, sorted[rank]), bisectRight(sorted, sorted[rank])];
    const cut = least(
      ties.filter((tie) => tie > 0 && tie < sorted.length),
      (tie) => Math.abs(tie - rank),
    );
    if (cut === undefined) return [];
    const smaller = Math.min(rank - (ranks[i - 1] ?? 0), (ranks[i + 1] ?? sorted.length) - rank);
    const tolerance = Math.floor(MAX_MOVED_FRACTION * smaller);
    const below = sorted[Math.max(0, cut - 1 - tolerance)];
    const above = sorted[Math.min(sorted.length - 1, cut + tolerance)];
    return [findRoundestNumber(below + 1e-6 * (above - below), above, (sorted[cut - 1] + sorted[cut]) / 2)];
  });
  return [...new Set(breaks)].sort((a, b) => a - b);
}

export function computeQuantileBreaks(sorted: Float64Array, classCount: number): number[] {
  const ranks = sequence(1, classCount).map((i) => Math.floor((i * sorted.length) / classCount));
  return roundBreaksAtRanks(sorted, ranks);
}

/** The classes with the least variance within them, found exactly (Wang and Song, 2011). */
export function computeNaturalBreaks(sorted: Float64Array, classCount: number, isLog: boolean): number[] {
  const count = Math.min(sorted.length, MAX_CLUSTERED_VALUES);
  const sample =
    count < sorted.length ? new Float64Array(count).map((_, i) => quantile(sorted, i / (count - 1))) : sorted;
  const distinct = new Set(sample).size;
  if (distinct < 2) return [];
  const clusters = ckmeans(Array.from(sample, isLog ? Math.log : Number), Math.min(classCount, distinct));
  let rank = 0;
  const ranks = clusters.slice(0, -1).map(({ length }) => (rank += length));
  return roundBreaksAtRanks(
    sample,
    ranks.filter((rank) => rank < count),
  );
}

/** The break nearest to zero becomes zero, so that no class holds both signs. */
export function snapBreakToZero(breaks: number[]): number[] {
  const nearest = least(breaks, Math.abs);
  return nearest === undefined ? [0] : breaks.map((value) => (value === nearest ? 0 : value));
}

/** The edges of equal classes, or of equal ratios, between ends that stay as they are. */
export function divideSpan({ low, high, isLog }: Span, classCount: number): number[] {
  const [step, ratio] = [(high - low) / classCount, (high / low) ** (1 / classCount)];
  const inner = sequence(1, classCount).map((i) => {
    if (!isLog) return findRoundestNumber(low + (i - 0.002) * step, low + (i + 0.002) * step);
    return findRoundestNumber(low * ratio ** (i - RATIO_TOLERANCE), low * ratio ** (i + RATIO_TOLERANCE));
  });
  return [low, ...inner, high];
}

function listEdges(start: number, step: number, classCount: number): number[] {
  // Rounding to whole multiples of the precision removes floating-point error near zero.
  const precision = Number(`1e${Math.floor(Math.log10(step)) - 4}`);
  return sequence(classCount + 1).map((i) =>
    removeRoundingError(precision * Math.round((start + i * step) / precision)),
  );
}

/** One edge is zero, so there may be fewer classes than requested. */
function computeEdgesAboutZero({ low, high }: Span, classCount: number): number[] {
  const minSteps = sequence(1, classCount).map((below) =>
    Math.max(-low / below, high / (classCount - below)),
  );
  const minStep = Math.min(...minSteps);
  const step = findRoundestNumber(minStep, MAX_STRETCH * minStep, minStep);
  const [first, last] = [
    Math.floor(removeRoundingError(low / step)),
    Math.ceil(removeRoundingError(high / step)),
  ];
  return listEdges(first * step, step, last - first);
}

/** The edges of classes of one round width that cover the span, the ends included. */
export function computeEqualEdges(span: Span, classCount: number, isDiverging: boolean): number[] {
  const { low, high, isLog } = span;
  if (isLog) {
    const ends = roundEnds(low, high, true, (2 * RATIO_TOLERANCE) / classCount);
    return divideSpan({ low: ends[0], high: ends[1], isLog }, classCount);
  }
  if (isDiverging && low < 0 && high > 0) return computeEdgesAboutZero(span, classCount);
  // The steps are counted from the end nearer zero, so that rounding never carries them across it.
  if (high <= 0)
    return computeEqualEdges({ low: -high, high: -low, isLog }, classCount, false)
      .map((edge) => -edge || 0)
      .reverse();
  const minStep = (high - low) / classCount;
  for (const precision of listPrecisions(minStep, [5, 2, 1])) {
    const start = precision * Math.floor(removeRoundingError(low / precision));
    const step = removeRoundingError(
      precision * Math.ceil(removeRoundingError((high - start) / classCount / precision)),
    );
    const isEveryClassUsed = start + step > low && start + (classCount - 0.75) * step < high;
    if (isEveryClassUsed && step <= MAX_STRETCH * minStep) return listEdges(start, step, classCount);
  }
  return divideSpan(span, classCount);
}
