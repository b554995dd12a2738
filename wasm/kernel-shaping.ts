// The passes over the rows in one iteration of kernel shaping at one location. `width`, the row count, must be even.
// `lags`, `powers` and `parts` have `width` entries for each input: u, u^2r, and that input's factor of the weight.
import { getAddress, decay, multiplyAdd, sumLanes } from './simd';

const MIN_WEIGHT: f64 = 1e-10;
/** Added to u^2r h. Without it, an outlier at the query location itself could never be excluded. */
const MIN_ODDS: f64 = 1e-9;

/** w = Π w_m over `count` inputs, and 0 for a row that is not `present`. */
export function multiplyParts(width: i32, count: i32, parts: usize, present: usize, weights: usize): void {
  const minWeight = f64x2.splat(MIN_WEIGHT);
  for (let i = 0; i < width; i += 2) {
    let product = v128.load(getAddress(parts, i));
    for (let m = 1; m < count; m++) product = f64x2.mul(product, v128.load(getAddress(parts, m * width + i)));
    v128.store(
      getAddress(weights, i),
      f64x2.mul(f64x2.pmax(product, minWeight), v128.load(getAddress(present, i))),
    );
  }
}

/**
 * With the residual e and g = 1 / (w σ² + Σ ψ), writes each row's scaled residual g e, and writes Σ w, Σ w g e, Σ w (g
 * e)² and Σ w g to `sums`.
 */
// prettier-ignore
export function fillScaledResiduals(
  width: i32, dimensions: i32, lags: usize, values: usize, weights: usize,
  level: f64, slopes: usize, noise: f64, latentVariance: f64, scaledResiduals: usize, sums: usize,
): void {
  const one = f64x2.splat(1);
  const levels = f64x2.splat(level);
  const noises = f64x2.splat(noise);
  const latentVariances = f64x2.splat(latentVariance);
  let total = f64x2.splat(0);
  let first = total;
  let second = total;
  let gains = total;
  for (let i = 0; i < width; i += 2) {
    let fitted = levels;
    for (let m = 0; m < dimensions; m++)
      fitted = multiplyAdd(v128.load64_splat(getAddress(slopes, m)), v128.load(getAddress(lags, m * width + i)), fitted);
    const weight = v128.load(getAddress(weights, i));
    const gain = f64x2.div(one, multiplyAdd(weight, noises, latentVariances));
    const scaledResidual = f64x2.mul(gain, f64x2.sub(v128.load(getAddress(values, i)), fitted));
    const weighted = f64x2.mul(weight, scaledResidual);
    v128.store(getAddress(scaledResiduals, i), scaledResidual);
    total = f64x2.add(total, weight);
    first = f64x2.add(first, weighted);
    second = multiplyAdd(weighted, scaledResidual, second);
    gains = multiplyAdd(weight, gain, gains);
  }
  store<f64>(sums, sumLanes(total));
  store<f64>(sums, sumLanes(first), 8);
  store<f64>(sums, sumLanes(second), 16);
  store<f64>(sums, sumLanes(gains), 24);
}

/** For one input's lags, writes Σ w u, Σ w u² and Σ w u g e to `sums`. */
export function sumMoments(
  width: i32,
  lags: usize,
  weights: usize,
  scaledResiduals: usize,
  sums: usize,
): void {
  let first = f64x2.splat(0);
  let second = first;
  let mixed = first;
  for (let i = 0; i < width; i += 2) {
    const lag = v128.load(getAddress(lags, i));
    const weighted = f64x2.mul(lag, v128.load(getAddress(weights, i)));
    first = f64x2.add(first, weighted);
    second = multiplyAdd(weighted, lag, second);
    mixed = multiplyAdd(weighted, v128.load(getAddress(scaledResiduals, i)), mixed);
  }
  store<f64>(sums, sumLanes(first));
  store<f64>(sums, sumLanes(second), 8);
  store<f64>(sums, sumLanes(mixed), 16);
}

/**
 * Writes −log A = σ² (w g e)² / 2 + Σ_m (α_m g e + β_m u_m + γ_m)² − logPeak. `terms` has α, β and γ for each input.
 */
// prettier-ignore
export function fillNegativeLogLikelihoods(
  width: i32, dimensions: i32, lags: usize, weights: usize, scaledResiduals: usize,
  logPeak: f64, noise: f64, terms: usize, negativeLogLikelihoods: usize,
): void {
  const peak = f64x2.splat(logPeak);
  const halfNoise = f64x2.splat(noise / 2);
  for (let i = 0; i < width; i += 2) {
    const scaledResidual = v128.load(getAddress(scaledResiduals, i));
    const weighted = f64x2.mul(scaledResidual, v128.load(getAddress(weights, i)));
    let loss = f64x2.mul(halfNoise, f64x2.mul(weighted, weighted));
    for (let m = 0; m < dimensions; m++) {
      const coefficients = getAddress(terms, 3 * m);
      const line = multiplyAdd(v128.load64_splat(coefficients, 8), v128.load(getAddress(lags, m * width + i)), v128.load64_splat(coefficients, 16));
      const deviation = multiplyAdd(v128.load64_splat(coefficients), scaledResidual, line);
      loss = multiplyAdd(deviation, deviation, loss);
    }
    v128.store(getAddress(negativeLogLikelihoods, i), f64x2.sub(loss, peak));
  }
}

/**
 * Eq. 1 for one `input`: w_m = A^E / (A^E + u^2r h), where E is the product of the other inputs' `parts`. Each part
 * moves the fraction `damping` towards that value, and is written to `next`. Writes Σ (1 − w_m) and Σ q u^2r to `sums`.
 */
// prettier-ignore
export function updateParts(
  width: i32, count: i32, input: i32, parts: usize, present: usize, negativeLogLikelihoods: usize,
  powers: usize, bandwidth: f64, damping: f64, next: usize, sums: usize,
): void {
  for (let i = 0; i < width; i += 2) {
    let exponent = f64x2.mul(v128.load(getAddress(negativeLogLikelihoods, i)), v128.load(getAddress(present, i)));
    for (let m = 0; m < count; m++) if (m != input) exponent = f64x2.mul(exponent, v128.load(getAddress(parts, m * width + i)));
    v128.store(getAddress(next, i), exponent);
  }
  decay(next, width);
  const one = f64x2.splat(1);
  const bandwidths = f64x2.splat(bandwidth);
  const minOdds = f64x2.splat(MIN_ODDS);
  const dampings = f64x2.splat(damping);
  const last = getAddress(parts, input * width);
  let excluded = f64x2.splat(0);
  let powerSum = excluded;
  for (let i = 0; i < width; i += 2) {
    const power = v128.load(getAddress(powers, i));
    const odds = multiplyAdd(power, bandwidths, minOdds);
    const likelihood = v128.load(getAddress(next, i));
    const previous = v128.load(getAddress(last, i));
    const part = multiplyAdd(dampings, f64x2.sub(f64x2.div(likelihood, f64x2.add(likelihood, odds)), previous), previous);
    v128.store(getAddress(next, i), part);
    excluded = f64x2.add(excluded, f64x2.sub(one, part));
    powerSum = f64x2.add(powerSum, f64x2.div(power, f64x2.add(one, odds)));
  }
  store<f64>(sums, sumLanes(excluded));
  store<f64>(sums, sumLanes(powerSum), 8);
}
