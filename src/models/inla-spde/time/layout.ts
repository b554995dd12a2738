// The layout of the latent vector over time: a block for each step, of the field's nodes and then the level, and after
// the blocks the time-invariant field, the site effects ("offsets"), the walk and the fixed effects.

export interface Layout {
  /** The number of steps up to the last observation. */
  steps: number;
  nodes: number;
  hasLevel: boolean;
  hasInvariantField: boolean;
  /** The number of sites with a random effect: all or none. */
  offsets: number;
  /**
   * In place of those: separately estimated site effects, as the covariate of one more fixed effect, which comes last.
   */
  siteEffects?: Float64Array;
}

/**
 * An empty block lies before the first step and after the last. The end blocks of (B.0.4) are stationary only where the
 * steps are short against the range in time; otherwise they have up to twice the variance of the others.
 */
const MARGIN = 1;

export function countBlocks({ steps }: Layout): number {
  return steps + 2 * MARGIN;
}

export function getBlockWidth({ nodes, hasLevel }: Layout): number {
  return nodes + Number(hasLevel);
}

export function getStepStart(layout: Layout, step: number): number {
  return (step + MARGIN) * getBlockWidth(layout);
}

export function getInvariantStart(layout: Layout): number {
  return countBlocks(layout) * getBlockWidth(layout);
}

export function getOffsetStart(layout: Layout): number {
  return getInvariantStart(layout) + (layout.hasInvariantField ? layout.nodes : 0);
}
