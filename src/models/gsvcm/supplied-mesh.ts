// A mesh that the user made elsewhere, and loaded as a region in which every polygon is a triangle.
import { InputError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { listMeshEdges, type Mesh } from '../../geo/mesh/mesh';
import {
  measureVertexAngle,
  computeBarycentric,
  getTriangleVertices,
  measurePlanarDistance,
  getHalfEdgeEnds,
  createPlanarMesh,
  doSegmentsCross,
} from '../../geo/mesh/plane';
import { transformPolygons, type Polygon, type Position } from '../../geo/polygon';
import type { ModelData } from '../contract';
import type { Domain } from './domain';
import { listDrawnLayers, fitChartTransform, toChart } from './outline';

const MAX_TRIANGLES = 600;
/** A region's edges come cut into short steps, which a projection bends by less than this many radians. */
const ANGLE_TOLERANCE = 0.02;
/** The tolerance for coincident points, as a fraction of the extent or of a triangle. */
const POINT_TOLERANCE = 1e-7;

function createMeshError(cause: string): InputError {
  return new InputError(
    `The regions are not a mesh: ${cause}. Load a file of triangles that meet corner to corner, as a region that ` +
      'bounds the surface, or set mesh to auto.',
  );
}

function getTriangleCorners([ring, ...holes]: Polygon): Position[] {
  const corners = ring
    .slice(0, -1)
    .filter(
      (corner, i) =>
        measureVertexAngle(corner, ring.at(i === 0 ? -2 : i - 1)!, ring[i + 1]) < Math.PI - ANGLE_TOLERANCE,
    );
  if (corners.length !== 3 || holes.length > 0) throw createMeshError('some polygon is not a triangle');
  return corners;
}

/** No node lies in or on a triangle but at its corners, no edges cross, and no triangle is given twice. */
function isConforming(mesh: Mesh, nodes: Position[]): boolean {
  const sides = Array.from(mesh.triangles, (_, side) => getHalfEdgeEnds(mesh, side));
  for (let triangle = 0; 3 * triangle < sides.length; triangle++) {
    const corners = getTriangleVertices(mesh, triangle);
    const held = nodes.filter((node) => Math.min(...computeBarycentric(corners, node)) > -POINT_TOLERANCE);
    if (held.length !== 3) return false;
  }
  const ends = listMeshEdges(mesh);
  const edges = Array.from({ length: ends.length / 2 }, (_, i) => [
    nodes[ends[2 * i]],
    nodes[ends[2 * i + 1]],
  ]);
  if (edges.some(([a, b]) => edges.some(([c, d]) => doSegmentsCross(a, b, c, d)))) return false;
  return new Set(sides.map(String)).size === sides.length;
}

export function buildSuppliedDomain(data: ModelData): Domain {
  const [polygons] = listDrawnLayers(data);
  if (!polygons) throw createMeshError('there are none');
  if (polygons.length > MAX_TRIANGLES)
    throw new InputError(
      `A mesh may have ${MAX_TRIANGLES} triangles, and the regions hold ${formatNumber(polygons.length)} polygons. Make a coarser one.`,
    );
  const transform = fitChartTransform(polygons);
  const nodes: Position[] = [];
  const corners = transformPolygons(polygons, (x, y) => toChart(transform, x, y))
    .flatMap(getTriangleCorners)
    .map((corner) => {
      const existingIndex = nodes.findIndex((node) => measurePlanarDistance(node, corner) < POINT_TOLERANCE);
      return existingIndex >= 0 ? existingIndex : nodes.push(corner) - 1;
    });
  const mesh = createPlanarMesh(nodes, corners);
  if (!isConforming(mesh, nodes))
    throw createMeshError('some triangles overlap, or a corner lies on another’s side');
  return { ...transform, mesh, notices: [] };
}
