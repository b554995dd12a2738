// Gauss–Hermite quadrature for expectations under a normal distribution, by Golub and Welsch (1969).
import { eigenvalues } from './eigen';

/** E f(Z) ≈ Σ weights[k] f(scores[k]) for a standard normal Z. */
export interface QuadratureRule {
  scores: Float64Array;
  weights: Float64Array;
}

export function createGaussHermiteRule(nodeCount: number): QuadratureRule {
  const jacobi = new Float64Array(nodeCount * nodeCount);
  for (let k = 1; k < nodeCount; k++)
    jacobi[k * nodeCount + k - 1] = jacobi[(k - 1) * nodeCount + k] = Math.sqrt(k);
  const scores = eigenvalues({ rows: nodeCount, columns: nodeCount, data: jacobi });
  // A weight is 1 / Σ hₖ(z)² over the orthonormal Hermite polynomials of lower degree.
  const weights = scores.map((z) => {
    let [previous, value, sumOfSquares] = [0, 1, 0];
    for (let k = 0; k < nodeCount; k++) {
      sumOfSquares += value * value;
      [previous, value] = [value, (z * value - Math.sqrt(k) * previous) / Math.sqrt(k + 1)];
    }
    return 1 / sumOfSquares;
  });
  return { scores, weights };
}
