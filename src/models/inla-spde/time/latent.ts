// The latent model over time: its pattern, its prior and the plan of its solver.
import type { BarycentricLocations } from '../../../geo/mesh/mesh';
import { planArrowhead } from '../../../numeric/arrowhead/plan';
import { getFactorLength, type SolverPlan } from '../../../numeric/solver';
import { buildSparsePattern, type Pattern } from '../../../numeric/sparse/pattern';
import { analysePattern } from '../../../numeric/sparse/symbolic';
import { createFixedEffects } from '../effects';
import { getMeshAxes } from '../elements';
import {
  createObservedPart,
  forEachNeighbour,
  getPartStarts,
  type Latent,
  type Observations,
  type Parts,
  type Placement,
} from '../latent';
import { findPairSlots, type EffectBlock, type FieldBlock } from '../prior';
import { createDynamicPrior } from './diffusion';
import {
  countBlocks,
  getBlockWidth,
  getInvariantStart,
  getOffsetStart,
  getStepStart,
  type Layout,
} from './layout';
import { checkMemory } from './memory';

export type SolverChoice = 'auto' | 'arrowhead' | 'sparse';

/** Dissection can pay only when cuts across the map are smaller than a step's block: from about nodes^1.5 = this · steps². */
const DISSECTION_THRESHOLD = 100;

/** For each node, the latent entries of the site effects whose sites load on it. */
function listOffsetsByNode(layout: Layout, { located, sites }: Placement): Set<number>[] {
  const offsets = Array.from({ length: layout.nodes }, () => new Set<number>());
  if (layout.offsets > 0)
    located.nodes.forEach((node, corner) =>
      offsets[node].add(getOffsetStart(layout) + sites![Math.floor(corner / 3)]),
    );
  return offsets;
}

/**
 * The pattern of Qx, and of Aᵀ A for a row at any location and step. It is dense among the last step and the arrow, so
 * that the selected inverse also gives all that a forecast starts from.
 */
function createPatternOverTime(parts: Parts, placement: Placement): Pattern {
  const [layout, partStarts, { neighbours }] = [parts.time!, getPartStarts(parts), parts.fine.elements];
  const [width, arrow, last] = [
    getBlockWidth(layout),
    getInvariantStart(layout),
    getStepStart(layout, layout.steps - 1),
  ];
  const withinThree = Array.from({ length: layout.nodes }, (_, node) => {
    const reached = new Set([node]);
    for (let hop = 0; hop < 3; hop++)
      for (const near of [...reached]) forEachNeighbour(neighbours, near, (far) => reached.add(far));
    return reached;
  });
  const offsets = listOffsetsByNode(layout, placement);
  return buildSparsePattern(partStarts.end, (column, add) => {
    function addSpan(start: number, end: number): void {
      for (let row = start; row < end; row++) add(row);
    }
    if (column >= arrow) return addSpan(column, partStarts.end);
    const node = column % width;
    const [first, next] = [column - node, column - node + width];
    const isLevel = node === layout.nodes;
    if (isLevel || first === last) {
      addSpan(column, next);
      addSpan(arrow, partStarts.walk);
    }
    addSpan(partStarts.walk, partStarts.end);
    if (isLevel) return next < arrow ? add(next + node) : undefined;
    for (const near of withinThree[node]) add(first + near);
    for (const offset of offsets[node]) add(offset);
    addSpan(first + layout.nodes, next);
    forEachNeighbour(neighbours, node, (near) => {
      if (next < arrow) add(next + near);
      if (layout.hasInvariantField) add(arrow + near);
    });
  });
}

/** Nested dissection in space and time together. The level counts as lying at the first node. */
function createSparsePlan({ fine: { mesh, elements }, time }: Parts, pattern: Pattern): SolverPlan {
  const [width, entries] = [getBlockWidth(time!), new Float64Array(getInvariantStart(time!))];
  return analysePattern(pattern, [
    entries.map((_, entry) => Math.floor(entry / width)),
    ...getMeshAxes(mesh, elements.radius).map((axis) =>
      entries.map((_, entry) => axis[(entry % width) % axis.length]),
    ),
  ]);
}

function choosePlan(parts: Parts, pattern: Pattern, choice: SolverChoice): SolverPlan {
  if (choice === 'sparse') return createSparsePlan(parts, pattern);
  const [blocks, width] = [countBlocks(parts.time!), getBlockWidth(parts.time!)];
  const arrowhead = planArrowhead(pattern, blocks, width);
  if (choice === 'arrowhead' || width ** 1.5 < DISSECTION_THRESHOLD * blocks ** 2) return arrowhead;
  const sparse = createSparsePlan(parts, pattern);
  return sparse.operations < arrowhead.operations && getFactorLength(sparse) < getFactorLength(arrowhead)
    ? sparse
    : arrowhead;
}

function locateOffsets({ offsets }: Layout, { located, sites }: Placement): BarycentricLocations {
  const siteLocations = { nodes: new Int32Array(3 * offsets), weights: new Float64Array(3 * offsets) };
  sites!.forEach((site, row) => {
    siteLocations.nodes.set(located.nodes.subarray(3 * row, 3 * row + 3), 3 * site);
    siteLocations.weights.set(located.weights.subarray(3 * row, 3 * row + 3), 3 * site);
  });
  return siteLocations;
}

export function createLatentOverTime(
  parts: Parts,
  placement: Placement,
  observations: Observations,
  choice: SolverChoice,
): Latent {
  const [layout, { elements }] = [parts.time!, parts.fine];
  const first = getInvariantStart(layout);
  const pattern = createPatternOverTime(parts, placement);
  const symbolic = choosePlan(parts, pattern, choice);
  checkMemory(layout, getPartStarts(parts).end - getPartStarts(parts).walk, symbolic);
  const createInvariantBlock = (): FieldBlock => ({
    first,
    elements,
    pairSlots: findPairSlots(elements, first, pattern),
    range: 'lasting_range',
    sd: 'lasting_sd',
  });
  const createOffsetBlock = (): EffectBlock => ({
    ...createFixedEffects(layout.offsets, 1),
    first: getOffsetStart(layout),
    sd: 'offset_sd',
  });
  const observed = createObservedPart(parts, pattern, placement, observations);
  return {
    ...observed,
    effects: layout.offsets > 0 ? [createOffsetBlock(), ...observed.effects] : observed.effects,
    offsetLocations: layout.offsets > 0 ? locateOffsets(layout, placement) : undefined,
    symbolic,
    dynamic: createDynamicPrior(elements, countBlocks(layout), getBlockWidth(layout), pattern),
    fields: layout.hasInvariantField ? [createInvariantBlock()] : [],
  };
}
