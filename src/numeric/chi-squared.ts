// The chi-squared distribution, for any positive degrees of freedom.
import { logGamma } from './special';

const PRECISION = 1e-15;
const MAX_TERMS = 10_000;

/** Σ xᵏ / (a (a + 1) … (a + k)), which converges quickly for x < a + 1. */
function sumLowerGammaSeries(a: number, x: number): number {
  let sum = 0;
  for (let term = 1 / a, k = 1; term > PRECISION * sum; k++) {
    sum += term;
    term *= x / (a + k);
  }
  return sum;
}

/** Legendre's continued fraction for Γ(a, x) eˣ x⁻ᵃ, by Lentz's method. It converges quickly for x > a + 1. */
function evaluateUpperGammaFraction(a: number, x: number): number {
  let denominator = x + 1 - a;
  let [forward, backward, value] = [Infinity, 1 / denominator, 1 / denominator];
  for (let k = 1; k < MAX_TERMS; k++) {
    const numerator = -k * (k - a);
    denominator += 2;
    backward = 1 / (denominator + numerator * backward);
    forward = denominator + numerator / forward;
    value *= forward * backward;
    if (Math.abs(forward * backward - 1) < PRECISION) break;
  }
  return value;
}

/** The upper-tail probability P(X > value), with small relative error far into the tail. */
export function chiSquaredTail(value: number, degreesOfFreedom: number): number {
  if (value <= 0) return 1;
  if (value === Infinity) return 0;
  const [a, x] = [degreesOfFreedom / 2, value / 2];
  const prefactor = Math.exp(a * Math.log(x) - x - logGamma(a));
  return x < a + 1 ? 1 - prefactor * sumLowerGammaSeries(a, x) : prefactor * evaluateUpperGammaFraction(a, x);
}

export function chiSquaredCdf(value: number, degreesOfFreedom: number): number {
  return 1 - chiSquaredTail(value, degreesOfFreedom);
}

/** The critical value x for which P(X > x) = `probability`, by bisection. */
export function chiSquaredUpperQuantile(probability: number, degreesOfFreedom: number): number {
  if (probability <= 0) return Infinity;
  let [low, high] = [0, degreesOfFreedom];
  while (chiSquaredTail(high, degreesOfFreedom) > probability) high *= 2;
  while (high - low > 1e-13 * Math.max(1, high)) {
    const middle = (low + high) / 2;
    if (chiSquaredTail(middle, degreesOfFreedom) > probability) low = middle;
    else high = middle;
  }
  return high;
}
