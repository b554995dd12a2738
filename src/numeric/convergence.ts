// MCMC convergence diagnostics, after Gelman and others (2013, §11.4-11.5). Each chain is split in two, so that a trend
// within a chain raises R-hat.
import { dot } from './matrix';
import { mean, variance } from './statistics';

export interface Convergence {
  /** Split R-hat: near 1 when the half-chains agree, and infinite if all are constant. */
  rHat: number;
  /** The effective sample size: the number of independent draws that would estimate the mean as precisely. */
  effectiveSize: number;
}

const computeSampleVariance = (values: Float64Array): number =>
  (variance(values) * values.length) / (values.length - 1);

/** Each chain holds the draws of one scalar. All must have the same length, of at least 4. */
export function computeConvergence(chains: Float64Array[]): Convergence {
  const length = chains[0].length >> 1;
  const halves = chains.flatMap((chain) => [chain.subarray(0, length), chain.subarray(-length)]);
  const means = Float64Array.from(halves, mean);
  const withinVariance = mean(Float64Array.from(halves, computeSampleVariance));
  if (withinVariance === 0) return { rHat: Infinity, effectiveSize: 1 };
  const pooledVariance = (withinVariance * (length - 1)) / length + computeSampleVariance(means);

  const centred = halves.map((half, i) => half.map((value) => value - means[i]));
  const computeAutocorrelation = (lag: number): number => {
    const products = Float64Array.from(centred, (half) => dot(half.subarray(lag), half) / length);
    return 1 - (withinVariance - mean(products)) / pooledVariance;
  };
  // Geyer's (1992) initial monotone sequence: sums of adjacent autocorrelations are positive and decreasing.
  let [autocorrelationTime, pairSum] = [-1, Infinity];
  for (let lag = 0; lag + 1 < length; lag += 2) {
    pairSum = Math.min(pairSum, computeAutocorrelation(lag) + computeAutocorrelation(lag + 1));
    if (pairSum <= 0) break;
    autocorrelationTime += 2 * pairSum;
  }
  return {
    rHat: Math.sqrt(pooledVariance / withinVariance),
    effectiveSize: (halves.length * length) / Math.max(1, autocorrelationTime),
  };
}
