// The difference-of-convex algorithm (Krock et al., 2025, Eqs. 7 to 9 and 15). Q is block diagonal: one block for each
// level or, in the full form, a single block.
import { multiplyTransposed } from '../../numeric/dense';
import { symmetricEigen } from '../../numeric/eigen';
import { addScaled, dot, type Matrix } from '../../numeric/matrix';
import { FusedLasso, type Penalties } from './fused';
import { solveGraphicalLasso } from './lasso';
import {
  copyMatrix,
  getEntry,
  composeFromEigen,
  createIdentity,
  invertDefinite,
  computeLogDeterminant,
  listPairs,
  addMatrices,
  computeSquaredDistance,
  multiplyBlocks,
} from './block-algebra';

/** The sufficient statistics of the likelihood. */
export interface Moments {
  /** A block of ΦᵀD⁻¹Φ, the same for all. For a level of an orthonormal basis it is T⁻¹. */
  information: Matrix;
  /** The blocks of ΦᵀD⁻¹SD⁻¹Φ; for a level, T⁻¹SₗT⁻¹. */
  scatters: Matrix[];
}

export interface Solution {
  precisions: Matrix[];
  iterationCount: number;
  isConverged: boolean;
  /** The blocks where the data show no signal in some direction. */
  capped: number[];
}

export interface IterationOptions {
  tolerance: number;
  checkpoint?: () => Promise<void>;
  onIteration?: (precisions: Matrix[]) => void;
}

const MAX_ITERATIONS = 2000;
/** The minimum signal variance, as a fraction of the noise. With no signal, the precision would diverge. */
const MIN_SIGNAL = 0.01;
/** The tolerance of the inner problems, as a fraction of that of the outer iteration. */
const INNER_TOLERANCE_FRACTION = 0.1;
/** Each sweep lowers the objective, so an ill-conditioned lasso can continue in the next outer iteration. */
const SWEEPS_PER_ITERATION = 20;

/** Eq. 9: Ψ = M + M B M, where M = (Q + ΦᵀD⁻¹Φ)⁻¹ and B is the block's scatter. */
export function linearise(precision: Matrix, information: Matrix, scatter: Matrix): Matrix {
  const m = invertDefinite(addMatrices(precision, information));
  addScaled(m.data, 1, multiplyBlocks(multiplyBlocks(m, scatter), m).data);
  return m;
}

/** Eq. 21, the part of −2 ln L for one replicate that depends on Q. */
export function computeDeviance(precisions: Matrix[], { information, scatters }: Moments): number {
  return precisions.reduce((total, precision, l) => {
    const sum = addMatrices(precision, information);
    return (
      total +
      computeLogDeterminant(sum) -
      computeLogDeterminant(precision) -
      dot(scatters[l].data, invertDefinite(sum).data)
    );
  }, 0);
}

/** Eq. 14 */
export function computePenalty(precisions: Matrix[], { sparsity, fusion }: Penalties): number {
  let total = 0;
  for (const [i, j] of listPairs(precisions[0].rows)) {
    const linkValues = precisions.map((precision) => getEntry(precision, i, j));
    linkValues.forEach(
      (link, l) =>
        (total += sparsity * Math.abs(link) + fusion * Math.abs(link - (linkValues[l + 1] ?? link))),
    );
  }
  return 2 * total;
}

/** J^power for a positive definite J. */
function computeMatrixPower(matrix: Matrix, power: number): Matrix {
  const { values, vectors } = symmetricEigen(matrix);
  return composeFromEigen(
    values.map((value) => value ** power),
    vectors,
  );
}

/**
 * Raises a scatter where it falls below what noise alone gives, which is where S − T is not positive definite. A penalty
 * on the links already bounds Q in every direction but those of single variables, so then only the diagonal is raised.
 */
function enforceMinSignal({ information, scatters }: Moments, isPenalised: boolean): Matrix[] {
  const minRatio = 1 + MIN_SIGNAL;
  if (isPenalised)
    return scatters.map((scatter) => {
      const raised = copyMatrix(scatter);
      for (let i = 0; i < raised.data.length; i += raised.rows + 1)
        raised.data[i] = Math.max(raised.data[i], minRatio * information.data[i]);
      return computeSquaredDistance(raised, scatter) > 0 ? raised : scatter;
    });
  const [root, inverseRoot] = [computeMatrixPower(information, 0.5), computeMatrixPower(information, -0.5)];
  const applyCongruence = (outer: Matrix, inner: Matrix): Matrix =>
    multiplyTransposed(multiplyTransposed(outer, inner), outer);
  return scatters.map((scatter) => {
    const { values, vectors } = symmetricEigen(applyCongruence(inverseRoot, scatter));
    if (values.at(-1)! >= minRatio) return scatter;
    return applyCongruence(
      root,
      composeFromEigen(
        values.map((value) => Math.max(value, minRatio)),
        vectors,
      ),
    );
  });
}

type InnerSolver = (
  psis: Matrix[],
  precisions: Matrix[],
) => Promise<{ precisions: Matrix[]; isSolved: boolean }>;

async function iterate(
  moments: Moments,
  start: Matrix[],
  solveInner: InnerSolver,
  options: IterationOptions,
): Promise<Omit<Solution, 'capped'>> {
  let precisions = start;
  for (let iterationCount = 1; ; iterationCount++) {
    const psis = precisions.map((precision, l) =>
      linearise(precision, moments.information, moments.scatters[l]),
    );
    const { precisions: next, isSolved } = await solveInner(psis, precisions);
    const change = precisions.reduce(
      (total, precision, l) => total + computeSquaredDistance(precision, next[l]),
      0,
    );
    const size = precisions.reduce((total, { data }) => total + dot(data, data), 0);
    precisions = next;
    options.onIteration?.(precisions);
    const isStationary = Math.sqrt(change / size) < options.tolerance;
    if (isStationary || iterationCount === MAX_ITERATIONS)
      return { precisions, iterationCount, isConverged: isStationary && isSolved };
    await options.checkpoint?.();
  }
}

/** Starts from Q = I. A fused fit continues from the unfused one (§3.0.1). */
export async function fitPrecisions(
  given: Moments,
  penalties: Penalties,
  options: IterationOptions,
): Promise<Solution> {
  const { sparsity, fusion } = penalties;
  const { information } = given;
  const moments = { information, scatters: enforceMinSignal(given, sparsity > 0) };
  const capped = [...given.scatters.keys()].filter((l) => moments.scatters[l] !== given.scatters[l]);
  const innerTolerance = INNER_TOLERANCE_FRACTION * options.tolerance;
  const solveSeparately: InnerSolver = async (psis, precisions) => ({
    precisions: psis.map((psi, l) =>
      sparsity > 0
        ? solveGraphicalLasso(psi, sparsity, precisions[l], innerTolerance, SWEEPS_PER_ITERATION)
        : invertDefinite(psi),
    ),
    isSolved: true,
  });
  const start = given.scatters.map(() => createIdentity(information.rows));
  const unfused = await iterate(moments, start, solveSeparately, options);
  if (fusion === 0) return { ...unfused, capped };

  let solver: FusedLasso | undefined;
  const solveJointly: InnerSolver = (psis, precisions) =>
    (solver ??= new FusedLasso(precisions, psis, penalties)).solve(
      psis,
      innerTolerance,
      options.checkpoint ?? (async () => {}),
    );
  const fused = await iterate(moments, unfused.precisions, solveJointly, options);
  return { ...fused, iterationCount: unfused.iterationCount + fused.iterationCount, capped };
}
