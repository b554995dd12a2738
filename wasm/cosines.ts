// Random Fourier features, with the dot product and the cosine fused. Phases are in turns, so their range reduction is
// exact. `features` holds four numbers for each feature: its frequencies along x and y, its phase, and its amplitude.
import { getAddress, multiplyAdd } from './simd';

const FEATURE_BYTES = 32;

/**
 * A quarter turn, then the coefficients of sin(2πv) / v in v², interpolated at Chebyshev points for |v| ≤ 1/4.
 * The sine is within 1e-13.
 */
// prettier-ignore
const TERMS: usize = memory.data<f64>([
  0.25,
  6.283185307179272,
  -41.3417022399051,
  81.60524914926853,
  -76.70584756004557,
  42.05813534983568,
  -15.081489767347058,
  3.665889195033482,
]);

/** The number of locations per batch, small enough that their angles stay in the L1 cache. */
const BATCH_SIZE = 256;
const ANGLES: usize = memory.data(8 * BATCH_SIZE, 16);

/** At two locations, the v for which cos(2πu) = sin(2πv): 1/4 − |u − round(u)|. */
function computeAnglePair(
  frequencyX: v128,
  frequencyY: v128,
  phase: v128,
  quarter: v128,
  x: v128,
  y: v128,
): v128 {
  const turns = multiplyAdd(x, frequencyX, multiplyAdd(y, frequencyY, phase));
  const fraction = f64x2.sub(turns, f64x2.nearest(turns));
  return f64x2.pmin(f64x2.sub(quarter, fraction), f64x2.add(quarter, fraction));
}

/**
 * out (locationCount) += one feature, for at most BATCH_SIZE locations. The angles and the sines have separate loops,
 * since a single loop's dependency chain is too long for the processor to overlap iterations.
 */
function addFeature(feature: usize, locationCount: i32, xs: usize, ys: usize, out: usize): void {
  const bytes = (<usize>locationCount) << 3;
  const frequencyX = v128.load64_splat(feature);
  const frequencyY = v128.load64_splat(feature, 8);
  const phase = v128.load64_splat(feature, 16);
  const quarter = v128.load64_splat(TERMS);
  for (let i: usize = 0; i < bytes; i += 16) {
    const v = inline.always(
      computeAnglePair(frequencyX, frequencyY, phase, quarter, v128.load(xs + i), v128.load(ys + i)),
    );
    v128.store(ANGLES + i, v);
  }
  const amplitude = v128.load64_splat(feature, 24);
  const c0 = f64x2.mul(amplitude, v128.load64_splat(TERMS, 8));
  const c1 = f64x2.mul(amplitude, v128.load64_splat(TERMS, 16));
  const c2 = f64x2.mul(amplitude, v128.load64_splat(TERMS, 24));
  const c3 = f64x2.mul(amplitude, v128.load64_splat(TERMS, 32));
  const c4 = f64x2.mul(amplitude, v128.load64_splat(TERMS, 40));
  const c5 = f64x2.mul(amplitude, v128.load64_splat(TERMS, 48));
  const c6 = f64x2.mul(amplitude, v128.load64_splat(TERMS, 56));
  for (let i: usize = 0; i < bytes; i += 16) {
    const v = v128.load(ANGLES + i);
    const square = f64x2.mul(v, v);
    const fourth = f64x2.mul(square, square);
    const high = multiplyAdd(c6, fourth, multiplyAdd(c5, square, c4));
    const middle = multiplyAdd(high, fourth, multiplyAdd(c3, square, c2));
    const sum = multiplyAdd(middle, fourth, multiplyAdd(c1, square, c0));
    v128.store(out + i, multiplyAdd(sum, v, v128.load(out + i)));
  }
}

/** out (locationCount) += the sum of `count` features at each location. `xs`, `ys` and `out` need one padding entry. */
export function addCosines(
  count: i32,
  features: usize,
  locationCount: i32,
  xs: usize,
  ys: usize,
  out: usize,
): void {
  const end = features + <usize>count * FEATURE_BYTES;
  for (let i = 0; i < locationCount; i += BATCH_SIZE)
    for (let feature = features; feature < end; feature += FEATURE_BYTES)
      addFeature(
        feature,
        min(BATCH_SIZE, locationCount - i),
        getAddress(xs, i),
        getAddress(ys, i),
        getAddress(out, i),
      );
}

/** out (count × locationCount) = each feature at each location. `xs`, `ys` and `out` need one padding entry. */
export function fillCosines(
  count: i32,
  features: usize,
  locationCount: i32,
  xs: usize,
  ys: usize,
  out: usize,
): void {
  for (let j = 0; j < count; j++) {
    const row = getAddress(out, j * locationCount);
    memory.fill(row, 0, (<usize>locationCount) << 3);
    addCosines(1, features + <usize>j * FEATURE_BYTES, locationCount, xs, ys, row);
  }
}
