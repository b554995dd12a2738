// Triangular solves with many right-hand sides, one per row of B. Splitting L recursively puts nearly all the work into
// matrix products.
import { multiply } from './multiply';
import { getAddress, multiplyAdd } from './simd';

export const LEAF = 16;
const LANES = 8;
/** LEAF unknowns × LANES right-hand sides, interleaved so that each step processes all eight. */
const tile: usize = memory.data(LEAF * LANES * 8, 16);

/** The index at which to split a block of n > LEAF rows, so that the first part is a multiple of LEAF. */
export function findSplitPoint(n: i32): i32 {
  return ((n / LEAF + 1) / 2) * LEAF;
}

/** Forward substitution on the tile, for the triangle whose entry (i, j) is at i·rowStride + j·columnStride. */
function substitute(n: i32, triangle: usize, rowStride: i32, columnStride: i32): void {
  for (let i = 0; i < n; i++) {
    const unknown = getAddress(tile, i * LANES);
    let x0 = v128.load(unknown);
    let x1 = v128.load(unknown, 16);
    let x2 = v128.load(unknown, 32);
    let x3 = v128.load(unknown, 48);
    for (let j = 0; j < i; j++) {
      const factor = f64x2.splat(-load<f64>(getAddress(triangle, i * rowStride + j * columnStride)));
      const solved = getAddress(tile, j * LANES);
      x0 = multiplyAdd(factor, v128.load(solved), x0);
      x1 = multiplyAdd(factor, v128.load(solved, 16), x1);
      x2 = multiplyAdd(factor, v128.load(solved, 32), x2);
      x3 = multiplyAdd(factor, v128.load(solved, 48), x3);
    }
    const inverse = f64x2.splat(1 / load<f64>(getAddress(triangle, i * (rowStride + columnStride))));
    v128.store(unknown, f64x2.mul(x0, inverse));
    v128.store(unknown, f64x2.mul(x1, inverse), 16);
    v128.store(unknown, f64x2.mul(x2, inverse), 32);
    v128.store(unknown, f64x2.mul(x3, inverse), 48);
  }
}

/** Transposes a block with even dimensions, four entries at a time. */
function transposeBlock(
  rows: i32,
  columns: i32,
  from: usize,
  fromStride: i32,
  to: usize,
  toStride: i32,
): void {
  for (let i = 0; i < rows; i += 2) {
    for (let j = 0; j < columns; j += 2) {
      const upper = v128.load(getAddress(from, i * fromStride + j));
      const lower = v128.load(getAddress(from, (i + 1) * fromStride + j));
      v128.store(getAddress(to, j * toStride + i), v128.shuffle<f64>(upper, lower, 0, 2));
      v128.store(getAddress(to, (j + 1) * toStride + i), v128.shuffle<f64>(upper, lower, 1, 3));
    }
  }
}

/** Lᵀ read from its last entry backwards is lower triangular too, so one substitution serves both. */
function solveLeaf(n: i32, l: usize, lStride: i32, m: i32, b: usize, bStride: i32, isTransposed: bool): void {
  const direction = isTransposed ? -1 : 1;
  const first = isTransposed ? n - 1 : 0;
  for (let row = 0; row < m; row += LANES) {
    const lanes = min(LANES, m - row);
    if (lanes == LANES && n == LEAF && !isTransposed) {
      transposeBlock(LANES, LEAF, getAddress(b, row * bStride), bStride, tile, LANES);
      substitute(LEAF, l, lStride, 1);
      transposeBlock(LEAF, LANES, tile, LANES, getAddress(b, row * bStride), bStride);
      continue;
    }
    if (lanes < LANES) memory.fill(tile, 0, LEAF * LANES * 8);
    for (let lane = 0; lane < lanes; lane++) {
      const rightHandSide = getAddress(b, (row + lane) * bStride + first);
      for (let i = 0; i < n; i++)
        store<f64>(getAddress(tile, i * LANES + lane), load<f64>(getAddress(rightHandSide, i * direction)));
    }
    if (isTransposed) substitute(n, getAddress(l, first * (lStride + 1)), -1, -lStride);
    else substitute(n, l, lStride, 1);
    for (let lane = 0; lane < lanes; lane++) {
      const rightHandSide = getAddress(b, (row + lane) * bStride + first);
      for (let i = 0; i < n; i++)
        store<f64>(getAddress(rightHandSide, i * direction), load<f64>(getAddress(tile, i * LANES + lane)));
    }
  }
}

/** Overwrites each row b of B (m × n) with the solution of L x = b. */
export function solveLower(n: i32, l: usize, lStride: i32, m: i32, b: usize, bStride: i32): void {
  if (n <= LEAF) return solveLeaf(n, l, lStride, m, b, bStride, false);
  const head = findSplitPoint(n);
  const below = getAddress(l, head * lStride);
  solveLower(head, l, lStride, m, b, bStride);
  multiply(m, n - head, head, -1, b, bStride, 1, below, 1, lStride, getAddress(b, head), bStride, false);
  solveLower(n - head, getAddress(below, head), lStride, m, getAddress(b, head), bStride);
}

/** Overwrites each row b of B (m × n) with the solution of Lᵀ x = b. */
export function solveUpper(n: i32, l: usize, lStride: i32, m: i32, b: usize, bStride: i32): void {
  if (n <= LEAF) return solveLeaf(n, l, lStride, m, b, bStride, true);
  const head = findSplitPoint(n);
  const below = getAddress(l, head * lStride);
  solveUpper(n - head, getAddress(below, head), lStride, m, getAddress(b, head), bStride);
  multiply(m, head, n - head, -1, getAddress(b, head), bStride, 1, below, lStride, 1, b, bStride, false);
  solveUpper(head, l, lStride, m, b, bStride);
}
