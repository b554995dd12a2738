// The paper's estimator: the profile likelihood (13), its gradient (21), and a trust region whose Hessian is ggᵀ.
// (13) maximises over the surface where a likelihood would integrate, so it has no maximum and needs a box.
import { cpuBackend } from '../../numeric/backend';
import { createCpuProduct, type Circulant } from '../../numeric/circulant';
import { addScaled, dot, multiplyMatrixVector } from '../../numeric/matrix';
import type { Bounds, ValueAndGradient } from '../../numeric/minimise';
import { clamp } from '../../numeric/statistics';
import type { Covariance } from '../shared/covariance';
import { embedCirculant, getFastTorus, getMinimalTorus, type Kernel } from './embedding';
import { countNodes, type Lattice } from './lattice';
import { createMapping, gather } from './mapping';
import type { Sample } from './sample';
import { solveKrylov } from './solve';
import { subtractTrend } from './trend';

const LOG_RANGE_STEP = 1e-4;
const MAX_ITERATIONS = 15;
const INITIAL_RADIUS = 1;

/** The embedding of ρ · ∂Σ/∂ρ, by central differences. Its eigenvalues may rightly be negative. */
function embedRangeDerivative(kernel: Kernel, lattice: Lattice, torus = getFastTorus(lattice)): Circulant {
  const [longer, shorter] = [1, -1].map((sign) =>
    embedCirculant({ ...kernel, range: kernel.range * Math.exp(sign * LOG_RANGE_STEP) }, lattice, torus),
  );
  const eigenvalues = longer.eigenvalues.map(
    (value, i) => (value - shorter.eigenvalues[i]) / (2 * LOG_RANGE_STEP),
  );
  return { ...torus, eigenvalues };
}

/** ln |Σ| from the first n₁ × n₂ eigenvalues of the minimal embedding, and its derivative in ln ρ, equation (23). */
export function approximateLogDeterminant(
  kernel: Kernel,
  lattice: Lattice,
): { value: number; derivative: number } {
  const { eigenvalues } = embedCirculant(kernel, lattice, getMinimalTorus(lattice));
  const derivatives = embedRangeDerivative(kernel, lattice, getMinimalTorus(lattice)).eigenvalues;
  let [value, derivative] = [0, 0];
  // The half spectrum is just as wide as the lattice.
  for (let i = 0; i < countNodes(lattice); i++) {
    value += Math.log(Math.max(Number.EPSILON, eigenvalues[i]));
    if (eigenvalues[i] > Number.EPSILON) derivative += derivatives[i] / eigenvalues[i];
  }
  return { value, derivative };
}

/** The gradient is in ln σ², ln τ², ln ρ and then `shift`, which is β minus the least-squares coefficients. */
export async function computeProfileLikelihood(
  sample: Pick<Sample, 'lattice' | 'positions' | 'design' | 'residuals'>,
  covariance: Covariance,
  shift: Float64Array,
  steps: number,
): Promise<ValueAndGradient> {
  const { lattice, design } = sample;
  const { sill, nugget } = covariance;
  const system = {
    lattice,
    mapping: createMapping(sample),
    circulant: embedCirculant(covariance, lattice),
    noise: nugget / sill,
  };
  const values = subtractTrend(sample.residuals, design, shift);
  const { surface, dual } = await solveKrylov(system, values, { steps, needsDual: true }, cpuBackend);
  const residual = addScaled(values, -1, gather(system.mapping, surface));
  const [rowCount, nodeCount] = [values.length, surface.length];
  const [residualTerm, surfaceTerm] = [dot(residual, residual) / nugget, dot(dual!, surface) / sill];
  const determinant = approximateLogDeterminant(covariance, lattice);
  const derivativeProduct = new Float64Array(nodeCount);
  createCpuProduct(embedRangeDerivative(covariance, lattice), lattice)(dual!, derivativeProduct);
  return {
    value:
      -(
        rowCount * Math.log(nugget) +
        residualTerm +
        nodeCount * Math.log(sill) +
        determinant.value +
        surfaceTerm
      ) / 2,
    gradient: Float64Array.of(
      (surfaceTerm - nodeCount) / 2,
      (residualTerm - rowCount) / 2,
      (dot(dual!, derivativeProduct) / sill - determinant.derivative) / 2,
      ...multiplyMatrixVector(design, residual).map((sum) => sum / nugget),
    ),
  };
}

/** Section 3.4. The model g·s − (g·s)² / 2 peaks where g·s = 1, so the shortest step there is g / ‖g‖². */
export async function maximiseTrustRegion(
  objective: (point: Float64Array) => Promise<ValueAndGradient>,
  start: Float64Array,
  { lower, upper }: Bounds,
): Promise<Float64Array> {
  let [point, current, radius] = [start, await objective(start), INITIAL_RADIUS];
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const ascent = current.gradient.map((derivative, i) =>
      (derivative > 0 ? point[i] < upper[i] : point[i] > lower[i]) ? derivative : 0,
    );
    const gradientNorm = Math.sqrt(dot(ascent, ascent));
    if (gradientNorm === 0) break;
    const length = Math.min(radius, 1 / gradientNorm);
    const next = point.map((value, i) =>
      clamp(value + (length * ascent[i]) / gradientNorm, lower[i], upper[i]),
    );
    const candidate = await objective(next);
    const linearGain = dot(ascent, next) - dot(ascent, point);
    const gainRatio = (candidate.value - current.value) / (linearGain - linearGain ** 2 / 2);
    radius = gainRatio > 0.75 ? 2 * length : gainRatio > 0.25 ? length : length / 4;
    if (gainRatio > 0) [point, current] = [next, candidate];
  }
  return point;
}
