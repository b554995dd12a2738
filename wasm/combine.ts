// Linear combinations of a few rows. Unlike multiply.ts these need no packing, which suits the many small blocks of a
// tree.
import { getAddress, multiplyAdd } from './simd';

function combineSixteenColumns(count: i32, a: usize, aStep: usize, x: usize, xStep: usize, out: usize): void {
  let s0 = v128.load(out);
  let s1 = v128.load(out, 16);
  let s2 = v128.load(out, 32);
  let s3 = v128.load(out, 48);
  let s4 = v128.load(out, 64);
  let s5 = v128.load(out, 80);
  let s6 = v128.load(out, 96);
  let s7 = v128.load(out, 112);
  for (let k = 0; k < count; k++, a += aStep, x += xStep) {
    const weight = v128.load64_splat(a);
    s0 = multiplyAdd(weight, v128.load(x), s0);
    s1 = multiplyAdd(weight, v128.load(x, 16), s1);
    s2 = multiplyAdd(weight, v128.load(x, 32), s2);
    s3 = multiplyAdd(weight, v128.load(x, 48), s3);
    s4 = multiplyAdd(weight, v128.load(x, 64), s4);
    s5 = multiplyAdd(weight, v128.load(x, 80), s5);
    s6 = multiplyAdd(weight, v128.load(x, 96), s6);
    s7 = multiplyAdd(weight, v128.load(x, 112), s7);
  }
  v128.store(out, s0);
  v128.store(out, s1, 16);
  v128.store(out, s2, 32);
  v128.store(out, s3, 48);
  v128.store(out, s4, 64);
  v128.store(out, s5, 80);
  v128.store(out, s6, 96);
  v128.store(out, s7, 112);
}

function combineEightColumns(count: i32, a: usize, aStep: usize, x: usize, xStep: usize, out: usize): void {
  let s0 = v128.load(out);
  let s1 = v128.load(out, 16);
  let s2 = v128.load(out, 32);
  let s3 = v128.load(out, 48);
  for (let k = 0; k < count; k++, a += aStep, x += xStep) {
    const weight = v128.load64_splat(a);
    s0 = multiplyAdd(weight, v128.load(x), s0);
    s1 = multiplyAdd(weight, v128.load(x, 16), s1);
    s2 = multiplyAdd(weight, v128.load(x, 32), s2);
    s3 = multiplyAdd(weight, v128.load(x, 48), s3);
  }
  v128.store(out, s0);
  v128.store(out, s1, 16);
  v128.store(out, s2, 32);
  v128.store(out, s3, 48);
}

/** out (width) += Σ a[k · aStride] · x[k, :], over the `count` rows of x (count × width). */
export function addLinearCombination(
  count: i32,
  a: usize,
  aStride: i32,
  x: usize,
  width: i32,
  out: usize,
): void {
  const aStep = (<usize>aStride) << 3;
  const xStep = (<usize>width) << 3;
  if (width == 1 && aStride == 1) return store<f64>(out, load<f64>(out) + dot(count, a, x));
  let j = 0;
  for (; j + 16 <= width; j += 16)
    combineSixteenColumns(count, a, aStep, getAddress(x, j), xStep, getAddress(out, j));
  for (; j + 8 <= width; j += 8)
    combineEightColumns(count, a, aStep, getAddress(x, j), xStep, getAddress(out, j));
  for (; j < width; j++) {
    let total = load<f64>(getAddress(out, j));
    for (let k = 0; k < count; k++)
      total += load<f64>(getAddress(a, k * aStride)) * load<f64>(getAddress(x, k * width + j));
    store<f64>(getAddress(out, j), total);
  }
}

/** out (count) += scale · x */
export function addMultiple(count: i32, scale: f64, x: usize, out: usize): void {
  const weight = f64x2.splat(scale);
  const pairsEnd = getAddress(x, count & ~1);
  for (; x < pairsEnd; x += 16, out += 16) v128.store(out, multiplyAdd(weight, v128.load(x), v128.load(out)));
  if (count & 1) store<f64>(out, load<f64>(out) + scale * load<f64>(x));
}

export function dot(count: i32, a: usize, b: usize): f64 {
  let sums = f64x2.splat(0);
  const pairsEnd = getAddress(a, count & ~1);
  for (; a < pairsEnd; a += 16, b += 16) sums = multiplyAdd(v128.load(a), v128.load(b), sums);
  const total = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  return count & 1 ? total + load<f64>(a) * load<f64>(b) : total;
}
