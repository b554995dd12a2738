// Correlation between points of any dimension, a row at a time. Entries are processed in pairs, so an odd count also
// reads or overwrites the entry after the last. The family codes are those of src/numeric/correlation.ts.
import { applyMatern } from './covariance';
import { getAddress, decay, multiplyAdd } from './simd';

const EXPONENTIAL = 0;
const GAUSSIAN = 1;

/** Writes the squared distances from one point to `count` others. Coordinate k of a point is at k times its stride. */
// prettier-ignore
export function fillSquaredDistances(
  dimensions: i32, point: usize, pointStride: i32,
  count: i32, others: usize, othersStride: i32, out: usize,
): void {
  memory.fill(out, 0, (<usize>count + (count & 1)) << 3);
  for (let k = 0; k < dimensions; k++) {
    const coordinate = v128.load64_splat(getAddress(point, k * pointStride));
    const coordinates = getAddress(others, k * othersStride);
    for (let j = 0; j < count; j += 2) {
      const lag = f64x2.sub(v128.load(getAddress(coordinates, j)), coordinate);
      v128.store(getAddress(out, j), multiplyAdd(lag, lag, v128.load(getAddress(out, j))));
    }
  }
}

/** The exponential, Gaussian or Matérn correlation at each squared distance. `out` may be `squares`. */
export function correlateSquaredDistances(
  family: i32,
  table: usize,
  count: i32,
  squares: usize,
  out: usize,
): void {
  for (let j = 0; j < count; j += 2) {
    const square = v128.load(getAddress(squares, j));
    v128.store(getAddress(out, j), family == GAUSSIAN ? square : f64x2.sqrt(square));
  }
  if (family == EXPONENTIAL || family == GAUSSIAN) decay(out, count);
  else applyMatern(out, count, table);
}

/** Σ aⱼ bⱼ. It reads no entry beyond `count`. */
export function innerProduct(count: i32, a: usize, b: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let j = 0;
  for (; j + 4 <= count; j += 4) {
    even = multiplyAdd(v128.load(getAddress(a, j)), v128.load(getAddress(b, j)), even);
    odd = multiplyAdd(v128.load(getAddress(a, j), 16), v128.load(getAddress(b, j), 16), odd);
  }
  const pair = f64x2.add(even, odd);
  let sum = f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  for (; j < count; j++) sum += load<f64>(getAddress(a, j)) * load<f64>(getAddress(b, j));
  return sum;
}
