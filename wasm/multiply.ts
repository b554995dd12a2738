// Matrix product on packed panels, after Goto and van de Geijn (2008).
import { getAddress, multiplyAdd } from './simd';

const TILE = 4;
const DEPTH_BLOCK = 256;
const ROW_BLOCK = 128;
const COLUMN_BLOCK = 1024;

const packedA: usize = (__heap_base + 63) & ~63;
const packedB: usize = getAddress(packedA, ROW_BLOCK * DEPTH_BLOCK);
const edgeTile: usize = getAddress(packedB, COLUMN_BLOCK * DEPTH_BLOCK);

/** The first address that the host may use for its own arrays. */
export function getFirstFreeAddress(): usize {
  return getAddress(edgeTile, TILE * TILE);
}

/** Packs a full panel whose four lines are adjacent in memory (line stride 1). */
function packAdjacentLines(from: usize, step: usize, depth: i32, out: usize): void {
  for (const end = getAddress(out, depth * TILE); out < end; out += 32) {
    v128.store(out, v128.load(from));
    v128.store(out, v128.load(from, 16), 16);
    from += step;
  }
}

/** Packs a full panel whose lines are each contiguous (depth stride 1), two entries at a time. `depth` must be even. */
function packContiguousLines(from: usize, lineBytes: usize, depth: i32, out: usize): void {
  for (const end = getAddress(out, depth * TILE); out < end; out += 64) {
    const first = v128.load(from);
    const second = v128.load(from + lineBytes);
    const third = v128.load(from + 2 * lineBytes);
    const fourth = v128.load(from + 3 * lineBytes);
    v128.store(out, v128.shuffle<f64>(first, second, 0, 2));
    v128.store(out, v128.shuffle<f64>(third, fourth, 0, 2), 16);
    v128.store(out, v128.shuffle<f64>(first, second, 1, 3), 32);
    v128.store(out, v128.shuffle<f64>(third, fourth, 1, 3), 48);
    from += 16;
  }
}

/** Copies `lines` × `depth` entries into panels of four interleaved lines, padding the last with zeros. */
function pack(source: usize, lineStride: i32, depthStride: i32, lines: i32, depth: i32, out: usize): void {
  const step = (<usize>depthStride) << 3;
  const lineBytes = (<usize>lineStride) << 3;
  for (let line = 0; line < lines; line += TILE) {
    const lineCount = min(TILE, lines - line);
    let from = getAddress(source, line * lineStride);
    let packedDepth = 0;
    if (lineCount == TILE && lineStride == 1) packAdjacentLines(from, step, (packedDepth = depth), out);
    else if (lineCount == TILE && depthStride == 1)
      packContiguousLines(from, lineBytes, (packedDepth = depth & ~1), out);
    from += packedDepth * step;
    out = getAddress(out, packedDepth * TILE);
    for (let p = packedDepth; p < depth; p++) {
      store<f64>(out, load<f64>(from));
      store<f64>(out, lineCount > 1 ? load<f64>(from + lineBytes) : 0, 8);
      store<f64>(out, lineCount > 2 ? load<f64>(from + 2 * lineBytes) : 0, 16);
      store<f64>(out, lineCount > 3 ? load<f64>(from + 3 * lineBytes) : 0, 24);
      from += step;
      out += 32;
    }
  }
}

function addToRow(row: usize, scale: v128, left: v128, right: v128): void {
  v128.store(row, multiplyAdd(left, scale, v128.load(row)));
  v128.store(row, multiplyAdd(right, scale, v128.load(row, 16)), 16);
}

/** C (4 × 4) += alpha · (panel of A) · (panel of B), with all sixteen sums held in registers. */
function multiplyTile(depth: i32, alpha: f64, a: usize, b: usize, c: usize, stride: i32): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  const end = getAddress(a, depth * TILE);
  do {
    const bLeft = v128.load(b);
    const bRight = v128.load(b, 16);
    const a0 = v128.load64_splat(a);
    left0 = multiplyAdd(a0, bLeft, left0);
    right0 = multiplyAdd(a0, bRight, right0);
    const a1 = v128.load64_splat(a, 8);
    left1 = multiplyAdd(a1, bLeft, left1);
    right1 = multiplyAdd(a1, bRight, right1);
    const a2 = v128.load64_splat(a, 16);
    left2 = multiplyAdd(a2, bLeft, left2);
    right2 = multiplyAdd(a2, bRight, right2);
    const a3 = v128.load64_splat(a, 24);
    left3 = multiplyAdd(a3, bLeft, left3);
    right3 = multiplyAdd(a3, bRight, right3);
    a += 32;
    b += 32;
  } while (a < end);
  const scale = f64x2.splat(alpha);
  addToRow(c, scale, left0, right0);
  addToRow(getAddress(c, stride), scale, left1, right1);
  addToRow(getAddress(c, 2 * stride), scale, left2, right2);
  addToRow(getAddress(c, 3 * stride), scale, left3, right3);
}

function addEdgeTile(rows: i32, columns: i32, c: usize, stride: i32): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      const address = getAddress(c, i * stride + j);
      store<f64>(address, load<f64>(address) + load<f64>(getAddress(edgeTile, i * TILE + j)));
    }
  }
}

/** Multiplies the packed blocks. Tiles whose column exceeds their row by more than `diagonalOffset` are skipped. */
function multiplyBlock(
  m: i32,
  n: i32,
  depth: i32,
  alpha: f64,
  c: usize,
  stride: i32,
  diagonalOffset: i32,
): void {
  for (let j = 0; j < n; j += TILE) {
    const b = getAddress(packedB, j * depth);
    for (let i = max(0, j - diagonalOffset); i < m; i += TILE) {
      const a = getAddress(packedA, i * depth);
      const target = getAddress(c, i * stride + j);
      if (i + TILE <= m && j + TILE <= n) {
        multiplyTile(depth, alpha, a, b, target, stride);
      } else {
        memory.fill(edgeTile, 0, TILE * TILE * 8);
        multiplyTile(depth, alpha, a, b, edgeTile, TILE);
        addEdgeTile(min(TILE, m - i), min(TILE, n - j), target, stride);
      }
    }
  }
}

/**
 * C (m × n) += alpha · A (m × k) · B (k × n). A and B may have any strides, so either can be transposed.
 * With `lowerOnly`, only the tiles on and below C's diagonal are updated.
 */
// prettier-ignore
export function multiply(
  m: i32, n: i32, k: i32, alpha: f64,
  a: usize, aRowStride: i32, aColumnStride: i32,
  b: usize, bRowStride: i32, bColumnStride: i32,
  c: usize, cStride: i32, lowerOnly: bool,
): void {
  for (let j = 0; j < n; j += COLUMN_BLOCK) {
    const columns = min(COLUMN_BLOCK, n - j);
    for (let p = 0; p < k; p += DEPTH_BLOCK) {
      const depth = min(DEPTH_BLOCK, k - p);
      pack(getAddress(b, p * bRowStride + j * bColumnStride), bColumnStride, bRowStride, columns, depth, packedB);
      for (let i = lowerOnly ? j : 0; i < m; i += ROW_BLOCK) {
        const rows = min(ROW_BLOCK, m - i);
        pack(getAddress(a, i * aRowStride + p * aColumnStride), aRowStride, aColumnStride, rows, depth, packedA);
        multiplyBlock(rows, columns, depth, alpha, getAddress(c, i * cStride + j), cStride, lowerOnly ? i - j : n);
      }
    }
  }
}
