// The committee's prediction, for inputs of any dimension.
import { splitIntoBalancedGroups } from '../../numeric/k-means';
import { scatter, type Matrix } from '../../numeric/matrix';
import type { Context } from '../contract';
import { joinSpans, splitIntoSpans } from '../shared/chunks';
import { assignLocations, computeCorrelationRadius, type Assignment } from './assignment';
import { computeBoundingBox, createIndexRange, pickColumns, type Block, type Box } from './blocks';
import { factorExpert, getProductWidth, type SharedInputs } from './expert';
import { applyRule, RULES, type Fused, type RuleName } from './fusion';
import { scaleToRanges, type Kernel } from './kernel';
import { predictExperts } from './requests';

export interface Committee {
  kernel: Kernel;
  /** D_c, D_2, … D_M */
  blocks: Block[];
  /** The number of local experts (3 onwards) used at each location; Infinity for all. */
  neighbours: number;
  /** Use the CPU even if the GPU is selected. */
  isCpuOnly?: boolean;
}

/** D_c and D_2 contribute at every location. */
const FIRST_LOCAL = 2;
/** Larger requests are split across workers, each of which factors the expert again. */
const MAX_REQUEST_LOCATIONS = 4096;
/** Locations are processed in chunks, so that at most this many numbers await fusion. */
const MAX_BUFFERED_VALUES = 4e6;

/** Applies the rules of one family of experts, M_+i or the plain ones, which share the experts' predictions. */
async function fuseFamily(
  { kernel, blocks, isCpuOnly }: Committee,
  locations: Matrix,
  assignments: Assignment[],
  names: RuleName[],
  context: Context,
  label?: string,
): Promise<Fused[]> {
  if (names.length === 0) return [];
  const { usesCommunicationSet } = RULES[names[0]];
  const common: SharedInputs = { kernel, isCpuOnly };
  if (usesCommunicationSet)
    common.communication = { block: blocks[0], factor: factorExpert({ kernel }, blocks[0]).factor };

  const calls = assignments
    .flatMap((assignment, expert) =>
      splitIntoSpans(assignment.locations.length, MAX_REQUEST_LOCATIONS).map(({ start, end }) => ({
        expert,
        locations: assignment.locations.slice(start, end),
        tapers: assignment.tapers.slice(start, end),
      })),
    )
    .filter(({ expert }) => expert > 0 || !usesCommunicationSet);
  const requests = calls.map((call) => ({
    block: blocks[call.expert],
    locations: pickColumns(locations, call.locations),
  }));
  const products = await predictExperts(common, requests, context, label);
  const predictions = calls.map((call, i) => ({ ...call, products: products[i] }));
  const fusionInput = {
    experts: blocks.length,
    noise: kernel.noise,
    locations: locations.columns,
    predictions,
  };
  return names.map((name) => applyRule(RULES[name], fusionInput));
}

async function fuseChunk(
  committee: Committee,
  boxes: Box[],
  locations: Matrix,
  names: RuleName[],
  context: Context,
  label?: string,
): Promise<Fused[]> {
  const { kernel, neighbours } = committee;
  const globalAssignment = {
    locations: [...createIndexRange(locations.columns)],
    tapers: new Array<number>(locations.columns).fill(1),
  };
  const assignments = [
    globalAssignment,
    globalAssignment,
    ...assignLocations(scaleToRanges(locations, kernel), boxes, neighbours, computeCorrelationRadius(kernel)),
  ];
  const fusedByRule = new Map<RuleName, Fused>();
  for (const usesCommunicationSet of [true, false]) {
    const family = names.filter((name) => RULES[name].usesCommunicationSet === usesCommunicationSet);
    (await fuseFamily(committee, locations, assignments, family, context, label)).forEach((fused, i) =>
      fusedByRule.set(family[i], fused),
    );
  }
  return names.map((name) => fusedByRule.get(name)!);
}

/** Concatenates the chunks, and restores the requested order of their locations. */
function restoreOrder(parts: Fused[], chunks: Int32Array[]): Fused {
  const order = chunks.flatMap((chunk) => [...chunk]);
  const restore = (values: Float64Array): Float64Array => scatter(values, order, order.length);
  const { means, ...layers } = joinSpans(parts);
  const restored = Object.entries(layers).map(([name, values]) => [name, restore(values)]);
  return { ...Object.fromEntries(restored), means: means.map(restore) };
}

/** Each rule's prediction at `locations` (dimensions × count), in the order of `names`. */
export async function fuseExperts(
  committee: Committee,
  locations: Matrix,
  names: RuleName[],
  context: Context,
  label?: string,
): Promise<Fused[]> {
  const { kernel, blocks, neighbours } = committee;
  const boxes = blocks
    .slice(FIRST_LOCAL)
    .map(({ sites }) => computeBoundingBox(scaleToRanges(sites, kernel)));
  const valuesPerLocation =
    (1 + Math.min(neighbours, boxes.length)) * getProductWidth(blocks[0].rightHandSides.rows);
  const chunkCount = Math.ceil((locations.columns * valuesPerLocation) / MAX_BUFFERED_VALUES);
  const chunks = splitIntoBalancedGroups(locations, createIndexRange(locations.columns), chunkCount);
  const parts: Fused[][] = [];
  for (const [i, chunk] of chunks.entries()) {
    const step = label && chunkCount > 1 ? `${label}, part ${i + 1} of ${chunkCount}` : label;
    parts.push(await fuseChunk(committee, boxes, pickColumns(locations, chunk), names, context, step));
  }
  return names.map((_, rule) =>
    restoreOrder(
      parts.map((part) => part[rule]),
      chunks,
    ),
  );
}
