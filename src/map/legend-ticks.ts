// The numbers along a legend, for the screen and for print.
import { formatNumber, formatPercentage } from '../base/format';
import type { ColourScale } from './scale-types';

/** In full: a break was rounded when it was made, and its label must not round it again. */
export function formatLevel(level: number): string {
  return formatNumber(level, 13);
}

export interface LegendTick {
  label: string;
  /** Along the legend, from 0 to 1. */
  position: number;
  /** Counted from 0. Labels that would touch take turns in further rows. */
  row: number;
}

/** `measureLabel` gives a label's width with its padding, and `getLabelCentre` its position along the legend. */
export function layoutLegendTicks(
  scale: ColourScale,
  measureLabel: (label: string) => number,
  getLabelCentre: (label: string, position: number) => number,
): LegendTick[] {
  const { ticks, classes } = scale;
  const rowEnds: number[] = [];
  return ticks.flatMap((tick, i) => {
    // An end that equals a break is labelled once.
    const isRepeat = i === 0 ? tick === ticks[1] : i === ticks.length - 1 && tick === ticks[i - 1];
    if (isRepeat) return [];
    const [label, position] = [formatLevel(tick), classes ? i / (ticks.length - 1) : scale.getPosition(tick)];
    const [middle, half] = [getLabelCentre(label, position), measureLabel(label) / 2];
    const freeRow = rowEnds.findIndex((end) => end <= middle - half);
    // Every class break must be labelled, but a continuous scale may drop a tick.
    if (freeRow < 0 && rowEnds.length > 0 && !classes) return [];
    const row = freeRow < 0 ? rowEnds.length : freeRow;
    rowEnds[row] = middle + half;
    return { label, position, row };
  });
}

/** For a value-suppressing palette: what its uncertainty is, and where each tier but the first begins. */
export function getTierLabels({ tiers = [], isLog }: ColourScale): { title: string; limits: string[] } {
  return {
    title: isLog ? 'Standard deviation, relative to the value' : 'Standard deviation',
    limits: tiers.slice(1).map(({ from }) => (isLog ? formatPercentage(from) : formatNumber(from))),
  };
}
