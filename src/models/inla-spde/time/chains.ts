// A series over the steps whose precision is tridiagonal, and constant but for its two ends.

export interface Chain {
  /** The diagonal entries: at the two ends, and elsewhere. */
  end: number;
  inner: number;
  /** The off-diagonal entry, which is negative. */
  offDiagonal: number;
}

/**
 * Away from its ends a chain is the autoregression xₜ₊₁ = arCoefficient · xₜ + noise, with this stationary variance.
 */
export interface Dynamics {
  arCoefficient: number;
  variance: number;
}

/** The stationary series whose correlation at a lag is exp(−2 lag / range). */
export function createAutoregression(range: number, sd: number): Chain {
  const arCoefficient = Math.exp(-2 / range);
  const end = 1 / (sd ** 2 * -Math.expm1(-4 / range));
  return { end, inner: end * (1 + arCoefficient ** 2), offDiagonal: -end * arCoefficient };
}

export function getDynamics({ inner, offDiagonal }: Chain): Dynamics {
  const root = Math.sqrt((inner + 2 * offDiagonal) * (inner - 2 * offDiagonal));
  return { arCoefficient: (-2 * offDiagonal) / (inner + root), variance: 1 / root };
}

/** The variance of a chain `steps` steps after a known value. */
export function computeForecastVariance({ arCoefficient, variance }: Dynamics, steps: number): number {
  return variance * (1 - arCoefficient ** (2 * steps));
}

/** D, in L D Lᵀ. */
function computePivots({ end, inner, offDiagonal }: Chain, steps: number): Float64Array {
  const pivots = new Float64Array(steps).fill(end);
  for (let t = 1; t < steps; t++)
    pivots[t] = (t < steps - 1 ? inner : end) - offDiagonal ** 2 / pivots[t - 1];
  return pivots;
}

export function computeChainLogDeterminant(chain: Chain, steps: number): number {
  return computePivots(chain, steps).reduce((total, pivot) => total + Math.log(pivot), 0);
}

/** Overwrites the right-hand side with the solution. */
export function solveChain(chain: Chain, rightHandSide: Float64Array): void {
  const pivots = computePivots(chain, rightHandSide.length);
  for (let t = 1; t < rightHandSide.length; t++)
    rightHandSide[t] -= (chain.offDiagonal / pivots[t - 1]) * rightHandSide[t - 1];
  for (let t = rightHandSide.length - 1, later = 0; t >= 0; t--)
    later = rightHandSide[t] = (rightHandSide[t] - chain.offDiagonal * later) / pivots[t];
}
