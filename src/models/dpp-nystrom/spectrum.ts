// Eigenvalues of a symmetric matrix too large for Jacobi rotations: Householder's reduction, then bisection.
import { addScaled, dot, getRowViews, type Matrix } from '../../numeric/matrix';

interface Tridiagonal {
  diagonal: Float64Array;
  /** Entry i is the square of the entry between rows i − 1 and i. */
  squaredOffDiagonal: Float64Array;
}

const BISECTIONS = 60;

/** A ← H A H on the leading rows, for H = I − v vᵀ with |v|² = 2. Only the lower triangle is used. */
function reflect(rows: Float64Array[], v: Float64Array): void {
  const w = new Float64Array(v.length);
  for (let i = 0; i < v.length; i++) {
    const [row, vi] = [rows[i], v[i]];
    let sum = row[i] * vi;
    for (let j = 0; j < i; j++) {
      sum += row[j] * v[j];
      w[j] += row[j] * vi;
    }
    w[i] = sum;
  }
  addScaled(w, -dot(v, w) / 2, v);
  for (let i = 0; i < v.length; i++) {
    const [row, vi, wi] = [rows[i], v[i], w[i]];
    for (let j = 0; j <= i; j++) row[j] -= vi * w[j] + wi * v[j];
  }
}

async function tridiagonalise(matrix: Matrix, checkpoint?: () => Promise<void>): Promise<Tridiagonal> {
  const rows = getRowViews({ ...matrix, data: matrix.data.slice() });
  const squaredOffDiagonal = new Float64Array(rows.length);
  for (let i = rows.length - 1; i > 0; i--) {
    const v = rows[i].slice(0, i);
    squaredOffDiagonal[i] = dot(v, v);
    if (squaredOffDiagonal[i] < 1e-280) continue;
    v[i - 1] += (v[i - 1] < 0 ? -1 : 1) * Math.sqrt(squaredOffDiagonal[i]);
    const scale = Math.sqrt(2 / dot(v, v));
    reflect(
      rows,
      v.map((entry) => scale * entry),
    );
    await checkpoint?.();
  }
  return { diagonal: Float64Array.from(rows, (row, i) => row[i]), squaredOffDiagonal };
}

/** Sturm's count of the eigenvalues below `value`. */
function countBelow({ diagonal, squaredOffDiagonal }: Tridiagonal, value: number): number {
  let count = 0;
  for (let i = 0, pivot = 1; i < diagonal.length; i++) {
    pivot = diagonal[i] - value - squaredOffDiagonal[i] / pivot || Number.MIN_VALUE;
    if (pivot < 0) count++;
  }
  return count;
}

/** The `count` largest eigenvalues, the largest first. */
export async function computeLargestEigenvalues(
  matrix: Matrix,
  count: number,
  checkpoint?: () => Promise<void>,
): Promise<Float64Array> {
  const reduced = await tridiagonalise(matrix, checkpoint);
  const bound = Math.sqrt(dot(matrix.data, matrix.data));
  return new Float64Array(count).map((_, rank) => {
    let [low, high] = [-bound, bound];
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (low + high) / 2;
      if (countBelow(reduced, middle) >= matrix.rows - rank) high = middle;
      else low = middle;
    }
    return (low + high) / 2;
  });
}
