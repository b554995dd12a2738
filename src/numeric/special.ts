// Special functions.

/** B₂ₖ / (2k (2k − 1)), the coefficients of Stirling's series. */
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360];
const STIRLING_THRESHOLD = 15;

/** ln Γ(x) for x > 0. */
export function logGamma(x: number): number {
  let product = 1;
  let z = x;
  for (; z < STIRLING_THRESHOLD; z++) product *= z;
  const series = STIRLING.reduceRight((sum, coefficient) => sum / (z * z) + coefficient, 0) / z;
  return (z - 0.5) * Math.log(z) - z + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product);
}

/** The 0.975 quantile of the standard normal distribution: the half-width of a 95% interval, in standard deviations. */
export const NORMAL_95 = 1.959963984540054;

export function normalDensity(z: number): number {
  return Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
}

const NORMAL_TAIL_THRESHOLD = 3;
const FRACTION_DEPTH = 60;

/** Φ(z): by its power series in the middle, and by Laplace's continued fraction in the tails. */
export function normalCdf(z: number): number {
  const magnitude = Math.abs(z);
  if (magnitude < NORMAL_TAIL_THRESHOLD) {
    let series = 0;
    for (let term = z, k = 3; Math.abs(term) > 1e-17; k += 2) {
      series += term;
      term *= (z * z) / k;
    }
    return 0.5 + normalDensity(z) * series;
  }
  let fraction = magnitude;
  for (let k = FRACTION_DEPTH; k > 0; k--) fraction = magnitude + k / fraction;
  const tail = normalDensity(z) / fraction;
  return z < 0 ? tail : 1 - tail;
}

/** ψ(x) = d ln Γ / dx for x > 0, from the derivative of Stirling's series. */
export function digamma(x: number): number {
  let shift = 0;
  let z = x;
  for (; z < STIRLING_THRESHOLD; z++) shift += 1 / z;
  const series = STIRLING.reduceRight((sum, coefficient, k) => sum / (z * z) + (2 * k + 1) * coefficient, 0);
  return Math.log(z) - 0.5 / z - series / (z * z) - shift;
}

/** ln Σ exp(v), without overflow. */
export function logSumExp(values: ArrayLike<number>): number {
  let maxValue = -Infinity;
  for (let i = 0; i < values.length; i++) maxValue = Math.max(maxValue, values[i]);
  if (!Number.isFinite(maxValue)) return maxValue;
  let total = 0;
  for (let i = 0; i < values.length; i++) total += Math.exp(values[i] - maxValue);
  return maxValue + Math.log(total);
}
