// The variational correction of the mean (van Niekerk and Rue, 2024; section 2.2.3). With Qc held fixed, it minimises
// Σ E[−ln p(yᵢ | ηᵢ)] + ½ mᵀ Qx m over m = mode + V λ, where V is a few columns of Qc⁻¹.
import { cholesky, multiplyTransposed, solveLower, solveUpper } from '../../numeric/dense';
import { createGaussHermiteRule } from '../../numeric/gauss-hermite';
import { addScaled, dot, fromRows } from '../../numeric/matrix';
import { multiplySymmetric } from '../../numeric/sparse/pattern';
import { combineRows, multiplyRows } from '../../numeric/sparse/rows';
import { FAMILIES } from '../shared/families';
import { getDispersion } from './conditional';
import type { Theta } from './hyperparameters';
import type { Latent } from './latent';
import { buildPriorPrecision } from './prior';

export const QUADRATURE = createGaussHermiteRule(15);

const MAX_COLUMNS = 30;
/** Each column takes a value for every row. */
const MAX_VALUES = 6e6;
const MAX_STEPS = 20;
const TOLERANCE = 1e-7;

/**
 * The first two derivatives in μ of E l(μ + s Z), which are E[Z l] / s and E[(Z² − 1) l] / s². The forms printed as
 * (2.2.18–19) lack the factors that turn Hermite nodes into normal scores.
 */
export function computeExpectedDerivatives(
  l: (eta: number) => number,
  mean: number,
  sd: number,
): [number, number] {
  const { scores, weights } = QUADRATURE;
  const centre = l(mean);
  let [first, second] = [0, 0];
  for (let k = 0; k < scores.length; k++) {
    const term = weights[k] * (l(mean + sd * scores[k]) - centre);
    first += term * scores[k];
    second += term * (scores[k] ** 2 - 1);
  }
  return [first / sd, second / sd ** 2];
}

/** Unit vectors for the fixed effects, and for the nodes with the most data. */
export function selectCorrectionVectors({
  design,
  effects,
  dynamic,
  fields,
  y,
  pattern,
}: Latent): Float64Array[] {
  const load = combineRows(
    design,
    y.map(() => 1),
  );
  const length = dynamic ? dynamic.blocks * dynamic.width : (fields[0]?.elements.mass.length ?? 0);
  const nodes = Array.from({ length }, (_, node) => node).sort((a, b) => load[b] - load[a]);
  const { first, precision } = effects.at(-1)!;
  const nodeCount = Math.max(0, Math.min(MAX_COLUMNS, Math.floor(MAX_VALUES / y.length)) - precision.rows);
  const chosen = [
    ...Array.from({ length: precision.rows }, (_, j) => first + j),
    ...nodes.slice(0, nodeCount),
  ];
  return chosen.map((entry) => new Float64Array(pattern.size).fill(1, entry, entry + 1));
}

/**
 * Orthonormalises in the metric Qc, so that Newton's small system is well conditioned. `columns` is Qc⁻¹
 * `rightHandSides`.
 */
function orthonormalise(columns: Float64Array[], rightHandSides: Float64Array[]): Float64Array[] {
  const factor = cholesky(multiplyTransposed(fromRows(rightHandSides), fromRows(columns)));
  const basis: Float64Array[] = [];
  columns.forEach((column, i) => {
    const remainder = basis.reduce(
      (left, earlier, j) => addScaled(left, -factor.data[i * factor.columns + j], earlier),
      column.slice(),
    );
    basis.push(remainder.map((value) => value / factor.data[i * (factor.columns + 1)]));
  });
  return basis;
}

/** `variances` are those of η. */
export function correctMean(
  latent: Latent,
  theta: Theta,
  mode: Float64Array,
  rightHandSides: Float64Array[],
  columns: Float64Array[],
  variances: Float64Array,
): Float64Array {
  const { family, y, sizes, design, pattern } = latent;
  const [{ logKernel }, dispersion, prior] = [
    FAMILIES[family],
    getDispersion(theta),
    buildPriorPrecision(latent, theta),
  ];
  const basis = orthonormalise(columns, rightHandSides);
  const [atRows, underPrior] = [
    basis.map((v) => multiplyRows(design, v)),
    basis.map((v) => multiplySymmetric(pattern, prior, v)),
  ];
  const priorHessian = multiplyTransposed(fromRows(basis), fromRows(underPrior));
  const mean = mode.slice();
  for (let step = 0; step < MAX_STEPS; step++) {
    const [derivatives, curvatures] = [y.map(() => 0), y.map(() => 0)];
    multiplyRows(design, mean).forEach((eta, i) => {
      const [derivative, second] = computeExpectedDerivatives(
        (value) => logKernel(y[i], value, sizes[i], dispersion),
        eta,
        Math.sqrt(variances[i]),
      );
      [derivatives[i], curvatures[i]] = [derivative, Math.max(0, -second)];
    });
    const negativeGradient = Float64Array.from(
      basis,
      (_, k) => dot(atRows[k], derivatives) - dot(underPrior[k], mean),
    );
    const hessian = multiplyTransposed(
      fromRows(atRows.map((row) => row.map((value, i) => value * curvatures[i]))),
      fromRows(atRows),
    );
    addScaled(hessian.data, 1, priorHessian.data);
    const factor = cholesky(hessian);
    const { data: change } = solveUpper(factor, solveLower(factor, fromRows([negativeGradient])));
    basis.forEach((v, k) => addScaled(mean, change[k], v));
    if (change.every((value) => Math.abs(value) < TOLERANCE)) break;
  }
  return mean;
}
