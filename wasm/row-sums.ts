// Weighted sums of selected rows of a table: the inner loop of every local regression.
import { getAddress, multiplyAdd } from './simd';

/** The number of rows per block, small enough that they stay in the cache between passes over their columns. */
const ROW_BLOCK = 64;

function accumulate(address: usize, value: v128): void {
  v128.store(address, f64x2.add(v128.load(address), value));
}

function sumSixteenColumns(
  table: usize,
  width: i32,
  count: i32,
  rows: usize,
  weights: usize,
  out: usize,
): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let s4 = s0;
  let s5 = s0;
  let s6 = s0;
  let s7 = s0;
  for (let i = 0; i < count; i++) {
    const row = getAddress(table, load<i32>(rows + ((<usize>i) << 2)) * width);
    const weight = v128.load64_splat(getAddress(weights, i));
    s0 = multiplyAdd(weight, v128.load(row), s0);
    s1 = multiplyAdd(weight, v128.load(row, 16), s1);
    s2 = multiplyAdd(weight, v128.load(row, 32), s2);
    s3 = multiplyAdd(weight, v128.load(row, 48), s3);
    s4 = multiplyAdd(weight, v128.load(row, 64), s4);
    s5 = multiplyAdd(weight, v128.load(row, 80), s5);
    s6 = multiplyAdd(weight, v128.load(row, 96), s6);
    s7 = multiplyAdd(weight, v128.load(row, 112), s7);
  }
  accumulate(out, s0);
  accumulate(out + 16, s1);
  accumulate(out + 32, s2);
  accumulate(out + 48, s3);
  accumulate(out + 64, s4);
  accumulate(out + 80, s5);
  accumulate(out + 96, s6);
  accumulate(out + 112, s7);
}

function sumFourColumns(table: usize, width: i32, count: i32, rows: usize, weights: usize, out: usize): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  for (let i = 0; i < count; i++) {
    const row = getAddress(table, load<i32>(rows + ((<usize>i) << 2)) * width);
    const weight = v128.load64_splat(getAddress(weights, i));
    s0 = multiplyAdd(weight, v128.load(row), s0);
    s1 = multiplyAdd(weight, v128.load(row, 16), s1);
  }
  accumulate(out, s0);
  accumulate(out + 16, s1);
}

/** out (width) = Σ weights[i] · table[rows[i], :]. `rows` holds i32 indices, and `width` must be a multiple of 4. */
export function sumRows(table: usize, width: i32, count: i32, rows: usize, weights: usize, out: usize): void {
  for (let column = 0; column < width; column += 2) v128.store(getAddress(out, column), f64x2.splat(0));
  for (let first = 0; first < count; first += ROW_BLOCK) {
    const size = min(ROW_BLOCK, count - first);
    const blockRows = rows + ((<usize>first) << 2);
    const blockWeights = getAddress(weights, first);
    let column = 0;
    for (; column + 16 <= width; column += 16) {
      sumSixteenColumns(
        getAddress(table, column),
        width,
        size,
        blockRows,
        blockWeights,
        getAddress(out, column),
      );
    }
    for (; column < width; column += 4) {
      sumFourColumns(
        getAddress(table, column),
        width,
        size,
        blockRows,
        blockWeights,
        getAddress(out, column),
      );
    }
  }
}
