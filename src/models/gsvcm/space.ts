// A basis of the splines on a mesh: the null space Q₂ of the constraints, turned and scaled so that the energy of a
// spline is the sum of the squares of its weights on the curved functions.
import type { Mesh } from '../../geo/mesh/mesh';
import { getTriangleVertices } from '../../geo/mesh/plane';
import type { Position } from '../../geo/polygon';
import { multiplyTransposed } from '../../numeric/dense';
import { symmetricEigen } from '../../numeric/eigen';
import {
  concatenate,
  fromRows,
  getRowViews,
  createSharedArray,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { nullSpace } from '../../numeric/qr';
import { computeEnergyMatrix, listPowers } from './bernstein';
import { buildConstraints, buildNet, labelMeshParts, type Net } from './smoothness';

/**
 * The functions, in order: the constant; a level for each further part of the mesh; two tilts for each part; kinks,
 * which are flat on every triangle and exist only with r = 0; and the curved ones.
 */
export interface Space extends Net {
  /** J × N */
  functions: Matrix;
  firstTilt: number;
  firstKink: number;
  firstCurved: number;
}

/** Two independent linear functions on one part. */
export type Tilts = (point: Position) => [number, number];

/** One m × m block for each triangle: entry (i, j) of triangle t is at start + t · step + i · stride + j. */
export interface Blocks {
  data: Float64Array;
  start: number;
  step: number;
  stride: number;
}

/** An energy below this fraction of the largest is rounding error. */
const MIN_ENERGY = 1e-15;

export function sliceLeadingRows({ columns, data }: Matrix, rows: number): Matrix {
  return { rows, columns, data: data.subarray(0, rows * columns) };
}

/** left · A · rightᵀ, for the block-diagonal A. The rows of both are coefficients of the net. */
export function multiplySandwich(
  { size, indices }: Net,
  left: Matrix,
  blocks: Blocks,
  right: Matrix,
): Matrix {
  const { data, start, step, stride } = blocks;
  const applied = zeros(left.rows, left.columns);
  const [from, to, local] = [left.data, applied.data, new Float64Array(size)];
  for (let row = 0; row < from.length; row += left.columns) {
    for (let slot = 0, block = start; slot < indices.length; slot += size, block += step) {
      for (let j = 0; j < size; j++) local[j] = from[row + indices[slot + j]];
      for (let i = 0, at = block; i < size; i++, at += stride) {
        let sum = 0;
        for (let j = 0; j < size; j++) sum += data[at + j] * local[j];
        to[row + indices[slot + i]] += sum;
      }
    }
  }
  return multiplyTransposed(applied, right);
}

export function computeEnergyBlocks(mesh: Mesh, { degree, size }: Net): Blocks {
  const blocks = Array.from({ length: mesh.triangles.length / 3 }, (_, triangle) =>
    computeEnergyMatrix(degree, getTriangleVertices(mesh, triangle)),
  );
  return { data: concatenate(blocks), start: 0, step: size * size, stride: size };
}

/** The constant, the levels and the tilts. A plane's coefficients are its values at the points (i v₁ + j v₂ + k v₃)/d. */
function buildPlanes(mesh: Mesh, { degree, size, length, indices }: Net, tilts: Tilts[]): Float64Array[] {
  const levels = tilts.map(() => new Float64Array(length));
  const slopes = tilts.map(() => [new Float64Array(length), new Float64Array(length)]);
  labelMeshParts(mesh).labels.forEach((part, triangle) => {
    const corners = getTriangleVertices(mesh, triangle);
    listPowers(degree).forEach((powers, i) => {
      const along = (axis: number): number =>
        corners.reduce((sum, corner, l) => sum + (powers[l] * corner[axis]) / degree, 0);
      const index = indices[triangle * size + i];
      levels[part][index] = 1;
      [slopes[part][0][index], slopes[part][1][index]] = tilts[part]([along(0), along(1)]);
    });
  });
  return [new Float64Array(length).fill(1), ...levels.slice(1), ...slopes.flat()];
}

/** The kinks, then the curved functions, from orthonormal rows that span both. */
function diagonaliseEnergy(mesh: Mesh, net: Net, rest: Matrix, kinks: number): Float64Array[] {
  if (rest.rows === kinks) return getRowViews(rest);
  const { values, vectors } = symmetricEigen(
    multiplySandwich(net, rest, computeEnergyBlocks(mesh, net), rest),
  );
  const turned = getRowViews(multiplyTransposed(vectors, transposeMatrix(rest)));
  const scaled = turned.map((row, i) => {
    const root = Math.sqrt(Math.max(values[i], MIN_ENERGY * values[0]));
    return i < rest.rows - kinks ? row.map((value) => value / root) : row;
  });
  return scaled.reverse();
}

/** `tilts` has an entry for each part of the mesh. */
export function buildSpace(mesh: Mesh, degree: number, smoothness: number, tilts: Tilts[]): Space {
  const net = buildNet(mesh, degree);
  const planes = buildPlanes(mesh, net, tilts);
  const rest = nullSpace(fromRows([...planes, ...buildConstraints(mesh, net, smoothness)]));
  const kinks = smoothness === 0 ? buildNet(mesh, 1).length - planes.length : 0;
  const functions = fromRows([...planes, ...diagonaliseEnergy(mesh, net, rest, kinks)]);
  const data = createSharedArray(functions.data.length);
  data.set(functions.data);
  return {
    ...net,
    functions: { ...functions, data },
    firstTilt: tilts.length,
    firstKink: planes.length,
    firstCurved: planes.length + kinks,
  };
}
