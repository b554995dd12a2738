// The types of a colour scale.
import type { PaletteId, ScaleRule } from '../analysis/recipe/style';

export interface Classes {
  /** Ascending. A value at a break is in the class above it. */
  breaks: number[];
  /** Red, green and blue bytes for each class: one more than there are breaks. */
  colours: ArrayLike<number>[];
}

/** The classes for values whose uncertainty is at least `from`, and below that of the next tier. */
export interface Tier extends Classes {
  from: number;
}

export interface ColourScale {
  low: number;
  high: number;
  /** Some values lie beyond the span, and take the colour of its end. */
  isCutBelow: boolean;
  isCutAbove: boolean;
  ticks: number[];
  /** Where a value lies along the legend, from 0 to 1. */
  getPosition(value: number): number;
  /** For a category: the kinds that occur, with their colours. */
  swatches?: { label: string; colour: string }[];
  /** LEVELS colours along the legend, as red, green and blue bytes. */
  colours: Uint8Array;
  isLog?: boolean;
  isLocked?: boolean;
  /** For a scale in steps. Its ticks are then the edges of the classes, evenly spaced along the legend. */
  classes?: Classes;
  /** For a value-suppressing palette, the most certain first. That one is the same as `classes`. */
  tiers?: Tier[];
}

/** The style's settings for a scale, other than its ramp. */
export interface ScaleOptions {
  rule?: ScaleRule;
  palette?: PaletteId;
  isSuppressing?: boolean;
}
