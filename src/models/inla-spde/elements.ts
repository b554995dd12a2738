// Linear finite elements on a mesh (Lindgren, Rue and Lindström, 2011): the lumped mass C and the stiffness G.
import { getNextHalfEdge, type Mesh } from '../../geo/mesh/mesh';
import {
  expandToFullPattern,
  buildSparsePattern,
  findSlot,
  type FullPattern,
  type Pattern,
} from '../../numeric/sparse/pattern';
import { analysePattern, type SymbolicFactor } from '../../numeric/sparse/symbolic';

export interface Elements {
  /** Links each node to those with which it shares an edge. */
  pattern: Pattern;
  neighbours: FullPattern;
  symbolic: SymbolicFactor;
  mass: Float64Array;
  /** ∫ ∇φᵢᵀ H ∇φⱼ for H = I, [[1, 0], [0, −1]] and [[0, 1], [1, 0]]. The last two hold on the plane only. */
  stiffness: Float64Array[];
  /** The radius of the sphere; Infinity for the plane. */
  radius: number;
}

/** The sphere's spectrum is summed this far, and integrated from there on. */
const DEGREES_SUMMED = 500;

/** A Matérn field's variance when γ = 1: 1 / (4π κ²), or on the unit sphere Σ (2k + 1) / (4π (κ² + k (k + 1))²). */
export function computeUnitVariance(kappa2: number, radius: number): number {
  if (radius === Infinity) return 1 / (4 * Math.PI * kappa2);
  const scaled = kappa2 * radius ** 2;
  let sum = 1 / (scaled + DEGREES_SUMMED ** 2);
  for (let k = 0; k < DEGREES_SUMMED; k++) sum += (2 * k + 1) / (scaled + k * (k + 1)) ** 2;
  return (sum * radius ** 2) / (4 * Math.PI);
}

/** The coordinates that the mesh extends along. */
export function getMeshAxes({ x, y, z }: Mesh, radius: number): Float64Array[] {
  return radius === Infinity ? [x, y] : [x, y, z];
}

function createEdgePattern({ x, triangles }: Mesh): Pattern {
  const linked = Array.from(x, (): number[] => []);
  triangles.forEach((node, halfEdge) => {
    const other = triangles[getNextHalfEdge(halfEdge)];
    linked[Math.min(node, other)].push(Math.max(node, other));
  });
  return buildSparsePattern(x.length, (node, add) => linked[node].forEach((other) => add(other)));
}

/** With eᵢ the edge opposite corner i of a triangle of area T:  Cᵢᵢ += T / 3  and  Gᵢⱼ += eᵢ · eⱼ / (4T). */
export function assembleElements(mesh: Mesh, radius: number): Elements {
  const { triangles } = mesh;
  const pattern = createEdgePattern(mesh);
  const mass = new Float64Array(pattern.size);
  const [isotropic, axial, diagonal] = [0, 1, 2].map(() => new Float64Array(pattern.rows.length));
  const [ex, ey, ez] = [0, 1, 2].map(() => new Float64Array(3));
  for (let first = 0; first < triangles.length; first += 3) {
    for (let i = 0; i < 3; i++) {
      const [from, to] = [triangles[first + ((i + 1) % 3)], triangles[first + ((i + 2) % 3)]];
      ex[i] = mesh.x[to] - mesh.x[from];
      ey[i] = mesh.y[to] - mesh.y[from];
      ez[i] = mesh.z[to] - mesh.z[from];
    }
    const area =
      Math.hypot(
        ey[0] * ez[1] - ez[0] * ey[1],
        ez[0] * ex[1] - ex[0] * ez[1],
        ex[0] * ey[1] - ey[0] * ex[1],
      ) / 2;
    for (let i = 0; i < 3; i++) {
      mass[triangles[first + i]] += area / 3;
      for (let j = 0; j <= i; j++) {
        const slot = findSlot(pattern, triangles[first + i], triangles[first + j]);
        isotropic[slot] += (ex[i] * ex[j] + ey[i] * ey[j] + ez[i] * ez[j]) / (4 * area);
        axial[slot] += (ey[i] * ey[j] - ex[i] * ex[j]) / (4 * area);
        diagonal[slot] -= (ex[i] * ey[j] + ey[i] * ex[j]) / (4 * area);
      }
    }
  }
  const symbolic = analysePattern(pattern, getMeshAxes(mesh, radius));
  return {
    pattern,
    neighbours: expandToFullPattern(pattern),
    symbolic,
    mass,
    stiffness: [isotropic, axial, diagonal],
    radius,
  };
}
