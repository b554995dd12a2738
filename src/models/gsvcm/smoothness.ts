// The constraints Hγ = 0 that join the triangles' polynomials smoothly (Lai and Schumaker, 2007, theorem 2.28).
import { DisjointSets } from '../../geo/components';
import type { Mesh } from '../../geo/mesh/mesh';
import { computeBarycentric, getTriangleVertices } from '../../geo/mesh/plane';
import { dot, findIndicesWhere } from '../../numeric/matrix';
import { evaluateBasis, getBasisSize, indexOfPowers, listPowers, type Powers } from './bernstein';

/** The coefficients of a continuous spline. Those on a shared edge are one, which meets the conditions of order 0. */
export interface Net {
  degree: number;
  /** m, the coefficients of one triangle. */
  size: number;
  /** N, the distinct coefficients. */
  length: number;
  /** triangles × m: where each triangle's coefficients are among those. */
  indices: Int32Array;
}

/** One triangle's view of a shared edge v₂v₃: its corner off the edge, then v₂, then v₃. */
interface EdgeView {
  triangle: number;
  corners: number[];
}

function listSharedEdges({ opposites }: Mesh): [EdgeView, EdgeView][] {
  const createView = (side: number, steps: number[]): EdgeView => ({
    triangle: Math.floor(side / 3),
    corners: steps.map((step) => (side + step) % 3),
  });
  // The neighbour runs along the edge the other way.
  return findIndicesWhere(opposites.length, (side) => opposites[side] > side).map((side) => [
    createView(side, [2, 0, 1]),
    createView(opposites[side], [2, 1, 0]),
  ]);
}

/** The index, among all the triangles' coefficients, of the one with these powers of a view's corners. */
function getSlot({ triangle, corners }: EdgeView, powers: Powers, size: number): number {
  return triangle * size + indexOfPowers([0, 1, 2].map((corner) => powers[corners.indexOf(corner)]));
}

/** Numbers the sets from 0, in order of their first members. */
function labelSets(sets: DisjointSets, count: number): { labels: Int32Array; count: number } {
  const labels = new Int32Array(count);
  let labelCount = 0;
  for (let i = 0; i < count; i++)
    labels[i] = sets.findRoot(i) === i ? labelCount++ : labels[sets.findRoot(i)];
  return { labels, count: labelCount };
}

/** For each triangle, its part of the mesh. Parts share no edge. */
export function labelMeshParts(mesh: Mesh): { labels: Int32Array; count: number } {
  const triangles = mesh.triangles.length / 3;
  const sets = new DisjointSets(triangles);
  for (const [first, second] of listSharedEdges(mesh)) sets.join(first.triangle, second.triangle);
  return labelSets(sets, triangles);
}

export function buildNet(mesh: Mesh, degree: number): Net {
  const size = getBasisSize(degree);
  const slots = (size * mesh.triangles.length) / 3;
  const sets = new DisjointSets(slots);
  for (const [first, second] of listSharedEdges(mesh)) {
    for (let j = 0; j <= degree; j++) {
      const powers = [0, j, degree - j];
      sets.join(getSlot(first, powers, size), getSlot(second, powers, size));
    }
  }
  const { labels, count } = labelSets(sets, slots);
  return { degree, size, length: count, indices: labels };
}

/** The rows of H for the orders ρ = 1 to r, each of unit length: c′_ρjk = Σ c_α,j+β,k+δ B_αβδ(v₄). */
export function buildConstraints(mesh: Mesh, net: Net, smoothness: number): Float64Array[] {
  const { degree, size, indices } = net;
  const rows: Float64Array[] = [];
  for (const [first, second] of listSharedEdges(mesh)) {
    const farCorner = getTriangleVertices(mesh, second.triangle)[second.corners[0]];
    const weights = computeBarycentric(getTriangleVertices(mesh, first.triangle), farCorner);
    const inOrder = first.corners.map((corner) => weights[corner]);
    for (let order = 1; order <= smoothness; order++) {
      const factors = evaluateBasis(order, inOrder, new Float64Array(getBasisSize(order)));
      for (let j = 0, k = degree - order; k >= 0; j++, k--) {
        const row = new Float64Array(net.length);
        row[indices[getSlot(second, [order, j, k], size)]] = -1;
        listPowers(order).forEach(([alpha, beta, delta], i) => {
          row[indices[getSlot(first, [alpha, j + beta, k + delta], size)]] += factors[i];
        });
        const length = Math.sqrt(dot(row, row));
        rows.push(row.map((value) => value / length));
      }
    }
  }
  return rows;
}

/**
 * Schumaker's lower bound on the dimension J, which is close to it and needs no algebra. Each loop of triangles, round
 * a node or a hole, takes away a whole polynomial, but round a node the terms up to order r agree already.
 */
export function computeMinDimension(mesh: Mesh, degree: number, smoothness: number): number {
  const { triangles, opposites } = mesh;
  const [edges, parts] = [listSharedEdges(mesh).length, labelMeshParts(mesh).count];
  const loops = edges - triangles.length / 3 + parts;
  const interiorNodeCount = mesh.x.length - new Set(triangles.filter((_, side) => opposites[side] < 0)).size;
  const acrossEdges = edges * getBasisSize(degree - smoothness - 1);
  return (parts - loops) * getBasisSize(degree) + acrossEdges + interiorNodeCount * getBasisSize(smoothness);
}
