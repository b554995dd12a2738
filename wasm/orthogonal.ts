// Householder reflections I − β v vᵀ and plane rotations, for the eigensolver and the QR factorisation.
import { innerProduct } from './any-dimension';
import { getAddress, multiplyAdd } from './simd';

/** A tile holds eight interleaved vectors, so that each step processes all of them. */
const TILE_ROW_BYTES: usize = 64;

function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Two entries of `sweepSymmetric`, at byte `offset`. Returns `sum` plus their product with `next`. */
function sweepPair(
  row: usize,
  v: usize,
  w: usize,
  next: usize,
  product: usize,
  offset: usize,
  vi: v128,
  wi: v128,
  nextI: v128,
  sum: v128,
): v128 {
  const entry = multiplyAdd(
    vi,
    v128.load(w + offset),
    multiplyAdd(wi, v128.load(v + offset), v128.load(row + offset)),
  );
  v128.store(row + offset, entry);
  v128.store(product + offset, multiplyAdd(entry, nextI, v128.load(product + offset)));
  return multiplyAdd(entry, v128.load(next + offset), sum);
}

/** On the lower triangle of order n, in one pass over memory: A −= v wᵀ + w vᵀ, and then product = A · next. */
export function sweepSymmetric(
  n: i32,
  a: usize,
  stride: i32,
  v: usize,
  w: usize,
  next: usize,
  product: usize,
): void {
  for (let i = 0; i < n; i++) {
    const row = getAddress(a, i * stride);
    const vi = -load<f64>(getAddress(v, i));
    const wi = -load<f64>(getAddress(w, i));
    const nextI = load<f64>(getAddress(next, i));
    const vs = f64x2.splat(vi);
    const ws = f64x2.splat(wi);
    const nexts = f64x2.splat(nextI);
    let even = f64x2.splat(0);
    let odd = even;
    let j = 0;
    for (; j + 4 <= i; j += 4) {
      even = inline.always(sweepPair(row, v, w, next, product, getAddress(0, j), vs, ws, nexts, even));
      odd = inline.always(sweepPair(row, v, w, next, product, getAddress(16, j), vs, ws, nexts, odd));
    }
    let sum = sumLanes(f64x2.add(even, odd));
    for (; j <= i; j++) {
      const entry =
        load<f64>(getAddress(row, j)) + vi * load<f64>(getAddress(w, j)) + wi * load<f64>(getAddress(v, j));
      store<f64>(getAddress(row, j), entry);
      sum += entry * load<f64>(getAddress(next, j));
      store<f64>(getAddress(product, j), j < i ? load<f64>(getAddress(product, j)) + entry * nextI : sum);
    }
  }
}

/** Reflects each of `count` rows, and writes to `squares` its squared length without its first entry. */
export function reflectRows(
  count: i32,
  rows: usize,
  stride: i32,
  length: i32,
  v: usize,
  beta: f64,
  squares: usize,
): void {
  for (let i = 0; i < count; i++) {
    const row = getAddress(rows, i * stride);
    const scale = -beta * innerProduct(length, row, v);
    const scales = f64x2.splat(scale);
    store<f64>(row, load<f64>(row) + scale * load<f64>(v));
    let even = f64x2.splat(0);
    let odd = even;
    let j = 1;
    for (; j + 4 <= length; j += 4) {
      const first = multiplyAdd(scales, v128.load(getAddress(v, j)), v128.load(getAddress(row, j)));
      const second = multiplyAdd(scales, v128.load(getAddress(v, j), 16), v128.load(getAddress(row, j), 16));
      v128.store(getAddress(row, j), first);
      v128.store(getAddress(row, j), second, 16);
      even = multiplyAdd(first, first, even);
      odd = multiplyAdd(second, second, odd);
    }
    let sum = sumLanes(f64x2.add(even, odd));
    for (; j < length; j++) {
      const entry = load<f64>(getAddress(row, j)) + scale * load<f64>(getAddress(v, j));
      store<f64>(getAddress(row, j), entry);
      sum += entry * entry;
    }
    store<f64>(getAddress(squares, i), sum);
  }
}

/** Reflects the first `length` entries of a tile's vectors. */
export function reflectTile(tile: usize, length: i32, v: usize, beta: f64): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (let j = 0, row = tile; j < length; j++, row += TILE_ROW_BYTES) {
    const entry = v128.load64_splat(getAddress(v, j));
    s0 = multiplyAdd(entry, v128.load(row), s0);
    s1 = multiplyAdd(entry, v128.load(row, 16), s1);
    s2 = multiplyAdd(entry, v128.load(row, 32), s2);
    s3 = multiplyAdd(entry, v128.load(row, 48), s3);
  }
  for (let j = 0, row = tile; j < length; j++, row += TILE_ROW_BYTES) {
    const entry = f64x2.splat(-beta * load<f64>(getAddress(v, j)));
    v128.store(row, multiplyAdd(entry, s0, v128.load(row)));
    v128.store(row, multiplyAdd(entry, s1, v128.load(row, 16)), 16);
    v128.store(row, multiplyAdd(entry, s2, v128.load(row, 32)), 32);
    v128.store(row, multiplyAdd(entry, s3, v128.load(row, 48)), 48);
  }
}

/** Stores the upper of two rotated entries, and returns the lower. */
function rotatePair(row: usize, upper: v128, cos: v128, sin: v128): v128 {
  const lower = v128.load(row, TILE_ROW_BYTES);
  v128.store(row, multiplyAdd(sin, lower, f64x2.mul(cos, upper)));
  return f64x2.sub(f64x2.mul(cos, lower), f64x2.mul(sin, upper));
}

/**
 * Rotates entries (0, 1), (1, 2), … of a tile's vectors by the `count` (cosine, sine) pairs of `angles`, in reverse
 * order.
 */
export function rotateTile(tile: usize, count: i32, angles: usize): void {
  let x0 = v128.load(tile);
  let x1 = v128.load(tile, 16);
  let x2 = v128.load(tile, 32);
  let x3 = v128.load(tile, 48);
  for (let k = count - 1; k >= 0; k--, tile += TILE_ROW_BYTES) {
    const cos = v128.load64_splat(getAddress(angles, 2 * k));
    const sin = v128.load64_splat(getAddress(angles, 2 * k + 1));
    x0 = inline.always(rotatePair(tile, x0, cos, sin));
    x1 = inline.always(rotatePair(tile + 16, x1, cos, sin));
    x2 = inline.always(rotatePair(tile + 32, x2, cos, sin));
    x3 = inline.always(rotatePair(tile + 48, x3, cos, sin));
  }
  v128.store(tile, x0);
  v128.store(tile, x1, 16);
  v128.store(tile, x2, 32);
  v128.store(tile, x3, 48);
}
