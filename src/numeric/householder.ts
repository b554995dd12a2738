// Householder reflections and the kernels that apply them, shared by the eigensolver and the QR factorisation.
import { dot, zeros, type Matrix } from './matrix';
import { Workspace } from './wasm';

/** The exports of wasm/orthogonal.ts, where each is described. */
// prettier-ignore
export interface OrthogonalKernels {
  sweepSymmetric(n: number, a: number, stride: number, v: number, w: number, next: number, product: number): void;
  reflectRows(
    count: number, rows: number, stride: number, length: number, v: number, beta: number, squares: number,
  ): void;
  reflectTile(tile: number, length: number, v: number, beta: number): void;
  rotateTile(tile: number, count: number, angles: number): void;
}

/** The number of vectors in a tile. Entry i of vector j is at LANES · i + j. */
export const LANES = 8;

let workspace: Workspace<OrthogonalKernels> | undefined;

export function getOrthogonalWorkspace(): Workspace<OrthogonalKernels> {
  return (workspace ??= new Workspace<OrthogonalKernels>());
}

/** Overwrites x with the v for which (I − β v vᵀ) x is zero except at `pivotIndex`, where it is `image`. */
export function computeHouseholder(x: Float64Array, pivotIndex: number): { beta: number; image: number } {
  const length = Math.sqrt(dot(x, x));
  // A smaller norm would overflow β, and is negligible in any matrix of ordinary scale.
  if (length < 1e-150) return { beta: 0, image: x[pivotIndex] };
  const image = x[pivotIndex] > 0 ? -length : length;
  x[pivotIndex] -= image;
  return { beta: -1 / (image * x[pivotIndex]), image };
}

/** Applies `transform`, which modifies `tile` in place, to the given unit vectors. Returns one row for each. */
export function transformUnitVectors(
  unitIndices: number[],
  tile: Float64Array,
  transform: () => void,
): Matrix {
  const length = tile.length / LANES;
  const images = zeros(unitIndices.length, length);
  for (let first = 0; first < unitIndices.length; first += LANES) {
    const batch = unitIndices.slice(first, first + LANES);
    tile.fill(0);
    batch.forEach((unitIndex, lane) => (tile[LANES * unitIndex + lane] = 1));
    transform();
    for (let lane = 0; lane < batch.length; lane++)
      for (let i = 0; i < length; i++) images.data[(first + lane) * length + i] = tile[LANES * i + lane];
  }
  return images;
}
