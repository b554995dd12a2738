import { ticks } from 'd3-array';
import { computeLogTicks } from './round-numbers';
import type { ShownLayer } from './scene';

const DEFAULT_LEVEL_COUNT = 6;

/** The class breaks, or else round numbers. Categories and patches have none. */
export function computeContourLevels({ field, scale }: ShownLayer): number[] {
  const { low, high, isLog, swatches, classes } = scale;
  if (swatches || field.patches) return [];
  if (classes) return classes.breaks;
  // The ticks of a flat surface would trace its rounding error.
  if (scale.ticks.length === 1 && !scale.isLocked && field.kind === 'coefficient') return [];
  const levels = isLog && high / low > 8 ? computeLogTicks(low, high) : ticks(low, high, DEFAULT_LEVEL_COUNT);
  return levels.filter((level) => level > low && level < high);
}
