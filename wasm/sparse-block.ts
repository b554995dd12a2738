import { addMultiple } from './combine';
import { getAddress } from './simd';
import { loadInteger } from './tree';

/** out += E X, or Eᵀ X, for a square E in compressed sparse row form. X and `out` are row-major, rows × width. */
// prettier-ignore
export function addSparseProduct(
  rows: i32, starts: usize, columns: usize, weights: usize, isTransposed: bool, x: usize, width: i32, out: usize,
): void {
  for (let i = 0; i < rows; i++) {
    for (let entry = loadInteger(starts, i); entry < loadInteger(starts, i + 1); entry++) {
      const j = loadInteger(columns, entry);
      const source = getAddress(x, (isTransposed ? i : j) * width);
      addMultiple(width, load<f64>(getAddress(weights, entry)), source, getAddress(out, (isTransposed ? j : i) * width));
    }
  }
}
