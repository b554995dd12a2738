// Random sets of landmarks, from which every scheme starts.
import type { Random } from '../../numeric/random';
import { SwapFactor } from './factor';
import { isDuplicateLandmark, JITTER, type KernelRows } from './kernel-rows';

/** A row that the landmarks explain to within this fraction of its variance adds nothing to the numerical rank. */
const RANK_TOLERANCE = 100 * JITTER;
/** The search ends after this many consecutive rows that add nothing. */
const MAX_CONSECUTIVE_REJECTIONS = 20_000;

/** The rows in random order, shuffled only as far as they are read. */
function* iterateRandomRows(size: number, random: Random): Generator<number> {
  const swapped = new Map<number, number>();
  for (let i = 0; i < size; i++) {
    const j = i + Math.floor(random.uniform() * (size - i));
    yield swapped.get(j) ?? j;
    swapped.set(j, swapped.get(i) ?? i);
  }
}

/** Adds rows to `initial` uniformly at random, but never two at one site, until there are `count` or none remain. */
export function drawUniformSet(
  kernel: KernelRows,
  count: number,
  random: Random,
  initial: number[] = [],
): Int32Array {
  const landmarkRows = [...initial];
  for (const row of iterateRandomRows(kernel.size, random)) {
    if (landmarkRows.length >= count) break;
    if (!isDuplicateLandmark(kernel, landmarkRows, row, kernel.block([row], landmarkRows).data))
      landmarkRows.push(row);
  }
  return Int32Array.from(landmarkRows);
}

/**
 * Random rows, skipping any that the earlier ones explain. If there are fewer than `count`, that is the numerical rank.
 */
export function drawIndependentSet(kernel: KernelRows, count: number, random: Random): Int32Array {
  const factor = new SwapFactor(count);
  const landmarkRows: number[] = [];
  let rejections = 0;
  for (const row of iterateRandomRows(kernel.size, random)) {
    if (landmarkRows.length >= count || ++rejections > MAX_CONSECUTIVE_REJECTIONS) break;
    const variance = kernel.diagonal(row);
    if (factor.setCandidate(kernel.block([row], landmarkRows).data, variance) <= RANK_TOLERANCE * variance)
      continue;
    factor.append();
    landmarkRows.push(row);
    rejections = 0;
  }
  return Int32Array.from(landmarkRows);
}
