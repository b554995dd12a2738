// Small symmetric matrices whose lower triangle is packed row by row. Local regression solves millions of these, each
// too small to justify a call into WebAssembly, so no function here allocates.

/** The index of entry (row, column), which requires column ≤ row. */
export function getPackedIndex(row: number, column: number): number {
  return ((row * (row + 1)) >> 1) + column;
}

export function getPackedLength(size: number): number {
  return getPackedIndex(size, 0);
}

/** The return value of `factorPacked` on success. */
export const FACTORED = -1;

/**
 * Overwrites the leading `size` rows with their Cholesky factor L. Returns FACTORED, or the first row whose
 * pivot is not above `tolerance` times the larger of its diagonal entry and `scale`.
 */
export function factorPacked(a: Float64Array, size: number, tolerance: number, scale: number): number {
  for (let i = 0, rowI = 0; i < size; rowI += ++i) {
    const diagonal = a[rowI + i];
    let pivot = diagonal;
    for (let j = 0, rowJ = 0; j < i; rowJ += ++j) {
      let remainder = a[rowI + j];
      for (let p = 0; p < j; p++) remainder -= a[rowI + p] * a[rowJ + p];
      remainder /= a[rowJ + j];
      a[rowI + j] = remainder;
      pivot -= remainder * remainder;
    }
    if (!(pivot > tolerance * Math.max(diagonal, scale))) return i;
    a[rowI + i] = Math.sqrt(pivot);
  }
  return FACTORED;
}

/** Overwrites b with L⁻¹ b. */
export function solveLowerPacked(lower: Float64Array, size: number, b: Float64Array): void {
  for (let i = 0, row = 0; i < size; row += ++i) {
    let remainder = b[i];
    for (let j = 0; j < i; j++) remainder -= lower[row + j] * b[j];
    b[i] = remainder / lower[row + i];
  }
}

/** Overwrites b with (L Lᵀ)⁻¹ b. */
export function solvePacked(lower: Float64Array, size: number, b: Float64Array): void {
  solveLowerPacked(lower, size, b);
  for (let i = size - 1; i >= 0; i--) {
    const row = getPackedIndex(i, 0);
    const solved = (b[i] /= lower[row + i]);
    for (let j = 0; j < i; j++) b[j] -= lower[row + j] * solved;
  }
}

/** vᵀ A v over the leading `size` rows. */
export function quadraticFormPacked(a: Float64Array, size: number, v: Float64Array): number {
  let total = 0;
  for (let i = 0, row = 0; i < size; row += ++i) {
    let offDiagonalSum = 0;
    for (let j = 0; j < i; j++) offDiagonalSum += a[row + j] * v[j];
    total += v[i] * (2 * offDiagonalSum + a[row + i] * v[i]);
  }
  return total;
}

/** vᵀ (L Lᵀ)⁻¹ v. Overwrites v with L⁻¹ v. */
export function inverseQuadraticFormPacked(lower: Float64Array, size: number, v: Float64Array): number {
  solveLowerPacked(lower, size, v);
  let total = 0;
  for (let i = 0; i < size; i++) total += v[i] * v[i];
  return total;
}

/** Overwrites L with (L Lᵀ)⁻¹. */
export function invertPacked(a: Float64Array, size: number): void {
  // First compute L⁻¹, row by row.
  for (let i = 0, row = 0; i < size; row += ++i) {
    const pivot = (a[row + i] = 1 / a[row + i]);
    for (let j = 0; j < i; j++) {
      let total = 0;
      for (let p = j, rowP = getPackedIndex(j, 0); p < i; rowP += ++p) total += a[row + p] * a[rowP + j];
      a[row + j] = -pivot * total;
    }
  }
  // Then compute L⁻ᵀ L⁻¹, whose row i depends only on the rows from i on.
  for (let i = 0, row = 0; i < size; row += ++i) {
    for (let j = 0; j <= i; j++) {
      let total = 0;
      for (let p = i, rowP = row; p < size; rowP += ++p) total += a[rowP + i] * a[rowP + j];
      a[row + j] = total;
    }
  }
}

/** ln |L Lᵀ| */
export function logDeterminantPacked(lower: Float64Array, size: number): number {
  let total = 0;
  for (let i = 0; i < size; i++) total += Math.log(lower[getPackedIndex(i, i)]);
  return 2 * total;
}

/** Writes A v to `out`, which must not alias `v`. */
export function multiplyPacked(a: Float64Array, size: number, v: Float64Array, out: Float64Array): void {
  for (let i = 0, row = 0; i < size; row += ++i) {
    let total = a[row + i] * v[i];
    for (let j = 0; j < i; j++) {
      total += a[row + j] * v[j];
      out[j] += a[row + j] * v[i];
    }
    out[i] = total;
  }
}

/** A ← decay · A + weight · v vᵀ */
export function addOuterPacked(a: Float64Array, size: number, v: Float64Array, weight = 1, decay = 1): void {
  for (let i = 0, index = 0; i < size; i++)
    for (let j = 0; j <= i; j++, index++) a[index] = decay * a[index] + weight * v[i] * v[j];
}

/** tr(A B) */
export function traceOfProductPacked(a: Float64Array, b: Float64Array, size: number): number {
  let total = 0;
  for (let i = 0, index = 0; i < size; i++)
    for (let j = 0; j <= i; j++, index++) total += (j < i ? 2 : 1) * a[index] * b[index];
  return total;
}

/** Inverts by an unrolled A = L D Lᵀ, which needs no square root. Rows beyond `size` are taken from the identity. */
function invertUpToThree(a: Float64Array, size: number): number {
  const first = 1 / a[0];
  const l10 = size > 1 ? a[1] * first : 0;
  const secondPivot = size > 1 ? a[2] - l10 * a[1] : 1;
  const second = 1 / secondPivot;
  const l20 = size > 2 ? a[3] * first : 0;
  const l21 = size > 2 ? (a[4] - l20 * a[1]) * second : 0;
  const thirdPivot = size > 2 ? a[5] - l20 * a[3] - l21 * l21 * secondPivot : 1;
  if (!(a[0] > 0 && secondPivot > 0 && thirdPivot > 0)) return 0;
  const determinant = a[0] * secondPivot * thirdPivot;
  const third = 1 / thirdPivot;
  const corner = l10 * l21 - l20;
  a[0] = first + l10 * l10 * second + corner * corner * third;
  if (size === 1) return determinant;
  a[1] = -l10 * second - corner * l21 * third;
  a[2] = second + l21 * l21 * third;
  if (size === 2) return determinant;
  a[3] = corner * third;
  a[4] = -l21 * third;
  a[5] = third;
  return determinant;
}

/**
 * Overwrites A with its inverse, and returns A's determinant. If A is not positive definite, returns 0 and leaves A
 * undefined.
 */
export function invertDefinitePacked(a: Float64Array, size: number): number {
  if (size <= 3) return invertUpToThree(a, size);
  if (factorPacked(a, size, 0, 0) !== FACTORED) return 0;
  let sqrtDeterminant = 1;
  for (let i = 0; i < size; i++) sqrtDeterminant *= a[getPackedIndex(i, i)];
  invertPacked(a, size);
  return sqrtDeterminant * sqrtDeterminant;
}
