// Delaunay refinement (Ruppert, 1995) of a disc about the origin, with the off-centres of Üngör (2004). Each round
// adds points that do not disturb each other's triangles, and triangulates again.
import Delaunator from 'delaunator';
import Flatbush from 'flatbush';
import type { Position } from '../polygon';

export interface Disc {
  radius: number;
  /** Returns the maximum edge length at a point. */
  getMaxEdge(x: number, y: number): number;
  /** A lower bound on `getMaxEdge`, which need not be called for shorter edges. */
  minEdgeLimit: number;
  /** The initial number of nodes on the disc's boundary. */
  rimNodes: number;
}

export interface Triangulation {
  /** x, y pairs. The boundary nodes come last, in order of angle. */
  coordinates: Float64Array;
  triangles: Uint32Array;
  rimNodes: number;
}

/** A triangle that is too thin or too large: its circumcircle, and the Steiner point that will remove it. */
interface BadTriangle {
  centre: Position;
  radius: number;
  point: Position;
}

const MIN_ANGLE = (22.5 * Math.PI) / 180;
/** The shortest edge subtends slightly more than MIN_ANGLE at an off-centre. */
const OFF_CENTRE = 0.5 / Math.tan(0.55 * MIN_ANGLE);
/** Refinement normally ends long before this limit, which guarantees termination despite rounding errors. */
const MAX_ROUNDS = 200;

/** Returns undefined if the triangle is acceptable. The edge from a to b must be its shortest. */
function checkTriangle(
  coordinates: Float64Array,
  a: number,
  b: number,
  c: number,
  isTooLong: boolean,
): BadTriangle | undefined {
  const [x, y] = [coordinates[2 * a], coordinates[2 * a + 1]];
  const [bx, by, cx, cy] = [
    coordinates[2 * b] - x,
    coordinates[2 * b + 1] - y,
    coordinates[2 * c] - x,
    coordinates[2 * c + 1] - y,
  ];
  const [shortest, other, twiceCross] = [bx * bx + by * by, cx * cx + cy * cy, 2 * (bx * cy - by * cx)];
  const [ox, oy] = [(cy * shortest - by * other) / twiceCross, (bx * other - cx * shortest) / twiceCross];
  const radius = Math.sqrt(ox * ox + oy * oy);
  const isThin = Math.sqrt(shortest) < 2 * radius * Math.sin(MIN_ANGLE);
  if (!(isThin || isTooLong) || !Number.isFinite(radius)) return undefined;
  const fraction = isThin
    ? Math.min(1, (OFF_CENTRE * Math.sqrt(shortest)) / Math.hypot(ox - bx / 2, oy - by / 2))
    : 1;
  return {
    centre: [x + ox, y + oy],
    radius,
    point: [x + bx / 2 + fraction * (ox - bx / 2), y + by / 2 + fraction * (oy - by / 2)],
  };
}

function findBadTriangles(coordinates: Float64Array, triangles: Uint32Array, disc: Disc): BadTriangle[] {
  const badTriangles: BadTriangle[] = [];
  const measureSquaredDistance = (a: number, b: number): number =>
    (coordinates[2 * a] - coordinates[2 * b]) ** 2 + (coordinates[2 * a + 1] - coordinates[2 * b + 1]) ** 2;
  for (let first = 0; first < triangles.length; first += 3) {
    const [a, b, c] = [triangles[first], triangles[first + 1], triangles[first + 2]];
    const [ab, bc, ca] = [
      measureSquaredDistance(a, b),
      measureSquaredDistance(b, c),
      measureSquaredDistance(c, a),
    ];
    const [shortest, longest] = [Math.min(ab, bc, ca), Math.sqrt(Math.max(ab, bc, ca))];
    const getCentroid = (axis: number): number =>
      (coordinates[2 * a + axis] + coordinates[2 * b + axis] + coordinates[2 * c + axis]) / 3;
    const isTooLong =
      longest > disc.minEdgeLimit && longest > disc.getMaxEdge(getCentroid(0), getCentroid(1));
    const badTriangle =
      shortest === ab
        ? checkTriangle(coordinates, a, b, c, isTooLong)
        : shortest === bc
          ? checkTriangle(coordinates, b, c, a, isTooLong)
          : checkTriangle(coordinates, c, a, b, isTooLong);
    if (badTriangle) badTriangles.push(badTriangle);
  }
  return badTriangles;
}

/** Selects Steiner points, smallest triangle first, skipping any whose triangle an earlier point removes. */
function selectIndependentPoints(badTriangles: BadTriangle[]): Position[] {
  badTriangles.sort((a, b) => a.radius - b.radius);
  const circles = new Flatbush(badTriangles.length);
  for (const {
    centre: [x, y],
    radius,
  } of badTriangles)
    circles.add(x - radius, y - radius, x + radius, y + radius);
  circles.finish();
  const isRemoved = new Uint8Array(badTriangles.length);
  return badTriangles.flatMap(({ point: [x, y] }, i) => {
    if (isRemoved[i]) return [];
    for (const other of circles.search(x, y, x, y)) {
      const { centre, radius } = badTriangles[other];
      if (Math.hypot(x - centre[0], y - centre[1]) < radius) isRemoved[other] = 1;
    }
    return [[x, y]];
  });
}

/** Returns the mid-angle of the boundary arc that a point encroaches on or lies beyond, if there is one. */
function findEncroachedArc(angles: number[], radius: number, [x, y]: Position): number | undefined {
  const angle = (Math.atan2(y, x) + 2 * Math.PI) % (2 * Math.PI);
  const arc = angles.findLastIndex((start) => start <= angle);
  const half = ((angles[arc + 1] ?? 2 * Math.PI) - angles[arc]) / 2;
  const middle = angles[arc] + half;
  const [radial, tangential] = [
    Math.hypot(x, y) * Math.cos(angle - middle),
    Math.hypot(x, y) * Math.sin(angle - middle),
  ];
  const depth = radius * Math.cos(half) - radial;
  return depth < 0 || Math.hypot(depth, tangential) < radius * Math.sin(half) ? middle : undefined;
}

/** `seeds` are x, y pairs inside the disc. Returns undefined if the result would exceed `maxNodes` nodes. */
export async function refineDisc(
  seeds: number[],
  disc: Disc,
  maxNodes: number,
  checkpoint: () => Promise<void>,
): Promise<Triangulation | undefined> {
  const interiorCoordinates = seeds.slice();
  let angles = Array.from({ length: disc.rimNodes }, (_, i) => (2 * Math.PI * i) / disc.rimNodes);
  for (let round = 0; interiorCoordinates.length / 2 + angles.length <= maxNodes; round++) {
    await checkpoint();
    const coordinates = new Float64Array(
      interiorCoordinates.concat(
        angles.flatMap((angle) => [disc.radius * Math.cos(angle), disc.radius * Math.sin(angle)]),
      ),
    );
    const { triangles } = new Delaunator(coordinates);
    const badTriangles = findBadTriangles(coordinates, triangles, disc);
    if (badTriangles.length === 0 || round === MAX_ROUNDS)
      return { coordinates, triangles, rimNodes: angles.length };
    const splits = new Set<number>();
    for (const point of selectIndependentPoints(badTriangles)) {
      const arc = findEncroachedArc(angles, disc.radius, point);
      if (arc === undefined) interiorCoordinates.push(...point);
      else splits.add(arc);
    }
    angles = [...angles, ...splits].sort((a, b) => a - b);
  }
  return undefined;
}
