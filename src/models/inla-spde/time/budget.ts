// How many nodes a mesh over time may have. Time goes as nodes³ × steps, and memory as nodes² × steps. The
// declaration imports this file, so it must import no solver.
import type { DataSize } from '../../contract';
import { countBlocks, getBlockWidth, type Layout } from './layout';

export const MIN_SITES = 3;
export const MAX_NODES_OVER_TIME = 2500;
export const MAX_BYTES = 1.5e9;
const TARGET_BYTES = 1e9;

/** The operation budget of one factorisation, for an automatic mesh. Non-Gaussian data need several for each θ. */
const TARGET_FLOPS = { gaussian: 1.2e10, others: 6e9 };
/** With fewer nodes, the outer band would have nearly all of them. */
const MIN_NODES = 60;
const NODES_PER_SITE = 3;
/** Where sites are observed rarely, a step's map depends on the rows of about this many steps. */
const EFFECTIVE_STEPS = 5;
const MAX_AUTOMATIC_NODES = 1000;
/** Sites get joint effects by default up to `max`, if that leaves the mesh `minNodeFraction` of its nodes. */
const OFFSETS = { max: 600, minNodeFraction: 0.75 };
/** A node is linked to about this many later entries, and each link has this many bytes in values and indices. */
const PATTERN = { links: 40, bytes: 80 };

function getShape(layout: Layout, effects: number): { blocks: number; width: number; tip: number } {
  return {
    blocks: countBlocks(layout),
    width: getBlockWidth(layout),
    tip: effects + layout.offsets + (layout.hasInvariantField ? layout.nodes : 0),
  };
}

/** The operations of one arrowhead factorisation. A test holds it equal to the count in the solver's plan. */
export function countFactorFlops(layout: Layout, effects: number): number {
  const { blocks, width, tip } = getShape(layout, effects);
  const beneath = width + tip;
  return blocks * (width ** 3 / 3 + width * beneath * (width + beneath)) + tip ** 3 / 3;
}

/** The entries that the arrowhead solver stores. A test holds it equal to the count in the solver's plan. */
export function countFactorEntries(layout: Layout, effects: number): number {
  const { blocks, width, tip } = getShape(layout, effects);
  return blocks * (2 * width + tip) * width + tip ** 2;
}

/** `effects` counts the walk's bins and the fixed effects. `factorEntries` defaults to the arrowhead solver's. */
export function estimateBytes(
  layout: Layout,
  effects: number,
  factorEntries = countFactorEntries(layout, effects),
): number {
  const shape = getShape(layout, effects);
  const links =
    shape.blocks * shape.width * (PATTERN.links + effects + (4 * layout.offsets) / layout.nodes) +
    (shape.width + shape.tip) ** 2 / 2;
  return 8 * factorEntries + PATTERN.bytes * links;
}

/** The layout with every component, and as many nodes as are useful and within the budget. */
function findAffordableLayout(
  steps: number,
  sites: number,
  offsets: number,
  operations = TARGET_FLOPS.gaussian,
): Layout {
  const nodes = Math.floor(Math.min(MIN_NODES + NODES_PER_SITE * sites, MAX_AUTOMATIC_NODES));
  const layout = { steps, nodes, offsets, hasLevel: true, hasInvariantField: true };
  const isTooLarge = (): boolean =>
    countFactorFlops(layout, 1) > operations || estimateBytes(layout, 1) > TARGET_BYTES;
  while (layout.nodes > MIN_NODES && isTooLarge()) layout.nodes--;
  return layout;
}

export function canAffordOffsets(steps: number, sites: number): boolean {
  if (sites > OFFSETS.max) return false;
  const joint = findAffordableLayout(steps, sites, sites);
  return (
    joint.nodes >= OFFSETS.minNodeFraction * findAffordableLayout(steps, sites, 0).nodes &&
    estimateBytes(joint, 1) <= TARGET_BYTES
  );
}

/**
 * The layout that an automatic mesh is sized for. It does not depend on which components are on, so that fits can be
 * compared.
 */
export function chooseDefaultLayout(steps: number, sites: number, rows: number, isGaussian: boolean): Layout {
  const offsets = canAffordOffsets(steps, sites) ? sites : 0;
  const effectiveSites = Math.min(sites, (EFFECTIVE_STEPS * rows) / steps);
  return findAffordableLayout(
    steps,
    effectiveSites,
    offsets,
    isGaussian ? TARGET_FLOPS.gaussian : TARGET_FLOPS.others,
  );
}

/** Whether a fit with an automatic mesh stays within the memory limit. */
export function canFitOverTime({ steps, sites, rows, predictors }: DataSize, isGaussian: boolean): boolean {
  const layout = chooseDefaultLayout(steps, sites, rows, isGaussian);
  return sites >= MIN_SITES && estimateBytes(layout, 1 + predictors) <= MAX_BYTES;
}

/** The approximate time of a fit with the defaults, to observations at stations. */
export function estimateSecondsOverTime(rows: number, steps: number): number {
  const layout = chooseDefaultLayout(steps, rows / steps, rows, true);
  return 1 + rows / 20_000 + countFactorFlops(layout, 1) / 8e8 + estimateBytes(layout, 1) / 5e7;
}
