// A mesh of triangles on the plane z = 1, or on a sphere about the origin. One set of formulas serves both.
import type { Points } from '../../numeric/matrix';
import { buildKdTree } from '../kd-tree';

export interface Vectors extends Points {
  z: Float64Array;
}

export interface Mesh extends Vectors {
  /**
   * Three node indices per triangle, anticlockwise. Half-edge i runs from `triangles[i]` to the triangle's next vertex.
   */
  triangles: Int32Array;
  /** For each half-edge, its twin in the neighbouring triangle, or −1 on the boundary. */
  opposites: Int32Array;
}

/** Three node indices and three barycentric weights for each point. Outside the mesh the weights are 0. */
export interface BarycentricLocations {
  nodes: Int32Array;
  weights: Float64Array;
}

/** A point whose barycentric weights are no more negative than this counts as inside the triangle. */
const INSIDE_TOLERANCE = 1e-9;

/** Returns the next half-edge of the same triangle. */
export function getNextHalfEdge(halfEdge: number): number {
  return halfEdge % 3 === 2 ? halfEdge - 2 : halfEdge + 1;
}

/** det(a, b, p), in a form that stays accurate when the three are close. Positive when p is to the left of a → b. */
function computeOrientation(
  { x, y, z }: Vectors,
  a: number,
  b: number,
  px: number,
  py: number,
  pz: number,
): number {
  const [ax, ay, az] = [x[a] - px, y[a] - py, z[a] - pz];
  const [bx, by, bz] = [x[b] - px, y[b] - py, z[b] - pz];
  return px * (ay * bz - az * by) + py * (az * bx - ax * bz) + pz * (ax * by - ay * bx);
}

function findOpposites(triangles: Int32Array, nodeCount: number): Int32Array {
  const lastOutgoing = new Int32Array(nodeCount).fill(-1);
  const previousOutgoing = triangles.map((node, halfEdge) => {
    const before = lastOutgoing[node];
    lastOutgoing[node] = halfEdge;
    return before;
  });
  return triangles.map((node, halfEdge) => {
    let other = lastOutgoing[triangles[getNextHalfEdge(halfEdge)]];
    while (other >= 0 && triangles[getNextHalfEdge(other)] !== node) other = previousOutgoing[other];
    return other;
  });
}

/** `vertexIndices` holds three node indices per triangle, in either winding order. */
export function createTriangleMesh(nodes: Vectors, vertexIndices: ArrayLike<number>): Mesh {
  const triangles = Int32Array.from(vertexIndices);
  for (let first = 0; first < triangles.length; first += 3) {
    const [a, b, c] = triangles.subarray(first, first + 3);
    if (computeOrientation(nodes, a, b, nodes.x[c], nodes.y[c], nodes.z[c]) < 0) triangles.set([b, a], first);
  }
  return { ...nodes, triangles, opposites: findOpposites(triangles, nodes.x.length) };
}

/** Returns the two node indices of each undirected edge, as a flat array. */
export function listMeshEdges({ triangles, opposites }: Mesh): Int32Array {
  const halfEdges = opposites
    .map((_, halfEdge) => halfEdge)
    .filter((halfEdge) => opposites[halfEdge] < halfEdge);
  return new Int32Array(2 * halfEdges.length).map(
    (_, end) => triangles[end % 2 ? getNextHalfEdge(halfEdges[end >> 1]) : halfEdges[end >> 1]],
  );
}

/** Locates each point by walking from the triangle of a nearby one. On a Delaunay mesh the walk always terminates. */
export function locateInMesh(mesh: Mesh, points: Vectors): BarycentricLocations {
  const { triangles, opposites } = mesh;
  const nodes = new Int32Array(3 * points.x.length);
  const weights = new Float64Array(nodes.length);
  const orientations = new Float64Array(3);
  let first = 0;
  for (const pointIndex of buildKdTree(points).order) {
    for (let step = 0; step < triangles.length; step++) {
      for (let k = 0; k < 3; k++)
        orientations[k] = computeOrientation(
          mesh,
          triangles[first + k],
          triangles[getNextHalfEdge(first + k)],
          points.x[pointIndex],
          points.y[pointIndex],
          points.z[pointIndex],
        );
      const total = orientations[0] + orientations[1] + orientations[2];
      let [exit, isInside] = [-1, true];
      for (let k = 0; k < 3; k++) {
        if (orientations[k] >= -INSIDE_TOLERANCE * Math.abs(total)) continue;
        isInside = false;
        if (opposites[first + k] >= 0 && (exit < 0 || orientations[k] < orientations[exit])) exit = k;
      }
      for (let k = 0; k < 3 && isInside; k++) {
        nodes[3 * pointIndex + k] = triangles[first + k];
        weights[3 * pointIndex + k] = orientations[(k + 1) % 3] / total;
      }
      if (exit < 0) break;
      first = opposites[first + exit] - (opposites[first + exit] % 3);
    }
  }
  return { nodes, weights };
}
