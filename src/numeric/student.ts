// Student's t distribution.
import { logGamma } from './special';

/**
 * The regularised incomplete beta function Iₓ(a, b), by its hypergeometric series in whichever tail converges faster.
 */
function incompleteBeta(x: number, a: number, b: number): number {
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a);
  let sum = 0;
  for (let term = 1, k = 0; term > 1e-16 * sum; k++) {
    sum += term;
    term *= (x * (a + b + k)) / (a + 1 + k);
  }
  const logPrefactor = a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a) - logGamma(b);
  return (Math.exp(logPrefactor) * sum) / a;
}

/** The two-sided critical value: P(|T| > t) = `probability`. It is capped at 1,000. */
export function criticalT(probability: number, degreesOfFreedom: number): number {
  let [low, high] = [0, 1000];
  while (high - low > 1e-10) {
    const t = (low + high) / 2;
    if (
      incompleteBeta(degreesOfFreedom / (degreesOfFreedom + t * t), degreesOfFreedom / 2, 0.5) > probability
    )
      low = t;
    else high = t;
  }
  return low;
}
