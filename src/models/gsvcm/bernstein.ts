// Polynomials on one triangle in Bernstein form (Lai and Schumaker, 2007, chapter 2). B_ijk stands at
// s(s + 1)/2 + k, where s = j + k, whatever the degree.
import { computeBarycentric, type TriangleVertices } from '../../geo/mesh/plane';
import { computeTwiceSignedArea } from '../../geo/polygon-index';
import { dot } from '../../numeric/matrix';
import { getPackedIndex } from '../../numeric/packed';
import { createUnitVectors } from '../shared/design';

/** The powers (i, j, k) of the three barycentric coordinates. */
export type Powers = number[];

/** m = (d + 1)(d + 2)/2 */
export function getBasisSize(degree: number): number {
  return getPackedIndex(degree + 1, 0);
}

export function indexOfPowers([, j, k]: Powers): number {
  return getPackedIndex(j + k, k);
}

export function listPowers(degree: number): Powers[] {
  const powers: Powers[] = [];
  for (let s = 0; s <= degree; s++) for (let k = 0; k <= s; k++) powers.push([degree - s, s - k, k]);
  return powers;
}

/**
 * Writes the basis at barycentric coordinates `at` to `values`, by B_ijk = b₁B_i−1,j,k + b₂B_i,j−1,k + b₃B_i,j,k−1.
 * With `towards`, it is that of the tangent plane at `at`, taken at those other coordinates.
 */
export function evaluateBasis(
  degree: number,
  at: number[],
  values: Float64Array,
  towards?: number[],
): Float64Array {
  values[0] = 1;
  for (let d = 1; d <= degree; d++) {
    const b = towards && d === degree ? at.map((from, i) => from + degree * (towards[i] - from)) : at;
    for (let s = d; s >= 0; s--) {
      const row = getPackedIndex(s, 0);
      for (let k = 0; k <= s; k++) {
        const first = s < d ? b[0] * values[row + k] : 0;
        const second = k < s ? b[1] * values[row - s + k] : 0;
        const third = k > 0 ? b[2] * values[row - s + k - 1] : 0;
        values[row + k] = first + second + third;
      }
    }
  }
  return values;
}

/** The coefficients, of degree d − 1, of the derivative along a direction with these barycentric increments. */
export function differentiate(degree: number, coefficients: Float64Array, direction: number[]): Float64Array {
  return Float64Array.from(listPowers(degree - 1), ([i, j, k]) => {
    const raised = [
      [i + 1, j, k],
      [i, j + 1, k],
      [i, j, k + 1],
    ];
    return (
      degree * raised.reduce((sum, powers, l) => sum + direction[l] * coefficients[indexOfPowers(powers)], 0)
    );
  });
}

/** The barycentric increments of a unit step east, and of one north. */
export function computeBarycentricAxes(corners: TriangleVertices): number[][] {
  const [x, y] = corners[0];
  return [computeBarycentric(corners, [x + 1, y]), computeBarycentric(corners, [x, y + 1])].map(
    ([b1, b2, b3]) => [b1 - 1, b2, b3],
  );
}

function computeBinomial(n: number, k: number): number {
  return k === 0 ? 1 : (computeBinomial(n - 1, k - 1) * n) / k;
}

/** The rows of ∫ B_ijk B_i′j′k′ over a triangle of unit area. */
function computeMassMatrix(degree: number): Float64Array[] {
  const powers = listPowers(degree);
  const divisor = computeBinomial(2 * degree, degree) * computeBinomial(2 * degree + 2, 2);
  return powers.map((first) =>
    Float64Array.from(powers, (second) =>
      first.reduce((product, power, l) => product * computeBinomial(power + second[l], power), 1 / divisor),
    ),
  );
}

/** P (m × m), for which ∫ f_xx² + 2f_xy² + f_yy² = γᵀPγ over the triangle. */
export function computeEnergyMatrix(degree: number, corners: TriangleVertices): Float64Array {
  const size = getBasisSize(degree);
  const energy = new Float64Array(size * size);
  if (degree < 2) return energy;
  const [east, north] = computeBarycentricAxes(corners);
  const [mass, area] = [computeMassMatrix(degree - 2), Math.abs(computeTwiceSignedArea(...corners)) / 2];
  const parts = [
    { weight: 1, first: east, second: east },
    { weight: 2, first: east, second: north },
    { weight: 1, first: north, second: north },
  ];
  for (const { weight, first, second } of parts) {
    const secondDerivatives = createUnitVectors(size).map((unit) =>
      differentiate(degree - 1, differentiate(degree, unit, first), second),
    );
    secondDerivatives.forEach((secondDerivative, row) => {
      const weighted = Float64Array.from(mass, (products) => weight * area * dot(products, secondDerivative));
      secondDerivatives.forEach((other, column) => (energy[row * size + column] += dot(weighted, other)));
    });
  }
  return energy;
}
