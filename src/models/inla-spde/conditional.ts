// The Gaussian approximation of p(x | θ, y): its mode by Newton's method (2.2.7), with precision Qc = Qx + Aᵀ D A.
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { addScaled, dot } from '../../numeric/matrix';
import { getSolver } from '../../numeric/solver';
import { multiplySymmetric } from '../../numeric/sparse/pattern';
import { addGram, combineRows, multiplyRows } from '../../numeric/sparse/rows';
import { FAMILIES } from '../shared/families';
import type { Theta } from './hyperparameters';
import type { Latent } from './latent';
import { buildPriorPrecision } from './prior';

export interface Conditional {
  mode: Float64Array;
  /** ½ xᵀ Qx x − ln p(y | x) + ½ ln |Qc| at the mode: the objective (2.2.5), but for the two priors' constants. */
  value: number;
}

const MAX_STEPS = 60;
const MAX_HALVINGS = 30;
/**
 * The convergence tolerance in η. With a looser one, finite differences of the objective would be noise. Over time,
 * rounding error prevents one so tight.
 */
const TOLERANCE = { inSpace: 1e-8, overTime: 1e-6 };

export function getDispersion(theta: Theta): number {
  return Math.exp(theta.dispersion ?? 0);
}

/** Qc, and the right-hand side Aᵀ (g + D η) of Newton's step from η. */
export function buildNewtonSystem(
  latent: Latent,
  theta: Theta,
  prior: Float64Array,
  eta: Float64Array,
): [values: Float64Array, rightHandSide: Float64Array] {
  const { family, y, sizes, design, pattern, gram } = latent;
  const dispersion = getDispersion(theta);
  if (gram)
    return [
      addScaled(prior.slice(), dispersion ** -2, gram),
      combineRows(design, y).map((value) => value / dispersion ** 2),
    ];
  const { gradient, curvature } = FAMILIES[family];
  const weights = eta.map((value, i) => curvature(y[i], value, sizes[i], dispersion));
  const working = eta.map((value, i) => gradient(y[i], value, sizes[i], dispersion) + weights[i] * value);
  return [addGram(design, weights, pattern, prior.slice()), combineRows(design, working)];
}

/** Afterwards this thread's solver holds the factor of Qc. Throws NotPositiveDefinite if there is no mode to find. */
export function approximateConditional(latent: Latent, theta: Theta, start?: Float64Array): Conditional {
  const { family, y, sizes, design, pattern, symbolic } = latent;
  const [{ logKernel, logConstant }, dispersion] = [FAMILIES[family], getDispersion(theta)];
  const [solver, prior] = [getSolver(symbolic), buildPriorPrecision(latent, theta)];
  function evaluateState(x: Float64Array): { x: Float64Array; eta: Float64Array; loss: number } {
    const eta = multiplyRows(design, x);
    let loss = dot(x, multiplySymmetric(pattern, prior, x)) / 2;
    for (let i = 0; i < y.length; i++) loss -= logKernel(y[i], eta[i], sizes[i], dispersion);
    return { x, eta, loss };
  }

  const tolerance = latent.dynamic ? TOLERANCE.overTime : TOLERANCE.inSpace;
  let state = evaluateState(start ?? new Float64Array(pattern.size));
  for (let step = 0; step < MAX_STEPS; step++) {
    const [values, rightHandSide] = buildNewtonSystem(latent, theta, prior, state.eta);
    const logDeterminant = solver.factor(values);
    let next = evaluateState(solver.solve([rightHandSide])[0]);
    if (family === 'gaussian' || next.eta.every((value, i) => Math.abs(value - state.eta[i]) < tolerance)) {
      const constants = y.reduce((total, value, i) => total + logConstant(value, sizes[i], dispersion), 0);
      return { mode: next.x, value: next.loss - constants + logDeterminant / 2 };
    }
    const allowed = state.loss + 1e-10 * (1 + Math.abs(state.loss));
    for (let halving = 0; halving < MAX_HALVINGS && !(next.loss <= allowed); halving++)
      next = evaluateState(next.x.map((value, j) => (value + state.x[j]) / 2));
    state = next;
  }
  throw new NotPositiveDefinite();
}
