// The projection onto the ball ‖s‖₁ ≤ τ, which is a soft threshold. Counts must be even. Whether an entry exceeds the
// threshold is unpredictable, so the loops are branch-free.
import { getAddress, multiplyAdd } from './simd';

function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** One Newton step on Σ (|v| − θ)₊ = τ from θ = `guess` (Michelot, 1986). The result never exceeds the root. */
function refineThreshold(count: i32, values: usize, radius: f64, guess: f64): f64 {
  const guesses = f64x2.splat(guess);
  let sum = f64x2.splat(0);
  let aboveCounts = i64x2.splat(0);
  for (let i = 0; i < count; i += 2) {
    const magnitude = f64x2.abs(v128.load(getAddress(values, i)));
    const isAbove = f64x2.gt(magnitude, guesses);
    sum = f64x2.add(sum, v128.and(magnitude, isAbove));
    aboveCounts = i64x2.sub(aboveCounts, isAbove);
  }
  const nonzeroCount = i64x2.extract_lane(aboveCounts, 0) + i64x2.extract_lane(aboveCounts, 1);
  return nonzeroCount > 0 ? max(0, (sumLanes(sum) - radius) / <f64>nonzeroCount) : 0;
}

/** Writes the projection of from + step · direction to `out`, and returns ‖out − from‖². */
export function takeProjectedStep(
  count: i32,
  from: usize,
  step: f64,
  direction: usize,
  radius: f64,
  out: usize,
): f64 {
  const length = f64x2.splat(step);
  let maxMagnitudes = f64x2.splat(0);
  let maxDirections = maxMagnitudes;
  for (let i = 0; i < count; i += 2) {
    const directionPair = v128.load(getAddress(direction, i));
    const moved = multiplyAdd(length, directionPair, v128.load(getAddress(from, i)));
    v128.store(getAddress(out, i), moved);
    maxMagnitudes = f64x2.pmax(maxMagnitudes, f64x2.abs(moved));
    maxDirections = f64x2.pmax(maxDirections, f64x2.abs(directionPair));
  }
  // Near the optimum the threshold equals the largest move of an entry, which is therefore a good initial guess.
  const maxMagnitude = max(f64x2.extract_lane(maxMagnitudes, 0), f64x2.extract_lane(maxMagnitudes, 1));
  const maxMove = step * max(f64x2.extract_lane(maxDirections, 0), f64x2.extract_lane(maxDirections, 1));
  let threshold = max(maxMagnitude - radius, refineThreshold(count, out, radius, 0.9 * maxMove));
  while (true) {
    const next = refineThreshold(count, out, radius, threshold);
    if (!(next > threshold)) break;
    threshold = next;
  }

  const high = f64x2.splat(threshold);
  const low = f64x2.splat(-threshold);
  let squares = f64x2.splat(0);
  for (let i = 0; i < count; i += 2) {
    const moved = v128.load(getAddress(out, i));
    const shrunk = f64x2.sub(moved, f64x2.pmin(high, f64x2.pmax(low, moved)));
    v128.store(getAddress(out, i), shrunk);
    const difference = f64x2.sub(shrunk, v128.load(getAddress(from, i)));
    squares = multiplyAdd(difference, difference, squares);
  }
  return sumLanes(squares);
}

/** Writes the nonzero entries to `values` and their i32 indices to `indices`, and returns their count. */
export function listNonzero(count: i32, dense: usize, indices: usize, values: usize): i32 {
  let nonzeroCount = 0;
  for (let i = 0; i < count; i++) {
    const value = load<f64>(getAddress(dense, i));
    store<i32>(indices + ((<usize>nonzeroCount) << 2), i);
    store<f64>(getAddress(values, nonzeroCount), value);
    nonzeroCount += <i32>(value != 0);
  }
  return nonzeroCount;
}
