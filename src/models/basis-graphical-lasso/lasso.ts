// The graphical lasso: min −ln det Q + tr(ΨQ) + λ Σ |Qᵢⱼ| off the diagonal. It is solved by block coordinate descent on
// the columns of Q (Mazumder and Hastie, 2012), so each step lowers the objective and keeps Q positive definite.
import type { Matrix } from '../../numeric/matrix';
import { copyMatrix, invertDefinite } from './block-algebra';

const MAX_SWEEPS = 500;
const PASSES_PER_COLUMN = 4;

export function softThreshold(value: number, threshold: number): number {
  return value > threshold ? value - threshold : value < -threshold ? value + threshold : 0;
}

/** W += scale · v vᵀ */
function addOuter(w: Float64Array, v: Float64Array, scale: number): void {
  const size = v.length;
  for (let a = 0; a < size; a++) {
    const factor = scale * v[a];
    if (factor !== 0) for (let b = 0; b < size; b++) w[a * size + b] += factor * v[b];
  }
}

/**
 * With A the inverse of Q less its row and column j, the rest q of that column minimises
 * ½ Ψⱼⱼ qᵀAq + ψᵀq + λ‖q‖₁, and Qⱼⱼ = 1/Ψⱼⱼ + qᵀAq. W = Q⁻¹ is kept up to date. `u` is scratch space for Aq.
 */
function updateColumn(
  q: Float64Array,
  w: Float64Array,
  psi: Float64Array,
  j: number,
  sparsity: number,
  u: Float64Array,
): void {
  const size = u.length;
  const [row, diagonal] = [j * size, psi[j * size + j]];
  const pivot = w[row + j];
  for (let a = 0; a < size; a++) u[a] = w[row + a];
  addOuter(w, u, -1 / pivot);
  for (let a = 0; a < size; a++) {
    w[row + a] = w[a * size + j] = 0;
    u[a] /= -pivot;
  }
  for (let pass = 0; pass < PASSES_PER_COLUMN; pass++)
    for (let a = 0; a < size; a++) {
      if (a === j) continue;
      const curvature = diagonal * w[a * size + a];
      const next =
        softThreshold(curvature * q[row + a] - diagonal * u[a] - psi[row + a], sparsity) / curvature;
      const change = next - q[row + a];
      if (change === 0) continue;
      q[row + a] = q[a * size + j] = next;
      for (let b = 0; b < size; b++) u[b] += change * w[a * size + b];
    }
  let explained = 0;
  for (let a = 0; a < size; a++) if (a !== j) explained += q[row + a] * u[a];
  q[row + j] = 1 / diagonal + explained;
  u[j] = -1;
  addOuter(w, u, diagonal);
}

/** How far Q⁻¹ − Ψ is from λ sign(Q) on the links, ±λ off them and 0 on the diagonal, on the scale of a correlation. */
function computeKktViolation(
  q: Float64Array,
  w: Float64Array,
  { rows: size, data: psi }: Matrix,
  sparsity: number,
): number {
  let maxViolation = 0;
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) {
      const entry = i * size + j;
      const difference = w[entry] - psi[entry];
      const excess =
        i === j
          ? difference
          : q[entry] === 0
            ? softThreshold(difference, sparsity)
            : difference - sparsity * Math.sign(q[entry]);
      maxViolation = Math.max(maxViolation, (excess * excess) / (psi[i * size + i] * psi[j * size + j]));
    }
  return Math.sqrt(maxViolation);
}

export function solveGraphicalLasso(
  psi: Matrix,
  sparsity: number,
  start: Matrix,
  tolerance: number,
  sweeps = MAX_SWEEPS,
): Matrix {
  const [precision, covariance, scratch] = [
    copyMatrix(start),
    invertDefinite(start).data,
    new Float64Array(psi.rows),
  ];
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let j = 0; j < psi.rows; j++)
      updateColumn(precision.data, covariance, psi.data, j, sparsity, scratch);
    if (computeKktViolation(precision.data, covariance, psi, sparsity) <= tolerance) break;
  }
  return precision;
}
