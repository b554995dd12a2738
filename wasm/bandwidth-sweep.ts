// One term's local regressions at every neighbour count, with the bisquare kernel, for two rows at a time.
import { getAddress, multiplyAdd } from './simd';

/** Entries `first` and `second` of an array, as a pair. */
function loadPair(values: usize, first: i32, second: i32): v128 {
  return v128.load64_lane(getAddress(values, second), v128.load64_zero(getAddress(values, first)), 1);
}

function accumulate(address: usize, pair: v128): void {
  v128.store(address, f64x2.add(v128.load(address), pair));
}

/**
 * `squares` and `positions` interleave the two rows' neighbours, nearest first. `pairValues` holds both rows' term
 * values and then both partial residuals. For each neighbour count from 1, three pairs are added to `sums`: the squared
 * residuals, the leverages and, with `needsPress`, the squared leave-one-out residuals.
 */
// prettier-ignore
export function sweepRowPair(
  rows: i32, squares: usize, positions: usize, termSquares: usize, products: usize, pairValues: usize,
  needsPress: bool, sums: usize,
): void {
  const term = v128.load(pairValues);
  const partial = v128.load(pairValues, 16);
  const one = f64x2.splat(1);
  // Sums of x² and of x r, times 1, −2d² and d⁴.
  let xx0 = f64x2.splat(0);
  let xx2 = xx0;
  let xx4 = xx0;
  let xr0 = xx0;
  let xr2 = xx0;
  let xr4 = xx0;
  for (const end = getAddress(squares, 2 * rows); squares < end; squares += 16, positions += 8, sums += 48) {
    const square = v128.load(squares);
    const twice = f64x2.add(square, square);
    const fourth = f64x2.mul(square, square);
    const xx = loadPair(termSquares, load<i32>(positions), load<i32>(positions, 4));
    const xr = loadPair(products, load<i32>(positions), load<i32>(positions, 4));
    xx0 = f64x2.add(xx0, xx);
    xx2 = f64x2.sub(xx2, f64x2.mul(xx, twice));
    xx4 = multiplyAdd(xx, fourth, xx4);
    xr0 = f64x2.add(xr0, xr);
    xr2 = f64x2.sub(xr2, f64x2.mul(xr, twice));
    xr4 = multiplyAdd(xr, fourth, xr4);
    // Both kernel sums are scaled by h⁴, which saves a division.
    const scale = f64x2.div(term, multiplyAdd(square, multiplyAdd(square, xx0, xx2), xx4));
    const residual = f64x2.sub(partial, f64x2.mul(scale, multiplyAdd(square, multiplyAdd(square, xr0, xr2), xr4)));
    const leverage = f64x2.mul(f64x2.mul(scale, term), fourth);
    accumulate(sums, f64x2.mul(residual, residual));
    accumulate(sums + 16, leverage);
    if (!needsPress) continue;
    const looResidual = f64x2.div(residual, f64x2.sub(one, leverage));
    accumulate(sums + 32, f64x2.mul(looResidual, looResidual));
  }
}
