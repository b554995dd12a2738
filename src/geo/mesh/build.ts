// Builds a mesh with nodes at the sites. It is fine in the manifold's inner zone, and coarsens with distance from it.
import { concatenate, type Points } from '../../numeric/matrix';
import { buildKdTree } from '../kd-tree';
import { createNeighbourSearch } from '../neighbours';
import { quantiseCoordinate, type Manifold } from './manifold';
import { createTriangleMesh, type Mesh } from './mesh';
import { refineDisc, type Disc, type Triangulation } from './refine';

/** Lengths in the manifold's units. */
export interface MeshSizes {
  /** The longest edge within the zone. */
  edge: number;
  /** Sites closer than this share a node. */
  merge: number;
  /** How far a planar mesh extends beyond the zone. A spherical mesh covers the whole sphere. */
  band: number;
}

/** How the mesh coarsens beyond the zone. */
export interface Grading {
  /** The maximum edge length grows by this fraction of the distance from the zone. */
  growth: number;
  /** No edge is longer than this fraction of the outer boundary's radius, or of the sphere's. */
  longest: number;
  /** The initial number of nodes on a planar mesh's outer boundary. */
  rimNodes: number;
}

const DEFAULT_GRADING: Grading = { growth: 0.5, longest: 0.3, rimNodes: 24 };
/** The chart is sheared a little while it is triangulated, so that all the squares of a raster split the same way. */
const SHEAR = 0.02;
/** The spacing of the lattice that fills the gaps between sites, as a fraction of the maximum edge length. */
const FILLER_SPACING = 0.85;
/** The number of nodes around the antipode, to which they are joined to close the sphere. */
const POLAR_NODES = 8;

/** Thins the sites from west to east, dropping those within `mergeDistance` of a retained one or beyond `maxRadius`. */
function mergeSites(sites: Points, mergeDistance: number, { getScale }: Manifold, maxRadius: number): Points {
  const [x, y] = [sites.x.map(quantiseCoordinate), sites.y.map(quantiseCoordinate)];
  const tree = buildKdTree({ x, y });
  const search = createNeighbourSearch(tree);
  const isMerged = new Uint8Array(x.length);
  const order = tree.order.slice().sort((a, b) => x[a] - x[b] || y[a] - y[b]);
  const retained = order.filter((site) => {
    if (isMerged[site] || Math.hypot(x[site], y[site]) > maxRadius) return false;
    search.gather(x[site], y[site], -1, (mergeDistance * getScale(x[site], y[site])) ** 2);
    for (let i = 0; i < search.matchCount; i++) isMerged[tree.order[search.positions[i]]] = 1;
    return true;
  });
  return {
    x: Float64Array.from(retained, (site) => x[site]),
    y: Float64Array.from(retained, (site) => y[site]),
  };
}

/** Returns the nodes of an equilateral lattice over the planar zone that are not near a site. */
function createFillerNodes(sites: Points, spacing: number, manifold: Manifold): [number, number][] {
  const search = sites.x.length > 0 ? createNeighbourSearch(buildKdTree(sites)) : undefined;
  const [rowSpacing, steps] = [(spacing * Math.sqrt(3)) / 2, Math.ceil(0.65 / spacing)];
  const nodes: [number, number][] = [];
  for (let row = -steps; row <= steps; row++) {
    for (let column = -steps; column <= steps; column++) {
      const [x, y] = [(column + (row & 1) / 2) * spacing, row * rowSpacing];
      if (manifold.measureZoneDistance(x, y) > 0) continue;
      search?.gather(x, y, -1, (0.6 * spacing) ** 2);
      if (!search?.matchCount) nodes.push([x, y]);
    }
  }
  return nodes;
}

function createDisc(
  manifold: Manifold,
  { edge, band }: MeshSizes,
  { growth, longest, rimNodes }: Grading,
): Disc {
  const { radius: sphereRadius, measureZoneDistance, getScale } = manifold;
  // The zone lies within slightly more than half the extent of the centre.
  const boundaryRadius = 0.53 + band;
  const getMaxEdgeAtDistance = (distance: number): number =>
    Math.min(edge + growth * distance, longest * (sphereRadius < Infinity ? sphereRadius : boundaryRadius));
  const getMaxEdge = (x: number, y: number): number =>
    getMaxEdgeAtDistance(measureZoneDistance(x - SHEAR * y, y)) * getScale(x, y) * (1 - SHEAR / 2);
  const minEdgeLimit = getMaxEdgeAtDistance(0) * (1 - SHEAR / 2);
  if (sphereRadius === Infinity) return { radius: boundaryRadius, getMaxEdge, minEdgeLimit, rimNodes };
  const fromAntipode = (0.7 * getMaxEdgeAtDistance(measureZoneDistance(Infinity, 0))) / sphereRadius;
  return {
    radius: (2 * sphereRadius) / Math.tan(fromAntipode / 2),
    getMaxEdge,
    minEdgeLimit,
    rimNodes: POLAR_NODES,
  };
}

function liftToManifold({ coordinates, triangles, rimNodes }: Triangulation, manifold: Manifold): Mesh {
  const y = coordinates.filter((_, i) => i % 2 === 1);
  const nodes = manifold.toVectors({ x: y.map((north, i) => coordinates[2 * i] - SHEAR * north), y });
  if (manifold.radius === Infinity) return createTriangleMesh(nodes, triangles);
  const [antipode, firstBoundaryNode] = [y.length, y.length - rimNodes];
  const cap = Array.from({ length: rimNodes }, (_, i) => [
    antipode,
    firstBoundaryNode + i,
    firstBoundaryNode + ((i + 1) % rimNodes),
  ]);
  const appendValue = (values: Float64Array, last: number): Float64Array =>
    concatenate([values, Float64Array.of(last)]);
  return createTriangleMesh(
    { x: appendValue(nodes.x, 0), y: appendValue(nodes.y, 0), z: appendValue(nodes.z, -manifold.radius) },
    [...triangles, ...cap.flat()],
  );
}

/** Returns a lower bound on the node count of a mesh whose edges in the zone are at most `edge` long. */
export function estimateMinNodeCount({ area }: Manifold, edge: number): number {
  return area / edge ** 2;
}

/**
 * `sites` are in the manifold's chart, and may be empty. Returns undefined if the mesh would exceed `maxNodes` nodes.
 */
export async function buildMesh(
  sites: Points,
  manifold: Manifold,
  sizes: MeshSizes,
  maxNodes: number,
  checkpoint: () => Promise<void>,
  grading = DEFAULT_GRADING,
): Promise<Mesh | undefined> {
  if (estimateMinNodeCount(manifold, sizes.edge) > maxNodes) return undefined;
  const disc = createDisc(manifold, sizes, grading);
  const isPlane = manifold.radius === Infinity;
  const merged =
    sites.x.length > 0
      ? mergeSites(sites, sizes.merge, manifold, isPlane ? Infinity : disc.radius / 2)
      : sites;
  const seeds = [
    ...Array.from(merged.x, (x, i) => [x, merged.y[i]]),
    ...(isPlane ? createFillerNodes(merged, FILLER_SPACING * sizes.edge, manifold) : []),
  ];
  const triangulation = await refineDisc(
    (seeds.length > 0 ? seeds : [[0, 0]]).flatMap(([x, y]) => [x + SHEAR * y, y]),
    disc,
    maxNodes,
    checkpoint,
  );
  return triangulation && liftToManifold(triangulation, manifold);
}
