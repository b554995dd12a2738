import { multiply } from './multiply';
import { getAddress } from './simd';
import { LEAF, solveLower, findSplitPoint } from './triangular';

const SUCCESS = -1;

function factorLeaf(n: i32, a: usize, stride: i32, minPivot: f64): i32 {
  for (let i = 0; i < n; i++) {
    const rowI = getAddress(a, i * stride);
    for (let j = 0; j <= i; j++) {
      const rowJ = getAddress(a, j * stride);
      let remainder = load<f64>(getAddress(rowI, j));
      for (let p = 0; p < j; p++)
        remainder -= load<f64>(getAddress(rowI, p)) * load<f64>(getAddress(rowJ, p));
      if (j < i) store<f64>(getAddress(rowI, j), remainder / load<f64>(getAddress(rowJ, j)));
      else if (remainder > minPivot) store<f64>(getAddress(rowI, i), sqrt(remainder));
      else return i;
    }
  }
  return SUCCESS;
}

/**
 * Overwrites the lower triangle of A (n × n) with L, where A = L Lᵀ, by recursive blocks.
 * Returns -1, or the first row whose pivot is not above `smallestPivot`.
 */
export function cholesky(n: i32, a: usize, stride: i32, minPivot: f64): i32 {
  if (n <= LEAF) return factorLeaf(n, a, stride, minPivot);
  const head = findSplitPoint(n);
  const tail = n - head;
  const below = getAddress(a, head * stride);
  const trailingBlock = getAddress(below, head);

  const headFailure = cholesky(head, a, stride, minPivot);
  if (headFailure != SUCCESS) return headFailure;
  solveLower(head, a, stride, tail, below, stride);
  multiply(tail, tail, head, -1, below, stride, 1, below, 1, stride, trailingBlock, stride, true);
  const tailFailure = cholesky(tail, trailingBlock, stride, minPivot);
  return tailFailure == SUCCESS ? SUCCESS : head + tailFailure;
}
