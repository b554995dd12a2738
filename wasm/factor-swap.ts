// A Cholesky factor L whose rows are added and deleted. It is column-major: entry (i, j) is at j · stride + i.
import { getAddress, multiplyAdd } from './simd';

/** Solves for unknown j, and eliminates it from equations j + 1 up to `end`. */
function eliminate(column: usize, j: i32, end: i32, b: usize): void {
  const solved = load<f64>(getAddress(b, j)) / load<f64>(getAddress(column, j));
  store<f64>(getAddress(b, j), solved);
  for (let i = j + 1; i < end; i++)
    store<f64>(getAddress(b, i), load<f64>(getAddress(b, i)) - solved * load<f64>(getAddress(column, i)));
}

/**
 * Overwrites b, which must be zero before entry `first`, with L⁻¹ b. Columns are processed four at a time, to store b
 * less often. `b` needs one padding entry.
 */
export function solveLowerByColumns(n: i32, l: usize, stride: i32, first: i32, b: usize): void {
  const strideBytes = (<usize>stride) << 3;
  let j = first;
  for (; j + 4 <= n; j += 4) {
    for (let c = j; c < j + 4; c++) eliminate(getAddress(l, c * stride), c, j + 4, b);
    const x0 = f64x2.splat(-load<f64>(getAddress(b, j)));
    const x1 = f64x2.splat(-load<f64>(getAddress(b, j + 1)));
    const x2 = f64x2.splat(-load<f64>(getAddress(b, j + 2)));
    const x3 = f64x2.splat(-load<f64>(getAddress(b, j + 3)));
    let entry = getAddress(l, j * stride + j + 4);
    for (let target = getAddress(b, j + 4), end = getAddress(b, n); target < end; target += 16, entry += 16) {
      let sum = multiplyAdd(x0, v128.load(entry), v128.load(target));
      sum = multiplyAdd(x1, v128.load(entry + strideBytes), sum);
      sum = multiplyAdd(x2, v128.load(entry + 2 * strideBytes), sum);
      v128.store(target, multiplyAdd(x3, v128.load(entry + 3 * strideBytes), sum));
    }
  }
  for (; j < n; j++) eliminate(getAddress(l, j * stride), j, n, b);
}

/**
 * Deletes a row, and restores the triangular form by Givens rotations of adjacent columns. They are applied to `a` too,
 * so that the first n − 1 entries of a = L⁻¹ k are correct for the smaller factor. `stride` must exceed n.
 */
export function deleteFactorRow(n: i32, l: usize, stride: i32, row: i32, a: usize): void {
  const bytesBelow = (<usize>(n - 1 - row)) << 3;
  for (let j = 0; j <= row; j++)
    memory.copy(getAddress(l, j * stride + row), getAddress(l, j * stride + row + 1), bytesBelow);

  // Column j has already been shifted up by one row. Column j + 1 is shifted as it is rotated.
  for (let j = row; j < n - 1; j++) {
    let left = getAddress(l, j * stride + j);
    let right = getAddress(left, stride);
    const pivot = load<f64>(left);
    const eliminated = load<f64>(right, 8);
    const length = sqrt(pivot * pivot + eliminated * eliminated);
    const cos = pivot / length;
    const sin = eliminated / length;

    const previous = load<f64>(getAddress(a, j));
    store<f64>(getAddress(a, j), cos * previous + sin * load<f64>(getAddress(a, j + 1)));
    store<f64>(getAddress(a, j + 1), cos * load<f64>(getAddress(a, j + 1)) - sin * previous);

    const cosines = f64x2.splat(cos);
    const sines = f64x2.splat(sin);
    const negatedSines = f64x2.splat(-sin);
    for (const end = getAddress(l, j * stride + n - 1); left < end; left += 16, right += 16) {
      const u = v128.load(left);
      const v = v128.load(right, 8);
      v128.store(left, multiplyAdd(cosines, u, f64x2.mul(sines, v)));
      v128.store(right, multiplyAdd(cosines, v, f64x2.mul(negatedSines, u)));
    }
  }
}
