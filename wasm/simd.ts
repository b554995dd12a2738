// SIMD helpers, in AssemblyScript. Throughout wasm/, a pointer is a byte offset and a stride counts f64 entries.

/** a·b + c. The relaxed build lets the processor fuse the two steps. */
export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(a, b, c);
  return f64x2.add(f64x2.mul(a, b), c);
}

/** The address of entry `index` of the f64 array at `base`. */
export function getAddress(base: usize, index: i32): usize {
  return base + ((<usize>index) << 3);
}

/**
 * The constants of the range reduction: log₂ e; 1.5·2^52, which when added leaves the nearest integer in the low bits
 * of the sum; −ln 2 in two parts; and the exponent below which the result is 0, which avoids slow subnormal numbers.
 */
// prettier-ignore
const REDUCTION: usize = memory.data<f64>([
  Math.LOG2E, 6755399441055744.0, -0.6931471803691238, -1.9082149292705877e-10, -150.0,
]);

/** 1 / k! from k = 0. Loading each takes one instruction, whereas building a vector constant takes several. */
// prettier-ignore
const TAYLOR: usize = memory.data<f64>([
  1.0, 1.0, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800,
  1.0 / 39916800, 1.0 / 479001600,
]);

/** e^x for x < 700, as 2^k·e^r with |r| ≤ ln(2)/2 and a Taylor series for e^r. */
function exponential(x: v128): v128 {
  const rounder = v128.load64_splat(REDUCTION, 8);
  const shifted = multiplyAdd(x, v128.load64_splat(REDUCTION), rounder);
  const k = f64x2.sub(shifted, rounder);
  const partlyReduced = multiplyAdd(k, v128.load64_splat(REDUCTION, 16), x);
  const r = multiplyAdd(k, v128.load64_splat(REDUCTION, 24), partlyReduced);
  // The even and the odd powers are summed separately, to shorten the dependency chain.
  const square = f64x2.mul(r, r);
  let even = v128.load64_splat(TAYLOR, 96);
  let odd = v128.load64_splat(TAYLOR, 88);
  even = multiplyAdd(even, square, v128.load64_splat(TAYLOR, 80));
  odd = multiplyAdd(odd, square, v128.load64_splat(TAYLOR, 72));
  even = multiplyAdd(even, square, v128.load64_splat(TAYLOR, 64));
  odd = multiplyAdd(odd, square, v128.load64_splat(TAYLOR, 56));
  even = multiplyAdd(even, square, v128.load64_splat(TAYLOR, 48));
  odd = multiplyAdd(odd, square, v128.load64_splat(TAYLOR, 40));
  even = multiplyAdd(even, square, v128.load64_splat(TAYLOR, 32));
  odd = multiplyAdd(odd, square, v128.load64_splat(TAYLOR, 24));
  even = multiplyAdd(even, square, v128.load64_splat(TAYLOR, 16));
  odd = multiplyAdd(odd, square, v128.load64_splat(TAYLOR, 8));
  even = multiplyAdd(even, square, v128.load64_splat(TAYLOR, 0));
  const sum = multiplyAdd(odd, r, even);
  const scaled = i64x2.add(sum, i64x2.shl(shifted, 52));
  return v128.and(scaled, f64x2.gt(x, v128.load64_splat(REDUCTION, 32)));
}

/** Replaces each of `count` values v > −700 by e^-v. An odd count also overwrites the entry after the last. */
export function decay(values: usize, count: i32): void {
  for (let i = 0; i < count; i += 2) {
    const address = getAddress(values, i);
    v128.store(address, inline.always(exponential(f64x2.neg(v128.load(address)))));
  }
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}
