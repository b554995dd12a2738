// The mean and the variances at the mode from an arrowhead factor that the GPU makes in f32. The mean is refined against
// f64 residuals. Variances cannot be refined, and lose their digits once the range spans some tens of edges.
import { GpuFailure } from '../../../base/errors';
import { createWarningNotice, type Notice } from '../../../base/notice';
import { getArrowheadLength, type ArrowheadPlan } from '../../../numeric/arrowhead/plan';
import { addScaled, dot } from '../../../numeric/matrix';
import { getSolver, type Solver } from '../../../numeric/solver';
import { multiplySymmetric, type Pattern } from '../../../numeric/sparse/pattern';
import { multiplyRows, computeRowVariances } from '../../../numeric/sparse/rows';
import { buildNewtonSystem } from '../conditional';
import { replaceFirstMode } from '../gpu-mean';
import type { Latent } from '../latent';
import type { Mixture } from '../posterior';
import { buildPriorPrecision } from '../prior';
import type { ArrowheadOperations } from '../shaders/arrowhead';

/** Refinement has converged when a correction is this small relative to the solution. */
const REFINEMENT_TOLERANCE = 1e-9;
/** A correction that is not below this fraction of the last has stalled. */
const MIN_REDUCTION = 0.5;
/** The relative tolerance of each variance, which is a thousandth of its sd. */
const VARIANCE_TOLERANCE = 2e-3;

/** values ← S values S, for the diagonal S. */
function scaleBothSides(
  { size, starts, rows }: Pattern,
  values: Float64Array,
  scales: Float64Array,
): Float64Array {
  for (let j = 0; j < size; j++)
    for (let slot = starts[j]; slot < starts[j + 1]; slot++) values[slot] *= scales[j] * scales[rows[slot]];
  return values;
}

async function factorOnGpu(
  gpu: ArrowheadOperations,
  plan: ArrowheadPlan,
  pattern: Pattern,
  values: Float64Array,
): Promise<Solver> {
  const blocks = new Float64Array(getArrowheadLength(plan));
  values.forEach((value, slot) => (blocks[plan.slots[slot]] = value));
  await gpu.factor(plan, blocks);
  if (!pattern.starts.subarray(0, -1).every((diagonal) => blocks[plan.slots[diagonal]] > 0))
    throw new GpuFailure('a pivot of the arrowhead factor was lost in 32-bit numbers');
  const solver = getSolver(plan);
  solver.restore(blocks);
  return solver;
}

function solveWithRefinement(
  solver: Solver,
  pattern: Pattern,
  values: Float64Array,
  rightHandSide: Float64Array,
): Float64Array {
  const solution = rightHandSide.map(() => 0);
  for (let last = Infinity; ;) {
    const [correction] = solver.solve([
      addScaled(rightHandSide.slice(), -1, multiplySymmetric(pattern, values, solution)),
    ]);
    addScaled(solution, 1, correction);
    const size = Math.sqrt(dot(correction, correction));
    if (size <= REFINEMENT_TOLERANCE * Math.sqrt(dot(solution, solution))) return solution;
    if (!(size < MIN_REDUCTION * last))
      throw new GpuFailure('the system is too ill-conditioned for 32-bit numbers');
    last = size;
  }
}

/** Compares the variances both at the rows and at every entry of the latent vector. */
function hasAccurateVariances(
  { design, pattern }: Latent,
  actual: Float64Array,
  exact: Float64Array,
): boolean {
  const isClose = (value: number, expected: number): boolean =>
    Math.abs(value - expected) <= VARIANCE_TOLERANCE * expected;
  const atRows = computeRowVariances(design, pattern, exact);
  return (
    pattern.starts.subarray(0, -1).every((slot) => isClose(actual[slot], exact[slot])) &&
    computeRowVariances(design, pattern, actual).every((variance, row) => isClose(variance, atRows[row]))
  );
}

/** Replaces the first component's mode and covariance by those from the GPU's factor of the same system. */
export async function recomputeWithGpuFactor<Posterior extends Mixture>(
  posterior: Posterior,
  latent: Latent,
  gpu: ArrowheadOperations,
): Promise<{ posterior: Posterior; notices: Notice[] }> {
  const [{ pattern, design, symbolic }, [{ theta, mode, weight }]] = [latent, posterior.components];
  const [values, rightHandSide] = buildNewtonSystem(
    latent,
    theta,
    buildPriorPrecision(latent, theta),
    multiplyRows(design, mode),
  );
  // A unit diagonal keeps every entry within the range of f32.
  const scales = rightHandSide.map((_, j) => values[pattern.starts[j]] ** -0.5);
  const applyScales = (x: Float64Array): Float64Array => x.map((value, j) => value * scales[j]);
  scaleBothSides(pattern, values, scales);

  const solver = await factorOnGpu(gpu, symbolic as ArrowheadPlan, pattern, values);
  const updated = replaceFirstMode(
    posterior,
    latent,
    applyScales(solveWithRefinement(solver, pattern, values, applyScales(rightHandSide))),
  );
  const actual = scaleBothSides(pattern, solver.selectedInverse(), scales);
  let exact = posterior.covariance;
  if (posterior.components.length > 1) {
    solver.factor(values);
    exact = scaleBothSides(pattern, solver.selectedInverse(), scales);
  }
  if (hasAccurateVariances(latent, actual, exact)) {
    const covariance = addScaled(posterior.covariance.slice(), weight, addScaled(actual, -1, exact));
    return { posterior: { ...updated, covariance }, notices: [] };
  }
  const notice = createWarningNotice(
    'The range spans too many of the mesh’s edges for variances in the GPU’s 32-bit numbers. The CPU gave them in 64 bits instead.',
  );
  return { posterior: updated, notices: [notice] };
}
