// The priors of Eq. 11 and 12, whose means τ0 and η0 are zero.
import { logGamma } from '../../numeric/special';

export interface Prior {
  /** λ, the parameter `pull`: the strength of the Markov random field. */
  smoothing: number;
  /** Σ0 = coefficientVariance · I; the parameter `spread`. */
  coefficientVariance: number;
  /** γ, the parameter `evenness`: the Dirichlet concentration. */
  concentration: number;
  /** ζ */
  components: number;
  /** a0 and b0 */
  noiseShape: number;
  noiseScale: number;
  /** V0 = sharedVariance · I */
  sharedVariance: number;
}

/** A term this far below the largest, in logs, no longer changes the sum. */
const NEGLIGIBLE = 40;

/** ln V_n(t) of Miller and Harrison (2018), for k − 1 ~ Poisson(ζ). Its terms rise to one peak and then fall. */
export function computeLogPartitionWeight(
  rows: number,
  clusters: number,
  { concentration, components }: Prior,
): number {
  let [largest, total] = [-Infinity, 0];
  for (let k = clusters; ; k++) {
    const falling = logGamma(k + 1) - logGamma(k - clusters + 1);
    const rising = logGamma(concentration * k + rows) - logGamma(concentration * k);
    const poisson = (k - 1) * Math.log(components) - components - logGamma(k);
    const term = falling - rising + poisson;
    if (term < largest - NEGLIGIBLE) return largest + Math.log(total);
    total = term > largest ? 1 + total * Math.exp(largest - term) : total + Math.exp(term - largest);
    largest = Math.max(largest, term);
  }
}

/**
 * Returns ln g of Proposition 2: the density of a row's error in a singleton cluster. `scales` has each row's s = 1 + x
 * Σ0 xᵀ.
 */
export function createSingletonDensities(
  { noiseShape, noiseScale }: Prior,
  scales: Float64Array,
): (row: number, error: number) => number {
  const common = noiseShape * Math.log(noiseScale) + logGamma(noiseShape + 0.5) - logGamma(noiseShape);
  const logConstants = scales.map((s) => common - Math.log(2 * Math.PI * s) / 2);
  return (row, error) =>
    logConstants[row] - (noiseShape + 0.5) * Math.log(noiseScale + (error * error) / (2 * scales[row]));
}

/** The same for one row. */
export function createSingletonDensity(prior: Prior, s: number): (error: number) => number {
  const densityAt = createSingletonDensities(prior, Float64Array.of(s));
  return (error) => densityAt(0, error);
}
