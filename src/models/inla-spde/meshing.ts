// Chooses the sizes of the mesh that the user left on "auto", and builds it.
import { ModelLimitError } from '../../base/errors';
import { formatCount } from '../../base/format';
import { buildKdTree } from '../../geo/kd-tree';
import { buildMesh, estimateMinNodeCount, type Grading, type MeshSizes } from '../../geo/mesh/build';
import { listMeshEdges, type Mesh } from '../../geo/mesh/mesh';
import { findNearestNeighbours } from '../../geo/neighbours';
import { pickPoints } from '../../numeric/matrix';
import { clamp, quantile, range } from '../../numeric/statistics';
import type { Context, ModelData } from '../contract';
import { getFixedValue } from '../parameters';
import type { Overlay } from '../result';
import { listIndices, splitIntoSpans } from '../shared/chunks';
import { sortRowsByLocation } from '../shared/gp/problem';
import type { InlaSettings } from './parameters';
import { createManifold, roundCoarsely, type Setup } from './setup';
import { chooseDefaultLayout, MAX_NODES_OVER_TIME } from './time/budget';

export interface SizedMesh {
  mesh: Mesh;
  sizes: MeshSizes;
  overlay: Overlay;
}

const MAX_NODES = 400_000;
/** Automatic sizes keep within these. Other data need several factorisations for each θ, and more θ. */
const NODE_BUDGET = { gaussian: 200_000, others: 15_000 };
/** The approximate number of nodes to spread over the data's area. */
const PLANNED = { min: 1500, perRow: 2.5 };
/** In units of the data's extent. */
const MAX_EDGE = 1 / 16;
const MIN_MERGE = 2 ** -19;
const COARSENING = 2 ** 0.25;
/** Over time the cost goes as the cube of the nodes, so their budget is approached in smaller steps. */
const COARSENING_OVER_TIME = 2 ** (1 / 16);
/** Over time, the outer band is graded more steeply, which spends fewer nodes on it. */
const STEEP_GRADING: Grading = { growth: 1, longest: 0.7, rimNodes: 12 };
const NEIGHBOURS = 6;
const MAX_PROBES = 1000;

/** The side of the square that a row typically occupies, among its neighbours. */
function estimateSpacing({ data, locations, manifold }: Setup): number {
  // Distinct sites come from west to east already.
  const order = data.steps ? listIndices({ start: 0, end: locations.x.length }) : sortRowsByLocation(data);
  const probes = splitIntoSpans(order.length, Math.ceil(order.length / MAX_PROBES)).map(
    ({ start }) => order[start],
  );
  const count = Math.min(NEIGHBOURS, order.length - 1);
  const { distances } = findNearestNeighbours(
    buildKdTree(locations),
    pickPoints(locations, probes),
    count + 1,
  );
  const radii = distances.filter((distance, i) => i % (count + 1) === count && distance > 0).sort();
  return radii.length > 0
    ? (quantile(radii, 0.5) * Math.sqrt(Math.PI / count)) / manifold.extent
    : 1 / Math.sqrt(order.length);
}

/**
 * The data resolve the field down to the length ℓ at which its spectrum meets the noise's, where
 * ℓ⁴ = noise² · spacing² / (4π κ² sd²). Edges should follow that, and be no more than a fifth of the range.
 */
function chooseDefaultSizes(setup: Setup, maxNodes: number): MeshSizes {
  const { pilot, manifold, locations } = setup;
  const spacing = estimateSpacing(setup);
  const resolved = Math.sqrt((pilot.noise * spacing * pilot.range) / (pilot.sd * Math.sqrt(32 * Math.PI)));
  const idealEdge = Math.min(pilot.range / 5, 1.5 * resolved, MAX_EDGE);
  // In a large table no edge need be shorter than the rows are apart, or a raster's cells would all be split.
  const amongRows = spacing * Math.min(1, Math.sqrt(locations.x.length / PLANNED.min));
  const affordable =
    1.5 *
    Math.max(
      amongRows,
      Math.sqrt(manifold.area / clamp(PLANNED.perRow * locations.x.length, PLANNED.min, maxNodes)),
    );
  const edge = COARSENING ** Math.ceil(4 * Math.log2(Math.max(idealEdge, affordable)));
  const merge = roundCoarsely(clamp(Math.max(idealEdge / 2, spacing / 3), MIN_MERGE, edge / 2));
  return { edge, merge, band: clamp(pilot.range, 4 * edge, 1) };
}

function createMeshOverlay(mesh: Mesh, { manifold, sites }: Setup, { band }: MeshSizes): Overlay {
  const ends = listMeshEdges(mesh);
  if (manifold.radius === Infinity)
    return { label: 'Mesh', mark: 'links', nodes: manifold.toFrame(mesh), ends };
  // The far side of the sphere may lie outside the domain of the data's projection.
  const farthest =
    Math.acos(range(manifold.toVectors(sites).z)[0] / manifold.radius) + band / manifold.radius;
  const lowest = manifold.radius * Math.cos(Math.min(farthest, 0.97 * Math.PI));
  return {
    label: 'Mesh',
    mark: 'links',
    nodes: manifold.toFrame(mesh),
    ends: ends.filter((end, i) => Math.min(mesh.z[end], mesh.z[ends[i ^ 1]]) > lowest),
  };
}

function getNodeBudget({ data: { timeline }, locations, observations }: Setup): number {
  const isGaussian = observations.family === 'gaussian';
  if (timeline)
    return chooseDefaultLayout(timeline.count, locations.x.length, observations.y.length, isGaussian).nodes;
  return isGaussian ? NODE_BUDGET.gaussian : NODE_BUDGET.others;
}

function getMaxNodes({ steps }: ModelData): number {
  return steps ? MAX_NODES_OVER_TIME : MAX_NODES;
}

function createNodeLimitError(data: ModelData): ModelLimitError {
  return new ModelLimitError(
    `That mesh would have more than ${formatCount(getMaxNodes(data), 'node')}${data.steps ? ', the limit over time' : ''}. Increase edge or merge, or set them to auto.`,
  );
}

/** Rejects an edge that is too short for the domain, before the pilot fit. */
export function checkEdge(data: ModelData, settings: InlaSettings): void {
  const edge = getFixedValue(settings.edge);
  if (!edge) return;
  const manifold = createManifold(data, settings.surface);
  if (estimateMinNodeCount(manifold, edge / manifold.extent) > getMaxNodes(data))
    throw createNodeLimitError(data);
}

export async function buildSizedMesh(
  setup: Setup,
  settings: Pick<InlaSettings, 'edge' | 'merge' | 'band'>,
  context: Context,
  budget = getNodeBudget(setup),
): Promise<SizedMesh> {
  const { manifold, sites, data } = setup;
  const coarsening = data.steps ? COARSENING_OVER_TIME : COARSENING;
  const [edge, merge, band] = [settings.edge, settings.merge, settings.band].map(
    (value) => getFixedValue(value) && getFixedValue(value)! / manifold.extent,
  );
  const defaults = chooseDefaultSizes(setup, budget);
  const isAuto = edge === undefined && merge === undefined;
  context.progress('Building the mesh');
  for (let growth = 1; ; growth *= coarsening) {
    const maxEdge =
      edge ?? Math.max(defaults.edge, 2 * growth * defaults.merge, (growth * defaults.edge) / 2);
    // An edge longer than the default is meant to give fewer nodes, so the merge distance grows in proportion.
    const sizes = {
      edge: maxEdge,
      merge: Math.max(
        MIN_MERGE,
        merge ?? (edge === undefined ? growth * defaults.merge : (edge * defaults.merge) / defaults.edge),
      ),
      band: band ?? defaults.band,
    };
    // A small budget may be infeasible: a sphere or a wide band needs its nodes however long the edge.
    const isBudgeted =
      isAuto && (!data.steps || maxEdge < STEEP_GRADING.longest * Math.min(0.5, manifold.radius));
    const mesh = await buildMesh(
      sites,
      manifold,
      sizes,
      isBudgeted ? budget : getMaxNodes(data),
      context.checkpoint,
      data.steps && STEEP_GRADING,
    );
    if (mesh) return { mesh, sizes, overlay: createMeshOverlay(mesh, setup, sizes) };
    if (!isBudgeted) throw createNodeLimitError(data);
  }
}

/** For the long field: no nodes at the sites, and wide enough to hold the fine mesh. */
export async function buildCoarseMesh(
  { manifold }: Setup,
  fine: MeshSizes,
  context: Context,
): Promise<{ mesh: Mesh; edge: number }> {
  const edge = Math.max(4 * fine.edge, Math.sqrt(manifold.area) / 60);
  const none = { x: new Float64Array(), y: new Float64Array() };
  return {
    mesh: (await buildMesh(
      none,
      manifold,
      { edge, merge: 0, band: 1.1 * fine.band + 0.5 },
      MAX_NODES,
      context.checkpoint,
    ))!,
    edge,
  };
}
