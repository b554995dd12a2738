// The posterior mean at the mode by conjugate gradients on the GPU, refined against residuals taken in f64.
import { GpuFailure } from '../../base/errors';
import type { Backend } from '../../numeric/backend';
import { addScaled, dot } from '../../numeric/matrix';
import { expandToFullPattern, multiplySymmetric, type Pattern } from '../../numeric/sparse/pattern';
import { multiplyRows } from '../../numeric/sparse/rows';
import { assertGpuAccuracy } from '../shared/gpu-check';
import { buildNewtonSystem } from './conditional';
import type { Latent } from './latent';
import type { Mixture } from './posterior';
import { buildPriorPrecision } from './prior';
import type { ConjugateGradients } from './shaders/conjugate-gradients';

const STEPS = { first: 100, max: 3200 };
const RESIDUAL_TOLERANCE = 1e-9;
/** A round that does not reduce the residual to this fraction of the last is followed by a longer one. */
const TARGET_REDUCTION = 0.03;

/** The preconditioner is Jacobi's, applied by scaling the system to a unit diagonal, which also suits f32. */
export async function solveOnGpu(
  gpu: ConjugateGradients,
  pattern: Pattern,
  values: Float64Array,
  rightHandSide: Float64Array,
): Promise<Float64Array> {
  const full = expandToFullPattern(pattern);
  const scales = rightHandSide.map((_, j) => values[pattern.starts[j]] ** -0.5);
  const scaled = new Float64Array(full.rows.length);
  for (let j = 0; j < full.size; j++)
    for (let entry = full.starts[j]; entry < full.starts[j + 1]; entry++)
      scaled[entry] = values[full.slots[entry]] * scales[j] * scales[full.rows[entry]];

  const solution = rightHandSide.map(() => 0);
  let [steps, first, last] = [STEPS.first, 0, Infinity];
  for (;;) {
    const residual = multiplySymmetric(pattern, values, solution).map(
      (value, j) => (rightHandSide[j] - value) * scales[j],
    );
    const residualNorm = Math.sqrt(dot(residual, residual));
    first ||= residualNorm;
    if (residualNorm <= RESIDUAL_TOLERANCE * first) return solution;
    if (!(residualNorm < TARGET_REDUCTION * last)) steps *= 2;
    if (steps > STEPS.max) throw new GpuFailure('conjugate gradients stalled in 32-bit numbers');
    const step = await gpu.solve(
      full,
      scaled,
      residual.map((value) => value / residualNorm),
      steps,
    );
    addScaled(
      solution,
      residualNorm,
      step.map((value, j) => value * scales[j]),
    );
    last = residualNorm;
  }
}

/** Substitutes the GPU's solution for the first component's mode. Throws GpuFailure unless it agrees with the CPU's. */
export function replaceFirstMode<Posterior extends Mixture>(
  posterior: Posterior,
  latent: Latent,
  solution: Float64Array,
): Posterior {
  const [{ mode, weight }] = posterior.components;
  const difference = addScaled(solution, -1, mode);
  const actual = multiplyRows(latent.design, difference);
  assertGpuAccuracy('solution', [{ actual, expected: new Float64Array(actual.length), tolerance: 1e-4 }]);
  return { ...posterior, mean: addScaled(posterior.mean.slice(), weight, difference) };
}

/** Replaces the first component's mode by the GPU's solution of the same system. */
export async function recomputeMeanOnGpu<Posterior extends Mixture>(
  posterior: Posterior,
  latent: Latent,
  backend: Backend,
): Promise<Posterior> {
  const [{ theta, mode }] = posterior.components;
  const [values, rightHandSide] = buildNewtonSystem(
    latent,
    theta,
    buildPriorPrecision(latent, theta),
    multiplyRows(latent.design, mode),
  );
  const gpu = await backend.load!(() => import('./shaders/conjugate-gradients'));
  return replaceFirstMode(posterior, latent, await solveOnGpu(gpu, latent.pattern, values, rightHandSide));
}
