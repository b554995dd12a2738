// Correlation between two sets of points whose coordinates are already in units of the range.
// The family codes and the layout of the Matérn table are those of src/numeric/correlation.ts and matern.ts.
import { getAddress, decay, multiplyAdd } from './simd';

const EXPONENTIAL = 0;
const GAUSSIAN = 1;
const SPHERICAL = 2;

const FIRST_OCTAVE = -18;
const PIECES = 208;
const TERMS = 10;

function fillDistances(x: f64, y: f64, count: i32, xs: usize, ys: usize, isSquared: bool, out: usize): void {
  const fromX = f64x2.splat(x);
  const fromY = f64x2.splat(y);
  for (let j = 0; j < count; j += 2) {
    const dx = f64x2.sub(v128.load(getAddress(xs, j)), fromX);
    const dy = f64x2.sub(v128.load(getAddress(ys, j)), fromY);
    const square = multiplyAdd(dx, dx, f64x2.mul(dy, dy));
    v128.store(getAddress(out, j), isSquared ? square : f64x2.sqrt(square));
  }
}

/** 1 − 1.5 r + 0.5 r³ = (1 − r)² (1 + r/2) up to r = 1, and 0 beyond. */
function applySpherical(values: usize, count: i32): void {
  const one = f64x2.splat(1);
  for (let j = 0; j < count; j += 2) {
    const r = f64x2.pmin(v128.load(getAddress(values, j)), one);
    const complement = f64x2.sub(one, r);
    v128.store(
      getAddress(values, j),
      f64x2.mul(f64x2.mul(complement, complement), multiplyAdd(r, f64x2.splat(0.5), one)),
    );
  }
}

/** The exponent and first three mantissa bits of r select a piece; the other bits give the position within it. */
function evaluateMatern(r: f64, table: usize): f64 {
  const bits = reinterpret<i64>(r);
  const piece = <i32>(bits >> 49) - (1023 + FIRST_OCTAVE) * 8;
  if (piece >= PIECES) return 0;
  if (piece < 0) {
    const tail = getAddress(table, PIECES * TERMS);
    return r == 0 ? 1 : 1 - load<f64>(tail) * Math.pow(r, load<f64>(tail, 8));
  }
  const t = 2 * reinterpret<f64>(((bits << 15) >>> 12) | reinterpret<i64>(1.0)) - 3;
  const terms = getAddress(table, piece * TERMS);
  // One lane sums the even powers of t and the other the odd ones.
  const square = f64x2.splat(t * t);
  let sums = multiplyAdd(v128.load(terms, 64), square, v128.load(terms, 48));
  sums = multiplyAdd(sums, square, v128.load(terms, 32));
  sums = multiplyAdd(sums, square, v128.load(terms, 16));
  sums = multiplyAdd(sums, square, v128.load(terms));
  return f64x2.extract_lane(sums, 0) + t * f64x2.extract_lane(sums, 1);
}

export function applyMatern(values: usize, count: i32, table: usize): void {
  for (let j = 0; j < count; j++)
    store<f64>(getAddress(values, j), evaluateMatern(load<f64>(getAddress(values, j)), table));
}

/**
 * out (m × n) = correlation of each point of A with each point of B; with `lowerOnly`, up to the diagonal. Entries are
 * processed in pairs, so `bx`, `by` and `out` each need one padding entry.
 */
// prettier-ignore
export function fillCorrelation(
  family: i32, table: usize,
  m: i32, ax: usize, ay: usize,
  n: i32, bx: usize, by: usize,
  out: usize, lowerOnly: bool,
): void {
  for (let i = 0; i < m; i++) {
    const row = getAddress(out, i * n);
    const count = lowerOnly ? i + 1 : n;
    fillDistances(load<f64>(getAddress(ax, i)), load<f64>(getAddress(ay, i)), count, bx, by, family == GAUSSIAN, row);
    if (family == EXPONENTIAL || family == GAUSSIAN) decay(row, count);
    else if (family == SPHERICAL) applySpherical(row, count);
    else applyMatern(row, count, table);
  }
}
